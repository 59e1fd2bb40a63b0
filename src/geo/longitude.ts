import { mapRegion, type Region } from "./polygon.js";

/** Stations that leave a smaller gap of longitude go round the world. */
export const ROUND_THE_WORLD_GAP = 60;

/** The same meridian, written within 180° of `centre`. */
export function nearLongitude(longitude: number, centre: number): number {
  return longitude - 360 * Math.floor((longitude - centre + 180) / 360);
}

/** A copy of lon/lat points with every longitude within 180° of `centre`. */
export function aroundLongitude(points: Float64Array, centre: number): Float64Array {
  return points.map((value, index) => (index % 2 === 0 ? nearLongitude(value, centre) : value));
}

/** The shortest arc that holds every longitude: the circle less its widest gap. Its middle is in [−180, 180). */
export function longitudeArc(points: Float64Array): { middle: number; span: number } {
  const sorted = points
    .filter((value, index) => index % 2 === 0 && Number.isFinite(value))
    .map((longitude) => nearLongitude(longitude, 0))
    .sort();
  let start = sorted[0];
  let span = sorted[sorted.length - 1] - start;
  for (let i = 1; i < sorted.length; i++) {
    const rest = 360 - (sorted[i] - sorted[i - 1]);
    if (rest < span) [start, span] = [sorted[i], rest];
  }
  return { middle: nearLongitude(start + span / 2, 0), span };
}

/** A lon/lat region, with its copies a turn to the west and to the east. */
export function inEveryTurn(region: Region): Region {
  return [-360, 0, 360].flatMap((turn) =>
    mapRegion(region, (ring) => ring.map((value, p) => (p % 2 === 0 ? value + turn : value))),
  );
}
