import type { Component } from "../parts.js";
import { evenRows } from "../system/sparse-rows.js";
import { type PenalisedSpec, penalised } from "./penalised.js";

export interface GroupEffectSpec extends PenalisedSpec {
  /**
   * The rows' `extra` under this component's name holds each one's group, counted from 0. The last group may be asked
   * for anywhere, so a fit leaves it without readings, to stand for a new group.
   */
  groups: number;
}

/** An independent Gaussian effect for each group of rows. A row without a group has none. */
export function groupEffect(spec: GroupEffectSpec): Component {
  const { name, groups } = spec;
  return penalised(spec, {
    size: groups,
    everywhere: [groups - 1],
    rows({ points, extra }) {
      const rows = evenRows(points.length / 2, 1);
      for (let i = 0; i < rows.count; i++) {
        const group = extra?.[name]?.[i] ?? -1;
        [rows.column[i], rows.weight[i]] = group >= 0 && group < groups ? [group, 1] : [groups - 1, 0];
      }
      return rows;
    },
  });
}
