// The trials or the exposure that each reading comes with.

import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { findName, requireColumn } from "../table/names.js";
import { readNumbers, rowsWhere, type Source } from "../table/numbers.js";
import { listRows, quoted } from "../table/table.js";
import type { UsableRows } from "./usable-rows.js";

export interface SizeColumn {
  kind: "trials" | "exposure";
  column: string;
}

export interface Sizes extends SizeColumn {
  values: Float64Array;
}

/** NaN where the cell is empty. Only the rows that are `isUsed` must be sound. */
export function readSizes(source: Source, { kind, column: name }: SizeColumn, isUsed: (row: number) => boolean): Sizes {
  const { table, idColumn } = source;
  const column = requireColumn(table, name, option(kind));
  const values = readNumbers(source, column, "covariate");
  const isSound = (size: number): boolean => !(size <= 0) && !(kind === "trials" && size % 1 > 0);
  const unsound = rowsWhere(values.length, (row) => isUsed(row) && !isSound(values[row]));
  if (unsound.length === 0) return { kind, column: table.names[column], values };
  throw new AnisofieldError(
    "invalid-values",
    `Column ${quoted(table.names[column])} is ${values[unsound[0]]} at ${listRows(table, idColumn, unsound.subarray(0, 1))}${unsound.length > 1 ? `, the first of ${unsound.length} such rows` : ""}, but ${option(kind)} takes ${kind === "trials" ? "whole " : ""}numbers above 0. Correct it, or leave those rows out: a fit takes ${option("where", [`${table.names[column]}>0`])}.`,
  );
}

/** For every row of the table; those without a size are dropped. */
export function stationSizes(
  source: Source,
  usable: UsableRows,
  options: { value: string; trials?: string; exposure?: string },
): Sizes | undefined {
  const kind = options.trials === undefined ? "exposure" : "trials";
  const name = options[kind];
  if (name === undefined) return undefined;
  const column = requireColumn(source.table, name, option(kind));
  if (column === findName(source.table.names, options.value)) {
    throw new AnisofieldError(
      "invalid-option",
      `${quoted(name)} is given to both ${option("value")} and ${option(kind)}.`,
    );
  }
  const sizes = readSizes(source, { kind, column: name }, (row) => usable.has(row));
  usable.dropMissing("missing-covariate", column, (row) => Number.isNaN(sizes.values[row]));
  return sizes;
}
