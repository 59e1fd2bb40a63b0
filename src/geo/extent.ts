import { formatNumber } from "../base/text.js";
import { type Bounds, boundsOf } from "./polygon.js";

/** The bounds of the points that have a place. They are infinite when none has. */
export function finiteBounds(points: Float64Array): Bounds {
  return boundsOf(points.filter((value, index) => Number.isFinite(value + points[index ^ 1])));
}

/** "x 1 to 2, y 3 to 4", for messages. */
export function describeBounds({ west, south, east, north }: Bounds): string {
  const [x0, x1, y0, y1] = [west, east, south, north].map((value) => formatNumber(value, 5));
  return `x ${x0} to ${x1}, y ${y0} to ${y1}`;
}

/** Whether the numbers could be longitudes (in either convention) and latitudes. */
export function couldBeDegrees({ west, south, east, north }: Bounds): boolean {
  const rounding = 1e-6;
  return Math.max(-west, east) <= 360 + rounding && Math.max(-south, north) <= 90 + rounding;
}
