import { perimeter, type Ring } from "../src/geo/polygon.js";
import { edgeAt, RIM, type Sizing } from "./sizing.js";
import { snap } from "./units.js";

/** More than the hull and the buffer can lose by being snapped. */
const SNAPPING_ALLOWANCE = 0.01;

/** The direction of the outward normal of the hull's side that leaves offset i. */
function normalAngle(hull: Ring, i: number): number {
  const next = (i + 2) % hull.length;
  return Math.atan2(hull[i] - hull[next], hull[next + 1] - hull[i + 1]);
}

/** Evenly spaced vertices around a convex hull, whose sides all keep at least the buffer away from it. */
export function outerRing(hull: Ring, sizing: Sizing): Ring {
  const reach = Math.max(sizing.buffer, RIM) + SNAPPING_ALLOWANCE;
  const wanted = Math.min(edgeAt(sizing, reach), Math.max(1, 0.6 * reach));
  // A chord of length s cuts at most s²/8r inside a curve whose radius is r or more.
  const radius = (reach + Math.sqrt(reach ** 2 + wanted ** 2 / 2)) / 2;
  const length = perimeter(hull) + 2 * Math.PI * radius;
  const count = Math.max(6, Math.ceil(length / wanted));
  const ring: number[] = [];
  // The curve is an arc about each vertex, then a copy of the next side. It starts due west of the first vertex.
  let angle = -Math.PI;
  let walked = 0;
  const ahead = (): number => ((ring.length / 2 + 0.5) * length) / count - walked;
  for (let i = 0; i <= hull.length; i += 2) {
    const [x, y] = [hull[i % hull.length], hull[(i + 1) % hull.length]];
    const normal = i < hull.length && hull.length > 2 ? normalAngle(hull, i) : Math.PI;
    const arc = radius * Math.max(0, normal - angle);
    while (ahead() < arc) {
      const direction = angle + ahead() / radius;
      ring.push(x + radius * Math.cos(direction), y + radius * Math.sin(direction));
    }
    walked += arc;
    angle = normal;
    if (i === hull.length) break;
    const side = Math.hypot(hull[(i + 2) % hull.length] - x, hull[(i + 3) % hull.length] - y);
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    while (ahead() < side) ring.push(x + radius * cos - ahead() * sin, y + radius * sin + ahead() * cos);
    walked += side;
  }
  // Engines round sines differently, and a corner's equal sides would then be refined in another order.
  return Float64Array.from(ring, (value) => snap(value, 2 ** 30));
}
