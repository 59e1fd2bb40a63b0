import { type Geometry, lagBetween } from "../geo/geometry.js";
import type { ModelData } from "../model/model-data.js";
import { Random } from "../numeric/random.js";

export const DIRECTIONS = 4;
export const LAGS = 10;
/** With more pairs than this in reach, as many are drawn at random. */
const MOST_VISITS = 600_000;
const MOST_PAIRS_IN_BIN = 3000;
const NEIGHBOURS = [-1, 0, 1].flatMap((dx) => [-1, 0, 1].map((dy) => [dx, dy]));

/** Each row's cell, as the nine cells around it, where a cell lists the rows of one replicate in a square. */
function neighbourhoods({ points, replicate }: Pick<ModelData, "points" | "replicate">, side: number): number[][][] {
  const cells = new Map<string, { place: number[]; rows: number[] }>();
  for (let row = 0; row < points.length / 2; row++) {
    const place = [replicate?.[row] ?? 0, Math.floor(points[2 * row] / side), Math.floor(points[2 * row + 1] / side)];
    const cell = cells.get(String(place)) ?? { place, rows: [] };
    cell.rows.push(row);
    cells.set(String(place), cell);
  }
  const around: number[][][] = new Array(points.length / 2);
  for (const { place, rows } of cells.values()) {
    const [group, x, y] = place;
    const near = NEIGHBOURS.map(([dx, dy]) => cells.get(String([group, x + dx, y + dy]))?.rows ?? []);
    for (const row of rows) around[row] = near;
  }
  return around;
}

/**
 * Pairs of rows from one replicate, as i0, j0, i1, j1, …, in bins by direction and then distance.
 * The first direction is centred on `azimuthDegrees`. A crowded bin keeps a random choice.
 */
export function binnedPairs(
  data: Pick<ModelData, "points" | "replicate">,
  longestLag: number,
  azimuthDegrees: number,
  geometry?: Geometry,
): number[][] {
  const { points } = data;
  const random = new Random(1, "variogram pairs");
  const bins = Array.from({ length: DIRECTIONS * LAGS }, (): number[] => []);
  const seen = new Int32Array(bins.length);
  const visit = (i: number, j: number): void => {
    const [dx, dy] = lagBetween(geometry, points, i, j);
    const lag = Math.sqrt(dx * dx + dy * dy) / longestLag;
    if (!(lag > 0 && lag < 1)) return;
    const turn = Math.atan2(dx, dy) / Math.PI - azimuthDegrees / 180 + 2;
    const bin = (Math.round(turn * DIRECTIONS) % DIRECTIONS) * LAGS + Math.floor(lag * LAGS);
    const slot = seen[bin]++ < MOST_PAIRS_IN_BIN ? seen[bin] - 1 : random.integer(seen[bin]);
    if (slot >= MOST_PAIRS_IN_BIN) return;
    bins[bin][2 * slot] = i;
    bins[bin][2 * slot + 1] = j;
  };
  const around = neighbourhoods(data, longestLag);
  const inReach = around.reduce((total, near) => near.reduce((sum, rows) => sum + rows.length, total), 0) / 2;
  if (inReach <= MOST_VISITS) {
    around.forEach((near, i) => {
      for (const rows of near) for (const j of rows) if (j > i) visit(i, j);
    });
    return bins;
  }
  for (let draw = 0; draw < MOST_VISITS; draw++) {
    const i = random.integer(around.length);
    const rows = around[i][random.integer(NEIGHBOURS.length)];
    if (rows.length > 0) visit(i, rows[random.integer(rows.length)]);
  }
  return bins;
}
