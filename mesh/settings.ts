import { unknownKey } from "../src/base/checks.js";
import { AnisofieldError, type Warning } from "../src/base/errors.js";
import { convexHull, diameter, joinPoints, type Region, regionPoints } from "../src/geo/polygon.js";
import { checkRegion } from "../src/geo/region.js";

/** What to mesh, and how finely. Give `points`, `region` or both; lengths are in their unit. */
export interface MeshOptions {
  /** Places that the mesh must cover, interleaved: x0, y0, x1, y1, ... */
  points?: Float64Array;
  /** Polygons, as a GeoJSON object or as lists of rings. Their outline becomes edges of the mesh. */
  region?: Region | { type: string };
  /** The typical edge length in the fine part. No edge there is over 1.5 times as long. */
  edge: number;
  /** The mesh reaches at least this far past the convex hull of the points and the region. Default 0. */
  buffer?: number;
  /** The typical edge length at which growth stops. Default: no limit. */
  outerEdge?: number;
  /** Growth of the edge length per unit of distance from the fine part, from 0 to 1. Default 0.3. */
  grading?: number;
  /** The fine part reaches this far past the region or, without one, past the points' convex hull. Default 0. */
  margin?: number;
  /** Put a vertex on every point. Default false. */
  vertexAtPoints?: boolean;
  /** With `vertexAtPoints`, a point this close to another vertex or to the outline gets none. Default `edge` / 5. */
  cutoff?: number;
  /** A larger mesh is refused. Default 2,000,000. */
  maxVertices?: number;
}

/** Checked and complete options. An absent region is empty. */
export interface Settings extends Required<Omit<MeshOptions, "region">> {
  region: Region;
  /** The convex hull of the points and the region. */
  hull: Float64Array;
  warnings: Warning[];
}

const LARGEST = 1e50;
const OPTION_NAMES = "points region edge buffer outerEdge grading margin vertexAtPoints cutoff maxVertices".split(" ");

function invalid(message: string): AnisofieldError {
  return new AnisofieldError("invalid-mesh-options", message);
}

function checked(name: string, value: unknown, least: number, most: number, wanted: string): number {
  if (typeof value === "number" && value >= least && value <= most) return value;
  const shown = typeof value === "number" ? value : `of type ${typeof value}`;
  throw invalid(`The mesh option "${name}" is ${shown}. It must be ${wanted}.`);
}

function checkPoints(points: Float64Array): Float64Array {
  if (!(Array.isArray(points) || ArrayBuffer.isView(points)) || points.length % 2 !== 0) {
    throw invalid('The mesh option "points" must be a flat array of pairs: x0, y0, x1, y1, ...');
  }
  for (let i = 0; i < points.length; i++) {
    if (typeof points[i] === "number" && Math.abs(points[i]) < LARGEST) continue;
    throw invalid(
      `Point ${i >> 1} (counting from 0) has a coordinate that is not a usable number. Correct or remove it.`,
    );
  }
  return points instanceof Float64Array ? points : Float64Array.from(points);
}

export function settingsFrom(options: MeshOptions): Settings {
  const length = (name: string, value: unknown): number =>
    checked(name, value, 0, LARGEST, "a finite length, 0 or more");
  const asked = checked("edge", options?.edge, 1 / LARGEST, LARGEST, "a finite length above 0");
  const unknown = unknownKey(options, OPTION_NAMES);
  if (unknown !== undefined)
    throw invalid(`There is no mesh option "${unknown}". They are ${OPTION_NAMES.join(", ")}.`);
  const margin = length("margin", options.margin ?? 0);
  const numbers = {
    margin,
    buffer: Math.max(margin, length("buffer", options.buffer ?? 0)),
    outerEdge: Math.max(asked, checked("outerEdge", options.outerEdge ?? Infinity, 1 / LARGEST, Infinity, "above 0")),
    grading: checked("grading", options.grading ?? 0.3, 0, 1, "from 0 to 1"),
    maxVertices: checked("maxVertices", options.maxVertices ?? 2_000_000, 3, Infinity, "3 or more"),
  };
  const points = checkPoints(options.points ?? new Float64Array());
  const { region, warnings } = options.region ? checkRegion(options.region) : { region: [], warnings: [] };
  if (points.length === 0 && region.length === 0)
    throw invalid('There is nothing to mesh. Give "points" or a "region".');
  const hull = convexHull(region.length > 0 ? joinPoints([points, regionPoints(region)]) : points);
  // An edge longer than the whole region would simplify it away.
  const edge = region.length > 0 ? Math.min(asked, diameter(hull)) : asked;
  const cutoff = length("cutoff", options.cutoff ?? edge / 5);
  return { ...numbers, points, region, hull, edge, cutoff, vertexAtPoints: options.vertexAtPoints ?? false, warnings };
}
