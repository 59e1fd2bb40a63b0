import type { Polygon } from "geojson";

/** A closed ring, anticlockwise. */
export function box(west: number, south: number, east: number, north: number): number[][] {
  return [
    [west, south],
    [east, south],
    [east, north],
    [west, north],
    [west, south],
  ];
}

export function rectangle(...sides: Parameters<typeof box>): Polygon {
  return { type: "Polygon", coordinates: [box(...sides)] };
}
