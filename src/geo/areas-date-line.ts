import { nearLongitude } from "./longitude.js";

const NESTED_MEMBERS = ["features", "geometry", "geometries", "coordinates"];
const DEEPEST = 48;

/**
 * Lon/lat GeoJSON with each ring's longitudes written near `centre`, so that a ring from 177 to −178 is 5° wide. This
 * must come before the rings are checked, so whatever is not a ring of degrees is left as it is. Only what moves is copied.
 */
export function ringsAroundLongitude(value: unknown, centre: number, depth = 0): unknown {
  if (typeof value !== "object" || value === null || depth > DEEPEST) return value;
  const inner = (part: unknown): unknown => ringsAroundLongitude(part, centre, depth + 1);
  if (Array.isArray(value)) {
    if (typeof value[0]?.[0] === "number") return moveRing(value, centre);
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
function moveRing(ring: unknown[], centre: number): unknown[] {
  if (!ring.every(isDegrees) || ring.every(([x]) => Math.abs(x - centre) < 180)) return ring;
  const moved = ring.map(([x, y]) => [nearLongitude(x, centre), y]);
  const span =
    moved.reduce((east, [x]) => Math.max(east, x), -360) - moved.reduce((west, [x]) => Math.min(west, x), 360);
  return span > 0 && span < 180 ? moved : ring;
}
