// The automatic mesh on the Earth and along a coast. Its sizes are chosen as in a plane.

import { Azimuthal } from "../src/geo/azimuthal.js";
import { withBarrier, withThinLandSealed } from "./barrier.js";
import { buildGradedMesh } from "./build.js";
import { buildCoastMesh } from "./coast-mesh.js";
import type { Mesh } from "./mesh.js";
import type { CoveredGround, MeshRequest, Move } from "./request.js";
import type { MeshOptions } from "./settings.js";
import { onSphere } from "./sphere.js";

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
