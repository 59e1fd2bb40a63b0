import type { Bounds, Region, Ring } from "./polygon.js";

/**
 * The ring's part on one side of a line, by Sutherland and Hodgman. Separate pieces stay joined by edges along the
 * line, which cancel in every integral.
 */
export function clipped(ring: number[], axis: number, at: number, side: 1 | -1): number[] {
  const part: number[] = [];
  for (let i = 0, before = ring.length - 2; i < ring.length; before = i, i += 2) {
    const from = side * (ring[before + axis] - at);
    const to = side * (ring[i + axis] - at);
    if (from > 0 !== to > 0) {
      const along = ring[before + 1 - axis] + (from / (from - to)) * (ring[i + 1 - axis] - ring[before + 1 - axis]);
      part.push(axis === 0 ? at : along, axis === 0 ? along : at);
    }
    if (to > 0) part.push(ring[i], ring[i + 1]);
  }
  return part;
}

/** The ring's part in a box; null if it has none. */
export function clippedToBox(ring: Ring, { west, south, east, north }: Bounds): Ring | null {
  const between = clipped(clipped(Array.from(ring), 0, west, 1), 0, east, -1);
  const part = clipped(clipped(between, 1, south, 1), 1, north, -1);
  return part.length >= 6 ? Float64Array.from(part) : null;
}

export function regionInBox(region: Region, box: Bounds): Region {
  return region.flatMap((polygon) => {
    const rings = polygon.map((ring) => clippedToBox(ring, box));
    return rings[0] ? [rings.filter((ring) => ring !== null)] : [];
  });
}
