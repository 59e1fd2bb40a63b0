import type { FieldPriorSpec } from "../../../priors/field-prior.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { BelowMesh } from "../latent/below-mesh.js";
import { constantOperator } from "../latent/constant-operator.js";
import { FractionalPrior, type TermChoice } from "../latent/fractional/prior.js";
import { VaryingFractionalPrior } from "../latent/fractional/varying-prior.js";
import { meshRows } from "../latent/mesh-rows.js";
import type { Operator } from "../latent/operator.js";
import { SpdePrior } from "../latent/spde-prior.js";
import { VaryingOperator } from "../latent/varying-operator.js";
import { VaryingPrior } from "../latent/varying-prior.js";
import type { ComponentSpec, Fixed } from "../model-data.js";
import { fieldParameters } from "../parameters/field-parameters.js";
import { fieldParameterNames, fieldTheta } from "../parameters/field-shape.js";
import {
  alphaParameter,
  constantParameter,
  type Parameter,
  prefixed,
  reportedIfHeld,
} from "../parameters/parameter.js";
import { smoothnessName } from "../parameters/smoothness.js";
import { smoothnessParameter } from "../parameters/smoothness-parameter.js";
import type { Component, LatentBlocks } from "../parts.js";
import { sideBySide } from "../system/sparse-rows.js";
import type { Surfaces } from "../variation/surfaces.js";

export interface FieldSpec extends ComponentSpec {
  prior: FieldPriorSpec;
  sigma: TailStatement;
  /** The variance that the mesh misses is part of the model. Without this it is the plain finite-element one. */
  belowMesh?: true;
  /** The smoothness is a parameter, which may be held. Without this it is 1. */
  hasSmoothness?: true;
  /** It has the main field's range and anisotropy, and only a σ of its own. */
  sharesShape?: true;
}

export const fieldAlpha: Parameter = alphaParameter("fieldAlpha", "alpha of the field");
export const FIRST_FIELD_ALPHA = 1.7;
/** Most readings are rougher than 1, and the terms of the spectrum have a slight kink at 1 itself. */
const FIRST_SMOOTHNESS = 0.8;

/** The terms of the spectrum that a smoothness needs, or all that it may come to need. */
function termsFor(held: number | undefined): TermChoice[] {
  const main = { term: 0, degree: held !== undefined && held < 1 ? 2 : 3 };
  return held !== undefined && held > 1 ? [main] : [main, { term: 1, degree: 2 }];
}

/**
 * The field's one block, or a block on the same mesh for each of its `terms`. A state that has latents under its name
 * gives them as the driving variances.
 */
function fieldBlocks(
  { name, mesh, belowMesh, sharesShape }: FieldSpec,
  terms: TermChoice[] | null,
  threads: number,
  surfaces?: Surfaces,
): LatentBlocks {
  if (!mesh) throw new Error("A field must be meshed before it is built.");
  const names = fieldParameterNames(sharesShape ? "" : name).with(3, fieldParameterNames(name)[3]);
  const varies = name === "" && surfaces?.bendsField;
  const operator = (): Operator =>
    varies ? new VaryingOperator(mesh, names.slice(0, 3)) : constantOperator(mesh, names.slice(0, 3));
  const [Whole, Fractional] = varies ? [VaryingPrior, VaryingFractionalPrior] : [SpdePrior, FractionalPrior];
  const priors = terms?.map((term) => new Fractional(operator(), [names[3], smoothnessName(name)], term, threads)) ?? [
    new Whole(operator(), names[3], threads),
  ];
  return {
    priors,
    update({ theta, latents, variation }) {
      for (const prior of priors) {
        if (surfaces && prior.operator instanceof VaryingOperator)
          prior.operator.offsets = surfaces.atVertices(variation);
        prior.update(theta, latents?.[name]);
      }
    },
    rows({ points }) {
      const rows = meshRows(mesh, points);
      return sideBySide(
        priors.map(() => rows),
        priors.map(({ pattern }) => pattern.size),
      );
    },
    below: belowMesh && ((where) => new BelowMesh(mesh, name, where && meshRows(mesh, where.points))),
  };
}

/** A Gaussian Matérn field. */
export function matern(spec: FieldSpec, fixed: Fixed): Component {
  const { name, prior, sigma } = spec;
  const atLimit = name === "" && fixed.fieldAlpha === 2 ? reportedIfHeld(fieldAlpha, fixed) : [];
  const held: number | undefined = fixed[prefixed(name, "smoothness")];
  const isFractional = spec.hasSmoothness && held !== 1;
  const smoothness = isFractional
    ? [smoothnessParameter(name)]
    : spec.hasSmoothness
      ? [constantParameter(prefixed(name, "smoothness"), 1, { label: "smoothness" })]
      : [];
  return {
    parameters: [...fieldParameters(name, spec.sharesShape ? null : prior, sigma), ...smoothness, ...atLimit],
    ...(isFractional && held === undefined && { traits: { mimicsNoise: true } }),
    drivingTail: () => Infinity,
    start: ({ diameter, spread }) => ({
      ...fieldTheta(name, diameter / 4, [0, 0], 0.9 * spread),
      ...(isFractional && { [smoothnessName(name)]: Math.log(held ?? FIRST_SMOOTHNESS) }),
    }),
    build: (threads, surfaces) => fieldBlocks(spec, isFractional ? termsFor(held) : null, threads, surfaces),
  };
}
