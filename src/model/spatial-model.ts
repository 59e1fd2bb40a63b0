import { AnisofieldError } from "../base/errors.js";
import { sum } from "../numeric/statistics.js";
import type { LatentPrior } from "./latent/latent-prior.js";
import { type ModelData, type ModelState, meshesOf, type Support } from "./model-data.js";
import type { Parameter } from "./parameters/parameter.js";
import type { LatentBlocks, Likelihood, Model } from "./parts.js";
import { noiseScale, type Parts, partsOf, replicateFactors } from "./registry.js";
import type { Conditions, Replicate, RowSlopes } from "./system/observations.js";
import type { Posterior } from "./system/posterior.js";
import { type SparseRows, sideBySide } from "./system/sparse-rows.js";
import { GaussianSystem, type SystemOptions } from "./system/system.js";
import { type TimeOptions, TimeSystem } from "./time/time-system.js";
import type { Timeline } from "./time/timeline.js";
import { belowWith } from "./variation/missed.js";
import { Surfaces, scaledRows } from "./variation/surfaces.js";

function replicatesOf({ replicate, replicateCount, freeLevel, columns, values }: ModelData): Replicate[] {
  const rows = Array.from({ length: replicateCount }, (): number[] => []);
  for (let i = 0; i < values.length; i++) rows[replicate?.[i] ?? 0].push(i);
  return rows.map((own, r) => ({
    rows: Int32Array.from(own),
    coefficients: Int32Array.from({ length: columns }, (_, c) =>
      freeLevel ? (c === 0 ? r : replicateCount + c - 1) : c,
    ),
  }));
}

export interface ModelOptions extends Omit<SystemOptions, "targets">, TimeOptions {
  /** Rows of A, besides the readings', whose variances will be asked for. */
  targets?: (model: Pick<SpatialModel, "priors" | "rowsAt">) => SparseRows[];
}

/** A problem's parts and system: it turns a state into the conditions of the Gaussian system. */
export class SpatialModel implements Model {
  readonly data: ModelData;
  readonly parts: Parts;
  readonly likelihood: Likelihood;
  readonly parameters: readonly Parameter[];
  readonly priors: LatentPrior[];
  readonly system: GaussianSystem;
  /** 1 for the rows that take their precision and value from the state's sites. */
  readonly isSite: Uint8Array;
  readonly hasSites: boolean;
  /** The likelihood takes sweeps, over sites or the replicates' factors. */
  readonly isIterated: boolean;
  readonly blocks: LatentBlocks[];
  /** What the main mesh misses at the rows. */
  readonly below: ReturnType<NonNullable<LatentBlocks["below"]>> | undefined;
  /** Where parameters vary. */
  readonly surfaces: Surfaces | undefined;
  /** How many unknowns the main field has. They come first. */
  readonly mainSize: number;
  /** A's rows before a varying σ scales them, and the weights of the σ that did so last. */
  private plainRows: { rows: SparseRows; variation?: Float64Array } | undefined;

  constructor(data: ModelData, { targets, ...options }: ModelOptions = {}) {
    this.data = data;
    this.parts = partsOf(data.spec);
    this.likelihood = this.parts.likelihood;
    this.parameters = this.parts.parameters;
    this.surfaces = data.spec.variation && new Surfaces(data.spec.variation, meshesOf(data.spec)[0], data);
    this.blocks = this.parts.components.flatMap(({ build }) => build?.(options.threads ?? 1, this.surfaces) ?? []);
    this.mainSize = sum(this.blocks[0].priors.map(({ pattern }) => pattern.size));
    this.priors = this.blocks.flatMap(({ priors }) => priors);
    const basis = this.rowsAt(data);
    if (basis.outside.includes(1)) {
      throw new AnisofieldError(
        "outside-mesh",
        "An observation lies outside the mesh. Use a mesh that covers them all.",
      );
    }
    const { design, columns, coefficientPrior } = data;
    const layout = { basis, design, columns, coefficientPrior, replicates: replicatesOf(data) };
    this.below = this.blocks[0].below?.(data);
    this.isSite = this.likelihood.siteRows(data);
    this.hasSites = this.isSite.includes(1);
    this.isIterated = this.hasSites || this.parts.scales !== null;
    const sweeps = this.hasSites && !this.parts.scales && !this.parts.traits.hasHeavyField;
    // The dense route keeps what it has computed from A.
    const route = this.surfaces ? "sparse" : options.route;
    const all = { sweeps, ...options, route, targets: targets?.(this) };
    const inTime = this.joinedInTime();
    this.system = inTime
      ? new TimeSystem(this.priors, layout, inTime, all)
      : new GaussianSystem(this.priors, layout, all);
  }

