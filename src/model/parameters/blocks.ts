import { vectorFromShape } from "../../../priors/anisotropy.js";
import type { ParameterPrior } from "../../../priors/field-prior.js";
import type { Limits } from "../../base/checks.js";
import { LOG_TWO_PI } from "../../numeric/special.js";
import { clamp } from "../../numeric/statistics.js";

/** A few named parameters with one prior, and the unconstrained coordinates of those that are free. */
export interface Block {
  names: string[];
  dimension: number;
  expand(free: ArrayLike<number>): number[];
  contract(values: number[]): number[];
  /** The log prior density of the named values. */
  logDensity(values: number[]): number;
  logJacobian(free: ArrayLike<number>): number;
  /** The map from N(0, I) to the prior of the free coordinates, where there is one. */
  normal?: Required<Pick<ParameterPrior, "fromNormal" | "toNormal">>;
  /** The last free coordinate is an angle in radians. */
  endsInAngle?: boolean;
  /** The prior has no draws. */
  isImproper?: boolean;
}

type Density = Pick<ParameterPrior, "logDensity" | "fromNormal" | "toNormal">;

function normalMapOf({ fromNormal, toNormal }: Density): Block["normal"] {
  return fromNormal && toNormal ? { fromNormal, toNormal } : undefined;
}

/** Each value is either held or its own coordinate. */
export function plainBlock(
  names: string[],
  held: (number | undefined)[],
  prior: Density,
  priorSize = names.length,
): Block {
  const dimension = held.filter((value) => value === undefined).length;
  return {
    names,
    dimension,
    expand(free) {
      let next = 0;
      return held.map((value) => value ?? free[next++]);
    },
    contract: (values) => values.filter((_, k) => held[k] === undefined),
    logDensity: (values) => prior.logDensity(values.slice(0, priorSize)),
    logJacobian: () => 0,
    normal: dimension === priorSize ? normalMapOf(prior) : undefined,
  };
}

/** The logarithm of a value whose prior is log-normal. */
export function logNormalBlock(name: string, median: number, logSd: number, held: number | undefined): Block {
  const score = (log: number): number => (log - Math.log(median)) / logSd;
  return plainBlock([name], [held && Math.log(held)], {
    logDensity: (logs) => -(score(logs[0]) ** 2 + LOG_TWO_PI) / 2 - Math.log(logSd),
    fromNormal: (scores) => [Math.log(median) + logSd * scores[0]],
    toNormal: (logs) => [score(logs[0])],
  });
}

/** Only the ratio, or only the azimuth, is held: the last coordinate is then arg v, or log |v|. */
export function polarBlock(
  names: string[],
  logKappa: number | undefined,
  prior: ParameterPrior,
  ratio?: number,
  azimuth = 0,
): Block {
  const first = logKappa === undefined ? 1 : 0;
  const [unitX, unitY] = vectorFromShape({ ratio: Math.E, azimuthDegrees: azimuth });
  const length = ratio === undefined ? null : Math.log(ratio);
  return {
    names,
    dimension: first + 1,
    expand: (free) => [
      logKappa ?? free[0],
      length === null ? Math.exp(free[first]) * unitX : length * Math.cos(free[first]),
      length === null ? Math.exp(free[first]) * unitY : length * Math.sin(free[first]),
    ],
    contract: ([kappa, v1, v2]) => [
      ...(first ? [kappa] : []),
      length === null ? Math.log(Math.max(Math.hypot(v1, v2), 0.3)) : Math.atan2(v2, v1),
    ],
    logDensity: (values) => prior.logDensity(values),
    logJacobian: (free) => (length === null ? 2 * free[first] : 0),
    endsInAngle: length !== null,
  };
}

/** A parameter inside (lowest, highest), whose coordinate is the logit of its place there. */
export function boundedBlock(
  name: string,
  { from: lowest, to: highest }: Limits,
  logDensity: (value: number) => number,
  held: number | undefined,
): Block {
  const width = highest - lowest;
  return {
    names: [name],
    dimension: held === undefined ? 1 : 0,
    expand: (free) => [held ?? lowest + width / (1 + Math.exp(-free[0]))],
    contract([value]) {
      const place = clamp((value - lowest) / width, 1e-9, 1 - 1e-9);
      return held === undefined ? [Math.log(place / (1 - place))] : [];
    },
    // A held value has no prior, so that α held at 2 is exactly the Gaussian model.
    logDensity: ([value]) => (held === undefined ? logDensity(value) : 0),
    logJacobian: (free) => (held === undefined ? Math.log(width / (2 + 2 * Math.cosh(free[0]))) : 0),
  };
}
