import { shapeFromVector } from "../../../priors/anisotropy.js";
import { Z_95 } from "../../numeric/special.js";
import { dot } from "../../numeric/statistics.js";
import { fieldParameterNames, fieldRanges, scalePrefix, type Theta } from "../theta.js";

/** A value with its 95% interval. */
export interface Estimate {
  estimate: number;
  lower: number;
  upper: number;
}

export interface FieldEstimates {
  /** The geometric mean of the long and short ranges. */
  range: Estimate;
  rangeLong: Estimate;
  rangeShort: Estimate;
  ratio: Estimate;
  /** The long axis, clockwise from north, in [0, 180). Lower above upper means that it wraps. Null when isotropic. */
  azimuthDegrees: Estimate | null;
  v1: Estimate;
  v2: Estimate;
  sigmaField: Estimate;
}

export interface ParameterEstimates extends FieldEstimates {
  sigmaNoise: Estimate;
  noiseAlpha?: Estimate;
  noiseSkew?: Estimate;
  fieldAlpha?: Estimate;
  /** The second scale. */
  broad?: FieldEstimates;
}

/** A posterior of θ, whether a Gaussian at the mode or weighted draws. */
export interface ThetaLaw {
  /** A typical θ, which also says which parameters there are. */
  centre: Theta;
  /** For a function on a scale where its law is near normal. */
  estimate(f: (theta: Theta) => number): Estimate;
  /** The mean and covariance (row-major) of some parameters. */
  moments(names: string[]): { mean: Float64Array; covariance: Float64Array };
}

/** The 95% point of χ² with two degrees of freedom. */
const CHI_SQUARED_2 = 5.991;
/**
 * With the azimuth held, the law of r = |v| has a factor r that keeps it from 0. Where the rest of it lies z sd from 0,
 * r²/var(r) = q + 2 with z = √q − 2/√q. This is that ratio at z² = 5.991.
 */
const ALONG_ONE_RAY = 11.57;
/** In arg v, so ±60° in azimuth. */
const WIDEST_TURN = (2 * Math.PI) / 3;
/** The interval of a direction about which nothing is known. */
export const ANY_AZIMUTH = { lower: 0, upper: 180 } as const;

function mapEstimate({ estimate, lower, upper }: Estimate, f: (value: number) => number): Estimate {
  return { estimate: f(estimate), lower: f(lower), upper: f(upper) };
}

/** Whether isotropy, v = 0, lies outside the 95% region of v. */
export function isDirectionFound(law: ThetaLaw, held: readonly string[], scale = 0): boolean {
  const { mean, covariance } = law.moments(fieldParameterNames(scale).slice(1, 3));
  const [xx, xy, , yy] = covariance;
  if (held.includes(`${scalePrefix(scale)}azimuthDegrees`)) return dot(mean, mean) > ALONG_ONE_RAY * (xx + yy);
  // With the ratio held, v cannot reach 0, yet it may be free to turn all the way round.
  const turnVariance = (xx * mean[1] ** 2 - 2 * xy * mean[0] * mean[1] + yy * mean[0] ** 2) / dot(mean, mean) ** 2;
  if (Z_95 * Math.sqrt(turnVariance) > WIDEST_TURN) return false;
  // The ridge lets a held component count as known exactly.
  const ridge = 1e-9 * (xx + yy) + 1e-100;
  const [a, b] = [xx + ridge, yy + ridge];
  return (b * mean[0] ** 2 - 2 * xy * mean[0] * mean[1] + a * mean[1] ** 2) / (a * b - xy * xy) > CHI_SQUARED_2;
}

function azimuthEstimate(law: ThetaLaw, scale: number, hasInterval: boolean): Estimate | null {
  const names = fieldParameterNames(scale).slice(1, 3);
  const { mean } = law.moments(names);
  const middle = shapeFromVector([mean[0], mean[1]]).azimuthDegrees;
  if (middle === null) return null;
  const turn = (theta: Theta): number => {
    const v = names.map((name) => theta[name]);
    return (-Math.atan2(mean[0] * v[1] - mean[1] * v[0], dot(mean, v)) * 90) / Math.PI;
  };
  const azimuth = mapEstimate(law.estimate(turn), (offset) => (middle + offset + 180) % 180);
  return hasInterval ? azimuth : { estimate: azimuth.estimate, ...ANY_AZIMUTH };
}

function fieldEstimates(law: ThetaLaw, scale: number, held: readonly string[]): FieldEstimates {
  const [, v1, v2, logSigma] = fieldParameterNames(scale);
  const isHeld = (name: string): boolean => held.includes(scalePrefix(scale) + name);
  const logOf = (f: (theta: Theta) => number): Estimate => mapEstimate(law.estimate(f), Math.exp);
  const [range, rangeLong, rangeShort] = (["range", "rangeLong", "rangeShort"] as const).map((name) =>
    logOf((theta) => Math.log(fieldRanges(theta, scale)[name])),
  );
  const ratio = logOf((theta) => Math.hypot(theta[v1], theta[v2]));
  const isFound = isDirectionFound(law, held, scale);
  // |v| cannot be negative, so its quantiles never reach isotropy even when v's region holds it.
  if (!isHeld("ratio") && !isFound) ratio.lower = 1;
  return {
    range,
    rangeLong,
    rangeShort,
    ratio,
    azimuthDegrees: azimuthEstimate(law, scale, isFound || isHeld("azimuthDegrees")),
    v1: law.estimate((theta) => theta[v1]),
    v2: law.estimate((theta) => theta[v2]),
    sigmaField: logOf((theta) => theta[logSigma]),
  };
}

/** `held` names the parameters that the user fixed. */
export function parameterEstimates(law: ThetaLaw, held: readonly string[]): ParameterEstimates {
  const estimates: ParameterEstimates = {
    ...fieldEstimates(law, 0, held),
    sigmaNoise: mapEstimate(
      law.estimate((theta) => theta.logSigmaNoise),
      Math.exp,
    ),
  };
  for (const name of ["noiseAlpha", "noiseSkew", "fieldAlpha"] as const) {
    if (name in law.centre) estimates[name] = law.estimate((theta) => theta[name]);
  }
  if ("broad.logKappa" in law.centre) estimates.broad = fieldEstimates(law, 1, held);
  return estimates;
}
