// A model is a list of components and a likelihood. This is what each declares, and all that the rest may ask of it.

import type { Warning } from "../base/errors.js";
import type { Random } from "../numeric/random.js";
import type { BelowMesh } from "./latent/below-mesh.js";
import type { LatentPrior } from "./latent/latent-prior.js";
import type { LatentLaw, Predictive } from "./likelihood/predictive.js";
import type { Cavities, RowDensities, Tilt } from "./likelihood/tilt.js";
import type { ValueScale } from "./likelihood/value-scale.js";
import type { ModelData, ModelState, Readings, Support, Theta } from "./model-data.js";
import type { Moves, Position, Walker } from "./moves.js";
import { namesWithRole, type Parameter } from "./parameters/parameter.js";
import type { NamedMatrix } from "./system/derivatives.js";
import type { Posterior } from "./system/posterior.js";
import type { SparseRows } from "./system/sparse-rows.js";
import type { GaussianSystem } from "./system/system.js";
import type { Timeline } from "./time/timeline.js";
import type { Surfaces } from "./variation/surfaces.js";

/** The sizes that starting values and default priors are measured in. */
export interface Extent {
  /** Of the stations. */
  diameter: number;
  /** Of the working values. */
  spread: number;
}

/** How a model departs from a Gaussian one. It has a trait when any of its parts has. */
export interface Traits {
  /** Maps show medians, and MCMC draws the mixing variables too. */
  isHeavyTailed?: true;
  /** The field's own law is not Gaussian, so its mixture over the parameters has no useful moments. */
  hasHeavyField?: true;
  /** The field has isolated peaks, so a gross residual is no fault. Only chains can fit it. */
  hasPeaks?: true;
  /** The likelihood gives little weight to a reading that its neighbours contradict. */
  discountsOutliers?: true;
  hasOutlierProbability?: true;
  /** The field's roughness can stand in for the noise, which bends the posterior and makes its mode too sure. */
  mimicsNoise?: true;
  /** The start of a sentence that says which moments of a place's value, or of a reading alone, do not exist. */
  placeLacks?: string;
  readingLacks?: string;
  /** What to add when the chains have not converged. */
  chainsAdvice?: string;
  /** The readings are not η plus noise: η is this function of their mean. */
  linkName?: string;
}

interface Part {
  parameters: Parameter[];
  traits?: Traits;
  /** Its share of a Gibbs sampler. */
  moves?(context: ChainContext): Moves;
}

/** What a component adds to η = Xβ + Au. */
export interface LatentBlocks {
  priors: LatentPrior[];
  update(state: ModelState): void;
  /** Its columns of A, for its priors end to end. */
  rows(where: Support): SparseRows;
  /** The variance that its one mesh cannot hold, at some rows or else at the vertices. Only the main field has this. */
  below?(where?: Support): BelowMesh;
}

export interface Component extends Part {
  /** For a Matérn field: the tail index of its driving noise, which is Infinity for a Gaussian one. */
  drivingTail?(theta: Theta): number;
  start(extent: Extent): Theta;
  /** `surfaces` are those of a model whose main field varies. */
  build?(threads: number, surfaces?: Surfaces): LatentBlocks;
  /** Error variances that keep some readings from bending the rough fit, which chooses the mesh and starts the chains. */
  roughErrors?(readings: Readings, extent: Extent): Float64Array;
  /** The rows, if any, that stand on peaks too sharp for an even mesh. */
  peakRows?(readings: Readings, extent: Extent): number[];
  scales?: ReplicateScales;
  /** The replicates are periods. The leading fields pass through them, and every other component lasts. */
  timeline?: Timeline;
  /** It is given the main field's mesh. */
  sharesMesh?: true;
  doubts?(data: ModelData): Warning[];
}

/** One pass over the readings at some state. */
export interface Pass {
  state: ModelState;
  posterior: Posterior;
  cavities: Cavities;
  /** The same for the part of η that the mesh holds, which is what sites act on. */
  onMesh: Cavities;
  tilts: Tilt[];
}

/** A component whose latent state is a factor for each replicate. It starts at 1, and settles along with the sites. */
export interface ReplicateScales {
  /** The factors on the fields' variances and, if any, on the noise's scale. */
  factors(own: Float64Array): { fieldVariance: Float64Array; noise?: Float64Array };
  assess(own: Float64Array, pass: Pass, model: Model): ScalesEvidence;
}

export interface ScalesEvidence {
  /** What integrating the factors out adds to the log likelihood, in a term for each replicate. */
  logGains?(theta: Theta): number[];
  /** Their log prior, where they are set to their best values instead. */
  logPrior?: number;
  /** What they add to the slope in log σ_ε. */
  noiseSlope?: number;
  /** The information that is left when they may take up changes in the fields' scale. */
  lessAbsorbed?(information: NamedMatrix): NamedMatrix;
  /** The next factors, and their distance in standard deviations. It may move the next (precision, pull) of sites too. */
  step(nextSites: Float64Array): { next: Float64Array; distance: number };
  /** Restores a constraint that an accelerated step has broken. */
  constrained?(own: Float64Array): Float64Array;
}

export interface Likelihood extends Part {
  /** How the working values came from the readings. */
  scale: ValueScale;
  /** A first θ and sites, and the spread that the components should start from. */
  start(readings: Readings, extent: Extent): ModelState & { spread: number };
  /** 1 for each row that is not Gaussian given η, and so needs a site. */
  siteRows(readings: Readings): Uint8Array;
  /** Additive noise: the name of its log scale, and each row's slope of log Z in that. */
  noise?: { name: string; scores(readings: Readings, cavities: Cavities, tilts: readonly Tilt[]): Float64Array };
  /** Whether every log density is concave in η. If not, sweeps need more care. */
  isLogConcave(theta: Theta): boolean;
  /** The probability of each row's reading, where η has the cavity's law. */
  tilts(readings: Readings, cavities: Cavities, theta: Theta): Tilt[];
  /** The work of one row's tilt, in flops of a factorisation, where that is not negligible. */
  tiltCost?: number;
  /** For Laplace's method. */
  densities?(readings: Readings, theta: Theta): RowDensities;
  /** The laws of places and readings in the data's unit, given that of η. `extra.size` holds their trials or exposures. */
  predictive(eta: LatentLaw, theta: Theta, extra?: Support["extra"]): Predictive;
  /** A place's value in the data's unit, or with `random` a draw of a reading there. */
  valueAt(eta: number, sigma: number, theta: Theta, random: Random | null, size?: number): number;
}

/** A model that is ready to compute, as its parts see it. */
export interface Model {
  readonly data: ModelData;
  readonly likelihood: Likelihood;
  readonly parameters: readonly Parameter[];
  readonly system: GaussianSystem;
  readonly hasSites: boolean;
  /** The variance of η that the mesh misses at each row, where the model has that term. */
  missedVariance(state: ModelState): Float64Array | null;
  logLikelihood(state: ModelState): number;
  /** The posterior may be used until the model is next moved. */
  condition(state: ModelState, want: { variances: boolean }): Posterior;
}

/** The names of the components' log σ's, which leaves out the noise's. */
export function latentScaleNames({ parameters, likelihood }: Model): string[] {
  return namesWithRole(parameters, "scale").filter((name) => name !== likelihood.noise?.name);
}

/** What a part's moves may use of their chain. */
export interface ChainContext {
  model: Model;
  /** The rough fit that the chains start about. */
  rough: Pick<Pass, "state" | "cavities">;
  walker: Walker;
  stateAt(position: Position): ModelState;
}
