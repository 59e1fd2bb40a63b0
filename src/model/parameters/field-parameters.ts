import { RANGE_KAPPA, shapeFromVector, vectorFromShape } from "../../../priors/anisotropy.js";
import { type FieldPriorSpec, fieldPrior } from "../../../priors/field-prior.js";
import type { ParameterPrior, TailStatement } from "../../../priors/parameter-prior.js";
import { ANY_NUMBER, POSITIVE } from "../../base/checks.js";
import { option } from "../../base/mentions.js";
import { unsupported } from "../../base/option-checks.js";
import type { Fixed, Theta } from "../model-data.js";
import { type Block, plainBlock, polarBlock } from "./blocks.js";
import { azimuthEstimate, isDirectionFound } from "./direction.js";
import { mapEstimate } from "./estimates.js";
import { type FieldRanges, fieldParameterNames, fieldShape } from "./field-shape.js";
import { ANYWHERE, noBlock, type Parameter, prefixed, type Quantity, sigmaParameter } from "./parameter.js";

function shapeBlock(field: string, spec: FieldPriorSpec, prior: ParameterPrior, fixed: Fixed): Block {
  const names = fieldParameterNames(field).slice(0, 3);
  const [range, ratio, azimuth, v1, v2] = ["range", "ratio", "azimuthDegrees", "v1", "v2"].map(
    (name): number | undefined => fixed[prefixed(field, name)],
  );
  const logKappa = range === undefined ? undefined : Math.log(RANGE_KAPPA / range);
  if (spec.kind === "isotropic") return plainBlock(names, [logKappa, 0, 0], prior, 1);
  if (ratio === 1) return plainBlock(names, [logKappa, 0, 0], prior);
  if (ratio !== undefined && azimuth !== undefined) {
    return plainBlock(names, [logKappa, ...vectorFromShape({ ratio, azimuthDegrees: azimuth })], prior);
  }
  if (ratio !== undefined || azimuth !== undefined) return polarBlock(names, logKappa, prior, ratio, azimuth);
  return plainBlock(names, [logKappa, v1, v2], prior);
}

function checkHeldShape(field: string, { kind }: FieldPriorSpec, fixed: Fixed): void {
  const holds = (...names: string[]): boolean => names.some((name) => prefixed(field, name) in fixed);
  const fix = option("fix");
  if (holds("v1", "v2") && holds("ratio", "azimuthDegrees")) {
    throw unsupported(`${fix} of v1 or v2 and ${fix} of ratio or azimuthDegrees`, "Give the anisotropy in one form");
  }
  if (kind === "isotropic" && holds("v1", "v2", "ratio", "azimuthDegrees")) {
    throw unsupported(`${option("isotropic")} and ${fix} of the anisotropy`, "Leave one out");
  }
}

function shapeQuantities(field: string): Quantity[] {
  const [, v1, v2] = fieldParameterNames(field);
  const [ratio, azimuth] = ["ratio", "azimuthDegrees"].map((name) => prefixed(field, name));
  const length = (name: keyof FieldRanges, label: string): Quantity => ({
    key: prefixed(field, name),
    label,
    unit: "length",
    of: (theta) => Math.log(fieldShape(theta, field)[name]),
    isLog: true,
  });
  const logRatio = (theta: Theta): number => Math.hypot(theta[v1], theta[v2]);
  return [
    { ...length("range", "range"), hold: POSITIVE, support: ANYWHERE },
    { ...length("rangeLong", "long range"), needs: azimuth },
    { ...length("rangeShort", "short range"), needs: azimuth },
    {
      key: ratio,
      label: "ratio",
      title: "ratio of the ranges",
      needs: azimuth,
      of: logRatio,
      isLog: true,
      hold: { from: 1, to: 1e4 },
      support: [0, Infinity],
      estimate(law, fixed) {
        const estimate = mapEstimate(law.estimate(logRatio), Math.exp);
        // |v| cannot be negative, so its quantiles never reach isotropy even when v's region holds it.
        return ratio in fixed || isDirectionFound(law, fixed, field) ? estimate : { ...estimate, lower: 1 };
      },
    },
    {
      key: azimuth,
      label: "direction of the long range",
      title: "direction",
      unit: "azimuth",
      of: (theta) => shapeFromVector([theta[v1], theta[v2]]).azimuthDegrees ?? Number.NaN,
      hold: ANY_NUMBER,
      support: [0, 180],
      estimate: (law, fixed) => azimuthEstimate(law, field, azimuth in fixed || isDirectionFound(law, fixed, field)),
    },
    ...[v1, v2].map((key) => ({ key, of: (theta: Theta) => theta[key], hold: { from: -10, to: 10 } })),
  ];
}

/** The main field's shape, as the results repeat it for a field that shares it. */
function sharedShape(field: string): Parameter {
  const repeated = ({ key, of, isLog, estimate }: Quantity): Quantity => ({
    key: prefixed(field, key),
    of,
    isLog,
    estimate,
  });
  return { names: [], role: "shape", quantities: shapeQuantities("").map(repeated), block: noBlock };
}

/** The range and anisotropy of a Matérn field, which have one prior, and its σ. Without a prior they are the main field's. */
export function fieldParameters(field: string, spec: FieldPriorSpec | null, sigma: TailStatement): Parameter[] {
  const names = fieldParameterNames(field);
  const scale = sigmaParameter(names[3], prefixed(field, "sigmaField"), "sigma of the field", sigma);
  if (!spec) return [sharedShape(field), scale];
  const shape: Parameter = {
    names: names.slice(0, 3),
    role: "shape",
    quantities: shapeQuantities(field),
    block(fixed) {
      const prior = fieldPrior(spec);
      return { ...shapeBlock(field, spec, prior, fixed), isImproper: !prior.fromNormal };
    },
    checkHeld: (fixed) => checkHeldShape(field, spec, fixed),
  };
  return [shape, scale];
}
