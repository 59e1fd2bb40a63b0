import { anisotropyTensor } from "../../priors/anisotropy.js";
import { correlationOfSmoothness, squaredLag } from "../../priors/matern.js";
import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import { boundsOf } from "../geo/polygon.js";
import { type ModelData, meshesOf, type Theta } from "../model/model-data.js";
import { fieldShape } from "../model/parameters/field-shape.js";
import { smoothnessOf } from "../model/parameters/smoothness.js";
import { partsOf } from "../model/registry.js";
import { denseCholesky, solveLower } from "../numeric/dense.js";
import { Random } from "../numeric/random.js";
import { dot, mean } from "../numeric/statistics.js";
import type { MeshCoverage } from "./doubts.js";

// A sample of the readings is whitened by the fitted covariance and split into cosine waves across the region.
// Under the fit, every wave's share is χ² with one degree of freedom.

const FEWEST_READINGS = 300;
const SAMPLE_SIZE = 250;
const LEAST_RANGES_ACROSS = 3;
/** Waves are ordered by their half-periods along x plus those along y: 5 broad ones and 35 middling ones. */
const ORDERS = { broad: 2, firstMiddle: 4, last: 8 };
/** The upper 0.5% point of F(5, 35), and a mean of 44 χ² that chance reaches far more rarely. */
const LEAST_CONTRAST = 4.1;
const LEAST_EXCESS = 2;

function covarianceOf(points: Float64Array, theta: Theta): Float64Array {
  const count = points.length / 2;
  const tensor = anisotropyTensor([theta.v1, theta.v2]);
  const [kappa, field, noise] = [theta.logKappa, 2 * theta.logSigmaField, 2 * theta.logSigmaNoise].map(Math.exp);
  const correlation = correlationOfSmoothness(smoothnessOf(theta));
  const covariance = new Float64Array(count * count);
  for (let i = 0; i < count; i++) {
    for (let j = 0; j <= i; j++) {
      const lag = squaredLag(tensor, points[2 * i] - points[2 * j], points[2 * i + 1] - points[2 * j + 1]);
      covariance[i * count + j] = field * correlation(kappa * Math.sqrt(lag)) + (i === j ? noise : 0);
    }
  }
  return covariance;
}

function* waves(points: Float64Array): Generator<{ order: number; column: Float64Array }> {
  const { west, south, east, north } = boundsOf(points);
  const column = new Float64Array(points.length / 2);
  for (let order = 1; order <= ORDERS.last; order++) {
    for (let a = 0; a <= order; a++) {
      const [alongX, alongY] = [(Math.PI * a) / (east - west), (Math.PI * (order - a)) / (north - south)];
      const wave = (_: number, i: number): number =>
        Math.cos(alongX * (points[2 * i] - west)) * Math.cos(alongY * (points[2 * i + 1] - south));
      yield { order, column: column.map(wave) };
    }
  }
}

/** Adds a vector's own direction to an orthonormal basis, and gives it; null if it has none. */
function extend(basis: Float64Array[], vector: Float64Array): Float64Array | null {
  const length = Math.sqrt(dot(vector, vector));
  for (const known of basis) {
    const overlap = dot(known, vector);
    for (let i = 0; i < vector.length; i++) vector[i] -= overlap * known[i];
  }
  const left = Math.sqrt(dot(vector, vector));
  if (!(left > 1e-6 * length)) return null;
  basis.push(vector.map((value) => value / left));
  return basis[basis.length - 1];
}

/** Each wave's χ², beyond what the covariates and the broader waves explain. */
function waveShares({ points, values, design, columns }: ModelData, theta: Theta): { order: number; share: number }[] {
  const rows = new Random(0, "broad structure").permutation(values.length).subarray(0, SAMPLE_SIZE);
  const sample = new Float64Array(2 * rows.length).map((_, p) => points[2 * rows[p >> 1] + (p % 2)]);
  const root = denseCholesky(covarianceOf(sample, theta), rows.length);
  if (!root) return [];
  const whitened = (at: (row: number) => number): Float64Array => solveLower(root, Float64Array.from(rows, at));
  const basis: Float64Array[] = [];
  for (let c = 0; c < columns; c++)
    extend(
      basis,
      whitened((row) => design[row * columns + c]),
    );
  const readings = whitened((row) => values[row]);
  return [...waves(sample)].flatMap(({ order, column }) => {
    const direction = extend(basis, solveLower(root, column));
    return direction ? [{ order, share: dot(direction, readings) ** 2 }] : [];
  });
}

/** Suggests a second scale when the broadest waves are far stronger than one field allows. */
export function broadStructureDoubt(data: ModelData, theta: Theta, { diameter, unit }: MeshCoverage): Warning | null {
  const { replicateCount, dry, values } = data;
  const { components, likelihood, traits } = partsOf(data.spec);
  const [{ geometry, rangeShares }] = meshesOf(data.spec);
  const isPlain =
    geometry !== "sphere" &&
    !rangeShares &&
    components.filter(({ build }) => build).length === 1 &&
    likelihood.noise &&
    !traits.isHeavyTailed &&
    replicateCount === 1 &&
    !dry?.includes(1);
  const { range } = fieldShape(theta);
  if (!isPlain || values.length < FEWEST_READINGS || LEAST_RANGES_ACROSS * range > diameter) return null;
  const shares = waveShares(data, theta);
  const average = (from: number, to: number): number =>
    mean(shares.filter(({ order }) => order >= from && order <= to).map(({ share }) => share));
  const broad = average(1, ORDERS.broad);
  const standsOut = broad > Math.max(1, LEAST_CONTRAST * average(ORDERS.firstMiddle, ORDERS.last));
  if (!standsOut && !(average(1, ORDERS.last) > LEAST_EXCESS)) return null;
  return {
    code: "broad-structure",
    message:
      `The data have structure well beyond the fitted range of ${formatNumber(range)} ${unit}, which one field cannot follow along with ` +
      `the fine detail. Try ${option("scales", 2)}, which fills wide gaps better.`,
  };
}
