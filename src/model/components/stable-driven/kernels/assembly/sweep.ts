// Moves of the A_j with the field integrated out. A change costs a sparse solve, so a move between two small values is
// not made: the draw given the field mixes those well. Each such test is the same for a move and its reverse.
import type { Doubles } from "../../../../../sparse/kernels/assembly/arrays";
import { drawMixing } from "./conditional";
import { changeDriving, explainedShare, hasRoom, means, variances } from "./posterior";

export function redrawVertex(j: i32, smallShare: f64, scales: Doubles, jumps: Doubles, mixing: Doubles): void {
  const share = explainedShare(variances[j], scales[j] * mixing[j]);
  const drawn = drawMixing(means[j] / share, variances[j] / share, scales[j], mixing[j]);
  if (max(drawn, mixing[j]) <= smallShare * jumps[j]) return;
  changeDriving(j, scales[j] * mixing[j], scales[j] * drawn);
  mixing[j] = drawn;
}

/** Redraws the vertices from `first` up to `end`. It stops when the posterior is full, and returns the next vertex. */
export function redraw(first: i32, end: i32, smallShare: f64, scales: Doubles, jumps: Doubles, mixing: Doubles): i32 {
  let j = first;
  for (; j < end && hasRoom(); j++) redrawVertex(j, smallShare, scales, jumps, mixing);
  return j;
}
