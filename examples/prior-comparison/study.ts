import type { Mesh } from "../../mesh/index.js";
import { RANGE_KAPPA } from "../../priors/anisotropy.js";
import { distanceFromBase } from "../../priors/distance.js";
import { fit } from "../../src/api/fit/fit.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { stateOf } from "../../src/fit/fit.js";
import { weightedQuantiles } from "../../src/inference/sampling/weighted.js";
import { Random } from "../../src/numeric/random.js";
import { rankOf } from "../support/ranks.js";
import { DESIGN_OPTIONS, readingsAt, squareMesh, TAILS, uniformSites } from "../support/small-design.js";
import { exactFactor, INTERCEPT_PRECISION, likelihoodOf, type SiteFactor, tabulatedFactor } from "./likelihood.js";
import { type Posterior, posteriorUnder } from "./posterior.js";
import { PRIORS, type PriorKind, priorSpec } from "./priors.js";

export interface DataSet {
  seed: number;
  truth: number[];
  values: Float64Array;
}

/** One data set under one prior. The arrays go with the entries of θ. */
export interface Outcome {
  modeErrors: number[];
  lengths: number[];
  covered: boolean[];
  ranks: number[];
  meanDistance: number;
  klDivergence: number | null;
  converged: boolean;
}

export interface Trial {
  drawnFrom: PriorKind;
  /** The tabulated log likelihood at the truth, less the exact one. */
  likelihoodError: number | null;
  /** In the order of `PRIORS`. */
  outcomes: Outcome[];
}

function outcomeOf({ mode, columns, weights, klDivergence, converged }: Posterior, truth: number[]): Outcome {
  const intervals = columns.map((column) => weightedQuantiles(column, weights, [0.025, 0.975]));
  const distanceAt = (n: number): number =>
    distanceFromBase({ kappa: Math.exp(columns[0][n]), v: [columns[1][n], columns[2][n]] });
  return {
    modeErrors: mode.map((value, k) => Math.abs(value - truth[k])),
    lengths: intervals.map(([lower, upper]) => upper - lower),
    covered: intervals.map(([lower, upper], k) => lower <= truth[k] && truth[k] <= upper),
    ranks: columns.map((column, k) => rankOf(truth[k], column, weights)),
    meanDistance: weights.reduce((total, weight, n) => total + weight * distanceAt(n), 0),
    klDivergence,
    converged,
  };
}

/** Data sets take the four priors in turn, so that any whole number of rounds is balanced. */
export class PriorStudy {
  readonly mesh: Mesh;
  private readonly sites = uniformSites(new Random(1, "prior comparison"));
  private readonly draws: number;
  private readonly exact: SiteFactor;
  private readonly tabulated: SiteFactor;

  constructor(full: boolean) {
    this.mesh = full ? squareMesh(0.29, 5, 1.5) : squareMesh(1.7, 3, 5);
    this.draws = full ? 1000 : 300;
    const exact = exactFactor(this.mesh, this.sites);
    this.exact = exact;
    this.tabulated = tabulatedFactor(exact, full ? { logKappa: 29, v: 22 } : { logKappa: 12, v: 6 });
  }

  /** Drawn by `simulate` on the mesh, not from the spline. */
  async dataSet(index: number): Promise<DataSet> {
    const prior = { ...TAILS, ...priorSpec(PRIORS[index % PRIORS.length]) };
    const { bands, parameters } = await simulate({
      prior,
      mesh: this.mesh,
      at: this.sites,
      method: "fem",
      seed: index,
    });
    const { range, v1, v2, sigmaField, sigmaNoise } = parameters[0] as Record<keyof (typeof parameters)[0], number>;
    const intercept = new Random(1, "intercept", index).normal() / Math.sqrt(INTERCEPT_PRECISION);
    return {
      seed: index,
      truth: [Math.log(RANGE_KAPPA / range), v1, v2, Math.log(sigmaField), Math.log(sigmaNoise)],
      values: Float64Array.from(bands[0].values, (value) => value + intercept),
    };
  }

  posterior(kind: PriorKind, { values, seed }: DataSet, draws = this.draws): Promise<Posterior> {
    return posteriorUnder(kind, likelihoodOf(this.tabulated, values), { values, draws, seed });
  }

  async trial(index: number): Promise<Trial> {
    const data = await this.dataSet(index);
    const outcomes = [];
    for (const kind of PRIORS) outcomes.push(outcomeOf(await this.posterior(kind, data), data.truth));
    const [tabulated, exact] = [this.tabulated, this.exact].map((at) => likelihoodOf(at, data.values)(data.truth));
    const likelihoodError = Number.isFinite(tabulated - exact) ? tabulated - exact : null;
    return { drawnFrom: PRIORS[index % PRIORS.length], likelihoodError, outcomes };
  }

  /** The same data set and prior through `fit`, which factorises the mesh's matrix at every draw. */
  async outcomeByFit(index: number, prior: PriorKind): Promise<Outcome> {
    const { values, truth } = await this.dataSet(index);
    const fitted = await fit(readingsAt(this.sites, values), {
      ...DESIGN_OPTIONS,
      mesh: this.mesh,
      prior,
      priorBounds: priorSpec(prior).bounds,
      coefficientPrecision: INTERCEPT_PRECISION,
      method: "importance",
      draws: this.draws,
    });
    const { mode, draws } = stateOf(fitted).posterior ?? {};
    if (!mode || !draws) throw new Error("The fit has no draws.");
    const posterior = {
      mode: Object.values(mode.theta),
      columns: Object.values(draws.columns),
      weights: draws.weights,
      klDivergence: fitted.sampler?.klDivergence ?? null,
      converged: fitted.converged,
    };
    return outcomeOf(posterior, truth);
  }
}
