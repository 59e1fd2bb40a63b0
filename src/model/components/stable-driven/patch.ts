// A patch is a few vertices about the largest jumps. With all other driving variances held, their noise and a step in the
// operator's parameters have a small dense law, in which a sweep costs some thousand times less than on the mesh.

import { joinVectors } from "../../../fem/products.js";
import { denseCholesky, factoredLogDeterminant, multiplyVector, solveLower } from "../../../numeric/dense.js";
import type { Random } from "../../../numeric/random.js";
import { dot } from "../../../numeric/statistics.js";
import type { SparseRows } from "../../system/sparse-rows.js";
import { kernelsFor } from "./kernels/run.js";
import type { Driving } from "./sweep.js";

/** Heat spreads over this many rings of neighbours. */
const RINGS = 2;
const PASSES = 8;
/** A vertex is redrawn when its A is over this share of a jump's, before or after. */
const SMALL_SHARE = 0.1;

/** Vertices drawn from among the hottest and their neighbours, which are given by K's rows. */
export function choosePatch(
  { start, column }: SparseRows,
  heat: Float64Array,
  count: number,
  random: Random,
): Int32Array {
  if (count === 0) return new Int32Array();
  let near = heat;
  for (let ring = 0; ring < RINGS; ring++) {
    const nearer = near;
    near = new Float64Array(heat.length);
    for (let j = 0; j < heat.length; j++) {
      let total = 0;
      for (let a = start[j]; a < start[j + 1]; a++) total += nearer[column[a]];
      near[j] = nearer[j] + total / (start[j + 1] - start[j]);
    }
  }
  for (let j = 0; j < near.length; j++) near[j] = (near[j] + Number.EPSILON) / Math.sqrt(random.exponential());
  const least = near.toSorted().at(-count) ?? 0;
  const chosen: number[] = [];
  for (let j = 0; j < near.length; j++) if (near[j] >= least) chosen.push(j);
  return Int32Array.from(chosen);
}

export interface PatchState {
  /** At every vertex of the mesh. */
  mixing: Float64Array;
  step: Float64Array;
  /** In the linearised model, up to a constant. */
  logLikelihood: number;
}

export class Patch {
  private readonly vertices: Int32Array;
  /** The vertices and the step's coordinates. */
  private readonly size: number;
  private readonly alpha: number;
  private readonly random: Random;
  /** The likelihood as the kernels hold it, the scales and the jumps' least A's. */
  private readonly arrays: Float64Array[];

  /** `law` is the linearised law under the driving variances `reference`. */
  constructor(
    {
      vertices,
      size,
      law,
      reference,
    }: { vertices: Int32Array; size: number; law: Float64Array; reference: Float64Array },
    { alpha, scales }: Driving,
    jumps: Float64Array,
    random: Random,
  ) {
    this.vertices = vertices;
    this.size = size;
    this.alpha = alpha;
    this.random = random;
    const { call, put, get } = kernelsFor({ alpha, random });
    const form = put(law);
    call.toForm(size, form, put(this.gathered(reference)));
    this.arrays = [get(form, law.length), this.gathered(scales), this.gathered(jumps)];
  }

  /** The step's coordinates get 1, their prior variance. */
  private gathered(values: Float64Array): Float64Array {
    const own = new Float64Array(this.size).fill(1);
    for (const [a, j] of this.vertices.entries()) own[a] = values[j];
    return own;
  }

  /** The state at these A's and this step. Null if rounding has spoilt it. */
  at(mixing: Float64Array, step: Float64Array): PatchState | null {
    return this.after(0, mixing, step);
  }

  /** Sweeps with the step integrated out, and then draws the step. That is reversible in the linearised model. */
  next({ mixing }: PatchState): PatchState | null {
    return this.after(PASSES, mixing);
  }

  private after(passes: number, from: Float64Array, givenStep?: Float64Array): PatchState | null {
    const { vertices, size, alpha, random } = this;
    const [count, dimension] = [vertices.length, size - vertices.length];
    const { call, put, get } = kernelsFor({ alpha, random });
    const [form, scales, jumps, own, out] = [...this.arrays, this.gathered(from), this.arrays[0]].map(put);
    const logMarginal = call.sweepPatch(size, count, passes, alpha, SMALL_SHARE, form, scales, jumps, own, out);
    const law = get(out, size * (size + 1));
    const [centre, ...covariance] = [size, ...Array.from({ length: dimension }, (_, k) => count + k)].map((row) =>
      law.subarray(row * size + count, (row + 1) * size),
    );
    const root = denseCholesky(joinVectors(covariance), dimension);
    if (!root || !Number.isFinite(logMarginal)) return null;
    const step = givenStep ?? multiplyVector(root, random.normals(dimension)).map((value, k) => value + centre[k]);
    const normals = solveLower(
      root,
      step.map((value, k) => value - centre[k]),
    );
    const mixing = from.slice();
    for (const [a, value] of get(own, count).entries()) mixing[vertices[a]] = value;
    // The marginal likelihood, times the step's posterior density over its prior's.
    const logRatio = (dot(step, step) - dot(normals, normals) - factoredLogDeterminant(root, dimension)) / 2;
    return { mixing, step, logLikelihood: logMarginal + logRatio };
  }
}
