// Lifts one jump off the mesh, and puts it down anywhere. The vertex that it leaves takes a small A from the prior.
// One column of the covariance then tells what the jump would gain at every vertex, so all places are weighed at once.
import { type Doubles, newDoubles } from "../../../../../sparse/kernels/assembly/arrays";
import { exp, log, logJumpPrior, mixingAtTail, uniform } from "./host";
import { changeDriving, columnOf, gain, hasRoom, means, variances, weightOfChange } from "./posterior";

/** A place whose weight is less than the best one's by this much, in the logarithm, has none. */
const NEGLIGIBLE = 40;

function randomJump(count: i32, jumps: Doubles, mixing: Doubles): i32 {
  let j = -1;
  for (let left = <i32>(<f64>count * uniform()); left >= 0; ) {
    j++;
    if (mixing[j] > jumps[j]) left--;
  }
  return j;
}

/** An index, with a chance in proportion to the exponential of its entry. It is `stay` if that entry is NaN. The entries are overwritten. */
function chooseByLog(size: i32, weights: Doubles, stay: i32): i32 {
  let best = stay;
  for (let k = 0; k < size; k++) if (weights[k] > weights[best]) best = k;
  const top = weights[best];
  let total: f64 = 0;
  for (let k = 0; k < size; k++) {
    weights[k] = weights[k] > top - NEGLIGIBLE ? exp(weights[k] - top) : 0;
    total += weights[k];
  }
  let left = total * uniform();
  for (let k = 0; k < size; k++) {
    left -= weights[k];
    if (left < 0) return k;
  }
  return best;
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
  const logTails = newDoubles(size);
  const weights = newDoubles(size);
  for (let k = 0; k < size; k++) logTails[k] = (alpha / 2) * log(scales[k]);
  let left = moves;
  for (; left > 0 && hasRoom(); left--) {
    const j = randomJump(count, jumps, mixing);
    const jump = scales[j] * mixing[j];
    let small = mixingAtTail(uniform());
    while (small > jumps[j]) small = mixingAtTail(uniform());
    const column = columnOf(j);
    const lift = weightOfChange(column[j], jump, scales[j] * small);
    for (let k = 0; k < size; k++) {
      const own = k === j ? small : mixing[k];
      const pull = lift * column[k];
      const isOpen = k === j || (own <= jumps[k] && jump / scales[k] > jumps[k]);
      weights[k] = isOpen
        ? logTails[k] + gain(means[k] - pull * means[j], variances[k] - pull * column[k], scales[k] * own, jump)
        : -Infinity;
    }
    const k = chooseByLog(size, weights, j);
    if (k === j) continue;
    const excess = logJumpPrior(jump / scales[k], jumps[k]) - logJumpPrior(mixing[j], jumps[j]);
    if (!(log(uniform()) < excess - logTails[k] + logTails[j])) continue;
    changeDriving(k, scales[k] * mixing[k], jump);
    changeDriving(j, jump, scales[j] * small);
    mixing[k] = jump / scales[k];
    mixing[j] = small;
  }
  return left;
}
