// Moves of the A_j with the field integrated out. A change costs a sparse solve, so a move between two small values is
// not made: the draw given the field mixes those well. Each such test is the same for a move and its reverse.
import type { Doubles, Ints } from "../../../../../sparse/kernels/assembly/arrays";
import { drawMixing } from "./conditional";
import { log, uniform } from "./host";
import { changeDriving, covariance, explainedShare, hasRoom, means, variances, weightOfChange } from "./posterior";

/** What the log likelihood gains when s changes at a vertex of this posterior mean and variance. */
function gain(mean: f64, variance: f64, from: f64, to: f64): f64 {
  const pivot = explainedShare(variance, from) + variance / to;
  return -(log((pivot * to) / from) + weightOfChange(variance, from, to) * mean * mean) / 2;
}

function setMixing(j: i32, value: f64, scales: Doubles, mixing: Doubles): void {
  changeDriving(j, scales[j] * mixing[j], scales[j] * value);
  mixing[j] = value;
}

function redraw(j: i32, small: f64, scales: Doubles, mixing: Doubles): void {
  const share = explainedShare(variances[j], scales[j] * mixing[j]);
  const drawn = drawMixing(means[j] / share, variances[j] / share, scales[j], mixing[j]);
  if (max(drawn, mixing[j]) > small) setMixing(j, drawn, scales, mixing);
}

/** A Metropolis swap of two A's, of which j has the larger. They have one prior, so the likelihood decides. */
function swap(j: i32, k: i32, scales: Doubles, mixing: Doubles): void {
  const high = mixing[j];
  const low = mixing[k];
  const shared = covariance(j, k);
  const pull = shared * weightOfChange(variances[j], scales[j] * high, scales[j] * low);
  const fall = gain(means[j], variances[j], scales[j] * high, scales[j] * low);
  const rise = gain(means[k] - pull * means[j], variances[k] - pull * shared, scales[k] * low, scales[k] * high);
  if (!(log(uniform()) < fall + rise)) return;
  setMixing(k, high, scales, mixing);
  setMixing(j, low, scales, mixing);
}

/**
 * Visits the entries of K's lower triangle from `first` up to `end`: on the diagonal it redraws a vertex, and off it
 * offers a swap along an edge, if an A there is a jump. It stops when the posterior is full, and returns the next entry.
 */
export function sweep(
  first: i32,
  end: i32,
  smallShare: f64,
  columnIndex: Ints,
  rowIndex: Ints,
  scales: Doubles,
  jumps: Doubles,
  mixing: Doubles,
): i32 {
  let entry = first;
  for (; entry < end && hasRoom(); entry++) {
    const j = columnIndex[entry];
    const k = rowIndex[entry];
    if (j === k) redraw(j, smallShare * jumps[j], scales, mixing);
    else if (max(mixing[j], mixing[k]) > min(jumps[j], jumps[k])) {
      if (mixing[j] > mixing[k]) swap(j, k, scales, mixing);
      else swap(k, j, scales, mixing);
    }
  }
  return entry;
}
