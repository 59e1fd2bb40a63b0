import { meshOnGround } from "../../../mesh/build-on-ground.js";
import type { Mesh } from "../../../mesh/mesh.js";
import type { LocalEdge } from "../../../mesh/refine.js";
import type { CoveredGround } from "../../../mesh/request.js";
import { anisotropyTensor, type Vector } from "../../../priors/anisotropy.js";
import { remainingRatio, stretched } from "../../../priors/stretch.js";
import { convexHull, diameter, joinPoints, perimeter, signedArea } from "../../geo/polygon.js";
import type { FieldRanges } from "../../model/parameters/field-shape.js";
import { clamp, mean, median, sortedQuantile } from "../../numeric/statistics.js";
import { estimateFactorBytes } from "../../sparse/memory.js";
import { type Crowd, type Grading, gradedEdge, Spacing } from "./grading.js";

export interface MeshSizes {
  edge: number;
  buffer: number;
  outerEdge: number;
  /**
   * The lengths hold in the coordinates where a field of this v is isotropic. Equilateral triangles are too stiff for
   * a thin field: at a ratio of 10 they can halve the fitted range.
   */
  stretch?: Vector;
  /** Shorter edges where the stations are dense. */
  grading?: Grading;
  /** In its place, where the parameters vary. The point is in the model's coordinates. */
  gradingAt?: (point: Float64Array) => Grading;
}

/** The places to mesh finely, in a frame that turns and shifts with them, so that the mesh does too. */
export interface Cover {
  /** In that frame. */
  hull: Float64Array;
  origin: [number, number];
  axis: [number, number];
  diameter: number;
  crowd: Crowd;
  /** About the most vertices that the automatic rule may spend, both on an even mesh and on grading it. */
  budget: number;
  /** The shortest edge of that even mesh. */
  finestEdge: number;
  /** Where the mesh lies on the Earth, or follows a coast. */
  ground?: CoveredGround;
  /** The mesh is not graded, and spends as few vertices as it can outside the hull. */
  isLean?: boolean;
  /** Points, in the model's coordinates, towards which a mesh that is not graded is refined. */
  peaks?: Float64Array[];
}

/** Far from the stations. A field that stands out from the noise gets the finer mesh. */
const EDGES_PER_SHORT_RANGE = { least: 5, most: 12, perSignal: 3.3 };
/** With this factor, a mesh misses about a thirtieth of the field's posterior variance. */
const GRADING_FACTOR = 0.8;
/** The even mesh serves all but this share of the region, which is refined further. */
const REFINED_SHARE = 0.5;
/** Refinement leaves a triangle alone unless its edges are this much longer than wanted. */
const SLACK = 1.3;
/** Stations that nearly coincide would otherwise ask for ever shorter edges. */
const DEEPEST_GRADING = 1e-3;
/** The main mesh has at least `perRootStation` · √stations, between `few` and `many`. */
const EDGES_PER_DIAMETER = { pilot: 18, few: 20, many: 36, perRootStation: 4, broad: 12 };
const BUFFER_PER_DIAMETER = { least: 0.15, most: 4 };
/** A broad field's mesh is never built again for a buffer of more than this share of the diameter. */
const BROAD_BUFFER = 0.5;
/** In |v|, the log of the ratio. */
const STRETCH = { step: 0.25, longest: 3.5 };
/** The outer band's vertices, as a share of the inner ones. */
const BAND_SHARE = 0.5;
const MOST_RATIO_LEFT = 2;
const MARGIN_EDGES = 1.5;
/** The shortest edge, as a share of the even one, and the growth of edges with the distance from a peak. */
const AT_PEAKS = { share: 1 / 3, growth: 0.5 };
/** `growth` is that of the edges with the distance from the hull. */
const LEAN = { marginEdges: 0.25, growth: 1, edgesPerBuffer: 1.5 };
/** In a lattice of equilateral triangles with unit edges. */
const AREA_PER_VERTEX = Math.sqrt(3) / 2;
/** Sizes are rounded to this many steps an octave, so that nearly equal fits get the very same mesh. */
const STEPS_PER_OCTAVE = 4;
const ADDRESS_SPACE = 2 ** 32;

/** Past about 30 vertices a station there is nothing left to resolve; a large network gets fewer for each. */
function vertexBudget(places: number): number {
  return Math.max(clamp(30 * places, 1500, 12_000), Math.min(6 * places, 60_000), 1.5 * places);
}

function turned(points: Float64Array, [cos, sin]: Vector): Float64Array {
  return points.map((value, p) =>
    p % 2 === 0 ? cos * value - sin * points[p + 1] : cos * value + sin * points[p - 1],
  );
}

