// A closed mesh of the sphere. A stereographic map keeps circles and angles, so a good Delaunay mesh of the map is one of
// the sphere. A fan of triangles closes it about the one place that the map lacks.

import { AnisofieldError } from "../src/base/errors.js";
import { countOf, formatNumber } from "../src/base/text.js";
import type { Azimuthal } from "../src/geo/azimuthal.js";
import { conformalScale, placeOf, plus3 } from "../src/geo/geometry.js";
import { containsOn } from "../src/geo/ground.js";
import { ringSegments } from "../src/geo/polygon.js";
import { EARTH_RADIUS_KM } from "../src/geo/stereographic.js";
import { estimateVertices, refinedWithin, withoutUnused } from "./build.js";
import { type Coast, followingCoast, type Shore } from "./coast.js";
import { landFlags } from "./coast-mesh.js";
import { domainOf } from "./domain.js";
import type { Mesh } from "./mesh.js";
import { dividedRing } from "./narrows.js";
import type { CoveredGround, MeshRequest } from "./request.js";
import { settingsFrom } from "./settings.js";
import { next, type Triangulation } from "./triangulation.js";
import { snap, Units } from "./units.js";
import { cutWalls } from "./walls.js";

export interface SphereMeshOptions {
  /** The mesh is built outwards from its centre. */
  map: Azimuthal;
  /** The fine edge, in km. */
  edge: number;
  /** The wanted edge at a place of the sphere. It must change slowly. */
  edgeAt(place: Float64Array): number;
  /** About how many vertices that asks for. */
  expected: number;
  maxVertices: number;
  /** In the sphere's coordinates. `isLand` tells of one place. */
  coast?: Coast & { isLand(x: number, y: number): boolean };
}

/** Flat triangles with edges this long lose half a percent of the sphere's area. */
const LONGEST_EDGE = 0.2 * EARTH_RADIUS_KM;
/** The closing fan's triangles, and the length of its spokes in local edges. */
const FAN = { triangles: 10, spoke: 1.6 };

/** To about a thousandth, so that rounding errors, such as those of turning the globe, seldom change the mesh. */
function coarsely(length: number): number {
  return 2 ** snap(Math.log2(length), 512);
}

function polygonAbout(radius: number, corners: number): Float64Array {
  return new Float64Array(2 * corners).map(
    (_, p) => radius * (p % 2 === 0 ? Math.cos : Math.sin)((2 * Math.PI * (p >> 1)) / corners),
  );
}

function closed(flat: Triangulation, placeAt: (x: number, y: number) => number[], far: number[]): Mesh {
  const { points, origin, twin, vertexCount, sideCount } = flat;
  const vertices = new Float64Array(2 * vertexCount + 2);
  for (let j = 0; j < vertexCount; j++) vertices.set(placeAt(points[2 * j], points[2 * j + 1]), 2 * j);
  vertices.set(far, 2 * vertexCount);
  const fan: number[] = [];
  for (let side = 0; side < sideCount; side++)
    if (twin[side] < 0) fan.push(origin[next(side)], origin[side], vertexCount);
  const triangles = new Int32Array(sideCount + fan.length);
  triangles.set(origin.subarray(0, sideCount));
  triangles.set(fan, sideCount);
  return { ...withoutUnused(vertices, triangles), geometry: "sphere" };
}

/** With a coast, `land` is 1 for each triangle on it. */
function buildSphereMesh(options: SphereMeshOptions): Mesh & { land?: Uint8Array } {
  const { map, coast, maxVertices } = options;
  const unit = Math.min(options.edge, LONGEST_EDGE);
  const placeAt = (x: number, y: number): number[] => placeOf(map.fromStereographic(unit * x, unit * y));
  const wanted = (place: number[]): number => Math.min(LONGEST_EDGE, options.edgeAt(Float64Array.from(place)));
  // A triangle is judged at its centre, which misleads unless it is small beside its distance from the map's middle.
  const edgeAt = (x: number, y: number): number =>
    coarsely(
      Math.min(
        (wanted(placeAt(x, y)) * conformalScale(unit * x, unit * y)) / unit,
        0.9 * Math.hypot(x, y) + EARTH_RADIUS_KM / unit,
      ),
    );
  const far = placeOf(plus3([0, 0, 0], map.up, -1));
  const spoke = FAN.spoke * wanted(placeOf(map.fromStereographic(1000 * EARTH_RADIUS_KM, 0)));
  const radius = coarsely((2 * EARTH_RADIUS_KM) / Math.tan(spoke / EARTH_RADIUS_KM / 2) / unit);
  const rim = polygonAbout(radius, FAN.triangles);
  const attempt = (shore: Shore | null, most: number): (Mesh & { land?: Uint8Array }) | null => {
    const domain = {
      walls: ringSegments([rim, ...(shore?.rings ?? [])]),
      banded: true,
      edgeAt: () => Infinity,
      isLand: shore?.isLand,
    };
    const flat = refinedWithin(domain, cutWalls(domain), [], most, edgeAt);
    if (!flat) return null;
    const mesh = closed(flat, placeAt, far);
    if (!shore) return mesh;
    const land = new Uint8Array(mesh.triangles.length / 3).fill(Number(coast?.isLand(...far)));
    land.set(landFlags(flat, shore));
    return { ...mesh, land };
  };
  if (!coast) {
    const mesh = options.expected > maxVertices ? null : attempt(null, maxVertices);
    if (mesh) return mesh;
    throw new AnisofieldError(
      "mesh-too-large",
      `A mesh of the sphere with edges of ${formatNumber(options.edge)} km would have over ${countOf(maxVertices, "vertex", "vertices")}, which is the limit. Use a longer edge.`,
    );
  }
  const mapped = (points: Float64Array): Float64Array => map.stereographic(points).map((value) => value / unit);
  const rings = coast.rings.map((ring) => mapped(dividedRing(ring, () => LONGEST_EDGE / 40)));
  // The map turns the ring about the far place inside out.
  if (coast.isLand(...far)) rings.push(polygonAbout(4 * radius, 4));
  return followingCoast(
    { rings, stations: mapped(coast.stations) },
    { rim, followed: polygonAbout(0.7 * radius, FAN.triangles), edgeAt },
    { plain: options.expected, most: maxVertices },
    attempt,
  );
}

export function onSphere(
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
