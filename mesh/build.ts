import type { Warning } from "../src/base/errors.js";
import { boundsOf, joinPoints } from "../src/geo/polygon.js";
import { constrain } from "./constrain.js";
import { domainOf, type Walled } from "./domain.js";
import { checkFeasible, countVertices, tooLarge } from "./estimate.js";
import type { Mesh } from "./mesh.js";
import { type LocalEdge, refine } from "./refine.js";
import { seedVertices } from "./seeds.js";
import { type MeshOptions, settingsFrom } from "./settings.js";
import { Triangulation } from "./triangulation.js";
import { snap, Units } from "./units.js";
import { cutWalls, type Walls } from "./walls.js";

/** A mesh, with what had to be changed in the input to make it. */
export interface BuiltMesh extends Mesh {
  warnings: Warning[];
}

/** Four distant corners, which keep the walls off the rim of the first triangulation. */
function scaffold(walls: Walls): Float64Array {
  const { west, south, east, north } = boundsOf(walls.segments);
  const far = 2 * Math.max(-west, -south, east, north);
  return Float64Array.of(-far, -far, far, -far, far, far, -far, far);
}

/** Undoes snapping: the user's vertices come back exactly, and those cut into a wall lie on the user's line. */
function userCoordinates(mesh: Triangulation, walls: Walls, given: number, units: Units): Float64Array {
  const { points: p, origin, wall } = mesh;
  const vertices = units.toUser(p);
  const restore = (vertex: number): void => vertices.set(units.restore(p[2 * vertex], p[2 * vertex + 1]), 2 * vertex);
  for (let vertex = 0; vertex < walls.endCount; vertex++) restore(vertex);
  for (let k = 0; k < given; k++) restore(walls.points.length / 2 + k);
  for (let side = 0; side < mesh.sideCount; side++) {
    if (wall[side] < 0 || origin[side] < walls.endCount) continue;
    const at = 2 * origin[side];
    const [ax, ay, bx, by] = walls.segments.subarray(4 * wall[side], 4 * wall[side] + 4);
    const share = Math.hypot(p[at] - ax, p[at + 1] - ay) / Math.hypot(bx - ax, by - ay);
    const [from, to] = [units.restore(ax, ay), units.restore(bx, by)];
    for (let axis = 0; axis < 2; axis++) vertices[at + axis] = from[axis] + share * (to[axis] - from[axis]);
  }
  return vertices;
}

export function withoutUnused(vertices: Float64Array, triangles: Int32Array): Mesh {
  const number = new Int32Array(vertices.length / 2).fill(-1);
  for (let i = 0; i < triangles.length; i++) number[triangles[i]] = 0;
  let count = 0;
  for (let vertex = 0; vertex < number.length; vertex++) {
    if (number[vertex] < 0) continue;
    vertices[2 * count] = vertices[2 * vertex];
    vertices[2 * count + 1] = vertices[2 * vertex + 1];
    number[vertex] = count++;
  }
  for (let i = 0; i < triangles.length; i++) triangles[i] = number[triangles[i]];
  return { vertices: vertices.slice(0, 2 * count), triangles };
}

/** Null if it would take over `maxVertices`. */
export function refinedWithin(
  domain: Walled,
  walls: Walls,
  seeds: number[],
  maxVertices: number,
  localEdge?: LocalEdge,
): Triangulation | null {
  const mesh = new Triangulation(
    joinPoints([new Float64Array(walls.points), new Float64Array(seeds), scaffold(walls)]),
  );
  constrain(mesh, walls.stretches, domain.banded);
  return refine(mesh, domain, walls, maxVertices + 4, localEdge) ? mesh : null;
}

/**
 * Builds a constrained Delaunay mesh over points or a region: an equilateral lattice inside, and a graded band around
 * it. No angle is under 20°, except in the region's own sharp corners. The order of points and rings does not matter.
 * Throws "invalid-mesh-options", "invalid-region" or "mesh-too-large".
 */
export function buildMesh(options: MeshOptions): BuiltMesh {
  return buildGradedMesh(options);
}

/** The same, refined further wherever `localEdge` asks. That must change slowly from place to place. */
export function buildGradedMesh(options: MeshOptions, localEdge?: LocalEdge): BuiltMesh {
  const settings = settingsFrom(options);
  checkFeasible(settings);
  const units = new Units(settings);
  const domain = domainOf(settings, units);
  const walls = cutWalls(domain);
  const points = settings.vertexAtPoints ? units.remember(settings.points) : new Float64Array();
  const { seeds, given } = seedVertices(domain, points, snap(settings.cutoff / settings.edge));
  const mesh = refinedWithin(domain, walls, seeds, settings.maxVertices, localEdge && units.edgesFromUser(localEdge));
  if (!mesh) throw tooLarge(settings, 1.3 * Math.max(settings.maxVertices, seeds.length / 2));
  const vertices = userCoordinates(mesh, walls, given, units);
  const warnings = [...settings.warnings, ...domain.warnings];
  return { ...withoutUnused(vertices, mesh.origin.slice(0, mesh.sideCount)), warnings };
}

/** About how many vertices `buildMesh` would make, without building anything or refusing a large mesh. */
export function estimateVertices(options: MeshOptions): number {
  const settings = settingsFrom(options);
  return countVertices(settings, settings.edge);
}
