// As a function of a few unknowns x, a Gaussian likelihood is exp(c + hᵀx − ½ xᵀGx). A form holds G's lower triangle in
// a square matrix, and then h. A law holds a covariance and a mean in the same way. Each unknown is normal a priori,
// with the variance scales[j] · mixing[j].
import { allocated, type Doubles, freeFrom, newDoubles } from "../../../../../sparse/kernels/assembly/arrays";
import { invert, rowOf } from "./dense";
import { log, uniform } from "./host";
import { holdWhole, isOnTrack } from "./posterior";
import { relocate } from "./relocate";
import { redrawVertex } from "./sweep";

/** Turns the posterior law under these variances into the form, in place. */
export function toForm(size: i32, law: Doubles, variances: Doubles): void {
  invert(size, law, rowOf(law, size, size), newDoubles(size));
  for (let j = 0; j < size; j++) law[j * size + j] -= 1 / variances[j];
}

/** Writes the posterior law. Returns the log likelihood less c with x integrated out, or NaN if rounding has spoilt the form. */
function toLaw(size: i32, form: Doubles, scales: Doubles, mixing: Doubles, law: Doubles): f64 {
  memory.copy(changetype<usize>(law), changetype<usize>(form), (<usize>(size * (size + 1))) << 3);
  let logVariances: f64 = 0;
  for (let j = 0; j < size; j++) {
    law[j * size + j] += 1 / (scales[j] * mixing[j]);
    logVariances += log(scales[j] * mixing[j]);
  }
  return invert(size, law, rowOf(law, size, size), newDoubles(size)) - logVariances / 2;
}

function relocateJumps(vertices: i32, alpha: f64, scales: Doubles, jumps: Doubles, mixing: Doubles): void {
  let count = 0;
  for (let j = 0; j < vertices; j++) if (mixing[j] > jumps[j]) count++;
  relocate(count, count, vertices, alpha, scales, jumps, mixing);
}

/**
 * Sweeps the A's of the first `vertices` unknowns, and then does as `toLaw`. Each pass runs forwards or backwards at
 * random, which makes it reversible.
 */
export function sweepPatch(
  size: i32,
  vertices: i32,
  passes: i32,
  alpha: f64,
  smallShare: f64,
  form: Doubles,
  scales: Doubles,
  jumps: Doubles,
  mixing: Doubles,
  law: Doubles,
): f64 {
  let logLikelihood = toLaw(size, form, scales, mixing, law);
  const mark = allocated();
  for (let pass = 0; pass < passes && abs(logLikelihood) < Infinity; pass++) {
    holdWhole(size, 3 * vertices, rowOf(law, size, size), law);
    const isForwards = uniform() < 0.5;
    if (isForwards) relocateJumps(vertices, alpha, scales, jumps, mixing);
    for (let j = 0; j < vertices; j++)
      redrawVertex(isForwards ? j : vertices - 1 - j, smallShare, scales, jumps, mixing);
    if (!isForwards) relocateJumps(vertices, alpha, scales, jumps, mixing);
    freeFrom(mark);
    const before = logLikelihood;
    logLikelihood = toLaw(size, form, scales, mixing, law);
    if (!isOnTrack(logLikelihood - before)) return NaN;
  }
  return logLikelihood;
}
