// An area's mean needs many points, to follow a covariate's raster or a small outline. Its draws need only enough to
// follow the field, which is linear on each triangle.

import { boundsOf } from "../geo/polygon.js";
import type { CovariateRows } from "../inference/regression.js";
import type { Support } from "../model/model-data.js";
import { sum } from "../numeric/statistics.js";

/** An area is drawn in cells of a third of the mesh's edge, and in about this many if it is smaller. */
const LEAST_CELLS = 10;
const CELLS_PER_EDGE = 3;

/** Weighted points that stand for areas, one area after another. */
export interface AreaPoints {
  rows: CovariateRows & Support;
  weights: Float64Array[];
}

/** The side, or 0 where such cells would hold under two of the area's points each. */
export function usefulSide(weights: Float64Array, side: number): number {
  return weights.length * side * side < 2 * sum(weights) ? 0 : side;
}

/** The side of the cells in which an area is first tried. */
export function cellSide(weights: Float64Array, edge: number): number {
  return usefulSide(weights, Math.min(edge / CELLS_PER_EDGE, Math.sqrt(sum(weights) / LEAST_CELLS)));
}

/** Cuts a span into equal parts of about this side, so that no sliver is left at its end. */
function binOf(value: number, from: number, to: number, side: number): number {
  const count = Math.round((to - from) / side);
  return count > 1 ? Math.min(Math.floor((count * (value - from)) / (to - from)), count - 1) : 0;
}

/** The points from `first` up to `end` that have an answer, gathered into cells, or each alone if `side` is 0. */
function cellsOf(points: Float64Array, [first, end]: number[], side: number, known: Float64Array): number[][] {
  const { west, south, east, north } = boundsOf(points.subarray(2 * first, 2 * end));
  const cells = new Map<number, number[]>();
  let cell: number[] = [];
  for (let i = first, last = Number.NaN; i < end; i++) {
    if (Number.isNaN(known[i])) continue;
    const key =
      side > 0 ? binOf(points[2 * i], west, east, side) * 2 ** 26 + binOf(points[2 * i + 1], south, north, side) : i;
    if (key !== last) {
      cell = cells.get(key) ?? [];
      cells.set(key, cell);
      last = key;
    }
    cell.push(i);
  }
  return [...cells.values()];
}

/**
 * A point for each cell, with the cell's area and its mean covariates. It is the member nearest to the centroid, since
 * the centroid itself may lie across a shore. A point with a NaN in `known` is left out, and so is an area whose side is NaN.
 */
export function thinned({ rows, weights }: AreaPoints, sides: ArrayLike<number>, known: Float64Array): AreaPoints {
  const { points, covariates, extra = {} } = rows;
  const width = covariates.length / known.length;
  const [chosen, means]: number[][] = [[], []];
  let end = 0;
  const areas = weights.map((own, a) => {
    const first = end;
    end += own.length;
    const cells = Number.isNaN(sides[a]) ? [] : cellsOf(points, [first, end], sides[a], known);
    return Float64Array.from(cells, (cell) => {
      let area = 0;
      for (const i of cell) area += own[i - first];
      const meanOf = (values: Float64Array, stride: number, offset: number): number => {
        let total = 0;
        for (const i of cell) total += (own[i - first] / area) * values[stride * i + offset];
        return total;
      };
      const [x, y] = [meanOf(points, 2, 0), meanOf(points, 2, 1)];
      const gap = (i: number): number => (points[2 * i] - x) ** 2 + (points[2 * i + 1] - y) ** 2;
      chosen.push(cell.reduce((nearest, i) => (gap(i) < gap(nearest) ? i : nearest)));
      for (let c = 0; c < width; c++) means.push(meanOf(covariates, width, c));
      return area;
    });
  });
  const extraAt = Object.entries(extra).map(([name, values]) => [name, Float64Array.from(chosen, (i) => values[i])]);
  return {
    rows: {
      points: new Float64Array(2 * chosen.length).map((_, p) => points[2 * chosen[p >> 1] + (p & 1)]),
      covariates: Float64Array.from(means),
      extra: Object.fromEntries(extraAt),
    },
    weights: areas,
  };
}
