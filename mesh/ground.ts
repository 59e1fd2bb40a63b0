// The shape of each triangle on the ground, whatever map its vertices are given on.
import {
  conformalScale,
  cross3,
  type Direction,
  directionOf,
  dot3,
  localAxes,
  placeOf,
  plus3,
  unit3,
} from "../src/geo/geometry.js";
import { EARTH_RADIUS_KM, RADIANS } from "../src/geo/stereographic.js";
import type { Mesh } from "./mesh.js";

/** No direction field is smooth at a pole, so the anisotropy fades over this last angle. */
const POLAR_CAP = 15 * RADIANS;

export function cornerDirections({ vertices, triangles }: Mesh, triangle: number): Direction[] {
  return [0, 1, 2].map((corner) => directionOf(vertices, triangles[3 * triangle + corner]));
}

/** A triangle's centre, in the mesh's own coordinates. */
export function centreOf(mesh: Mesh, triangle: number): [number, number] {
  if (mesh.geometry === "sphere") return placeOf(cornerDirections(mesh, triangle).reduce((a, b) => plus3(a, b)));
  const { vertices, triangles } = mesh;
  const [a, b, c] = [2 * triangles[3 * triangle], 2 * triangles[3 * triangle + 1], 2 * triangles[3 * triangle + 2]];
  return [(vertices[a] + vertices[b] + vertices[c]) / 3, (vertices[a + 1] + vertices[b + 1] + vertices[c + 1]) / 3];
}

/** Each triangle is flat, and is laid out east and north in its own plane. */
function sphereCorners(mesh: Mesh, triangle: number, corners: Float64Array): void {
  const [a, b, c] = cornerDirections(mesh, triangle);
  const sides = [plus3(b, a, -1), plus3(c, a, -1)];
  const up = unit3(cross3(sides[0], sides[1]));
  const [, northAtMiddle] = localAxes(unit3(plus3(plus3(a, b), c)));
  const east = unit3(cross3(northAtMiddle, up));
  const north = cross3(up, east);
  sides.forEach((side, k) => {
    corners[6 * triangle + 2 * k + 2] = EARTH_RADIUS_KM * dot3(side, east);
    corners[6 * triangle + 2 * k + 3] = EARTH_RADIUS_KM * dot3(side, north);
  });
}

function conformalCorners(mesh: Mesh, triangle: number, corners: Float64Array): void {
  const { vertices, triangles } = mesh;
  const [a, b, c] = [2 * triangles[3 * triangle], 2 * triangles[3 * triangle + 1], 2 * triangles[3 * triangle + 2]];
  const scale = conformalScale(...centreOf(mesh, triangle));
  for (let axis = 0; axis < 2; axis++) {
    corners[6 * triangle + 2 + axis] = (vertices[b + axis] - vertices[a + axis]) / scale;
    corners[6 * triangle + 4 + axis] = (vertices[c + axis] - vertices[a + axis]) / scale;
  }
}

const laidOut = new WeakMap<Mesh, Mesh>();

/**
 * The same triangles in a plane, each with its true shape and size, and north up. On the Earth they no longer share
 * vertices, so this serves only to measure them. A planar mesh is returned as it is.
 */
export function onGround(mesh: Mesh): Mesh {
  if (!mesh.geometry) return mesh;
  let flat = laidOut.get(mesh);
  if (flat) return flat;
  flat = { vertices: new Float64Array(2 * mesh.triangles.length), triangles: mesh.triangles.map((_, k) => k) };
  const layOut = mesh.geometry === "sphere" ? sphereCorners : conformalCorners;
  for (let t = 0; 3 * t < mesh.triangles.length; t++) layOut(mesh, t, flat.vertices);
  laidOut.set(mesh, flat);
  return flat;
}

export function longestSide(mesh: Mesh, triangle: number): number {
  const { vertices, triangles } = onGround(mesh);
  const side = (corner: number): number => {
    const [a, b] = [2 * triangles[3 * triangle + corner], 2 * triangles[3 * triangle + ((corner + 1) % 3)]];
    return Math.hypot(vertices[a] - vertices[b], vertices[a + 1] - vertices[b + 1]);
  };
  return Math.max(side(0), side(1), side(2));
}

/** The factor on v at the sphere's coordinate y: 1, except near the poles, where it falls smoothly to 0. */
export function anisotropyShare(y: number): number {
  const way = (Math.PI / 2 - Math.abs(y) / EARTH_RADIUS_KM) / POLAR_CAP;
  return way >= 1 ? 1 : way * way * (3 - 2 * way);
}