  /** Null unless the periods depend on each other, by what carries over or by what lasts. */
  private joinedInTime(): { timeline: Timeline; passingCount: number } | null {
    const timeline = this.parts.components.find((component) => component.timeline)?.timeline;
    const lastsFrom = this.parts.components.filter(({ build }) => build).findIndex(({ drivingTail }) => !drivingTail);
    if (!timeline || (timeline.isIndependent && lastsFrom < 0)) return null;
    const passing = lastsFrom < 0 ? this.blocks : this.blocks.slice(0, lastsFrom);
    return { timeline, passingCount: sum(passing.map(({ priors }) => priors.length)) };
  }

  /** The rows of A. */
  rowsAt(where: Support): SparseRows {
    const sizes = this.blocks.map(({ priors }) => sum(priors.map(({ pattern }) => pattern.size)));
    return sideBySide(
      this.blocks.map((block) => block.rows(where)),
      sizes,
    );
  }

  /** A component's blocks, and where its unknowns start. */
  blockOf(name: string): { block: LatentBlocks; first: number } {
    const block = this.blocks[this.parts.components.filter(({ build }) => build).findIndex((own) => own.name === name)];
    return { block, first: this.system.sparse.joint.firstUnknown[this.priors.indexOf(block.priors[0])] };
  }

  /** σ_ε at each row. */
  noiseScales(state: ModelState): Float64Array {
    const { values, replicate } = this.data;
    const scales = new Float64Array(values.length).fill(noiseScale(this.parts, { theta: state.theta }, 0));
    const { noise } = replicateFactors(this.parts, state);
    if (noise) for (let i = 0; i < scales.length; i++) scales[i] *= noise[replicate?.[i] ?? 0];
    const local = this.surfaces?.atReadings(state.variation).noise;
    return local ? scales.map((scale, i) => scale * Math.exp(local[i])) : scales;
  }

  /** `below`, for the state's local σ and range. */
  private belowIn({ variation }: ModelState): ReturnType<typeof belowWith> | undefined {
    const { below, surfaces } = this;
    return below && surfaces ? belowWith(below, surfaces.atReadings(variation)) : below;
  }

  /** A varying σ multiplies the main field's entries of A. */
  private scaleRows({ variation }: ModelState): void {
    if (!this.surfaces || variation === this.plainRows?.variation) return;
    const { basis } = this.system.layout;
    const rows = this.plainRows?.rows ?? { ...basis, weight: basis.weight.slice() };
    this.plainRows = { rows, variation };
    basis.weight.set(scaledRows(rows, this.mainSize, this.surfaces.atReadings(variation).sigma).weight);
    this.system.sparse.release();
  }

  missedVariance(state: ModelState): Float64Array | null {
    const variance = this.belowIn(state)?.variance(state.theta);
    return variance ? this.scaledByReplicate(variance, state) : null;
  }

  /** The slopes of `missedVariance`. */
  missedSlopes(state: ModelState): RowSlopes {
    const slopes = this.belowIn(state)?.byParameter(state.theta) ?? {};
    for (const name in slopes) this.scaledByReplicate(slopes[name], state);
    return slopes;
  }

  /** The slopes of the noise's variance, given its scale at each row. */
  noiseSlopes(sigma: Float64Array): RowSlopes {
    const { noise } = this.likelihood;
    return noise ? { [noise.name]: sigma.map((scale) => 2 * scale * scale) } : {};
  }

  /** Multiplies each row's number by its replicate's factor on the fields' variance. */
  scaledByReplicate(values: Float64Array, state: ModelState): Float64Array {
    const { fieldVariance } = replicateFactors(this.parts, state);
    if (fieldVariance)
      for (let i = 0; i < values.length; i++) values[i] *= fieldVariance[this.data.replicate?.[i] ?? 0];
    return values;
  }

  /** Moves the components to the state's parameters, and gives the rest of its conditions. */
  moveTo(state: ModelState): Conditions {
    const { sites } = state;
    for (const block of this.blocks) block.update(state);
    this.scaleRows(state);
    const precision = this.noiseScales(state);
    const missed = this.missedVariance(state);
    const values = this.data.values.slice();
    for (let i = 0; i < values.length; i++) {
      if (sites && this.isSite[i]) {
        precision[i] = sites.precision[i];
        values[i] = sites.values[i];
      } else
        precision[i] = 1 / (precision[i] * precision[i] + (this.data.errorVariance?.[i] ?? 0) + (missed?.[i] ?? 0));
    }
    return {
      precision,
      values,
      theta: state.theta,
      pull: state.pull,
      fieldVariance: replicateFactors(this.parts, state).fieldVariance,
    };
  }

  logLikelihood(state: ModelState): number {
    return this.system.logLikelihood(this.moveTo(state));
  }

  /** `forEvidence` treats the coefficients as the model's criterion does. Predictions always integrate them out. */
  condition(state: ModelState, want: { variances: boolean; forEvidence?: boolean }): Posterior {
    const conditions = this.moveTo(state);
    conditions.holdsCoefficients = want.forEvidence && this.data.spec.criterion === "ml";
    return this.system.condition(conditions, want);
  }

  release(): void {
    this.system.release();
  }
}
