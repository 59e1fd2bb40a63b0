import type { FieldPriorSpec } from "../../../priors/field-prior.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import { BelowMesh } from "../latent/below-mesh.js";
import { meshRows } from "../latent/mesh-rows.js";
import { SpdePrior } from "../latent/spde-prior.js";
import { constantOperator } from "../latent/sphere-operator.js";
import { VaryingOperator } from "../latent/varying-operator.js";
import { VaryingPrior } from "../latent/varying-prior.js";
import type { ComponentSpec, Fixed } from "../model-data.js";
import { fieldParameters } from "../parameters/field-parameters.js";
import { fieldParameterNames, fieldTheta } from "../parameters/field-shape.js";
import { alphaParameter, type Parameter, reportedIfHeld } from "../parameters/parameter.js";
import type { Component, LatentBlocks } from "../parts.js";
import type { Surfaces } from "../variation/surfaces.js";

export interface FieldSpec extends ComponentSpec {
  prior: FieldPriorSpec;
  sigma: TailStatement;
  /** The variance that the mesh misses is part of the model. Without this it is the plain finite-element one. */
  belowMesh?: true;
}

export const fieldAlpha: Parameter = alphaParameter("fieldAlpha", "alpha of the field");
export const FIRST_FIELD_ALPHA = 1.7;

/** The field's one block. A state that has latents under its name gives them as the driving variances. */
function fieldBlocks({ name, mesh, belowMesh }: FieldSpec, threads: number, surfaces?: Surfaces): LatentBlocks {
  if (!mesh) throw new Error("A field must be meshed before it is built.");
  const names = fieldParameterNames(name);
  const varying = name === "" && surfaces?.bendsField ? new VaryingOperator(mesh, names.slice(0, 3)) : null;
  const prior = varying
    ? new VaryingPrior(varying, names[3], threads)
    : new SpdePrior(constantOperator(mesh, names.slice(0, 3)), names[3], threads);
  return {
    priors: [prior],
    update({ theta, latents, variation }) {
      if (varying && surfaces) varying.offsets = surfaces.atVertices(variation);
      prior.update(theta, latents?.[name]);
    },
    rows: ({ points }) => meshRows(mesh, points),
    below: belowMesh && ((where) => new BelowMesh(mesh, name, where && meshRows(mesh, where.points))),
  };
}

/** A Gaussian Matérn field. */
export function matern(spec: FieldSpec, fixed: Fixed): Component {
  const { name, prior, sigma } = spec;
  const atLimit = name === "" && fixed.fieldAlpha === 2 ? reportedIfHeld(fieldAlpha, fixed) : [];
  return {
    parameters: [...fieldParameters(name, prior, sigma), ...atLimit],
    drivingTail: () => Infinity,
    start: ({ diameter, spread }) => fieldTheta(name, diameter / 4, [0, 0], 0.9 * spread),
    build: (threads, surfaces) => fieldBlocks(spec, threads, surfaces),
  };
}
