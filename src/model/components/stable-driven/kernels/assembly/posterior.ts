// The posterior of the driving noise w = Ku, kept up to date while the driving variances change. Its means and variances
// are held for every vertex. Its covariance is K P⁻¹ K − Σ_t weight_t c_t c_tᵀ, whose columns are solved for on demand.
import { type Doubles, type Ints, newDoubles, newInts } from "../../../../../sparse/kernels/assembly/arrays";
import { rowOf, subtract } from "./dense";
import { log, solveColumn } from "./host";

/** The share of a vertex's prior variance that the readings remove is lost in rounding below this. */
const LEAST_SHARE = 1e-10;
/** Variances that span many orders can cost the changes their digits, and then any A may be drawn. */
const MOST_DRIFT = 0.5;

export let means: Doubles = changetype<Doubles>(0);
export let variances: Doubles = changetype<Doubles>(0);
let gained: f64 = 0;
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
  return rowOf(vectors, index, size);
}

function makeRoom(vertices: i32, vectors: i32): void {
  size = vertices;
  room = vectors;
  terms = newDoubles(room * size);
  weights = newDoubles(room);
  slotOf = newInts(size).fill(-1, size);
  termCount = 0;
  solvedCount = 0;
  gained = 0;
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
  makeRoom(vertices, loadingCount + changes);
  means = givenMeans;
  variances = givenVariances;
  solved = newDoubles(room * size);
  memory.copy(changetype<usize>(terms), changetype<usize>(loadings), (<usize>(loadingCount * size)) << 3);
  while (termCount < loadingCount) addTerm(-1, 0);
}

/** The posterior at a few vertices, whose whole covariance is known. */
export function holdWhole(vertices: i32, changes: i32, givenMeans: Doubles, covariance: Doubles): void {
  makeRoom(vertices, changes + 2);
  means = givenMeans;
  variances = newDoubles(size);
  solved = covariance;
  for (let j = 0; j < size; j++) {
    slotOf[j] = j;
    variances[j] = covariance[j * size + j];
  }
}

/** Whether the changes account for what the log likelihood has truly gained. */
export function isOnTrack(trueGain: f64): bool {
  return abs(trueGain - gained) <= MOST_DRIFT;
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
  for (let t = 0; t < termCount; t++) subtract(weights[t] * vectorAt(terms, t)[j], vectorAt(terms, t), column, size);
  return column;
}

/** 1 − V/s. Dividing a vertex's mean and variance by it takes the vertex's own prior out of them. */
// @inline
export function explainedShare(variance: f64, driving: f64): f64 {
  return max(1 - variance / driving, LEAST_SHARE);
}

/** Changing s to s′ at a vertex of variance V takes this times ccᵀ from the covariance, where c is its column. */
export function weightOfChange(variance: f64, from: f64, to: f64): f64 {
  return (1 / to - 1 / from) / (explainedShare(variance, from) + variance / to);
}

/** What the log likelihood gains when s changes at a vertex of this posterior mean and variance. */
function gain(mean: f64, variance: f64, from: f64, to: f64): f64 {
  const pivot = explainedShare(variance, from) + variance / to;
  return -(log((pivot * to) / from) + weightOfChange(variance, from, to) * mean * mean) / 2;
}

export function changeDriving(j: i32, from: f64, to: f64): void {
  const variance = columnOf(j)[j];
  gained += gain(means[j], variance, from, to);
  addTerm(weightOfChange(variance, from, to), means[j]);
}
