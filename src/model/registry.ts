// Every kind of part. A new one is a line here.

import type { Mesh } from "../../mesh/mesh.js";
import { groupEffect } from "./components/group-effect.js";
import { matern } from "./components/matern.js";
import { terrainSlopes, varyingSlope } from "./components/slopes/component.js";
import { smooth } from "./components/smooth.js";
import { spreads } from "./components/spreads.js";
import { stableDriven } from "./components/stable-driven/component.js";
import { subGaussian } from "./components/sub-gaussian/component.js";
import { lastingField, time } from "./components/time.js";
import { additive } from "./likelihood/additive/likelihood.js";
import { familyLikelihood } from "./likelihood/family-likelihood.js";
import { LatentLaw, type Predictive, type Term } from "./likelihood/predictive.js";
import {
  type Fixed,
  type ModelSpec,
  type ModelState,
  meanTheta,
  meshesOf,
  type PartSpec,
  type Support,
  type Theta,
  type WeightedState,
} from "./model-data.js";
import type { Parameter } from "./parameters/parameter.js";
import type { Component, Likelihood, ReplicateScales, Traits } from "./parts.js";

/** A part that its caller has made. It holds functions, so it can be neither saved nor sent to a worker. */
const given = <Part>({ part }: { part: Part }): Part => part;

const COMPONENTS = {
  given: given<Component>,
  matern,
  "stable-driven": stableDriven,
  "sub-gaussian": subGaussian,
  spreads,
  "group-effect": groupEffect,
  smooth,
  "varying-slope": varyingSlope,
  terrain: terrainSlopes,
  time,
  "lasting-field": lastingField,
};

const LIKELIHOODS = {
  given: given<Likelihood>,
  additive,
  family: familyLikelihood,
};

/** A Matérn field among a model's components. */
export interface Field {
  name: string;
  drivingTail(theta: Theta): number;
}

/** What the parts of one model declare. */
export interface Parts {
  components: (Component & { name: string })[];
  likelihood: Likelihood;
  /** In the order of the free coordinates, which saved fits rely on: the components' tails come last. */
  parameters: Parameter[];
  traits: Traits;
  /** The main one first. */
  fields: Field[];
  /** The one component, if any, that has a factor for each replicate. */
  scales: (ReplicateScales & { name: string }) | null;
}

function declared<Made>(
  kinds: Record<string, (spec: never, fixed: Fixed) => Made>,
  spec: PartSpec,
  fixed: Fixed,
): Made {
  return kinds[spec.kind](spec as never, fixed);
}

function declare(spec: ModelSpec): Parts {
  const likelihood = declared<Likelihood>(LIKELIHOODS, spec.likelihood, spec.fixed);
  const components = spec.components.map((own) => ({
    ...declared<Component>(COMPONENTS, own, spec.fixed),
    name: own.name,
  }));
  const theirs = components.flatMap(({ parameters }) => parameters);
  const [scales = null, second] = components.flatMap(({ name, scales }) => (scales ? [{ ...scales, name }] : []));
  if (second) throw new Error("A model takes one factor for each replicate.");
  return {
    components,
    likelihood,
    parameters: [
      ...theirs.filter(({ role }) => role !== "tail"),
      ...likelihood.parameters,
      ...theirs.filter(({ role }) => role === "tail"),
    ],
    traits: Object.assign({}, likelihood.traits, ...components.map(({ traits }) => traits)),
    fields: components.flatMap(({ name, drivingTail }) => (drivingTail ? [{ name, drivingTail }] : [])),
    scales,
  };
}

const known = new WeakMap<ModelSpec, Parts>();

export function partsOf(spec: ModelSpec): Parts {
  if (!known.has(spec)) known.set(spec, declare(spec));
  return known.get(spec) as Parts;
}

/** The meshes without repeats: a component that lies on the main field's mesh adds none. */
export function distinctMeshes(spec: ModelSpec): Mesh[] {
  return meshesOf({ ...spec, components: spec.components.filter((_, k) => !partsOf(spec).components[k].sharesMesh) });
}

/** Each replicate's factors on the fields' variances and on the noise's scale, where the state has them. */
export function replicateFactors(
  { scales }: Parts,
  { latents }: ModelState,
): Partial<ReturnType<ReplicateScales["factors"]>> {
  const own = scales && latents?.[scales.name];
  return own ? scales.factors(own) : {};
}

/** σ_ε in one replicate; 0 without additive noise. */
export function noiseScale(parts: Parts, state: ModelState, replicate: number): number {
  const { noise } = parts.likelihood;
  return noise ? Math.exp(state.theta[noise.name]) * (replicateFactors(parts, state).noise?.[replicate] ?? 1) : 0;
}

/** The predictive laws of a mixture, with the shapes of its laws at their posterior means. */
export function predictiveOf(
  spec: ModelSpec,
  states: readonly WeightedState[],
  terms: readonly Term[],
  extra?: Support["extra"],
): Predictive {
  const { likelihood, fields } = partsOf(spec);
  const theta = meanTheta(states);
  return likelihood.predictive(
    new LatentLaw(terms, Math.min(...fields.map((field) => field.drivingTail(theta)))),
    theta,
    extra,
  );
}
