// A region cut by a square lattice, for averages over it.

import { clamp } from "../numeric/statistics.js";
import { type Region, regionArea, regionBounds, regionContains } from "./polygon.js";
import { clipped } from "./polygon-clip.js";

/** The centroid and the area of the region's part in each cell that it touches. */
export interface RegionCells {
  points: Float64Array;
  areas: Float64Array;
}

type Contains = (x: number, y: number) => boolean;

/** A smaller share of a cell, or of a region that is smaller still, is rounding. */
const LEAST_PART = 1e-9;

/** The signed area, and the centroid as measured from the corner. */
function moments(rings: number[][], [west, south]: number[]): { area: number; x: number; y: number } {
  let twice = 0;
  let x = 0;
  let y = 0;
  for (const ring of rings) {
    for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
      const cross = (ring[j] - west) * (ring[i + 1] - south) - (ring[i] - west) * (ring[j + 1] - south);
      twice += cross;
      x += cross * (ring[j] + ring[i] - 2 * west);
      y += cross * (ring[j + 1] + ring[i + 1] - 2 * south);
    }
  }
  return { area: twice / 2, x: x / (3 * twice), y: y / (3 * twice) };
}

/** The centroid of the largest ring. */
function largestPiece(rings: number[][], corner: number[]): { x: number; y: number } {
  return rings.map((ring) => moments([ring], corner)).reduce((a, b) => (b.area > a.area ? b : a));
}

/** Null if the region touches more than `most` cells of this side. */
function cellsOfSide(region: Region, side: number, most: number, contains?: Contains): RegionCells | null {
  const { west, south, east, north } = regionBounds(region);
  const least = LEAST_PART * Math.min(1, regionArea(region) / side ** 2);
  const points: number[] = [];
  const areas: number[] = [];
  // Halves a block of cells, so that an empty or a full part needs no more clipping. Lengths count cells.
  const visit = (rings: number[][], corner: number[], size: number[]): void => {
    const { area, x, y } = moments(rings, corner);
    if (!(area > least) || areas.length > most) return;
    if (Math.abs(area - size[0] * size[1]) < LEAST_PART) {
      for (let row = corner[1]; row < corner[1] + size[1] && areas.length <= most; row++) {
        for (let column = corner[0]; column < corner[0] + size[0] && areas.length <= most; column++) {
          points.push(west + side * (column + 0.5), south + side * (row + 0.5));
          areas.push(side * side);
        }
      }
      return;
    }
    const axis = size[0] >= size[1] ? 0 : 1;
    if (size[axis] <= 1) {
      const placed = (at: { x: number; y: number }): [number, number] => [
        west + side * (corner[0] + clamp(at.x, 0, 1)),
        south + side * (corner[1] + clamp(at.y, 0, 1)),
      ];
      const centroid = placed({ x, y });
      points.push(...(!contains || contains(...centroid) ? centroid : placed(largestPiece(rings, corner))));
      areas.push(area * side * side);
      return;
    }
    const half = Math.floor(size[axis] / 2);
    const cut = corner[axis] + half;
    const partsOn = (sign: 1 | -1): number[][] =>
      rings.map((ring) => clipped(ring, axis, cut, sign)).filter((part) => part.length > 0);
    const withValue = (pair: number[], value: number): number[] => (axis === 0 ? [value, pair[1]] : [pair[0], value]);
    visit(partsOn(-1), corner, withValue(size, half));
    visit(partsOn(1), withValue(corner, cut), withValue(size, size[axis] - half));
  };
  const rings = region.flat().map((ring) => Array.from(ring, (value, k) => (value - (k % 2 ? south : west)) / side));
  visit(rings, [0, 0], [Math.ceil((east - west) / side), Math.ceil((north - south) / side)]);
  return areas.length > most ? null : { points: Float64Array.from(points), areas: Float64Array.from(areas) };
}

/**
 * Cells of this side, or larger ones where a sliver or a scatter of islands would touch more than `most`. With `onLand`,
 * a centroid between islands moves to the largest of them, where a raster that is masked to the region has a value.
 */
export function regionCells(region: Region, side: number, most: number, onLand = false): RegionCells {
  const contains = onLand ? regionContains(region) : undefined;
  for (let tried = side; ; tried *= 1.5) {
    const cells = cellsOfSide(region, tried, most, contains);
    if (cells) return cells;
  }
}
