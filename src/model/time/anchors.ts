// The readings see a latent field only at their stations, or at the vertices around them. Whichever are fewer are its
// anchors. Their covariance is all that the likelihood needs, and the rest of the mesh follows from them by kriging.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { sum } from "../../numeric/statistics.js";
import { Cholesky } from "../../sparse/index.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import type { Theta } from "../model-data.js";
import { distinctPlaces } from "../system/dense-route.js";
import { priorAnalysis } from "../system/joint-pattern.js";
import { evenRows, type SparseRows, sideBySide } from "../system/sparse-rows.js";
import {
  addTo,
  counting,
  invertLower,
  type Matrix,
  matrix,
  pairProducts,
  rootOf,
  scaledBy,
  timesTransposed,
  transposeOf,
} from "./matrix.js";
import { pickRows, sparseTimes, toDense } from "./row-products.js";

const MOST_ANCHORS = 4000;
/** Anchors times unknowns: a few dense matrices of that size are held at once. */
const MOST_WEIGHTS = 6e7;

function tooLarge(anchors: number, unknowns: number): AnisofieldError {
  return new AnisofieldError(
    "too-large",
    `Periods that depend on each other take up to ${countOf(MOST_ANCHORS, "station")} or vertices among the stations, and fewer on a fine mesh. ` +
      `Here there are ${anchors}, on ${countOf(unknowns, "unknown")}. Use a coarser mesh, leave out ${option("lasting", ["station"])}, or fit a part of the region.`,
  );
}

/** Anchors for the unknowns from `from` up to `to`. */
interface Group {
  from: number;
  to: number;
  /** Each anchor from those unknowns. */
  loads: SparseRows;
  /** Each row from the anchors. */
  map: SparseRows;
}

function unitRows(columns: ArrayLike<number>): SparseRows {
  const rows = evenRows(columns.length, 1);
  rows.column.set(columns);
  rows.weight.fill(1);
  return rows;
}

function groupOver(basis: SparseRows, from: number, to: number): Group {
  const all = counting(basis.count);
  const own = pickRows(basis, all, (j) => (j >= from && j < to ? j - from : -1));
  const used = Int32Array.from(new Set(own.column)).sort();
  const places = distinctPlaces(own, used.length);
  if (places) return { from, to, loads: pickRows(own, places.rows), map: unitRows(places.placeOf) };
  const rank = new Int32Array(to - from);
  for (const [k, j] of used.entries()) rank[j] = k;
  return { from, to, loads: unitRows(used), map: { ...own, column: own.column.map((j) => rank[j]) } };
}

/** Neighbouring priors share their anchors where that saves any, as a lasting field and the stations' effects do. */
function groupsOf(priors: readonly LatentPrior[], first: number, basis: SparseRows): Group[] {
  const groups: Group[] = [];
  for (const { pattern } of priors) {
    const last = groups.at(-1);
    const from = last?.to ?? first;
    const alone = groupOver(basis, from, from + pattern.size);
    const merged = last && groupOver(basis, last.from, alone.to);
    if (merged && merged.loads.count < last.loads.count + alone.loads.count) groups[groups.length - 1] = merged;
    else groups.push(alone);
  }
  return groups;
}

/** Rows i and j of two matrices, multiplied for each entry of a pattern. */
function productsOn({ size, columnStart, rowIndex }: SymmetricPattern, a: Matrix, b: Matrix): Float64Array {
  const columnIndex = new Int32Array(rowIndex.length);
  for (let j = 0; j < size; j++) columnIndex.fill(j, columnStart[j], columnStart[j + 1]);
  return pairProducts(a, rowIndex, b, columnIndex);
}

/** One prior as the anchors see it. Its precision is S / variance. */
export class AnchoredPrior {
  readonly prior: LatentPrior;
  /** Where its unknowns start among the model's. */
  readonly first: number;
  /** A: the anchors from its unknowns. */
  readonly loads: SparseRows;
  private readonly cholesky: Cholesky;
  private solved: { shape: number; responses: Matrix; covariance: Matrix } | undefined;

  constructor(prior: LatentPrior, first: number, loads: SparseRows) {
    this.prior = prior;
    this.first = first;
    this.loads = loads;
    this.cholesky = new Cholesky(priorAnalysis(prior));
  }

