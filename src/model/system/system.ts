import type { LatentPrior } from "../latent/latent-prior.js";
import { integrateCoefficients } from "./coefficients.js";
import { DenseRoute } from "./dense-route.js";
import type { Conditions, ObservationLayout } from "./observations.js";
import { Posterior } from "./posterior.js";
import { SparseRoute } from "./sparse-route.js";
import type { SparseRows } from "./sparse-rows.js";

export interface Wanted {
  variances: boolean;
  /** The variances of other rows will not be read, so a system may skip them. */
  rows?: readonly number[];
}

export interface SystemOptions {
  threads?: number;
  /** Rows of A, besides the observations', whose variances will be asked for. Points on one mesh need not be listed. */
  targets?: SparseRows[];
  /** Likelihoods come in sweeps, which change the rows' conditions alone and need no field on the vertices. */
  sweeps?: boolean;
  /** How likelihoods and the laws at the rows are computed. Default: the cheaper way. */
  route?: "sparse" | "dense";
}

/** Assembling P costs about as much as this many flops of the factorisation, for each entry. */
const ASSEMBLY_COST = 150;
/** The sweeps at one range and direction cost the sparse route about as much as this many likelihoods. */
const SWEEPS_COST = 7;

/**
 * The conditionally Gaussian system y = Xβ + Au + ε, through which every model goes. It uses its priors as they
 * stand, and each call needs a `conditions` object of its own.
 */
export class GaussianSystem {
  readonly priors: readonly LatentPrior[];
  readonly layout: ObservationLayout;
  readonly sparse: SparseRoute;
  /** The work of one `logLikelihood`, in flops. */
  readonly likelihoodCost: number;
  private readonly dense: DenseRoute | null;

  constructor(priors: readonly LatentPrior[], layout: ObservationLayout, options: SystemOptions = {}) {
    this.priors = priors;
    this.layout = layout;
    this.sparse = new SparseRoute(priors, layout, options.targets ?? [], options.threads ?? 1);
    const assembly = ASSEMBLY_COST * this.sparse.joint.pattern.rowIndex.length;
    const sparse = layout.replicates.length * (this.sparse.cost + assembly);
    const route = options.route === "sparse" ? null : DenseRoute.over(priors, layout);
    const dense = route ? route.shapeCost / (options.sweeps ? SWEEPS_COST : 1) + route.reductionCost : Infinity;
    this.dense = options.route === "dense" || dense < sparse ? route : null;
    this.likelihoodCost = (this.dense ? dense : sparse) + assembly;
  }

  logLikelihood(conditions: Conditions): number {
    const reductions = this.layout.replicates.map((_, r) => (this.dense ?? this.sparse).reduce(conditions, r));
    return integrateCoefficients(this.layout, conditions, reductions).logLikelihood;
  }

  /** The posterior of fields and coefficients. It may be used until the priors change. */
  condition(conditions: Conditions, want: Wanted): Posterior {
    return new Posterior(this, conditions, want.variances ? (this.dense ?? this.sparse) : null);
  }

  release(): void {
    this.sparse.release();
    this.dense?.release();
    for (const prior of this.priors) prior.release();
  }
}
