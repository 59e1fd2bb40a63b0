// Where a background has no value, the answers come from the fit of the gauges alone.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import type { FitState } from "../../fit/fit.js";
import { type Rasters, rasterFor } from "../../stations/covariates.js";
import { rowsWhere } from "../../table/numbers.js";
import { quoted } from "../../table/table.js";
import { type Block, pick } from "./block.js";

/** The places that have a background, and those that lack one, whose covariates then leave it out. */
export function splitAtGaps(
  { design }: FitState,
  { points, covariates, extra = {} }: Block,
): [covered: { block: Block; rows: Int32Array }, gaps: { block: Block; rows: Int32Array }] {
  const width = design.names.length;
  const part = (isGap: boolean): { block: Block; rows: Int32Array } => {
    const lacks = (i: number): boolean => Number.isNaN(covariates[(i + 1) * width - 1]) && !Number.isNaN(points[2 * i]);
    const rows = rowsWhere(points.length / 2, (i) => lacks(i) === isGap);
    const block = {
      points: pick(points, 2, rows),
      covariates: pick(covariates, width, rows, isGap ? width - 1 : width),
      extra: Object.fromEntries(Object.entries(extra).map(([name, values]) => [name, pick(values, 1, rows)])),
    };
    return { block, rows };
  };
  return [part(false), part(true)];
}

/** A grid or an area has no column to read a background from. */
export function refuseWithoutBackground(
  { design }: FitState,
  { rasters, holdCovariates }: { rasters?: Rasters; holdCovariates?: boolean },
): void {
  const column = design.background && design.names.at(-1);
  if (!column || holdCovariates || rasterFor(rasters, column)) return;
  throw new AnisofieldError(
    "missing-covariate",
    `There is no raster of ${quoted(column)}, the fit's background. Give ${option("rasters", { [column]: "FILE" })}, or ${option("holdCovariates")} for a map from the gauges alone.`,
  );
}

/** `rasters` are those of a grid or of areas. Points may have the background as a column. */
export function gapsNote({ design }: FitState, count: number, rasters: Rasters | null): Warning[] {
  const column = design.names.at(-1) ?? "";
  const message =
    rasters && !rasterFor(rasters, column)
      ? `There is no raster of the background ${quoted(column)}, so the map comes from the gauges alone. Give ${option("rasters", { [column]: "FILE" })}.`
      : `The background ${quoted(column)} has no value at ${countOf(count, "place")}, so the answers there come from the gauges alone.`;
  return [{ code: "background-gaps", message }];
}
