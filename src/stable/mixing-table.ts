// The quantile function of log A, tabulated in u = logit p and interpolated over α by Chebyshev's points.
// With a = α/2 and T = tan(πa/2), A = cos(πa/2)^{1/a} (Z + T) for Z ~ S0(a, 1). A collapses to 1 as α → 2 while Z stays
// smooth, so the table holds a code for Z: log Z in the upper tail, and T log(1 + Z/T) below, where Z nears −T.
import { tanHalfPi } from "./shape.js";
import { StandardStable } from "./standard.js";

export const LOWEST_TABULATED_ALPHA = 0.5;
export const FIRST_LOGIT = -38;
export const LOGIT_STEP = 0.25;
const NODE_COUNT = 305;
/** From this node on (p > 0.6), Z is positive for every α. */
const FIRST_UPPER_NODE = 154;
const ALPHA_COUNT = 14;
const TOLERANCE = 1e-5;
const ANGLES = Array.from({ length: ALPHA_COUNT }, (_, j) => (Math.PI * (j + 0.5)) / ALPHA_COUNT);

/** Chebyshev's points lie in log α, since the codes vary as 1/α. */
function alphaAt(position: number): number {
  return 2 * (LOWEST_TABULATED_ALPHA / 2) ** ((1 - position) / 2);
}

/** The codes for one α, found node by node outwards from the middle with Newton's method. */
function codesFor(alpha: number): Float64Array {
  const law = new StandardStable(alpha / 2, 1, TOLERANCE);
  const tan = -law.zeta;
  const codes = new Float64Array(NODE_COUNT);
  for (const direction of [1, -1]) {
    const upper = direction > 0;
    let code = 0;
    let [change, lastChange] = [0, 0];
    const first = upper ? FIRST_UPPER_NODE : FIRST_UPPER_NODE - 1;
    for (let i = first; i >= 0 && i < NODE_COUNT; i += direction) {
      const previous = code;
      code += 2 * change - lastChange;
      for (let step = Infinity; Math.abs(step) > 1e-4; code += step) {
        const z = upper ? Math.exp(code) : tan * Math.expm1(code / tan);
        const offset = upper ? z + tan : tan * Math.exp(code / tan);
        const { logPdf, logCdf, logSf } = law.at(z, offset);
        const slope = Math.exp(logPdf - logCdf - logSf) * (upper ? z : offset / tan);
        step = (FIRST_LOGIT + i * LOGIT_STEP - logCdf + logSf) / slope;
      }
      codes[i] = code;
      if (i !== first) [change, lastChange] = [code - previous, change || code - previous];
    }
  }
  return codes;
}

const POINTS = ANGLES.map(Math.cos);
const WEIGHTS = ANGLES.map((angle, j) => (-1) ** j * Math.sin(angle));

/** The barycentric formula. Two columns are added in a pass, since a sampler comes here at every step of α. */
function codesAt(position: number, columns: Float64Array[]): Float64Array {
  const shares = WEIGHTS.map((weight, j) => weight / (position - POINTS[j] || 1e-100));
  const total = shares.reduce((sum, share) => sum + share);
  const codes = new Float64Array(NODE_COUNT);
  for (let j = 0; j < ALPHA_COUNT; j += 2)
    addTwo(shares[j] / total, columns[j], shares[j + 1] / total, columns[j + 1], codes);
  return codes;
}

function addTwo(a: number, x: Float64Array, b: number, y: Float64Array, out: Float64Array): void {
  for (let i = 0; i < out.length; i++) out[i] = out[i] + a * x[i] + b * y[i];
}

let columns: Float64Array[] | undefined;

/** log A at the logits FIRST_LOGIT + i·LOGIT_STEP, for α from 0.5 up to but not including 2. */
export function logQuantileNodes(alpha: number): Float64Array {
  columns ??= ANGLES.map((angle) => codesFor(alphaAt(Math.cos(angle))));
  const position = 1 - (2 * Math.log(alpha / 2)) / Math.log(LOWEST_TABULATED_ALPHA / 2);
  const nodes = codesAt(position, columns);
  const tan = tanHalfPi(alpha / 2);
  // log(cos(πa/2)^{1/a} T), written so that it vanishes smoothly as T grows.
  const shift = (1 - 2 / alpha) * Math.log(tan) - Math.log1p(tan ** -2) / alpha;
  for (let i = 0; i < NODE_COUNT; i++) {
    nodes[i] = shift + (i < FIRST_UPPER_NODE ? nodes[i] / tan : Math.log1p(Math.exp(nodes[i]) / tan));
  }
  return nodes;
}
