import type { Band, Grid } from "../../geo/grid.js";

/**
 * The lines along which a band equals a level, by marching squares between cell centres. Higher values lie to the left
 * of each line, and a closed one repeats its first point. Lines stop at a square with a corner that has no data.
 */
export function contourLines(grid: Grid, values: Band["values"], level: number): Float64Array[] {
  const links = linkCrossings(grid, values, level);
  const entered = new Set(links.values());
  // Open lines first, from their loose ends; what is left is closed.
  const starts = [...links.keys()].filter((edge) => !entered.has(edge)).concat([...links.keys()]);
  const lines: Float64Array[] = [];
  for (const start of starts) {
    if (!links.has(start)) continue;
    const points: number[] = [];
    for (let edge: number | undefined = start; edge !== undefined; ) {
      const [x, y] = crossing(grid, values, level, edge);
      if (x !== points.at(-2) || y !== points.at(-1)) points.push(x, y);
      const next = links.get(edge);
      links.delete(edge);
      edge = next;
    }
    if (points.length > 2) lines.push(Float64Array.from(points));
  }
  return lines;
}

/** The edge from a cell's centre to its eastern neighbour's is 2·cell, and to its southern neighbour's 2·cell + 1. */
function crossing(grid: Grid, values: Band["values"], level: number, edge: number): [number, number] {
  const [cell, southwards] = [edge >> 1, edge & 1];
  const share = (level - values[cell]) / (values[cell + (southwards ? grid.columns : 1)] - values[cell]);
  const column = (cell % grid.columns) + (southwards ? 0 : share);
  const row = Math.floor(cell / grid.columns) + (southwards ? share : 0);
  return [grid.west + (column + 0.5) * grid.cellWidth, grid.north - (row + 0.5) * grid.cellHeight];
}

/** For each edge where a line enters a square, the edge where it leaves. */
function linkCrossings({ columns, rows }: Grid, values: Band["values"], level: number): Map<number, number> {
  const links = new Map<number, number>();
  for (let row = 0; row < rows - 1; row++) {
    for (let cell = row * columns; cell < (row + 1) * columns - 1; cell++) {
      const below = cell + columns;
      // Corners anticlockwise from the north-west; side k runs from corner k to corner k + 1.
      const high =
        Number(values[cell] >= level) |
        (Number(values[below] >= level) << 1) |
        (Number(values[below + 1] >= level) << 2) |
        (Number(values[cell + 1] >= level) << 3);
      if (high === 0 || high === 15) continue;
      const middle = (values[cell] + values[below] + values[below + 1] + values[cell + 1]) / 4;
      if (!Number.isFinite(middle)) continue;
      const sides = [2 * cell + 1, 2 * below, 2 * cell + 3, 2 * cell];
      const isHigh = (corner: number): boolean => ((high >> (corner & 3)) & 1) === 1;
      // At a saddle, the square's mean decides which pair of corners is joined.
      const turn = middle >= level ? 1 : 3;
      for (let side = 0; side < 4; side++) {
        if (!isHigh(side) || isHigh(side + 1)) continue;
        let exit = side + turn;
        while (isHigh(exit) || !isHigh(exit + 1)) exit += turn;
        links.set(sides[side], sides[exit & 3]);
      }
    }
  }
  return links;
}
