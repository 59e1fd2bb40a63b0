import { anisotropyTensor } from "../../priors/anisotropy.js";
import { correlationOfSmoothness, squaredLag } from "../../priors/matern.js";
import { type FitPosterior, STATION } from "../fit/fit.js";
import { scrambledHalton } from "../inference/sampling/halton.js";
import { lagsOf, meanTheta } from "../model/model-data.js";
import { fieldShape } from "../model/parameters/field-shape.js";
import { prefixed } from "../model/parameters/parameter.js";
import { smoothnessOf } from "../model/parameters/smoothness.js";
import { partsOf, replicateFactors } from "../model/registry.js";
import { besselK0 } from "../numeric/bessel.js";
import { Random } from "../numeric/random.js";
import { normalQuantile } from "../numeric/special.js";
import { clamp, sum } from "../numeric/statistics.js";
import { logMixingFrom, standardStableFrom } from "../stable/draw.js";
import { greenPowerIntegral } from "../stable/mixing.js";

/** How many times each bin's pairs are drawn from the model, in all. */
export const PAIR_DRAWS = 3000;
const LOG_LAGS = { first: -7, step: 0.25, count: 42 };

/**
 * For a field driven by α-stable noise, the squared scale of a difference at the lag s/κ, in units of the field's own:
 * (∫|K₀(|x|) − K₀(|x − s|)|^α / ∫K₀^α)^(2/α). The plane's halves about the two points give the same.
 */
export function stableDifference(alpha: number, lag: number): number {
  const [radii, angles, step] = [60, 16, 0.2];
  let total = 0;
  for (let k = 0; k < radii; k++) {
    const radius =
      Math.min(lag, 1) * Math.exp(step * (k - 30)) * (k > 30 ? (1 / Math.min(lag, 1)) ** ((k - 30) / 30) : 1);
    const logStep = step + (k > 30 ? 1 : k === 30 ? 0.5 : 0) * (-Math.log(Math.min(lag, 1)) / 30);
    const start = 2 * radius > lag ? Math.acos(lag / (2 * radius)) : 0;
    const [own, width] = [besselK0(radius), (Math.PI - start) / angles];
    for (let a = 0.5; a < angles; a++) {
      const other = Math.sqrt(radius ** 2 + lag ** 2 - 2 * radius * lag * Math.cos(start + a * width));
      total += 4 * (Math.abs(own - besselK0(other)) / (2 * Math.PI)) ** alpha * radius ** 2 * logStep * width;
    }
  }
  return (total / greenPowerIntegral(alpha)) ** (2 / alpha);
}

/** The same by interpolation, and for α = 2 in closed form. */
function differenceFunction(alpha: number, smoothness: number): (lag: number) => number {
  const correlation = correlationOfSmoothness(smoothness);
  if (alpha >= 2) return (lag) => 2 * (1 - correlation(lag));
  const { first, step, count } = LOG_LAGS;
  const table = Array.from({ length: count }, (_, k) => stableDifference(alpha, Math.exp(first + k * step)));
  return (lag) => {
    const place = clamp((Math.log(lag) - first) / step, 0, count - 1.001);
    const below = Math.floor(place);
    return table[below] + (place - below) * (table[below + 1] - table[below]);
  };
}

/** Each replicate's factor on both σ's, and its further one on the fields' variance, as geometric means over the posterior. */
export function typicalFactors({ states, data }: FitPosterior): { spreads: Float64Array; mixing: Float64Array } {
  const factors = states.map((state) => replicateFactors(partsOf(data.spec), state));
  const typical = (name: "noise" | "fieldVariance"): Float64Array =>
    Float64Array.from({ length: data.replicateCount }, (_, r) =>
      Math.exp(sum(states.map(({ weight }, k) => weight * Math.log(factors[k][name]?.[r] ?? 1)))),
    );
  const spreads = typical("noise");
  return { spreads, mixing: typical("fieldVariance").map((variance, r) => variance / spreads[r] ** 2) };
}

/**
 * Draws from the fitted model for two rows of one replicate: field plus noise, without the mean.
 * `pairModel(posterior)(i, j)(n)` is the nth draw. Every pair gets the same evenly spread random numbers.
 */
export function pairModel(posterior: FitPosterior): (i: number, j: number) => (n: number) => [number, number] {
  const { replicate, errorVariance, spec } = posterior.data;
  const lag = lagsOf(posterior.data);
  const theta = meanTheta(posterior.states);
  const { noiseAlpha = 2, noiseSkew = 0 } = theta;
  const { spreads, mixing } = typicalFactors(posterior);
  const lasting = partsOf(spec)
    .components.filter(({ sharesMesh }) => sharesMesh)
    .map(({ name }) => ({ name, drivingTail: () => Infinity }));
  const ofStation = Math.exp(2 * (theta[prefixed(STATION, "logSigma")] ?? -Infinity));
  const fields = [...partsOf(spec).fields, ...lasting].map(({ name, drivingTail }) => {
    const { kappa, v, sigma } = fieldShape(theta, name);
    const alpha = Math.min(drivingTail(theta), 2);
    return {
      alpha,
      kappa,
      tensor: anisotropyTensor(v),
      variance: sigma * sigma,
      difference: differenceFunction(alpha, smoothnessOf(theta, name)),
    };
  });
  const noiseFrom = (u: number, w: number): number =>
    Math.exp(theta.logSigmaNoise) *
    (noiseAlpha >= 2 ? normalQuantile(u) : Math.SQRT1_2 * standardStableFrom(noiseAlpha, noiseSkew, u, -Math.log(w)));
  const draws = scrambledHalton(PAIR_DRAWS, 10, new Random(1, "variogram model")).map((u) => ({
    normals: [u[0], u[3], u[8], u[9]].map(normalQuantile),
    noises: [noiseFrom(u[1], u[4]), noiseFrom(u[2], u[5])],
    driving: Math.exp(logMixingFrom(fields[0].alpha, u[6], -Math.log(u[7]))),
  }));

  return (i, j) => {
    const r = replicate?.[i] ?? 0;
    const [dx, dy] = lag(i, j);
    // The variances of the field's difference and sum, for each field. Only the main one has driving variances.
    const [local, ...others] = fields.map(({ kappa, tensor, variance, difference }) => {
      const apart = difference(kappa * Math.sqrt(squaredLag(tensor, dx, dy)));
      return [variance * apart, variance * Math.max(0, 4 - apart)];
    });
    const broad = [0, 1].map((k) => sum(others.map((variances) => variances[k])));
    const [half, errorI, errorJ] = [
      mixing[r] / 4,
      ...[i, j].map((row) => (errorVariance?.[row] ?? 0) + spreads[r] ** 2 * ofStation),
    ].map(Math.sqrt);
    return (n) => {
      const { normals, noises, driving } = draws[n];
      const apart = half * normals[0] * Math.sqrt(driving * local[0] + broad[0]);
      const shared = half * normals[1] * Math.sqrt(driving * local[1] + broad[1]);
      return [
        spreads[r] * (shared + apart + noises[0]) + errorI * normals[2],
        spreads[r] * (shared - apart + noises[1]) + errorJ * normals[3],
      ];
    };
  };
}
