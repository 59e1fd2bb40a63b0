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

/** Whether a `crs` asks for the sphere. */
export function isSphere(crs: string | null | undefined): boolean {
  return typeof crs === "string" && crs.trim().toLowerCase() === "sphere";
}
