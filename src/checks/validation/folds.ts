// All readings at one place share a fold, so that no station helps to predict itself.
import { boundsOf } from "../../geo/polygon.js";
import type { Random } from "../../numeric/random.js";

/** The distinct places of some readings. */
export interface FoldPlaces {
  points: Float64Array;
  /** Each reading's place. */
  place: Int32Array;
  count: number;
}

interface Spot {
  index: number;
  x: number;
  y: number;
}

/** In an order that does not depend on the order of the rows. */
function sortedSpots({ points, place, count }: FoldPlaces): Spot[] {
  const spots = new Array<Spot>(count);
  place.forEach((index, row) => {
    spots[index] ??= { index, x: points[2 * row], y: points[2 * row + 1] };
  });
  return spots.sort((a, b) => a.x - b.x || a.y - b.y);
}

/** Each reading's fold, from 0. The folds' numbers of places differ by at most one. */
export function randomFolds(places: FoldPlaces, folds: number, random: Random): Int32Array {
  const order = random.permutation(places.count);
  const foldOf = new Int32Array(places.count);
  sortedSpots(places).forEach(({ index }, k) => {
    foldOf[index] = order[k] % folds;
  });
  return places.place.map((index) => foldOf[index]);
}

/** Rectangles with about equal numbers of places, made by cutting across the longer side again and again. */
export function spatialBlocks(places: FoldPlaces, blocks: number): Int32Array {
  const blockOf = new Int32Array(places.count);
  const cut = (spots: Spot[], first: number, count: number): void => {
    if (count === 1) {
      for (const { index } of spots) blockOf[index] = first;
      return;
    }
    const { west, south, east, north } = boundsOf(Float64Array.from(spots.flatMap(({ x, y }) => [x, y])));
    const axis = east - west >= north - south ? "x" : "y";
    spots.sort((a, b) => a[axis] - b[axis]);
    const half = Math.floor(count / 2);
    const middle = Math.round((spots.length * half) / count);
    cut(spots.slice(0, middle), first, half);
    cut(spots.slice(middle), first + half, count - half);
  };
  cut(sortedSpots(places), 0, blocks);
  return places.place.map((index) => blockOf[index]);
}

/** The rows that have each label. */
export function groupBy(rows: Iterable<number>, label: (row: number) => number): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const row of rows) {
    const group = groups.get(label(row));
    if (group) group.push(row);
    else groups.set(label(row), [row]);
  }
  return groups;
}
