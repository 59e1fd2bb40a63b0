// A field as users give it, in any of its forms, checked and converted to all the others.

import {
  ANY_NUMBER,
  checkedNumber,
  checkedPair,
  checkKeys,
  invalidOption,
  NOT_NEGATIVE,
  oneGiven,
  POSITIVE,
} from "../src/base/checks.js";
import { formatNumber } from "../src/base/text.js";
import {
  anisotropyTensor,
  type FuglstadForm,
  fuglstadFromVector,
  halfAngleVector,
  RANGE_KAPPA,
  type Shape,
  shapeFromVector,
  type Tensor,
  tensorFromFuglstad,
  type Vector,
  vectorFromHalfAngle,
  vectorFromShape,
  vectorFromTensor,
} from "./anisotropy.js";
import { distanceBetween, distanceFromBase } from "./distance.js";
import { RATIOS, V_COMPONENTS } from "./limits.js";
import { correlationFunction, type FieldParameters, spectralFunction } from "./matern.js";

/** Anisotropy in one of its five forms. None means an isotropic field. */
export interface AnisotropyOptions {
  /** Long range ÷ short range. */
  ratio?: number;
  /** Goes with `ratio`: the long axis, clockwise from north (+y). Default 0. */
  azimuthDegrees?: number | null;
  v?: Vector;
  halfAngle?: Vector;
  /** H, or any positive multiple of it; beside `kappa`, H itself. */
  tensor?: Tensor;
  fuglstad?: FuglstadForm;
}

/** Anisotropy in all its forms. */
export interface Anisotropy extends Shape {
  v: Vector;
  /** Along the long axis, with length log(ratio). */
  halfAngle: Vector;
  /** H, with determinant 1. */
  tensor: Tensor;
  fuglstad: FuglstadForm;
}

/** Give `range` or `kappa`. */
export interface MaternOptions extends AnisotropyOptions {
  /** The geometric mean of the long and short ranges. */
  range?: number;
  /** √8 / range. */
  kappa?: number;
  /** The field's standard deviation. Default 1. */
  sigma?: number;
}

/** A stationary Matérn field of smoothness 1. */
export interface Matern extends FieldParameters {
  range: number;
  rangeLong: number;
  rangeShort: number;
  sigma: number;
  /** Between two places this far apart. */
  covariance(dx: number, dy: number): number;
  /** At a frequency in cycles per unit of length. */
  spectralDensity(fx: number, fy: number): number;
}

const FORMS = ["ratio", "v", "halfAngle", "tensor", "fuglstad"] as const;
/** Leaves room for a tensor copied to three digits. */
const ROUNDED_DETERMINANT = 0.02;

function fromTensor(name: string, tensor: Tensor | undefined): Vector {
  const v = tensor && tensor.xx > 0 ? vectorFromTensor(tensor) : [Number.NaN];
  if (!v.every(Number.isFinite)) throw invalidOption(`${name} must give a positive definite matrix { xx, xy, yy }.`);
  return checkedPair(`The v of ${name}`, v, V_COMPONENTS);
}

function vectorOf(options: AnisotropyOptions, limits = V_COMPONENTS): Vector {
  const form = oneGiven(options, FORMS) ?? "ratio";
  if (form !== "ratio") oneGiven(options, [form, "azimuthDegrees"]);
  switch (form) {
    case "ratio":
      return vectorFromShape({
        ratio: checkedNumber("ratio", options.ratio ?? 1, RATIOS),
        azimuthDegrees: checkedNumber("azimuthDegrees", options.azimuthDegrees ?? 0, ANY_NUMBER),
      });
    case "v":
      return checkedPair("v", options.v, limits);
    case "halfAngle":
      return vectorFromHalfAngle(checkedPair("halfAngle", options.halfAngle, V_COMPONENTS));
    case "tensor":
      return fromTensor("tensor", options.tensor);
    case "fuglstad":
      checkedPair("fuglstad.axis", options.fuglstad?.axis, ANY_NUMBER);
      return fromTensor("fuglstad", tensorFromFuglstad(options.fuglstad as FuglstadForm));
  }
}

/** Converts anisotropy from any one form to all of them. */
export function anisotropy(options: AnisotropyOptions): Anisotropy {
  checkKeys("anisotropy", options, [...FORMS, "azimuthDegrees"]);
  const v = vectorOf(options);
  const tensor = anisotropyTensor(v);
  return { ...shapeFromVector(v), v, halfAngle: halfAngleVector(v), tensor, fuglstad: fuglstadFromVector(v) };
}

/** A factor on H is one on κ² too, so dropping it would change the range. */
function refuseScaledTensor({ tensor, fuglstad }: AnisotropyOptions): void {
  const given = tensor ?? (fuglstad && tensorFromFuglstad(fuglstad));
  const determinant = given ? given.xx * given.yy - given.xy ** 2 : 1;
  if (Math.abs(determinant - 1) < ROUNDED_DETERMINANT) return;
  throw invalidOption(
    `With kappa, H must have determinant 1, not ${formatNumber(determinant)}. Divide H by √det and kappa by the fourth root of det, or give range.`,
  );
}

/** `limits` are those of v's components. */
export function checkedField(options: MaternOptions, limits = V_COMPONENTS): FieldParameters {
  checkKeys("A field", options, ["range", "kappa", "sigma", ...FORMS, "azimuthDegrees"]);
  const name = oneGiven(options, ["range", "kappa"]) ?? "range";
  const value = checkedNumber(name, options[name], POSITIVE);
  const v = vectorOf(options, limits);
  if (name === "kappa") refuseScaledTensor(options);
  return { kappa: name === "kappa" ? value : RANGE_KAPPA / value, v };
}

/** The ranges, covariance and spectral density of a field. */
export function matern(options: MaternOptions): Matern {
  const field = checkedField(options);
  const sigma = checkedNumber("sigma", options.sigma ?? 1, NOT_NEGATIVE);
  const range = options.range ?? RANGE_KAPPA / field.kappa;
  const stretch = Math.sqrt(shapeFromVector(field.v).ratio);
  const [correlation, spectrum] = [correlationFunction(field), spectralFunction(field)];
  return {
    ...field,
    range,
    rangeLong: range * stretch,
    rangeShort: range / stretch,
    sigma,
    covariance: (dx, dy) =>
      sigma ** 2 * correlation(checkedNumber("dx", dx, ANY_NUMBER), checkedNumber("dy", dy, ANY_NUMBER)),
    spectralDensity: (fx, fy) =>
      sigma ** 2 * spectrum(checkedNumber("fx", fx, ANY_NUMBER), checkedNumber("fy", fy, ANY_NUMBER)),
  };
}

/**
 * The Sobolev distance between two fields' correlations, in the inverse unit of length; `sigma` plays no part.
 * Without a second field, the distance from the base model: isotropic, and of infinite range.
 */
export function sobolevDistance(first: MaternOptions, second?: MaternOptions): number {
  const field = checkedField(first);
  return second === undefined ? distanceFromBase(field) : distanceBetween(field, checkedField(second));
}
