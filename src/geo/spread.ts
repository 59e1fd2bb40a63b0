import { Azimuthal } from "./azimuthal.js";
import type { Geometry } from "./geometry.js";
import { convexHull, diameter, signedArea } from "./polygon.js";
import { EARTH_RADIUS_KM } from "./stereographic.js";

/** The diameter of some points, and the area of their convex hull. */
export function spreadOf(geometry: Geometry | undefined, points: Float64Array): { span: number; area: number } {
  const isSphere = geometry === "sphere";
  const hull = convexHull(isSphere ? new Azimuthal(points).equalArea(points) : points);
  return { span: Math.min(diameter(hull), isSphere ? Math.PI * EARTH_RADIUS_KM : Infinity), area: signedArea(hull) };
}