/** `points` are the distinct stations, of which a replicate has about `readings`; `outline` holds further points to cover. */
export function coverOf(points: Float64Array, readings: number, outline: Float64Array): Cover {
  const hull = convexHull(joinPoints([points, outline]));
  const origin: [number, number] = [0, 0];
  for (let p = 0; p < points.length; p++) origin[p % 2] += (2 * points[p]) / points.length;
  let farthest = 0;
  let axis: [number, number] = [1, 0];
  for (let p = 0; p < hull.length; p += 2) {
    const [dx, dy] = [hull[p] - origin[0], hull[p + 1] - origin[1]];
    const distance = Math.hypot(dx, dy);
    if (distance > farthest * (1 + 1e-9)) [farthest, axis] = [distance, [dx / distance, dy / distance]];
  }
  const placed = (given: Float64Array): Float64Array =>
    turned(
      given.map((value, p) => value - origin[p % 2]),
      [axis[0], -axis[1]],
    );
  const [own, places] = [placed(hull), points.length / 2];
  const crowd = { places: placed(points), presence: Math.min(1, readings / places) };
  return limitedTo(
    { hull: own, origin, axis, diameter: diameter(own), crowd, budget: Infinity, finestEdge: 0 },
    vertexBudget(places),
  );
}

function rounded(cover: Cover, length: number): number {
  return cover.diameter * 2 ** (Math.round(STEPS_PER_OCTAVE * Math.log2(length / cover.diameter)) / STEPS_PER_OCTAVE);
}

/** About how many vertices the fine part of a mesh has. */
export function innerVertices({ hull }: Cover, edge: number): number {
  return Math.abs(signedArea(hull)) / (AREA_PER_VERTEX * edge * edge) + (2 * MARGIN_EDGES * perimeter(hull)) / edge;
}

/** The same cover, with automatic meshes of no more than about this many vertices. */
export function limitedTo(cover: Cover, vertices: number): Cover {
  const byArea = Math.sqrt(Math.abs(signedArea(cover.hull)) / (AREA_PER_VERTEX * vertices));
  return {
    ...cover,
    budget: Math.min(cover.budget, vertices),
    finestEdge: Math.max(cover.finestEdge, byArea, (5 * perimeter(cover.hull)) / vertices),
  };
}

/** A coarse mesh for a first look at the ranges. */
export function pilotSizes(cover: Cover): MeshSizes {
  const edge = cover.diameter / EDGES_PER_DIAMETER.pilot;
  return { edge, buffer: cover.diameter / 2, outerEdge: cover.diameter / 5 };
}

/** What a fitted field asks of its mesh. */
export interface FieldDemand extends FieldRanges {
  /** σ over the field's typical sd at a left-out station. A field that stands out needs the finer mesh. */
  signal?: number;
  /** σ_ε/(κσ). Given this, the mesh is graded. */
  noiseLength?: number;
  /** Given this, the triangles are stretched along with the field. */
  v?: Vector;
}

/** Nearly v, in coarse steps of length and of direction from the cover's axis. */
function stretchFor({ axis, ground }: Cover, v: Vector): Vector {
  // No one stretch suits a sphere.
  if (ground?.map) return [0, 0];
  const length = clamp(STRETCH.step * Math.floor(Math.hypot(...v) / STRETCH.step - 0.5), 0, STRETCH.longest);
  const base = 2 * Math.atan2(axis[1], axis[0]);
  const step = STRETCH.step / Math.max(1, Math.sinh(length));
  const turn = Math.atan2(v[1] * Math.cos(base) - v[0] * Math.sin(base), v[0] * Math.cos(base) + v[1] * Math.sin(base));
  const angle = base + step * Math.round(turn / step);
  return [length * Math.cos(angle), length * Math.sin(angle)];
}

function ratioLeft({ v, rangeLong, rangeShort }: FieldDemand, stretch: Vector | undefined): number {
  return v && stretch ? remainingRatio(anisotropyTensor(stretch), anisotropyTensor(v)) : rangeLong / rangeShort;
}

const spacings = new WeakMap<Crowd, { stretch: Vector; spacing: Spacing }>();

/** v turns through twice the angle that the plane does. */
function inFrame({ axis }: Cover, v: Vector): Vector {
  const [v1, v2] = turned(Float64Array.from(v), [axis[0] ** 2 - axis[1] ** 2, -2 * axis[0] * axis[1]]);
  return [v1, v2];
}

function spacingOf(cover: Cover, stretch: Vector = [0, 0]): Spacing {
  const { crowd, hull } = cover;
  const known = spacings.get(crowd);
  if (known?.stretch[0] === stretch[0] && known.stretch[1] === stretch[1]) return known.spacing;
  const spacing = new Spacing(crowd, hull, inFrame(cover, stretch));
  spacings.set(crowd, { stretch, spacing });
  return spacing;
}

