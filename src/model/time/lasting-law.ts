// The last steps of the elimination in time: what lasts, and then the coefficients.

import { type CoefficientPosterior, integrateCoefficients } from "../system/coefficients.js";
import type { Conditions, ObservationLayout } from "../system/observations.js";
import type { AnchorLaw } from "./anchors.js";
import { addTo, counting, type Matrix, matrix, sandwich, submatrix, timesTransposed, transposeOf } from "./matrix.js";
import { type Inverter, packed, unpacked } from "./packed.js";
import type { TimeRoute } from "./periods.js";

export interface LastingLaw {
  coefficients: CoefficientPosterior;
  /** V, the covariance of the lasting anchors given the coefficients. */
  covariance: Matrix;
  /** Their mean for each column of [X y], as a row. */
  responses: Matrix;
}

/** With the prior LLᵀ and the periods' information J, V = L (I + LᵀJL)⁻¹ Lᵀ. */
export function integrateLasting(
  { gram, logDeterminantRatio }: TimeRoute,
  law: AnchorLaw,
  given: { layout: ObservationLayout; conditions: Conditions; inverter: Inverter },
): LastingLaw {
  const { layout, conditions, inverter } = given;
  const { root } = law.root();
  const [own, rest] = [counting(root.rows), counting(gram.rows - root.rows, root.rows)];
  const information = sandwich(transposeOf(root), submatrix(gram, own, own));
  const { inverse, logDeterminant } = inverter.invert(packed(information), 1);
  const covariance = sandwich(root, unpacked(inverse));
  const loads = submatrix(gram, rest, own);
  const responses = timesTransposed(loads, covariance);
  const reduced = addTo(submatrix(gram, rest, rest), timesTransposed(responses, loads, "symmetric"), -1);
  const columns = rest.length - 1;
  const coefficients = integrateCoefficients(
    { ...layout, columns, replicates: [{ rows: new Int32Array(0), coefficients: counting(columns) }] },
    conditions,
    [{ gram: reduced.values, logDeterminantRatio: logDeterminantRatio - logDeterminant }],
  );
  return { coefficients, covariance, responses };
}

/** The normal law of c = (−g, 1). `ofCoefficients` is their covariance, or null where they are held. */
export function sharedLaw(
  { coefficients, covariance: given, responses }: LastingLaw,
  ofCoefficients: Float64Array | null,
): { mean: Float64Array; covariance: Matrix } {
  const [lasting, count] = [given.rows, coefficients.mean.length];
  const width = lasting + count + 1;
  // c = loadings · (−β, 1) + N(0, V).
  const loadings = matrix(width, count + 1);
  loadings.values.set(transposeOf(responses).values.map((value) => -value));
  for (let k = 0; k <= count; k++) loadings.values[(lasting + k) * (count + 1) + k] = 1;
  const last = matrix(1, count + 1, Float64Array.from([...coefficients.mean.map((value) => -value), 1]));
  const covariance = ofCoefficients
    ? sandwich(submatrix(loadings, counting(width), counting(count)), matrix(count, count, ofCoefficients))
    : matrix(width, width);
  for (let i = 0; i < lasting; i++)
    for (let j = 0; j < lasting; j++) covariance.values[i * width + j] += given.values[i * lasting + j];
  return { mean: timesTransposed(last, loadings).values, covariance };
}
