import { DEFAULT_SEED } from "../../base/control.js";
import type { WeightedState } from "../../model/model-data.js";
import { solveLowerTransposed } from "../../numeric/dense.js";
import { Random } from "../../numeric/random.js";
import { clamp } from "../../numeric/statistics.js";
import { type Measured, pointAt, type VaryingProblem } from "./ascent.js";

const MOST_PAIRS = 8;
/** The flops that the states' factors may take. Each prediction pays them again. */
const BUDGET = 2e10;
/** Settling the sites of a state takes about this many factors. */
const SWEEPS = 4;
/** Given the weights, no constant moves further than this. One that the data leave open is far from Gaussian. */
const LONGEST_MOVE = 1;

/** The constants come first, so their own normals move them alone. */
function shiftFor(normals: Float64Array, lower: Float64Array, constants: number): Float64Array {
  const own = solveLowerTransposed(lower, normals.slice().fill(0, constants));
  const factor = Math.min(1, LONGEST_MOVE / Math.max(...own.map(Math.abs)));
  return solveLowerTransposed(
    lower,
    normals.map((normal, j) => (j < constants ? factor * normal : normal)),
  );
}

/**
 * Draws of the constants and the weights from their Gaussian posterior, whose precision has the factor `lower`. Draws
 * come in opposite pairs, so their mean is the mode. A network too large for one pair pins them down, and gets the
 * mode alone.
 */
export async function statesAbout(
  problem: VaryingProblem,
  top: Measured,
  lower: Float64Array,
): Promise<WeightedState[]> {
  const { model, space, run } = problem;
  const { state } = top.evidence;
  const pairs = clamp(
    Math.floor(BUDGET / (2 * model.system.sparse.cost * (model.isIterated ? SWEEPS : 1))),
    0,
    MOST_PAIRS,
  );
  const states: WeightedState[] = [];
  for (let pair = 0; pair < pairs; pair++) {
    run.onProgress?.({ stage: "Drawing the varying parameters", done: pair, total: pairs });
    const normals = new Random(run.seed ?? DEFAULT_SEED, "varying weights", pair).normals(top.x.length);
    const shift = shiftFor(normals, lower, space.dimension);
    const drawn: WeightedState[] = [];
    for (const sign of [1, -1]) {
      const x = top.x.map((value, j) => value + sign * shift[j]);
      const own = model.isIterated
        ? (await pointAt(problem, x, state))?.evidence.state
        : { theta: space.toTheta(x.slice(0, space.dimension)), variation: x.slice(space.dimension) };
      if (own) drawn.push({ ...own, weight: 1 });
    }
    if (drawn.length === 2) states.push(...drawn);
  }
  return states.length > 0 ? states.map((own) => ({ ...own, weight: 1 / states.length })) : [{ ...state, weight: 1 }];
}
