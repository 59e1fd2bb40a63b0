import { buildMesh } from "../../../mesh/index.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { anisotropyTensor, type Vector } from "../../../priors/anisotropy.js";
import { remainingRatio, stretched } from "../../../priors/stretch.js";
import { convexHull, diameter, joinPoints, perimeter, signedArea } from "../../geo/polygon.js";
import type { FieldRanges } from "../../model/parameters/field-shape.js";
import { clamp } from "../../numeric/statistics.js";
import { estimateFactorBytes } from "../../sparse/memory.js";

export interface MeshSizes {
  edge: number;
  buffer: number;
  outerEdge: number;
  /**
   * The lengths hold in the coordinates where a field of this v is isotropic. Equilateral triangles are too stiff for
   * a thin field: at a ratio of 10 they can halve the fitted range.
   */
  stretch?: Vector;
}

/** The places to mesh finely, in a frame that turns and shifts with them, so that the mesh does too. */
export interface Cover {
  /** In that frame. */
  hull: Float64Array;
  origin: [number, number];
  axis: [number, number];
  diameter: number;
  /** The shortest edge that the automatic rule may choose. */
  finestEdge: number;
}

/** A mesh misses a variance of about 0.14 (κ · edge · σ)², which `perSignal` holds to a tenth of the posterior's. */
const EDGES_PER_SHORT_RANGE = { least: 5, usual: 8, most: 20, perSignal: 3.3 };
const EDGES_PER_DIAMETER = { pilot: 18, least: 36, broad: 12 };
const BUFFER_PER_DIAMETER = { least: 0.15, most: 4 };
/** In |v|, the log of the ratio. */
const STRETCH = { step: 0.25, longest: 3.5 };
/** The outer band's vertices, as a share of the inner ones. */
const BAND_SHARE = 0.5;
const MOST_RATIO_LEFT = 2;
const MARGIN_EDGES = 1.5;
/** In a lattice of equilateral triangles with unit edges. */
const AREA_PER_VERTEX = Math.sqrt(3) / 2;
/** Sizes are rounded to this many steps an octave, so that nearly equal fits get the very same mesh. */
const STEPS_PER_OCTAVE = 4;
const ADDRESS_SPACE = 2 ** 32;

/** Past about 30 vertices a station there is nothing left to resolve; a large network gets fewer for each. */
function vertexBudget(places: number): number {
  return Math.max(clamp(30 * places, 4000, 12_000), Math.min(6 * places, 60_000), 1.5 * places);
}

function turned(points: Float64Array, [cos, sin]: Vector): Float64Array {
  return points.map((value, p) =>
    p % 2 === 0 ? cos * value - sin * points[p + 1] : cos * value + sin * points[p - 1],
  );
}

/** `places` is the number of distinct stations; `outline` holds further points to cover. */
export function coverOf(points: Float64Array, places: number, outline: Float64Array): Cover {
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
  const own = turned(
    hull.map((value, p) => value - origin[p % 2]),
    [axis[0], -axis[1]],
  );
  return limitedTo({ hull: own, origin, axis, diameter: diameter(own), finestEdge: 0 }, vertexBudget(places));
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
  return { ...cover, finestEdge: Math.max(cover.finestEdge, byArea, (5 * perimeter(cover.hull)) / vertices) };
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
  /** Given this, the triangles are stretched along with the field. */
  v?: Vector;
}

/** Nearly v, in coarse steps of length and of direction from the cover's axis. */
function stretchFor({ axis }: Cover, v: Vector): Vector {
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

function sizesUnder(cover: Cover, field: FieldDemand, stretch: Vector | undefined, fineEdge?: number): MeshSizes {
  const { least, usual, most, perSignal } = EDGES_PER_SHORT_RANGE;
  const left = Math.sqrt(ratioLeft(field, stretch));
  const [long, short] = [field.range * left, field.range / left];
  const longest = cover.diameter / (fineEdge === undefined ? EDGES_PER_DIAMETER.least : EDGES_PER_DIAMETER.broad);
  const shortest = fineEdge === undefined ? cover.finestEdge : 4 * fineEdge;
  const resolving = short / (field.signal === undefined ? usual : clamp(perSignal * field.signal, least, most));
  const edge = rounded(cover, Math.max(shortest, Math.min(longest, resolving)));
  // The mesh reaches the corners of a map even across the stretch.
  const narrowest = BUFFER_PER_DIAMETER.least * Math.exp(Math.hypot(...(stretch ?? [0])) / 2);
  const buffer = rounded(
    cover,
    cover.diameter * clamp((1.2 * long) / cover.diameter, narrowest, BUFFER_PER_DIAMETER.most),
  );
  // Edges much over a third of the range would understate the uncertainty out there, but the band has a budget too.
  const bandArea = buffer * (perimeter(stretched(cover.hull, stretch ?? [0, 0], -0.5)) + Math.PI * buffer);
  const affordable = Math.sqrt(bandArea / (AREA_PER_VERTEX * BAND_SHARE * innerVertices(cover, edge)));
  const outerEdge = rounded(cover, Math.max(2.5 * edge, affordable, Math.min(buffer / 4, field.range / 3)));
  return { edge, buffer, outerEdge, stretch };
}

/** The mesh that a fitted field asks for. The broad field of two scales is given the fine field's edge. */
export function sizesFor(cover: Cover, field: FieldDemand, fineEdge?: number): MeshSizes {
  return sizesUnder(cover, field, field.v && stretchFor(cover, field.v), fineEdge);
}

/** Whether a mesh is near enough to what the field asks for. */
export function isAdequate(cover: Cover, sizes: MeshSizes, field: FieldDemand, fineEdge?: number): boolean {
  const wanted = sizesUnder(cover, field, sizes.stretch, fineEdge);
  const isShaped =
    !field.v ||
    ratioLeft(field, sizes.stretch) <= Math.max(MOST_RATIO_LEFT, 1.3 * ratioLeft(field, stretchFor(cover, field.v)));
  return isShaped && sizes.edge <= 1.3 * wanted.edge && sizes.buffer >= 0.8 * wanted.buffer;
}

/** The most vertices whose factor fits in a WebAssembly memory. */
export function mostVertices(): number {
  let vertices = 4_000_000;
  while (estimateFactorBytes(vertices) > ADDRESS_SPACE) vertices *= 0.98;
  return Math.floor(vertices / 10_000) * 10_000;
}

export function meshOver({ hull, origin, axis }: Cover, { stretch = [0, 0], ...sizes }: MeshSizes): Mesh {
  // v turns through twice the angle that the plane does.
  const back: Vector = [axis[0] ** 2 - axis[1] ** 2, -2 * axis[0] * axis[1]];
  const [v1, v2] = turned(Float64Array.from(stretch), back);
  const points = stretched(hull, [v1, v2], -0.5);
  const mesh = buildMesh({ ...sizes, points, margin: MARGIN_EDGES * sizes.edge, maxVertices: mostVertices() });
  const vertices = turned(stretched(mesh.vertices, [v1, v2], 0.5), axis).map((value, p) => value + origin[p % 2]);
  return { vertices, triangles: mesh.triangles };
}

/** Refuses at once an edge whose mesh could not be factorised, before any cheaper mesh is tried. */
export function refuseOversized(cover: Cover, edge: number, buffer = 0): void {
  if (innerVertices(cover, edge) > mostVertices()) meshOver(cover, { edge, buffer, outerEdge: Infinity });
}
