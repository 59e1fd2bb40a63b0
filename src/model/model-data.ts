// A statistical problem and its states, as plain data: they are saved, and sent to workers.

import type { Mesh } from "../../mesh/mesh.js";
import { lagBetween } from "../geo/geometry.js";
import { neighbourSearch } from "./neighbours.js";
import type { CoefficientPrior } from "./system/observations.js";
import type { VariationSpec } from "./variation/spec.js";

/** The model's parameters by name, such as logKappa, broad.v1 or logSigmaNoise. Each part declares its own. */
export type Theta = Record<string, number>;

/** Values held fixed, under the names that users see: range, ratio, azimuthDegrees, v1, sigmaNoise, broad.range, … */
export type Fixed = Record<string, number>;

/** `kind` is a key of the registry, and each kind adds the settings that it needs. */
export interface PartSpec {
  kind: string;
}

export interface ComponentSpec extends PartSpec {
  /** The prefix of its parameters' names, without the dot, and the key of its latent state. The main field's is "". */
  name: string;
  /** A field has one from the moment that it is meshed. */
  mesh?: Mesh;
}

export interface ModelSpec {
  components: ComponentSpec[];
  likelihood: PartSpec;
  fixed: Fixed;
  /** How the main field's parameters and the noise vary. */
  variation?: VariationSpec;
  /** The parameters have no priors, and the coefficients are maximised ("ml") or integrated out under a flat prior. */
  criterion?: "ml" | "reml";
  /** Laplace's method in place of expectation propagation, though there are priors. It lasts for a search, and is never saved. */
  byLaplace?: boolean;
}

/** Where some rows lie, in all that a component needs to give its rows of A. */
export interface Support {
  points: Float64Array;
  /** Further numbers for each row, by name, such as its group. */
  extra?: Record<string, Float64Array>;
  /** The rows of X. */
  design?: Float64Array;
}

/** Everything that has a value for each reading, on the working scale: transformed values less their mean. */
export interface Readings extends Support {
  /** A dry gauge holds the limit that it lies below. */
  values: Float64Array;
  dry: Uint8Array | null;
  /** Known variances, added to the noise. */
  errorVariance: Float64Array | null;
  /** Row-major, with the intercept first. */
  design: Float64Array;
  replicate: Int32Array | null;
}

export interface ModelData extends Readings {
  spec: ModelSpec;
  columns: number;
  /** With `freeLevel`, the first `replicateCount` coefficients are intercepts. */
  coefficientPrior: CoefficientPrior;
  replicateCount: number;
  freeLevel: boolean;
}

/** Some of the readings. The compiler holds this to every member of `Readings`. */
export function readingsAt(all: Readings, rows: readonly number[]): Required<Readings> {
  function pick<Values extends Float64Array | Int32Array | Uint8Array>(values: Values): Values {
    const width = values.length / all.values.length;
    const picked = values.slice(0, width * rows.length) as Values;
    for (const [k, row] of rows.entries()) picked.set(values.subarray(width * row, width * (row + 1)), width * k);
    return picked;
  }
  return {
    points: pick(all.points),
    extra: Object.fromEntries(Object.entries(all.extra ?? {}).map(([name, values]) => [name, pick(values)])),
    values: pick(all.values),
    dry: all.dry && pick(all.dry),
    errorVariance: all.errorVariance && pick(all.errorVariance),
    design: pick(all.design),
    replicate: all.replicate && pick(all.replicate),
  };
}

/** The main field's mesh comes first. */
export function meshesOf({ components }: ModelSpec): Mesh[] {
  return components.flatMap(({ mesh }) => mesh ?? []);
}

/** Gaussian stand-ins for the rows that are not Gaussian, such as dry gauges. */
export interface Sites {
  precision: Float64Array;
  values: Float64Array;
}

/** All that makes the model Gaussian. */
export interface ModelState {
  theta: Theta;
  sites?: Sites;
  /** The state of each component that has one, by its name. */
  latents?: Record<string, Float64Array>;
  /** The weights of the parameters that vary. Without them, none does. */
  variation?: Float64Array;
  /** A slope added to the coefficients' log density, which moves their mean to the top of Laplace's approximation. */
  pull?: Float64Array;
}

/** One term of a posterior mixture. */
export interface WeightedState extends ModelState {
  weight: number;
}

/** The weighted mean of each parameter. */
export function meanTheta(states: readonly WeightedState[]): Theta {
  const first = states[0].theta;
  // Differences from the first keep a held value exact.
  const meanOf = (name: string): number =>
    states.reduce((total, { weight, theta }) => total + weight * (theta[name] - first[name]), first[name]);
  return Object.fromEntries(Object.keys(first).map((name) => [name, meanOf(name)]));
}

/** The line on the ground from one reading to another. */
export function lagsOf({ spec, points }: ModelData): (i: number, j: number) => [number, number] {
  const geometry = meshesOf(spec)[0]?.geometry;
  return (i, j) => lagBetween(geometry, points, i, j);
}

/** A search for each reading's nearest others on the ground, in its own replicate. */
export function neighboursOf({ spec, points, replicate }: ModelData): ReturnType<typeof neighbourSearch> {
  return neighbourSearch(points, replicate, meshesOf(spec)[0]?.geometry);
}

/** 1 for each replicate that is all dry and has a level of its own, which only its prior then bounds from below. */
export function withoutFloor({ dry, replicate, replicateCount, freeLevel }: ModelData): Uint8Array {
  const isLoose = new Uint8Array(replicateCount).fill(dry && freeLevel ? 1 : 0);
  for (let i = 0; dry && i < dry.length; i++) isLoose[replicate?.[i] ?? 0] &= dry[i];
  return isLoose;
}

/** The readings that tell much of the field, which a dry gauge does not. */
export function wetReadings({ values, dry }: ModelData): number {
  return dry ? values.filter((_, i) => !dry[i]).length : values.length;
}
