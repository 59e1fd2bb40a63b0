// The posterior of the driving noise w = Ku, kept up to date while the driving variances change. Its means and variances
// are held for every vertex. Its covariance is K P⁻¹ K − Σ_t weight_t c_t c_tᵀ, whose columns are solved for on demand.
import { type Doubles, type Ints, newDoubles, newInts } from "../../../../../sparse/kernels/assembly/arrays";
import { solveColumn } from "./host";

/** The share of a vertex's prior variance that the readings remove is lost in rounding below this. */
const LEAST_SHARE = 1e-10;

export let means: Doubles = changetype<Doubles>(0);
export let variances: Doubles = changetype<Doubles>(0);
let size = 0;
let room = 0;
let termCount = 0;
let terms: Doubles = changetype<Doubles>(0);
let weights: Doubles = changetype<Doubles>(0);
let solvedCount = 0;
let solved: Doubles = changetype<Doubles>(0);
/** Each vertex's place among the solved columns, or −1. */
let slotOf: Ints = changetype<Ints>(0);

// @inline
function vectorAt(vectors: Doubles, index: i32): Doubles {
  return changetype<Doubles>(changetype<usize>(vectors) + ((<usize>(index * size)) << 3));
}

/** out −= amount · x. */
function subtract(amount: f64, x: Doubles, out: Doubles): void {
  const pair = f64x2.splat(amount);
  for (let at: usize = 0, end = (<usize>(size >> 1)) << 4; at < end; at += 16) {
    const target = changetype<usize>(out) + at;
    v128.store(target, f64x2.sub(v128.load(target), f64x2.mul(pair, v128.load(changetype<usize>(x) + at))));
  }
  if (size & 1) out[size - 1] -= amount * x[size - 1];
}

/** `loadings` say how w moves with the coefficients. There is room for `changes` changes. */
export function holdPosterior(
  vertices: i32,
  loadingCount: i32,
  changes: i32,
  loadings: Doubles,
  givenMeans: Doubles,
  givenVariances: Doubles,
): void {
  size = vertices;
  means = givenMeans;
  variances = givenVariances;
  room = loadingCount + changes;
  terms = newDoubles(room * size);
  weights = newDoubles(room);
  solved = newDoubles(room * size);
  slotOf = newInts(size).fill(-1, size);
  solvedCount = 0;
  memory.copy(changetype<usize>(terms), changetype<usize>(loadings), (<usize>(loadingCount * size)) << 3);
  for (termCount = 0; termCount < loadingCount; ) addTerm(-1, 0);
}

/** Whether two more vertices can change. */
export function hasRoom(): bool {
  return max(termCount, solvedCount) + 2 <= room;
}

function addTerm(weight: f64, ownMean: f64): void {
  const column = vectorAt(terms, termCount);
  weights[termCount++] = weight;
  for (let i = 0; i < size; i++) {
    means[i] -= weight * column[i] * ownMean;
    variances[i] -= weight * column[i] * column[i];
  }
}

function solvedColumn(j: i32): Doubles {
  if (slotOf[j] < 0) {
    slotOf[j] = solvedCount++;
    solveColumn(j, vectorAt(solved, slotOf[j]));
  }
  return vectorAt(solved, slotOf[j]);
}

/** A column of the covariance, valid until the next is asked for. It takes a solve, unless j has had one. */
export function columnOf(j: i32): Doubles {
  const column = vectorAt(terms, termCount);
  memory.copy(changetype<usize>(column), changetype<usize>(solvedColumn(j)), (<usize>size) << 3);
  for (let t = 0; t < termCount; t++) subtract(weights[t] * vectorAt(terms, t)[j], vectorAt(terms, t), column);
  return column;
}

/** 1 − V/s. Dividing a vertex's mean and variance by it takes the vertex's own prior out of them. */
export function explainedShare(variance: f64, driving: f64): f64 {
  return max(1 - variance / driving, LEAST_SHARE);
}

/** Changing s to s′ at a vertex of variance V takes this times ccᵀ from the covariance, where c is its column. */
export function weightOfChange(variance: f64, from: f64, to: f64): f64 {
  return (1 / to - 1 / from) / (explainedShare(variance, from) + variance / to);
}

export function changeDriving(j: i32, from: f64, to: f64): void {
  addTerm(weightOfChange(columnOf(j)[j], from, to), means[j]);
}
