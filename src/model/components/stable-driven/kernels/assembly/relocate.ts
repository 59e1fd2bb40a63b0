// Lifts one jump off the mesh, and puts it down anywhere. The vertex that it leaves takes a small A from the prior.
// One column of the covariance then tells what the jump would gain at every vertex, so all places are weighed at once.
import { type Doubles, newDoubles } from "../../../../../sparse/kernels/assembly/arrays";
import { exp, log, logJumpPrior, mixingAtTail, uniform } from "./host";
import { changeDriving, columnOf, explainedShare, hasRoom, means, variances, weightOfChange } from "./posterior";

/** A place whose exponent is less than the highest by this much has no weight. */
const NEGLIGIBLE = 50;

function randomJump(count: i32, jumps: Doubles, mixing: Doubles): i32 {
  let j = -1;
  for (let left = <i32>(<f64>count * uniform()); left >= 0; ) {
    j++;
    if (mixing[j] > jumps[j]) left--;
  }
  return j;
}

/**
 * An index, with a chance in proportion to factor · exp(exponent). It is `stay` if that exponent is NaN. The factors are
 * overwritten.
 */
function choose(size: i32, factors: Doubles, exponents: Doubles, stay: i32): i32 {
  let top = exponents[stay];
  for (let k = 0; k < size; k++) if (exponents[k] > top) top = exponents[k];
  let total: f64 = 0;
  for (let k = 0; k < size; k++) {
    factors[k] = exponents[k] > top - NEGLIGIBLE ? factors[k] * exp(exponents[k] - top) : 0;
    total += factors[k];
  }
  let left = total * uniform();
  for (let k = 0; k < size; k++) {
    left -= factors[k];
    if (left < 0) return k;
  }
  return stay;
}

/**
 * Makes up to `moves` moves among the `count` jumps, and returns how many are left when the posterior is full. A place is
 * proposed as if A's law had its power tail throughout, and a Metropolis test corrects that.
 */
export function relocate(
  moves: i32,
  count: i32,
  size: i32,
  alpha: f64,
  scales: Doubles,
  jumps: Doubles,
  mixing: Doubles,
): i32 {
  if (moves === 0) return 0;
  const tails = newDoubles(size);
  const factors = newDoubles(size);
  const exponents = newDoubles(size);
  for (let k = 0; k < size; k++) tails[k] = exp((alpha / 2) * log(scales[k]));
  let left = moves;
  for (; left > 0 && hasRoom(); left--) {
    const j = randomJump(count, jumps, mixing);
    const jump = scales[j] * mixing[j];
    let small = mixingAtTail(uniform());
    while (small > jumps[j]) small = mixingAtTail(uniform());
    const column = columnOf(j);
    const lift = weightOfChange(column[j], jump, scales[j] * small);
    const inverse = 1 / jump;
    // The exponential of posterior.ts's `gain`, kept in two parts, which spares a logarithm.
    for (let k = 0; k < size; k++) {
      const own = k === j ? small : mixing[k];
      exponents[k] = -Infinity;
      if (k !== j && (own > jumps[k] || jump <= scales[k] * jumps[k])) continue;
      const driving = scales[k] * own;
      const mean = means[k] - lift * column[k] * means[j];
      const variance = variances[k] - lift * column[k] * column[k];
      const pivot = explainedShare(variance, driving) + variance * inverse;
      if (!(pivot > 0)) continue;
      const share = driving * inverse;
      factors[k] = tails[k] * sqrt(share / pivot);
      exponents[k] = ((1 - share) * mean * mean) / (2 * driving * pivot);
    }
    const k = choose(size, factors, exponents, j);
    if (k === j) continue;
    const excess = logJumpPrior(jump / scales[k], jumps[k]) - logJumpPrior(mixing[j], jumps[j]);
    if (!(log(uniform()) < excess - log(tails[k] / tails[j]))) continue;
    changeDriving(k, scales[k] * mixing[k], jump);
    changeDriving(j, jump, scales[j] * small);
    mixing[k] = jump / scales[k];
    mixing[j] = small;
  }
  return left;
}
