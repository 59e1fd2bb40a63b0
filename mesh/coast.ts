// Meshes whose edges follow a coast. Lengths are in units of the fine edge.
import { AnisofieldError } from "../src/base/errors.js";
import {
  boundsOf,
  joinPoints,
  perimeter,
  type Ring,
  regionContains,
  reversedRing,
  signedArea,
} from "../src/geo/polygon.js";
import { clippedToBox } from "../src/geo/polygon-clip.js";
import { uniteRings } from "../src/geo/polygon-union.js";
import { SegmentTree } from "./distance.js";
import { dividedRing, narrowsOf } from "./narrows.js";
import { simplify, thinRing } from "./outline.js";
import type { LocalEdge } from "./refine.js";

/** The land that a mesh must follow. */
export interface Coast {
  /** With the land on their left. They may overlap, and reach far past the mesh. */
  rings: Ring[];
  /** Places that must stay on their own side of the coast. */
  stations: Float64Array;
}

/** A coast that is fit to be edges of a mesh. */
export interface Shore {
  rings: Ring[];
  isLand(x: number, y: number): boolean;
}

/** An open coast moves by up to this many local edges. */
const TOLERANCE = 0.15;
/** A bay, point or island with a shorter way round, in local edges, is detail. */
export const DETOUR = 2;
/** Narrower land opens, and narrower water closes. Each is tried in turn, until the mesh keeps to its budget. */
const FINEST = [0.002, 0.01, 0.04, 0.15];

/** The rings within a box, moved by up to `tolerance`, and united across gaps under `finest`. */
export function cleanedCoast(rings: Ring[], within: Ring, finest: number, tolerance: number = finest / 4): Ring[] {
  const box = boundsOf(within);
  return uniteRings(
    rings.flatMap((ring) => clippedToBox(ring, box) ?? []).map((ring) => thinRing(ring, () => tolerance)),
    finest,
  );
}

/** No shore moves by more than a third of the way to a station, or to the shore across a narrow. */
function thinnedCoast(given: Ring[], stations: Float64Array, edgeAt: LocalEdge, finest: number): Ring[] {
  const places = new SegmentTree(new Float64Array(2 * stations.length).map((_, p) => stations[2 * (p >> 2) + (p & 1)]));
  const isKept = (ring: Ring): boolean => {
    const length = perimeter(ring);
    const mayHoldStation = signedArea(ring) < 0 && places.distance(ring[0], ring[1], length) < length / 2;
    return length > edgeAt(ring[0], ring[1]) || mayHoldStation;
  };
  const rings = given.filter(isKept).map((ring) => dividedRing(ring, edgeAt));
  const points = joinPoints(rings);
  const room = new Float64Array(points.length / 2).map((_, i) =>
    places.distance(points[2 * i], points[2 * i + 1], 3 * TOLERANCE * edgeAt(points[2 * i], points[2 * i + 1])),
  );
  for (const { vertex, across, width } of narrowsOf(rings, edgeAt, 3 * TOLERANCE, DETOUR))
    for (const i of [vertex, ...across]) room[i] = Math.min(room[i], width);
  let first = 0;
  return rings.map((ring) => {
    const thinned = thinRing(ring, (i) => Math.max(finest, room[first + i] / 3));
    first += ring.length / 2;
    return thinned;
  });
}

/** The coast is followed inside the convex ring `followed`. Between that and the mesh's rim, triangles only sample it. */
function shoreOf({ rings, stations }: Coast, rim: Ring, followed: Ring, edgeAt: LocalEdge, finest: number): Shore {
  const cleaned = cleanedCoast(rings, rim, finest);
  const rest = (taken: Ring[]): Ring[] => uniteRings([followed, ...taken.map(reversedRing)], finest);
  const shore = simplify(rest(rest(thinnedCoast(cleaned, stations, edgeAt, finest))), finest);
  const [isFollowed, onShore, onCleaned] = [[followed], shore, cleaned].map((own) => regionContains([own]));
  return { rings: shore, isLand: (x, y) => (isFollowed(x, y) ? onShore(x, y) : onCleaned(x, y)) };
}

/** The mesh of the finest shore that `attempt` can afford. It is given a number of vertices, and gives null past that. */
export function followingCoast<Made>(
  coast: Coast,
  { rim, followed, edgeAt }: { rim: Ring; followed: Ring; edgeAt: LocalEdge },
  { plain, most }: { plain: number; most: number },
  attempt: (shore: Shore, vertices: number) => Made | null,
): Made {
  for (const finest of FINEST) {
    const budget = finest === FINEST.at(-1) ? most : Math.min(most, 3 * plain + 15_000);
    const made = attempt(shoreOf(coast, rim, followed, edgeAt, finest), budget);
    if (made) return made;
  }
  throw new AnisofieldError("mesh-too-large", "The coast is too long for a mesh with these edges. Use a longer edge.");
}
