// The extent of a grid of longitudes and latitudes on the sphere.
import { finiteBounds } from "./extent.js";
import { aroundLongitude, longitudeArc, ROUND_THE_WORLD_GAP } from "./longitude.js";
import type { Bounds } from "./polygon.js";

type Side = "west" | "north" | "cellWidth" | "cellHeight" | "columns" | "rows";

/** What a map of some stations covers. One that goes round the world also reaches a pole that they come near. */
export function stationExtent(stations: Float64Array, centre: number): Bounds {
  const bounds = finiteBounds(aroundLongitude(stations, centre));
  if (longitudeArc(stations).span <= 360 - ROUND_THE_WORLD_GAP) return bounds;
  const reach = (latitude: number): number => (90 - latitude < ROUND_THE_WORLD_GAP / 2 ? 90 : latitude);
  return { west: centre - 180, east: centre + 180, south: -reach(-bounds.south), north: reach(bounds.north) };
}

/** Shifts a grid off the poles. Where it spans a whole turn, or pole to pole, its cells shrink a little to fit exactly. */
export function fittedToGlobe<Grid extends Record<Side, number>>(grid: Grid): Grid {
  const { columns, rows } = grid;
  const [cellWidth, cellHeight] = [Math.min(grid.cellWidth, 360 / columns), Math.min(grid.cellHeight, 180 / rows)];
  const west = Math.round((grid.west + (columns * (grid.cellWidth - cellWidth)) / 2) * 1e10) / 1e10;
  return { ...grid, cellWidth, cellHeight, west, north: Math.min(90, Math.max(grid.north, rows * cellHeight - 90)) };
}
