// The model's coordinates are always pairs. On the Earth they are a map of it, and lengths are measured on the ground.
import { convexHull, diameter, signedArea } from "./polygon.js";
import { EARTH_RADIUS_KM } from "./stereographic.js";

/**
 * "conformal": a stereographic map in km, whose scale grows away from its centre. "sphere": longitude and latitude in
 * radians, times the Earth's radius. Coordinates that have neither are a true plane.
 */
export type Geometry = "conformal" | "sphere";

export type Direction = readonly [number, number, number];

export const dot3 = (a: Direction, b: Direction): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

export function cross3([ax, ay, az]: Direction, [bx, by, bz]: Direction): Direction {
  return [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
}

/** a + factor · b. */
export function plus3(a: Direction, b: Direction, factor = 1): Direction {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function unit3([x, y, z]: Direction): Direction {
  const length = Math.sqrt(x * x + y * y + z * z);
  return [x / length, y / length, z / length];
}

/** The unit vector to point i of the sphere. Its z points to the north pole. */
export function directionOf(points: Float64Array, i: number): Direction {
  const [longitude, latitude] = [points[2 * i] / EARTH_RADIUS_KM, points[2 * i + 1] / EARTH_RADIUS_KM];
  const cosine = Math.cos(latitude);
  return [cosine * Math.cos(longitude), cosine * Math.sin(longitude), Math.sin(latitude)];
}

/** The inverse of `directionOf`, for a vector of any length. */
export function placeOf([x, y, z]: Direction): [number, number] {
  return [EARTH_RADIUS_KM * Math.atan2(y, x), EARTH_RADIUS_KM * Math.atan2(z, Math.sqrt(x * x + y * y))];
}

/** East and north in the plane across the unit vector `up`. At a pole any pair serves. */
export function localAxes(up: Direction): [Direction, Direction] {
  const east = unit3(up[0] === 0 && up[1] === 0 ? [0, 1, 0] : [-up[1], up[0], 0]);
  return [east, cross3(up, east)];
}

/** Map length over ground length on the stereographic map. */
export function conformalScale(x: number, y: number): number {
  return 1 + (x * x + y * y) / (2 * EARTH_RADIUS_KM) ** 2;
}

/** Ground area over map area. */
export function areaScale(geometry: Geometry | undefined, x: number, y: number): number {
  return geometry === "sphere" ? Math.cos(y / EARTH_RADIUS_KM) : geometry ? conformalScale(x, y) ** -2 : 1;
}

/** The straight line from point i to point j. On the sphere it is given east and north, as seen from its middle. */
export function lagBetween(
  geometry: Geometry | undefined,
  points: Float64Array,
  i: number,
  j: number,
): [number, number] {
  if (geometry === "sphere") {
    const [from, to] = [directionOf(points, i), directionOf(points, j)];
    const [east, north] = localAxes(unit3(plus3(from, to)));
    const chord = plus3(to, from, -1);
    return [EARTH_RADIUS_KM * dot3(chord, east), EARTH_RADIUS_KM * dot3(chord, north)];
  }
  const scale = geometry
    ? Math.sqrt(conformalScale(points[2 * i], points[2 * i + 1]) * conformalScale(points[2 * j], points[2 * j + 1]))
    : 1;
  return [(points[2 * j] - points[2 * i]) / scale, (points[2 * j + 1] - points[2 * i + 1]) / scale];
}

/** Two maps of the sphere about one place, in km. Neither can show the place opposite. */
export class Azimuthal {
  readonly up: Direction;
  private readonly axes: [Direction, Direction];

  /** About the middle of some points. It turns with them, so that a mesh built on it does too. */
  constructor(points: Float64Array) {
    const directions = Array.from({ length: points.length / 2 }, (_, i) => directionOf(points, i));
    const total = directions.reduce((a, b) => plus3(a, b));
    // Points that balance, as those of a grid do, get a centre that is no place that anyone would name.
    const up = unit3(Math.hypot(...total) > 1e-6 * directions.length ? total : [7, 2, 3]);
    const level = (direction: Direction): Direction => plus3(direction, up, -dot3(direction, up));
    const reach = (direction: Direction): number => 1 - dot3(direction, up) ** 2;
    const farthest = directions.reduce((a, b) => (reach(b) > reach(a) * (1 + 1e-9) ? b : a));
    const first = reach(farthest) > 1e-12 ? unit3(level(farthest)) : localAxes(up)[0];
    this.up = up;
    this.axes = [first, cross3(up, first)];
  }

  /** `scale` takes 1 + cos c, where c is the angle from the centre. */
  private map(points: Float64Array, scale: (height: number) => number): Float64Array {
    const mapped = new Float64Array(points.length);
    for (let i = 0; 2 * i < points.length; i++) {
      const direction = directionOf(points, i);
      const factor = EARTH_RADIUS_KM * scale(Math.max(1e-12, 1 + dot3(direction, this.up)));
      for (let axis = 0; axis < 2; axis++) mapped[2 * i + axis] = factor * dot3(direction, this.axes[axis]);
    }
    return mapped;
  }

  /** Lambert's map, which keeps areas, and so the density of stations. */
  equalArea(points: Float64Array): Float64Array {
    return this.map(points, (height) => Math.sqrt(2 / height));
  }

  stereographic(points: Float64Array): Float64Array {
    return this.map(points, (height) => 2 / height);
  }

  fromStereographic(x: number, y: number): Direction {
    const [east, north] = [x / EARTH_RADIUS_KM, y / EARTH_RADIUS_KM];
    const level = plus3(plus3([0, 0, 0], this.axes[0], east), this.axes[1], north);
    return plus3(level, this.up, 2 - conformalScale(x, y));
  }
}

/** The diameter of some points, and the area of their convex hull. */
export function spreadOf(geometry: Geometry | undefined, points: Float64Array): { span: number; area: number } {
  const isSphere = geometry === "sphere";
  const hull = convexHull(isSphere ? new Azimuthal(points).equalArea(points) : points);
  return { span: Math.min(diameter(hull), isSphere ? Math.PI * EARTH_RADIUS_KM : Infinity), area: signedArea(hull) };
}

/** Whether a `crs` asks for the sphere. */
export function isSphere(crs: string | null | undefined): boolean {
  return typeof crs === "string" && crs.trim().toLowerCase() === "sphere";
}
