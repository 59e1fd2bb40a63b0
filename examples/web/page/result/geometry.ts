// Where things lie on a result's map.
import type { Grid } from "anisofield";
import { nearLongitude } from "../../../../src/geo/longitude.js";
import { clamp } from "../../../../src/numeric/statistics.js";
import type { Mapped } from "../worker/mapping.js";
import type { Place } from "./viewport.js";

export interface Geometry {
  /** Width over height, on the screen. */
  aspect: number;
  /** The map's width in the backdrop's unit of length. Null for a thin strip, which is stretched so that no one scale holds. */
  length: number | null;
  placeOf(east: number, north: number): Place;
  gaugeAt(row: number): Place;
  cellAt(place: Place): number;
  describe(place: Place): string;
}

const THINNEST = 8;

function coordinatesText({ cellWidth }: Grid, east: number, north: number, isDegrees: boolean): string {
  const decimals = clamp(Math.ceil(-Math.log10(cellWidth)), 0, 8);
  if (!isDegrees) return `x ${east.toFixed(decimals)}, y ${north.toFixed(decimals)}`;
  const degrees = (value: number, sides: string): string =>
    `${Math.abs(value).toFixed(decimals)}°${sides[Number(value < 0)]}`;
  return `${degrees(north, "NS")} ${degrees(nearLongitude(east, 0), "EW")}`;
}

export function geometryOf({ model, maps, backdrop }: Mapped): Geometry {
  const { grid } = maps.place;
  const { west, north, columns, rows } = grid;
  const [width, height] = [columns * grid.cellWidth, rows * grid.cellHeight];
  const { degrees = false, lengths } = backdrop;
  const [perEast, perNorth] = lengths?.perCoordinate ?? [1, 1];
  const trueAspect = (perEast * width) / (perNorth * height);
  const aspect = clamp(trueAspect, 1 / THINNEST, THINNEST);
  const { points } = model.stations;
  const placeOf = (x: number, y: number): Place => ({ x: (x - west) / width, y: (north - y) / height });
  const step = (share: number, count: number): number => clamp(Math.floor(share * count), 0, count - 1);
  return {
    aspect,
    length: aspect === trueAspect ? perEast * width : null,
    placeOf,
    // A map across the date line runs on past 180°.
    gaugeAt: (row) =>
      placeOf(degrees ? nearLongitude(points[2 * row], west + width / 2) : points[2 * row], points[2 * row + 1]),
    cellAt: ({ x, y }) => step(y, rows) * columns + step(x, columns),
    describe: ({ x, y }) => coordinatesText(grid, west + x * width, north - y * height, degrees),
  };
}