/** A field that is thinner than the triangles varies more within them, and a large network must keep to its budget. */
function gradingFor(
  cover: Cover,
  { atStations }: Spacing,
  { noiseLength, resolving }: Omit<Grading, "factor">,
  ratio: number,
): Grading {
  const wanted = {
    noiseLength: rounded(cover, noiseLength),
    resolving: rounded(cover, resolving / GRADING_FACTOR),
    factor: GRADING_FACTOR / Math.sqrt((ratio + 1 / ratio) / 2),
  };
  const { places, presence } = cover.crowd;
  const perStation =
    mean(atStations.map((spacing) => (spacing / gradedEdge(wanted, spacing)) ** 2 || 0)) / AREA_PER_VERTEX;
  const excess = (perStation * presence * (places.length / 2)) / cover.budget;
  let coarser = Math.sqrt(Math.max(1, excess));
  // Splitting an even mesh triples it. Where the budget is spent, that is not done for stations that nearly fit it.
  const shortfall = cover.finestEdge / (coarser * gradedEdge(wanted, sortedQuantile(atStations, 0.5)));
  if (excess > 1 && shortfall > 1 && shortfall < Math.sqrt(3)) coarser *= shortfall;
  return { ...wanted, factor: rounded(cover, cover.diameter * wanted.factor * coarser) / cover.diameter };
}

/** The edge that a mesh has among the most crowded tenth of the stations. */
function crowdedEdge(cover: Cover, { edge, stretch, grading }: MeshSizes): number {
  return grading
    ? Math.min(edge, gradedEdge(grading, sortedQuantile(spacingOf(cover, stretch).atStations, 0.1)))
    : edge;
}

function sizesUnder(cover: Cover, field: FieldDemand, stretch: Vector | undefined, fineEdge?: number): MeshSizes {
  const { least, most, perSignal } = EDGES_PER_SHORT_RANGE;
  const ratio = ratioLeft(field, stretch);
  const [long, short] = [field.range * Math.sqrt(ratio), field.range / Math.sqrt(ratio)];
  const { few, many, perRootStation, broad } = EDGES_PER_DIAMETER;
  const across = clamp(perRootStation * Math.sqrt(cover.crowd.places.length / 2), few, many);
  const longest = cover.diameter / (fineEdge === undefined ? across : broad);
  const shortest = fineEdge === undefined ? cover.finestEdge : 4 * fineEdge;
  const resolving = short / clamp(perSignal * (field.signal ?? Infinity), least, most);
  const spacing = field.noiseLength === undefined || cover.isLean ? null : spacingOf(cover, stretch);
  const grading = spacing
    ? gradingFor(cover, spacing, { noiseLength: field.noiseLength ?? 0, resolving }, ratio)
    : undefined;
  const typical = spacing && grading ? gradedEdge(grading, sortedQuantile(spacing.overHull, REFINED_SHARE)) : Infinity;
  const edge = rounded(cover, Math.max(shortest, Math.min(longest, resolving, typical)));
  // The mesh reaches the corners of a map even across the stretch.
  const narrowest = BUFFER_PER_DIAMETER.least * Math.exp(Math.hypot(...(stretch ?? [0])) / 2);
  const buffer = rounded(
    cover,
    cover.diameter * clamp((1.2 * long) / cover.diameter, narrowest, BUFFER_PER_DIAMETER.most),
  );
  // Edges much over a third of the range would understate the uncertainty out there, but the band has a budget too.
  const bandArea = buffer * (perimeter(stretched(cover.hull, stretch ?? [0, 0], -0.5)) + Math.PI * buffer);
  const affordable = Math.sqrt(bandArea / (AREA_PER_VERTEX * BAND_SHARE * innerVertices(cover, edge)));
  const inBand = cover.isLean ? buffer / LEAN.edgesPerBuffer : Math.min(buffer / 4, field.range / 3);
  const outerEdge = rounded(cover, Math.max(2.5 * edge, affordable, inBand));
  return { edge, buffer, outerEdge, stretch, grading };
}

/** The mesh that a fitted field asks for. The broad field of two scales is given the fine field's edge. */
export function sizesFor(cover: Cover, field: FieldDemand, fineEdge?: number): MeshSizes {
  return sizesUnder(cover, field, field.v && stretchFor(cover, field.v), fineEdge);
}

