// Square cells over a box. Values at the nodes are interpolated bilinearly, and carry on unchanged past the rim.

import type { Bounds } from "../../../geo/polygon.js";
import { clamp } from "../../../numeric/statistics.js";

/** Nodes are counted along the rows, from the south-west. There are at least two each way. */
export interface Lattice {
  west: number;
  south: number;
  spacing: number;
  columns: number;
  rows: number;
}

/** Centred on the box, which it covers. */
export function latticeOver({ west, south, east, north }: Bounds, spacing: number): Lattice {
  const [across, up] = [east - west, north - south].map((side) => Math.max(1, Math.ceil(side / spacing - 1e-6)));
  const [left, bottom] = [(west + east - across * spacing) / 2, (south + north - up * spacing) / 2];
  return { west: left, south: bottom, spacing, columns: across + 1, rows: up + 1 };
}

function cellAlong(position: number, nodes: number): number {
  return clamp(Math.floor(position) || 0, 0, nodes - 2);
}

/** Writes the four nodes about a point, and their weights. */
export function cornersAt(lattice: Lattice, x: number, y: number, nodes: Int32Array, weights: Float64Array): void {
  const { west, south, spacing, columns, rows } = lattice;
  const [across, up] = [(x - west) / spacing, (y - south) / spacing];
  const [column, row] = [cellAlong(across, columns), cellAlong(up, rows)];
  const [u, v] = [clamp(across - column, 0, 1), clamp(up - row, 0, 1)];
  for (let k = 0; k < 4; k++) {
    nodes[k] = (row + (k >> 1)) * columns + column + (k & 1);
    weights[k] = (k & 1 ? u : 1 - u) * (k >> 1 ? v : 1 - v);
  }
}

/** Every node that a point in the box may draw on. */
export function nodesAbout({ west, south, spacing, columns, rows }: Lattice, box: Bounds): number[] {
  const [left, right] = [box.west, box.east].map((x) => cellAlong((x - west) / spacing, columns));
  const [bottom, top] = [box.south, box.north].map((y) => cellAlong((y - south) / spacing, rows));
  const nodes: number[] = [];
  for (let row = bottom; row <= top + 1; row++)
    for (let column = left; column <= right + 1; column++) nodes.push(row * columns + column);
  return nodes;
}
