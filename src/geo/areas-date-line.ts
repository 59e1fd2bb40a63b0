import { nearLongitude } from "./longitude.js";
import { boundsOf, signedArea } from "./polygon.js";

const NESTED_MEMBERS = ["features", "geometry", "geometries", "coordinates"];
const DEEPEST = 48;
/** On the sphere, a longer side is taken to cross the date line. */
const LONGEST_SIDE = 270;

type RingMove = (ring: number[][], centre: number) => number[][];

/**
 * Lon/lat GeoJSON with each ring's longitudes written near `centre`, so that a ring from 177 to −178 is 5° wide. This
 * must come before the rings are checked, so whatever is not a ring of degrees is left as it is. Only what moves is copied.
 */
export function ringsAroundLongitude(value: unknown, centre: number, move: RingMove = moveRing, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > DEEPEST) return value;
  const inner = (part: unknown): unknown => ringsAroundLongitude(part, centre, move, depth + 1);
  if (Array.isArray(value)) {
    if (typeof value[0]?.[0] === "number") return value.every(isDegrees) ? move(value, centre) : value;
    const parts = value.map(inner);
    return parts.every((part, k) => part === value[k]) ? value : parts;
  }
  const given = Object.entries(value);
  const members = given.map(([key, part]) => [key, NESTED_MEMBERS.includes(key) ? inner(part) : part]);
  return members.every(([, part], k) => part === given[k][1]) ? value : Object.fromEntries(members);
}

function isDegrees(position: unknown): position is number[] {
  if (!Array.isArray(position) || typeof position[0] !== "number" || typeof position[1] !== "number") return false;
  return Math.abs(position[0]) <= 360 && Math.abs(position[1]) <= 90;
}

/** A ring that goes round the world, or lies across the far side of it, is better left alone. */
function moveRing(ring: number[][], centre: number): number[][] {
  if (ring.every(([x]) => Math.abs(x - centre) < 180)) return ring;
  const moved = ring.map(([x, y]) => [nearLongitude(x, centre), y]);
  const span =
    moved.reduce((east, [x]) => Math.max(east, x), -360) - moved.reduce((west, [x]) => Math.min(west, x), 360);
  return span > 0 && span < 180 ? moved : ring;
}

function unwind(ring: number[][], longestJump: number): { unwound: number[][]; turns: number } {
  let turns = 0;
  const unwound = ring.map(([x, y], k) => {
    const step = k > 0 ? x - ring[k - 1][0] : 0;
    if (Math.abs(step) > LONGEST_SIDE && Math.abs(step) < longestJump) turns -= Math.sign(step);
    return [x + 360 * turns, y];
  });
  return { unwound, turns };
}

/** A ring of the sphere, with longitudes that run on across the date line. One that circles a pole is closed through it. */
export function unwoundRing(ring: number[][], centre: number): number[][] {
  // A step from 180 to −180 is a jump in a ring that comes back the same way, and a side in a box or a cap of the world.
  const jumped = unwind(ring, Infinity);
  const isWhole = jumped.turns === 0 && Math.abs(signedArea(Float64Array.from(jumped.unwound.flat()))) > 1e-9;
  const { unwound, turns } = isWhole ? jumped : unwind(ring, 360 - 1e-6);
  if (turns !== 0) {
    const pole = 90 * Math.sign(unwound.reduce((total, [, y]) => total + y, 0));
    unwound.push([unwound[ring.length - 1][0], pole], [unwound[0][0], pole], unwound[0]);
  }
  const { west, east } = boundsOf(Float64Array.from(unwound.flat()));
  const shift = 360 * Math.round((nearLongitude((west + east) / 2, centre) - (west + east) / 2) / 360);
  return unwound.map(([x, y]) => [x + shift, y]);
}
