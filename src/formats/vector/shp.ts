import type { MultiPolygon, Polygon, Position } from "geojson";
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { viewOf } from "../../bytes/bytes.js";
import { boundsOf, orientRing, type Ring, regionContains, signedArea } from "../../geo/polygon.js";

const FILE_CODE = 9994;
const HEADER_BYTES = 100;
const NULL_SHAPE = 0;
/** Plain, with heights and with measures. */
const POLYGON_SHAPES = [5, 15, 25];
export const SHAPEFILE_LIMITS = { vertices: 5_000_000, shapes: 500_000, ringPairs: 100_000_000 } as const;

export function isShp(bytes: Uint8Array): boolean {
  return bytes.length >= HEADER_BYTES && viewOf(bytes).getInt32(0) === FILE_CODE;
}

export function holdsPolygons(shp: Uint8Array): boolean {
  if (!isShp(shp)) throw new Error("the header of its .shp is damaged");
  return POLYGON_SHAPES.includes(viewOf(shp).getInt32(32, true));
}

/** Each record's content. An edit leaves the old record in the .shp, and only the .shx tells which are current. */
export function* shapeRecords(shp: Uint8Array, shx?: Uint8Array): Generator<DataView> {
  const view = viewOf(shp);
  const end = 2 * view.getUint32(24);
  if (end > shp.length) throw new Error("its .shp is cut short");
  const endOf = (at: number): number => at + 8 + 2 * view.getUint32(at + 4);
  const recordAt = (at: number): DataView => viewOf(shp.subarray(at + 8, endOf(at)));
  if (shx) for (let at = HEADER_BYTES; at < shx.length; at += 8) yield recordAt(2 * viewOf(shx).getUint32(at));
  else for (let at = HEADER_BYTES; at < end; at = endOf(at)) yield recordAt(at);
}

/** The geometry of each record of a polygon .shp file. */
export function readShapes(shp: Uint8Array, name: string, shx?: Uint8Array): (Polygon | MultiPolygon | null)[] {
  const used = { vertices: 0, shapes: 0, ringPairs: 0 };
  const spend: Spend = (kind, amount) => {
    used[kind] += amount;
    if (used[kind] <= SHAPEFILE_LIMITS[kind]) return;
    const limit = countOf(SHAPEFILE_LIMITS[kind], kind, kind === "ringPairs" ? "pairs of a hole and an island" : kind);
    throw new AnisofieldError("too-large", `${name} has more than ${limit}, which is the limit. Simplify it in a GIS.`);
  };
  const shapes: (Polygon | MultiPolygon | null)[] = [];
  for (const record of shapeRecords(shp, shx)) {
    spend("shapes", 1);
    shapes.push(nest(readRings(record, spend), spend));
  }
  return shapes;
}

type Spend = (kind: keyof typeof SHAPEFILE_LIMITS, amount: number) => void;

function readRings(record: DataView, spend: Spend): Ring[] {
  const type = record.getInt32(0, true);
  if (type === NULL_SHAPE) return [];
  const [ringCount, vertexCount] = [record.getUint32(36, true), record.getUint32(40, true)];
  const first = 44 + 4 * ringCount;
  if (!POLYGON_SHAPES.includes(type) || first + 16 * vertexCount > record.byteLength) {
    throw new Error("a record of its .shp is damaged");
  }
  spend("vertices", Math.max(vertexCount, 4 * ringCount));
  const points = new Float64Array(2 * vertexCount).map((_, i) => record.getFloat64(first + 8 * i, true));
  const start = (ring: number): number => (ring < ringCount ? record.getUint32(44 + 4 * ring, true) : vertexCount);
  return Array.from({ length: ringCount }, (_, ring) => {
    if (start(ring) > start(ring + 1)) throw new Error("the rings of a record in its .shp are out of order");
    return points.subarray(2 * start(ring), 2 * start(ring + 1));
  }).filter((ring) => ring.length > 0);
}

/** Outer rings run clockwise. Any other ring is a hole of the smallest outer ring around it, or else an island too. */
function nest(rings: Ring[], spend: Spend): Polygon | MultiPolygon | null {
  const measured = rings.map((ring) => ({ ring, area: signedArea(ring), bounds: boundsOf(ring), holes: [] as Ring[] }));
  const outers = measured.filter(({ area }) => area < 0).sort((a, b) => b.area - a.area);
  const holes = new Set<Ring>();
  const tests = new Map<Ring, (x: number, y: number) => boolean>();
  for (const { ring, area, bounds: inner } of measured.filter(({ area }) => area >= 0)) {
    spend("ringPairs", outers.length);
    const owner = outers.find(({ ring: outer, area: outerArea, bounds }) => {
      if (inner.west < bounds.west || inner.east > bounds.east || area >= -outerArea) return false;
      if (inner.south < bounds.south || inner.north > bounds.north) return false;
      const contains = tests.get(outer) ?? regionContains([[orientRing(outer, true)]]);
      tests.set(outer, contains);
      // The middle of an edge, since a ring may touch its neighbour at a vertex.
      return contains((ring[0] + ring[2]) / 2, (ring[1] + ring[3]) / 2);
    });
    owner?.holes.push(ring);
    if (owner) holes.add(ring);
  }
  const polygons = measured
    .filter(({ ring }) => !holes.has(ring))
    .map((outer) => [outer.ring, ...outer.holes].map(positions));
  if (polygons.length === 0) return null;
  return polygons.length === 1
    ? { type: "Polygon", coordinates: polygons[0] }
    : { type: "MultiPolygon", coordinates: polygons };
}

/** Reversed, since GeoJSON's rings turn the other way. */
function positions(ring: Ring): Position[] {
  return Array.from({ length: ring.length / 2 }, (_, i) => [ring[2 * i], ring[2 * i + 1]]).reverse();
}
