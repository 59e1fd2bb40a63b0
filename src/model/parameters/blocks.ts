import { RANGE_KAPPA, vectorFromShape } from "../../../priors/anisotropy.js";
import {
  type FieldPriorSpec,
  fieldPrior,
  type ParameterPrior,
  sigmaPrior,
  type TailStatement,
} from "../../../priors/field-prior.js";
import { clamp } from "../../numeric/statistics.js";
import { fieldParameterNames, scalePrefix } from "../theta.js";

/** Values held fixed, under the names that users see: range, ratio, azimuthDegrees, v1, sigmaNoise, broad.range, … */
export type Fixed = Record<string, number>;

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
}

function normalMapOf({ fromNormal, toNormal }: ParameterPrior): Block["normal"] {
  return fromNormal && toNormal ? { fromNormal, toNormal } : undefined;
}

/** Each value is either held or its own coordinate. */
function plainBlock(
  names: string[],
  held: (number | undefined)[],
  prior: ParameterPrior,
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

/** Only the ratio, or only the azimuth, is held: the last coordinate is then arg v, or log |v|. */
function polarBlock(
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

export function shapeBlock(scale: number, spec: FieldPriorSpec, fixed: Fixed): Block {
  const names = fieldParameterNames(scale).slice(0, 3);
  const [range, ratio, azimuth, v1, v2] = ["range", "ratio", "azimuthDegrees", "v1", "v2"].map(
    (name): number | undefined => fixed[scalePrefix(scale) + name],
  );
  const logKappa = range === undefined ? undefined : Math.log(RANGE_KAPPA / range);
  const prior = fieldPrior(spec);
  if (spec.kind === "isotropic") return plainBlock(names, [logKappa, 0, 0], prior, 1);
  if (ratio === 1) return plainBlock(names, [logKappa, 0, 0], prior);
  if (ratio !== undefined && azimuth !== undefined) {
    return plainBlock(names, [logKappa, ...vectorFromShape({ ratio, azimuthDegrees: azimuth })], prior);
  }
  if (ratio !== undefined || azimuth !== undefined) return polarBlock(names, logKappa, prior, ratio, azimuth);
  return plainBlock(names, [logKappa, v1, v2], prior);
}

export function sigmaBlock(name: string, tail: TailStatement, held: number | undefined): Block {
  return plainBlock([name], [held === undefined ? undefined : Math.log(held)], sigmaPrior(tail));
}

/** A parameter inside (lowest, highest), whose coordinate is the logit of its place there. */
function boundedBlock(
  name: string,
  [lowest, highest]: readonly [number, number],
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

export const ALPHA_LIMITS = [0.5, 2] as const;
export const SKEW_LIMITS = [-1, 1] as const;

/** p(α) ∝ e^{3α}. */
export function alphaLogPrior(alpha: number): number {
  return 3 * alpha + Math.log(3 / (Math.exp(3 * ALPHA_LIMITS[1]) - Math.exp(3 * ALPHA_LIMITS[0])));
}

export function alphaBlock(name: string, fixed: Fixed): Block {
  return boundedBlock(name, ALPHA_LIMITS, alphaLogPrior, fixed[name]);
}

/** p(β) ∝ 1 − β². */
export function skewBlock(name: string, fixed: Fixed): Block {
  return boundedBlock(name, SKEW_LIMITS, (beta) => Math.log(0.75 * (1 - beta * beta)), fixed[name]);
}
