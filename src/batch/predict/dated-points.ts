// Points that name their own day: each is predicted from that day's fit alone.
import type { PointPrediction, PredictOptions } from "../../api/predict/options.js";
import type { Warning } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { SUMMARY_NAMES } from "../../predict/answers.js";
import { withEmptyRows } from "../../stations/targets.js";
import { groupRows } from "../../table/groups.js";
import { findName } from "../../table/names.js";
import { quoted, selectRows } from "../../table/table.js";
import { toTable } from "../../table/to-table.js";
import { noFits } from "./group-prediction.js";
import type { Series } from "./series.js";
import type { SliceInput, SliceOutcome } from "./task.js";

export interface DatedPoints {
  series: Series & { slices: SliceInput[] };
  /** About rows without a date. */
  warnings: Warning[];
  /** Puts the slices' answers back in the order of the table. */
  gather(slices: AsyncIterable<SliceOutcome & { name: string }>): Promise<PointPrediction>;
}

/** Null unless points are asked for, and they have the series' column. */
export function datedPoints(series: Series, options: PredictOptions): DatedPoints | null {
  if (!("at" in options && options.at)) return null;
  const table = withEmptyRows(toTable(options.at));
  if (findName(table.names, series.column) < 0) return null;
  const known = series.slices.map(({ name }) => name);
  const groups = groupRows(table, series.column, { dateOrder: options.dateOrder, skipBlank: true, known });
  const undated = groups.reduce((left, { rows }) => left - rows.length, table.rowCount);
  const message = `No answer for ${countOf(undated, "row")} whose ${quoted(series.column)} is empty.`;
  const warnings = undated > 0 ? [{ code: "other-replicate", message }] : [];
  const byName = new Map(series.slices.map((slice) => [slice.name, slice]));
  const rowsOf = new Map(groups.map(({ name, rows }) => [name, rows]));
  const slices = groups.map(({ name, rows }) => {
    const slice = byName.get(name) ?? {
      name,
      error: { code: "not-fitted", message: "The points name it, but it is not among the groups to predict." },
    };
    return { ...slice, at: selectRows(table, rows) };
  });
  const blank = (width = 1): Float64Array => new Float64Array(width * table.rowCount).fill(Number.NaN);
  return {
    series: { ...series, slices },
    warnings,
    async gather(outcomes) {
      const points = blank(2);
      const bands = new Map<string, Float64Array>();
      let describes: PointPrediction["describes"] = "place";
      let failed: Parameters<typeof noFits>[0] | undefined;
      for await (const outcome of outcomes) {
        if ("error" in outcome) {
          failed ??= outcome;
          continue;
        }
        const { prediction } = outcome;
        const rows = rowsOf.get(outcome.name) as Int32Array;
        describes = prediction.describes;
        for (const band of prediction.bands) {
          const values = bands.get(band.name) ?? blank();
          for (const [i, row] of rows.entries()) values[row] = band.values[i];
          bands.set(band.name, values);
        }
        const placed = (prediction as PointPrediction).points;
        for (const [i, row] of rows.entries()) points.set(placed.subarray(2 * i, 2 * i + 2), 2 * row);
      }
      if (failed && bands.size === 0) throw noFits(failed);
      const [mean, sd, median, lower, upper] = SUMMARY_NAMES.map((name) => bands.get(name) as Float64Array);
      const named = [...bands].map(([name, values]) => ({ name, values }));
      return { describes, mean, sd, median, lower, upper, bands: named, warnings, table, points };
    },
  };
}
