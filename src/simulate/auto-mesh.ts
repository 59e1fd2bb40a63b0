// Equilateral triangles are too stiff for a thin field, and drain its variance. So the mesh is made in coordinates
// where the typical anisotropy vanishes, and stretched back; what anisotropy remains there slows the grading.
import { meshOnGround } from "../../mesh/build-on-ground.js";
import { estimateVertices, type Mesh, type MeshOptions } from "../../mesh/index.js";
import { anisotropyTensor, RANGE_KAPPA, type Vector } from "../../priors/anisotropy.js";
import { remainingRatio, stretched } from "../../priors/stretch.js";
import { AnisofieldError } from "../base/errors.js";
import { countOf, formatNumber } from "../base/text.js";
import { Azimuthal } from "../geo/azimuthal.js";
import type { Ground } from "../geo/ground.js";
import { boundsOf, convexHull } from "../geo/polygon.js";
import { clamp } from "../numeric/statistics.js";
import { type LocalParameters, tensorAt, type VaryingField } from "./local-field.js";

/** The variance at the vertices is about 1% too large with 20 edges, and 3% with 10. */
const EDGES_PER_SHORT_RANGE = { cheap: 20, usual: 10, fewest: 3 };
const CHEAP_VERTICES = 50_000;
/** The boundary then adds under 0.1% to the variance. */
const BUFFER_IN_LONG_RANGES = 1.5;
/** Up to this many vertices, the mesh is also as fine as the places are dense. */
const DETAIL_VERTICES = 300_000;
const MOST_AUTOMATIC_VERTICES = 1_000_000;
/** Past this, κ² is lost in the rounding of the stiffness. */
const MOST_EDGES_PER_RANGE = 1e6;
/** A coast is kept on the right side of so many places. More are a grid, whose cells are as small as the triangles. */
const MOST_STATIONS = 5000;
const MOST_PROBES = 100_000;
/** Edges grow by at most `perRatio` ÷ the remaining ratio per unit of distance, within these limits. */
const GRADING = { perRatio: 0.2, least: 0.01, most: 0.15 };

/** The extremes of a field, seen in coordinates where the anisotropy `v` vanishes. */
interface View {
  v: Vector;
  shortest: number;
  longest: number;
  ratio: number;
}

function probesAmong(points: Float64Array): Float64Array {
  const count = points.length / 2;
  const probes = new Float64Array(2 * Math.min(count, MOST_PROBES));
  for (let k = 0; 2 * k < probes.length; k++) {
    // Steps of the golden ratio do not fall in line with a grid's columns.
    const place = count <= MOST_PROBES ? k : Math.floor(count * ((k * 0.6180339887498949) % 1));
    probes.set(points.subarray(2 * place, 2 * place + 2), 2 * k);
  }
  return probes;
}

function viewFrom(v: Vector, local: LocalParameters): View {
  const frame = anisotropyTensor(v);
  const view = { v, shortest: Infinity, longest: 0, ratio: 1 };
  local.kappa.forEach((kappa, j) => {
    const ratio = remainingRatio(frame, tensorAt(local, j));
    view.shortest = Math.min(view.shortest, RANGE_KAPPA / kappa / Math.sqrt(ratio));
    view.longest = Math.max(view.longest, (RANGE_KAPPA / kappa) * Math.sqrt(ratio));
    view.ratio = Math.max(view.ratio, ratio);
  });
  return view;
}

/** From the middle of v's span, unless the plain view leaves less anisotropy. */
function bestView(local: LocalParameters): View {
  const { west, south, east, north } = boundsOf(local.v);
  const [plain, middle] = [viewFrom([0, 0], local), viewFrom([(west + east) / 2, (south + north) / 2], local)];
  return middle.ratio < plain.ratio ? middle : plain;
}

function wantedEdge(shortest: number, points: Float64Array): number {
  const { west, south, east, north } = boundsOf(points);
  const [width, height] = [east - west, north - south];
  const spacing = (count: number): number =>
    Math.max(Math.sqrt((width * height) / count), Math.hypot(width, height) / count);
  const forRange = clamp(
    spacing(CHEAP_VERTICES),
    shortest / EDGES_PER_SHORT_RANGE.cheap,
    shortest / EDGES_PER_SHORT_RANGE.usual,
  );
  return Math.min(forRange, spacing(Math.min(points.length / 2, DETAIL_VERTICES)) || Infinity);
}

function optionsFor({ shortest, longest, ratio }: View, points: Float64Array, edge: number): MeshOptions {
  if (longest > MOST_EDGES_PER_RANGE * edge) {
    const lengths = `A range of ${formatNumber(longest)} is over a million mesh edges of ${formatNumber(edge)}`;
    throw new AnisofieldError("range-too-long", `${lengths}, which loses too many digits. Give a longer edge.`);
  }
  return {
    points,
    edge,
    buffer: Math.max(BUFFER_IN_LONG_RANGES * longest, edge),
    margin: Math.min(shortest / 2, 5 * edge),
    grading: clamp(GRADING.perRatio / ratio, GRADING.least, GRADING.most),
  };
}

function affordableEdge(view: View, hull: Float64Array, wanted: number): number {
  for (let edge = wanted; edge <= view.shortest / EDGES_PER_SHORT_RANGE.fewest; edge *= 1.1) {
    if (estimateVertices(optionsFor(view, hull, edge)) <= MOST_AUTOMATIC_VERTICES) return edge;
  }
  throw new AnisofieldError(
    "mesh-too-large",
    `A range as short as ${formatNumber(view.shortest)} over this area needs more than ` +
      `${countOf(MOST_AUTOMATIC_VERTICES, "vertex", "vertices")}. Simulate a smaller area or a longer range, ` +
      "give a coarser edge, or use constant parameters on a grid, which need no mesh.",
  );
}

/** A mesh that resolves the shortest range at the points, and reaches well past them. */
export function automaticMesh(
  field: VaryingField,
  points: Float64Array,
  givenEdge?: number,
  ground: Ground = {},
): Mesh {
  const probes = probesAmong(points);
  const map = ground.geometry === "sphere" ? new Azimuthal(probes) : undefined;
  // No one stretch suits a sphere.
  const view = map ? viewFrom([0, 0], field(probes)) : bestView(field(probes));
  const inPlane = map?.equalArea(points) ?? points;
  const hull = stretched(convexHull(inPlane), view.v, -0.5);
  const edge = givenEdge ?? affordableEdge(view, hull, wantedEdge(view.shortest, inPlane));
  return meshOnGround(
    { ...ground, map, stations: points.length > 2 * MOST_STATIONS ? new Float64Array(0) : points },
    {
      options: optionsFor(view, hull, edge),
      placed: (given) => stretched(given, view.v, -0.5),
      restored: (own) => stretched(own, view.v, 0.5),
    },
  );
}
