// The automatic mesh on the Earth and along a coast. Its sizes are chosen as in a plane.

import { Azimuthal } from "../src/geo/azimuthal.js";
import { containsOn, type Ground } from "../src/geo/ground.js";
import { withBarrier, withThinLandSealed } from "./barrier.js";
import { buildCoastMesh, buildGradedMesh, estimateVertices } from "./build.js";
import { domainOf } from "./domain.js";
import type { Mesh } from "./mesh.js";
import type { LocalEdge } from "./refine.js";
import { type MeshOptions, settingsFrom } from "./settings.js";
import { buildSphereMesh } from "./sphere.js";
import { Units } from "./units.js";

type Move = (points: Float64Array) => Float64Array;

/** The ground of a cover. */
export interface CoveredGround extends Ground {
  /** In the model's coordinates. */
  stations: Float64Array;
  /** On the sphere, the cover lies in this map's equal-area plane. */
  map?: Azimuthal;
}

/** A planar mesh that is asked for, in coordinates of its own, with the moves between those and the cover's plane. */
export interface MeshRequest {
  options: MeshOptions;
  localEdge?: LocalEdge;
  placed: Move;
  restored: Move;
}

function onSphere(
  ground: CoveredGround,
  map: Azimuthal,
  { options, localEdge, placed }: MeshRequest,
): Mesh & { land?: Uint8Array } {
  const { barrier, stations } = ground;
  const settings = settingsFrom(options);
  const units = new Units(settings);
  const domain = domainOf(settings, units);
  return buildSphereMesh({
    map,
    edge: settings.edge,
    edgeAt(place) {
      const own = placed(map.equalArea(place));
      const [x, y] = units.fromUser(own);
      const even = settings.edge * domain.edgeAt(x, y);
      // Past the buffer a planar mesh ends. This one goes on, ever coarser.
      const beyond = domain.inCore(x, y) ? 0 : settings.edge * domain.coreOutline.distance(x, y) - settings.buffer;
      return Math.min(even + settings.grading * Math.max(0, beyond), localEdge?.(own[0], own[1]) ?? Infinity);
    },
    expected: estimateVertices({ ...options, buffer: 0 }),
    maxVertices: settings.maxVertices,
    coast: barrier && { rings: barrier.region.flat(), stations, isLand: containsOn("sphere", barrier.region) },
  });
}

function inPlane({ barrier, stations, geometry }: CoveredGround, request: MeshRequest): Mesh & { land?: Uint8Array } {
  const { options, localEdge, placed, restored } = request;
  const { vertices, triangles, land } = barrier
    ? buildCoastMesh(options, { rings: barrier.region.flat().map(placed), stations: placed(stations) }, localEdge)
    : { ...buildGradedMesh(options, localEdge), land: undefined };
  return { vertices: restored(vertices), triangles, ...(geometry && { geometry }), land };
}

export function meshOnGround(given: CoveredGround | undefined, request: MeshRequest): Mesh {
  const ground = given ?? { stations: new Float64Array(0) };
  const { land, ...mesh } = ground.map ? onSphere(ground, ground.map, request) : inPlane(ground, request);
  return land && ground.barrier ? withThinLandSealed(withBarrier(mesh, land, ground.barrier.rangeShare)) : mesh;
}

/** A closed mesh that is fine over some places of the sphere. */
export function meshOverSphere(places: Float64Array, sizes: Omit<MeshOptions, "points" | "region">): Mesh {
  const map = new Azimuthal(places);
  const same: Move = (points) => points;
  return meshOnGround(
    { stations: places, map },
    { options: { ...sizes, points: map.equalArea(places) }, placed: same, restored: same },
  );
}
