import { convexHull, ringSegments } from "../src/geo/polygon.js";
import { landOf } from "./barrier.js";
import { refinedWithin, withoutUnused } from "./build.js";
import { type Coast, followingCoast, type Shore } from "./coast.js";
import { domainOf } from "./domain.js";
import { checkFeasible, countVertices } from "./estimate.js";
import type { Mesh } from "./mesh.js";
import { outerRing } from "./outer-ring.js";
import type { LocalEdge } from "./refine.js";
import { seedVertices } from "./seeds.js";
import { type MeshOptions, settingsFrom } from "./settings.js";
import type { Triangulation } from "./triangulation.js";
import { Units } from "./units.js";
import { cutWalls } from "./walls.js";

/** A coast is followed through this share of the buffer, which keeps it off the rim. */
const FOLLOWED_SHARE = 0.7;

export function landFlags({ points, origin, sideCount }: Triangulation, { isLand }: Shore): Uint8Array {
  const mesh = { vertices: points, triangles: origin.subarray(0, sideCount) };
  return landOf(mesh, isLand);
}

/** A mesh over points whose edges follow a coast. `land` is 1 for each triangle on it. */
export function buildCoastMesh(options: MeshOptions, coast: Coast, localEdge?: LocalEdge): Mesh & { land: Uint8Array } {
  const settings = settingsFrom(options);
  checkFeasible(settings);
  const units = new Units(settings);
  const open = domainOf(settings, units);
  const finer = localEdge && units.edgesFromUser(localEdge);
  const rim = open.walls.filter((_, p) => p % 4 < 2);
  const hull = convexHull(units.fromUser(settings.hull));
  return followingCoast(
    { rings: coast.rings.map((ring) => units.fromUser(ring)), stations: units.fromUser(coast.stations) },
    {
      rim,
      followed: convexHull(outerRing(hull, { ...open.sizing, buffer: FOLLOWED_SHARE * open.sizing.buffer })),
      edgeAt: (x, y) => Math.min(open.edgeAt(x, y), finer?.(x, y) ?? Infinity),
    },
    { plain: countVertices(settings, settings.edge), most: settings.maxVertices },
    (shore, most) => {
      const domain = { ...open, walls: ringSegments([rim, ...shore.rings]), isLand: shore.isLand };
      const { seeds } = seedVertices(domain, new Float64Array(), 0);
      const mesh = refinedWithin(domain, cutWalls(domain), seeds, most, finer);
      if (!mesh) return null;
      const land = landFlags(mesh, shore);
      return { ...withoutUnused(units.toUser(mesh.points), mesh.origin.slice(0, mesh.sideCount)), land };
    },
  );
}