/** One mesh for several fields: stretched along their median v, and of their median sizes, leaning to the finer and wider. */
export function sizesForAll(cover: Cover, fields: readonly FieldDemand[]): MeshSizes {
  const [v1, v2] = [0, 1].map((axis) => median(fields.map(({ v }) => v?.[axis] ?? 0)));
  const stretch = fields.some(({ v }) => v) ? stretchFor(cover, [v1, v2]) : undefined;
  const asked = fields.map((field) => sizesUnder(cover, field, stretch));
  const middleBy = (size: (sizes: MeshSizes) => number): MeshSizes =>
    asked.toSorted((a, b) => size(a) - size(b))[(asked.length - 1) >> 1];
  const { grading } = middleBy((sizes) => crowdedEdge(cover, sizes));
  return { ...middleBy(({ buffer }) => -buffer), edge: middleBy(({ edge }) => edge).edge, grading };
}

/** Whether a mesh is near enough to what the field asks for. */
export function isAdequate(cover: Cover, sizes: MeshSizes, field: FieldDemand, fineEdge?: number): boolean {
  const wanted = sizesUnder(cover, field, sizes.stretch, fineEdge);
  const isShaped =
    !field.v ||
    ratioLeft(field, sizes.stretch) <= Math.max(MOST_RATIO_LEFT, 1.3 * ratioLeft(field, stretchFor(cover, field.v)));
  const isFine = sizes.edge <= SLACK * wanted.edge && crowdedEdge(cover, sizes) <= SLACK * crowdedEdge(cover, wanted);
  // A broad field's range is poorly known, and grows with every wider mesh that it is given.
  const enoughBuffer = Math.min(0.8 * wanted.buffer, fineEdge === undefined ? Infinity : BROAD_BUFFER * cover.diameter);
  return isShaped && isFine && sizes.buffer >= enoughBuffer;
}

/** The most vertices whose factor fits in a WebAssembly memory. */
export function mostVertices(): number {
  let vertices = 4_000_000;
  while (estimateFactorBytes(vertices) > ADDRESS_SPACE) vertices *= 0.98;
  return Math.floor(vertices / 10_000) * 10_000;
}

function edgeNearPeaks(cover: Cover, given: Float64Array[], edge: number, stretch: Vector | undefined): LocalEdge {
  const peaks = given.map((peak) => cover.ground?.map?.equalArea(peak) ?? peak);
  return (x, y) => {
    const [east, north] = inModel(cover, Float64Array.of(x, y), stretch);
    const distance = Math.min(...peaks.map((peak) => Math.hypot(east - peak[0], north - peak[1])));
    return Math.max(AT_PEAKS.share * edge, AT_PEAKS.growth * distance);
  };
}

/** Undefined where the even mesh serves nearly every station. */
function localEdgeFor(cover: Cover, { edge, stretch, grading, gradingAt }: MeshSizes): LocalEdge | undefined {
  if (!grading) return cover.peaks?.length ? edgeNearPeaks(cover, cover.peaks, edge, stretch) : undefined;
  const spacing = spacingOf(cover, stretch);
  if (!gradingAt && SLACK * gradedEdge(grading, sortedQuantile(spacing.atStations, 0.01)) > edge) return undefined;
  return (x, y) => {
    const local = gradingAt?.(inModel(cover, Float64Array.of(x, y), stretch)) ?? grading;
    return Math.max(DEEPEST_GRADING * edge, gradedEdge(local, spacing.at(x, y)));
  };
}

/** From the coordinates that a mesh is built in. */
function inModel(cover: Cover, points: Float64Array, stretch: Vector = [0, 0]): Float64Array {
  return turned(stretched(points, inFrame(cover, stretch), 0.5), cover.axis).map(
    (value, p) => value + cover.origin[p % 2],
  );
}

export function meshOver(cover: Cover, given: MeshSizes): Mesh {
  const { hull, origin, axis } = cover;
  const { stretch = [0, 0], grading: _, gradingAt: _at, ...sizes } = given;
  const v = inFrame(cover, stretch);
  const points = stretched(hull, v, -0.5);
  const band = cover.isLean
    ? { margin: LEAN.marginEdges * sizes.edge, grading: LEAN.growth }
    : { margin: MARGIN_EDGES * sizes.edge };
  return meshOnGround(cover.ground, {
    options: { ...sizes, ...band, points, maxVertices: mostVertices() },
    localEdge: localEdgeFor(cover, given),
    placed: (given) =>
      stretched(
        turned(
          given.map((value, p) => value - origin[p % 2]),
          [axis[0], -axis[1]],
        ),
        v,
        -0.5,
      ),
    restored: (own) => inModel(cover, own, stretch),
  });
}

/** Refuses at once an edge whose mesh could not be factorised, before any cheaper mesh is tried. */
export function refuseOversized(cover: Cover, edge: number, buffer = 0): void {
  if (innerVertices(cover, edge) > mostVertices()) meshOver(cover, { edge, buffer, outerEdge: Infinity });
}