  /** S⁻¹Aᵀ and A S⁻¹Aᵀ. */
  shapes(): { responses: Matrix; covariance: Matrix } {
    const { prior, loads } = this;
    if (this.solved?.shape === prior.shape) return this.solved;
    this.solved = undefined;
    this.cholesky.factorise(prior.shapePrecision());
    const dense = toDense(loads, prior.pattern.size);
    const responses = transposeOf({
      ...dense,
      values: dense.rows > 0 ? this.cholesky.solve(dense.values) : dense.values,
    });
    const lopsided = sparseTimes(loads, responses);
    this.solved = { shape: prior.shape, responses, covariance: scaledBy(addTo(transposeOf(lopsided), lopsided), 0.5) };
    return this.solved;
  }

  /** The factor of S. */
  factor(): Cholesky {
    this.shapes();
    return this.cholesky;
  }

  release(): void {
    this.solved = undefined;
    this.cholesky.release();
  }
}

/** The anchors' covariance C = LLᵀ, at the priors' current parameters. */
export interface AnchorLaw {
  covariance: Matrix;
  root(): { root: Matrix; jitter: Float64Array };
  inverseRoot(): Matrix;
}

function once<Result>(compute: () => Result): () => Result {
  let known: Result | undefined;
  return () => {
    known ??= compute();
    return known;
  };
}

/** The anchors of some neighbouring priors. */
export class Anchors {
  readonly count: number;
  /** Each row from the anchors. */
  readonly map: SparseRows;
  readonly members: AnchoredPrior[];
  private known: { key: string; law: AnchorLaw } | undefined;

  /** `first` is where the priors' unknowns start among the columns of `basis`. */
  constructor(priors: readonly LatentPrior[], first: number, basis: SparseRows) {
    const groups = groupsOf(priors, first, basis);
    const counts = groups.map(({ loads }) => loads.count);
    this.count = sum(counts);
    const unknowns = sum(priors.map(({ pattern }) => pattern.size));
    if (this.count > MOST_ANCHORS || this.count * unknowns > MOST_WEIGHTS) throw tooLarge(this.count, unknowns);
    const maps = groups.map(({ map }) => map);
    this.map = maps.length > 0 ? sideBySide(maps, counts) : evenRows(basis.count, 0);
    this.members = priors.map((prior, k) => {
      const from = first + sum(priors.slice(0, k).map(({ pattern }) => pattern.size));
      const g = groups.findIndex(({ to }) => from < to);
      const [offset, before] = [from - groups[g].from, sum(counts.slice(0, g))];
      const own = pickRows(groups[g].loads, counting(counts[g]), (j) =>
        j < offset + prior.pattern.size ? j - offset : -1,
      );
      const start = new Int32Array(this.count + 1).fill(own.column.length, before);
      start.set(own.start, before);
      return new AnchoredPrior(prior, from, { ...own, count: this.count, start });
    });
  }

  law(): AnchorLaw {
    const key = this.members.map(({ prior }) => [prior.shape, prior.variance]).join();
    if (this.known?.key === key) return this.known.law;
    const covariance = matrix(this.count, this.count);
    for (const member of this.members) addTo(covariance, member.shapes().covariance, member.prior.variance);
    const root = once(() => rootOf(covariance));
    this.known = { key, law: { covariance, root, inverseRoot: once(() => invertLower(root().root)) } };
    return this.known.law;
  }

  /** Adds ½ tr(G ∂C) for each parameter, which is −½ tr(M ∂Q) with M = Q⁻¹Aᵀ G A Q⁻¹. */
  addGradient(adjoint: Matrix, gradient: Theta): void {
    for (const member of this.members) {
      const { prior } = member;
      const { responses } = member.shapes();
      const weighted = timesTransposed(responses, scaledBy(adjoint, prior.variance ** 2));
      const slopes = prior.gradient(productsOn(prior.pattern, weighted, responses), 0);
      for (const [j, name] of prior.parameterNames.entries()) gradient[name] = (gradient[name] ?? 0) + slopes[j];
    }
  }

  /** λ ∂C for each parameter in turn, where each row of λ is a load on the anchors. */
  sensitivities(loads: Matrix): Matrix[] {
    return this.members.flatMap((member) => {
      const { prior } = member;
      const { columns, values } = timesTransposed(scaledBy(loads, prior.variance), member.shapes().responses);
      const slopes = prior.parameterNames.map(() => matrix(loads.rows, this.count));
      for (let t = 0; t < loads.rows; t++) {
        prior.sensitivities(values.subarray(t * columns, (t + 1) * columns)).forEach((sensitivity, j) => {
          slopes[j].values.set(sparseTimes(member.loads, matrix(columns, 1, sensitivity)).values, t * this.count);
        });
      }
      return slopes;
    });
  }

  release(): void {
    this.known = undefined;
    for (const member of this.members) member.release();
  }
}
