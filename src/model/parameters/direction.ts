// Whether the data show a direction, and its interval.

import { shapeFromVector } from "../../../priors/anisotropy.js";
import { Z_95 } from "../../numeric/special.js";
import { dot } from "../../numeric/statistics.js";
import type { Fixed, Theta } from "../model-data.js";
import { type Estimate, mapEstimate, type ThetaLaw } from "./estimates.js";
import { fieldParameterNames } from "./field-shape.js";
import { prefixed } from "./parameter.js";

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

/** Whether isotropy, v = 0, lies outside the 95% region of v. */
export function isDirectionFound(law: ThetaLaw, fixed: Fixed, field = ""): boolean {
  const { mean, covariance } = law.moments(fieldParameterNames(field).slice(1, 3));
  const [xx, xy, , yy] = covariance;
  if (prefixed(field, "azimuthDegrees") in fixed) return dot(mean, mean) > ALONG_ONE_RAY * (xx + yy);
  // With the ratio held, v cannot reach 0, yet it may be free to turn all the way round.
  const turnVariance = (xx * mean[1] ** 2 - 2 * xy * mean[0] * mean[1] + yy * mean[0] ** 2) / dot(mean, mean) ** 2;
  if (Z_95 * Math.sqrt(turnVariance) > WIDEST_TURN) return false;
  // The ridge lets a held component count as known exactly.
  const ridge = 1e-9 * (xx + yy) + 1e-100;
  const [a, b] = [xx + ridge, yy + ridge];
  return (b * mean[0] ** 2 - 2 * xy * mean[0] * mean[1] + a * mean[1] ** 2) / (a * b - xy * xy) > CHI_SQUARED_2;
}

export function azimuthEstimate(law: ThetaLaw, field: string, hasInterval: boolean): Estimate | null {
  const names = fieldParameterNames(field).slice(1, 3);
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
