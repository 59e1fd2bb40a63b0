// Three routes to P(lower < X < upper), for X = √(2A)·N(0, Q) (Swihart and Nolan).
import { checkpoint } from "../../base/control.js";
import type { Random } from "../../numeric/random.js";
import { logMixingFrom } from "../draw.js";
import { type Box, genzIntegrand } from "./genz.js";
import { type Budget, type Estimate, integrateOnLattices, SHIFTS, STANDARD_ERRORS } from "./lattice.js";
import { logMixingQuantile, MixingRule } from "./mixing-rule.js";
import type { ShapeMatrix } from "./shape-matrix.js";

export interface CentredLaw {
  alpha: number;
  shape: ShapeMatrix;
}

const DRAWS_PER_ROUND = 4096;
/** The share of the tolerance for A's table, and for each inner integral of the nested rule. */
const INNER_SHARE = 0.01;
const STRETCHED_ODDS = 150;
const TAIL_SHARE = 0.05;
const FINEST_STRIDE = 1 / 16;

/** Fills `draw` with √(2A)·Lz. */
export function drawCentred({ alpha, shape: { lower } }: CentredLaw, random: Random, draw: Float64Array): Float64Array {
  const size = draw.length;
  const spread = Math.SQRT2 * Math.exp(logMixingFrom(alpha, random.uniform(), random.exponential()) / 2);
  for (let i = 0; i < size; i++) draw[i] = random.normal();
  for (let i = size - 1; i >= 0; i--) {
    let total = 0;
    for (let k = 0; k <= i; k++) total += lower[i * size + k] * draw[k];
    draw[i] = spread * total;
  }
  return draw;
}

function countInside(law: CentredLaw, { lower, upper }: Box, random: Random): number {
  const draw = new Float64Array(lower.length);
  let inside = 0;
  for (let k = 0; k < DRAWS_PER_ROUND; k++) {
    drawCentred(law, random, draw);
    let i = 0;
    while (i < draw.length && draw[i] > lower[i] && draw[i] < upper[i]) i++;
    if (i === draw.length) inside++;
  }
  return inside;
}

async function byDraws(law: CentredLaw, box: Box, { tolerance, maxPoints, random, run }: Budget): Promise<Estimate> {
  for (let points = DRAWS_PER_ROUND, inside = 0; ; points += DRAWS_PER_ROUND) {
    inside += countInside(law, box, random);
    const value = inside / points;
    // The added count keeps the error honest when few or no draws fall on one side.
    const error = (STANDARD_ERRORS * Math.sqrt(inside * (1 - value) + 4)) / points;
    if (error <= tolerance || points + DRAWS_PER_ROUND > maxPoints) return { value, error, points };
    await checkpoint(run, { stage: "probability", done: points });
  }
}

/** A takes one lattice coordinate, through its quantile function. */
async function byLattice({ alpha, shape }: CentredLaw, box: Box, budget: Budget): Promise<Estimate> {
  const normal = genzIntegrand(shape.rows, box);
  const size = shape.rows.length;
  if (alpha === 2) return integrateOnLattices((point) => normal(0, point, 0), size - 1, budget);
  const quantile = logMixingQuantile(alpha, budget.tolerance);
  const integrand = (point: Float64Array): number => {
    // A rare event may hang on A's far tail, so the odds are stretched there and the point is weighted down.
    const odds = point[0] / Math.max(1 - point[0], Number.EPSILON);
    const gain = 1 + odds / STRETCHED_ODDS;
    const stretched = odds * gain * gain;
    const weight = gain * (3 * gain - 2) * ((1 + odds) / (1 + stretched)) ** 2;
    return weight * normal(quantile(Math.log(stretched)), point, 1);
  };
  // The shifts' spread says little of the tail past a lattice's last point, so that tail's mass counts as error.
  const leastSize = Math.min(
    Math.cbrt(STRETCHED_ODDS ** 2 / (TAIL_SHARE * budget.tolerance)),
    budget.maxPoints / SHIFTS,
  );
  const bias = STRETCHED_ODDS ** 2 / leastSize ** 3 + INNER_SHARE * budget.tolerance;
  const result = await integrateOnLattices(
    integrand,
    size,
    { ...budget, tolerance: budget.tolerance - bias },
    leastSize,
  );
  return { ...result, error: result.error + bias };
}

/** The trapezoid rule over A, halved until it settles, with a lattice rule for the normal probability at each node. */
async function byQuadrature(law: CentredLaw, box: Box, budget: Budget): Promise<Estimate> {
  if (law.alpha === 2) return byLattice(law, box, budget);
  const normal = genzIntegrand(law.shape.rows, box);
  const rule = new MixingRule(law.alpha, 1);
  const inner = INNER_SHARE * budget.tolerance;
  const weightAt = (index: number): number => Math.exp(rule.node(index).logWeight);
  let [first, last] = [0, 0];
  while (weightAt(first) > inner) first--;
  while (weightAt(last) > (inner * law.alpha) / 2) last++;
  let [total, variance, points] = [0, 0, 0];
  for (let stride = 1, previous = Infinity; ; stride /= 2) {
    for (let index = stride === 1 ? first : first + stride; index <= last; index += stride === 1 ? 1 : 2 * stride) {
      const [{ logMixing }, weight] = [rule.node(index), weightAt(index)];
      const share = { ...budget, tolerance: inner / (weight * stride), maxPoints: (budget.maxPoints - points) / 4 };
      const node = await integrateOnLattices((point) => normal(logMixing, point, 0), box.lower.length - 1, share);
      total += weight * node.value;
      variance += (weight * node.error) ** 2;
      points += node.points;
    }
    const value = stride * total;
    // Two rules' gap, the inner errors, and the mass past both ends.
    const error = Math.abs(value - previous) + stride * Math.sqrt(variance) + 3 * inner;
    const spent = stride < 1 && (stride <= FINEST_STRIDE || points >= budget.maxPoints);
    if (error <= budget.tolerance || spent) return { value, error, points };
    previous = value;
  }
}

export const ROUTES: Record<
  "lattice" | "quadrature" | "draws",
  (law: CentredLaw, box: Box, budget: Budget) => Promise<Estimate>
> = {
  lattice: byLattice,
  quadrature: byQuadrature,
  draws: byDraws,
};
