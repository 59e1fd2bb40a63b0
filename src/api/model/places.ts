// Points and areas as rows of A. An area's row is the weighted mean of its points' rows.

import { invalidOption } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { signedArea } from "../../geo/polygon.js";
import { type RegionCells, regionCells } from "../../geo/region-cells.js";
import type { CovariateRows } from "../../inference/regression.js";
import type { Support } from "../../model/model-data.js";
import type { LatentBlocks } from "../../model/parts.js";
import { evenRows, type SparseRows } from "../../model/system/sparse-rows.js";
import { sum } from "../../numeric/statistics.js";
import type { Place } from "./types.js";

const POINTS_PER_AREA = 2000;
/** An area joins all its vertices to each other in the factor. */
const MOST_VERTICES = 500;

function cellsOf(place: Place, index: number): RegionCells {
  const corners = "at" in place ? [place.at] : place.over;
  const isPair = (pair: readonly number[]): boolean => pair?.length === 2 && pair.every(Number.isFinite);
  if (!Array.isArray(corners) || !corners.every(isPair))
    throw invalidOption(`Place ${index + 1} needs at, a pair of numbers, or over, a list of such pairs.`);
  if ("at" in place) return { points: Float64Array.from(place.at), areas: Float64Array.of(1) };
  const area = signedArea(Float64Array.from(corners.flat()));
  if (!(Math.abs(area) > 0)) throw invalidOption(`The polygon of place ${index + 1} has no area.`);
  const ring = Float64Array.from((area > 0 ? corners : corners.toReversed()).flat());
  return regionCells([[ring]], Math.sqrt(Math.abs(area) / POINTS_PER_AREA), 2 * POINTS_PER_AREA);
}

/** The points behind each row, found by the array of the rows' own points. */
const cellsByRows = new WeakMap<Float64Array, RegionCells[]>();

/** `levels` holds each effect's groups. */
export function rowsOf(
  places: readonly Place[],
  width: number,
  levels: Map<string, string[]>,
): CovariateRows & Support {
  const cells = places.map(cellsOf);
  const points = Float64Array.from(cells.flatMap((own) => [own.points[0], own.points[1]]));
  cellsByRows.set(points, cells);
  const covariates = places.flatMap(({ covariates = [] }, i) => {
    if (covariates.length === width && covariates.every(Number.isFinite)) return covariates;
    throw invalidOption(`Place ${i + 1} needs as many finite covariates as the first observation has: ${width}.`);
  });
  const extra = [...levels].map(([name, own]) => [
    name,
    Float64Array.from(places, ({ groups }) => own.indexOf(String(groups?.[name]))),
  ]);
  return { points, covariates: Float64Array.from(covariates), extra: Object.fromEntries(extra) };
}

/** A field's rows at places from `rowsOf`. */
export function averagedRows(rowsAt: LatentBlocks["rows"], { points }: Support): SparseRows {
  const cells = cellsByRows.get(points) as RegionCells[];
  const { count, start, outside } = evenRows(cells.length, 0);
  const [columns, weights]: number[][] = [[], []];
  cells.forEach(({ points, areas }, i) => {
    const [rows, whole, entries] = [rowsAt({ points }), sum(areas), new Map<number, number>()];
    for (let k = 0; k < rows.count; k++) {
      outside[i] |= rows.outside[k];
      for (let a = rows.start[k]; a < rows.start[k + 1]; a++)
        entries.set(rows.column[a], (entries.get(rows.column[a]) ?? 0) + (rows.weight[a] * areas[k]) / whole);
    }
    if (entries.size > MOST_VERTICES) {
      const message = `The area of place ${i + 1} covers ${entries.size} vertices, and the limit is ${MOST_VERTICES}. Use a coarser mesh.`;
      throw new AnisofieldError("too-large", message);
    }
    columns.push(...entries.keys());
    start[i + 1] = weights.push(...entries.values());
  });
  return { count, start, outside, column: Int32Array.from(columns), weight: Float64Array.from(weights) };
}
