import { checkedNumber, checkKeys, invalidOption } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import { checkChoice } from "../../base/option-checks.js";
import { convexHull, diameter } from "../../geo/polygon.js";
import { explorePosterior } from "../../inference/explore.js";
import { checkTerm } from "../../inference/leave-one-out.js";
import { climb, finishMode } from "../../inference/mode/mode.js";
import { ParameterSpace } from "../../inference/parameters/parameter-space.js";
import { firstState } from "../../inference/parameters/start.js";
import { drawsLaw, modeLaw } from "../../inference/parameters/theta-laws.js";
import { type CovariateRows, regressionOn, scaledDesign, vaguePrior } from "../../inference/regression.js";
import type { ModelData, ModelSpec, Support } from "../../model/model-data.js";
import { estimateOf, quantitiesOf } from "../../model/parameters/parameter.js";
import { partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { SUMMARY_PROBABILITIES } from "../../predict/answers.js";
import { Predictor, type PredictorSource } from "../../predict/predictor.js";
import { coefficientEstimates } from "../fit/stations.js";
import { ownComponent, ownLikelihood } from "./own-parts.js";
import { rowsOf } from "./places.js";
import type { LinearPrediction, ModelComponent, ModelOptions, ModelPosterior, ParameterName, Place } from "./types.js";

const OPTION_NAMES = [
  "observations",
  "components",
  "likelihood",
  "fix",
  "method",
  "draws",
  "seed",
  "signal",
  "onProgress",
];
const MOST_STEPS = 100;

function levelsOf(components: readonly ModelComponent[], observations: readonly Place[]): Map<string, string[]> {
  const labelsIn = (name: string): string[] => [
    ...new Set(observations.flatMap(({ groups }) => groups?.[name] ?? []).map(String)),
  ];
  return new Map(
    components.flatMap(({ kind, name = "" }) => (kind === "effect" ? [[name, labelsIn(name)] as const] : [])),
  );
}

function checkNames(spec: ModelSpec): void {
  const { parameters } = partsOf(spec);
  const quantities = quantitiesOf(parameters);
  for (const names of [quantities.map(({ key }) => key), parameters.flatMap(({ names }) => names)]) {
    const twice = names.find((name, k) => names.indexOf(name) !== k);
    if (twice !== undefined)
      throw invalidOption(`Two parts of the model have a parameter "${twice}". Rename one of them.`);
  }
  const holdable = quantities.filter(({ hold }) => hold);
  checkKeys(
    "fix",
    spec.fixed,
    holdable.map(({ key }) => key),
  );
  for (const { key, hold } of holdable) if (hold && key in spec.fixed) checkedNumber(key, spec.fixed[key], hold);
  for (const parameter of parameters) parameter.checkHeld?.(spec.fixed);
}

async function linearPrediction(source: PredictorSource, rows: CovariateRows & Support): Promise<LinearPrediction> {
  const predictor = new Predictor(source, { threads: 1 }, rows);
  try {
    const { eta } = await predictor.laws(predictor.places(rows), 0, false);
    const { mean, variance } = eta.overall;
    const column = (at: (i: number) => number): Float64Array => mean.map((own, i) => (Number.isNaN(own) ? own : at(i)));
    const [median, lower, upper] = Object.values(SUMMARY_PROBABILITIES).map((level) => column(eta.quantile(level)));
    return { mean, sd: column((i) => Math.sqrt(variance[i])), median, lower, upper };
  } finally {
    predictor.release();
  }
}

/** Fits a linear predictor of an intercept, covariates and components to observations with a likelihood of your own. */
export async function fitModel<
  Observation extends Place,
  const Component extends ModelComponent,
  Name extends string = never,
>(options: ModelOptions<Observation, Component, Name>): Promise<ModelPosterior<ParameterName<Component> | Name>> {
  checkKeys("fitModel", options, OPTION_NAMES);
  const { observations, components, likelihood, fix, draws, seed, signal, onProgress } = options;
  const method = checkChoice("method", options.method, ["mode", "importance", "mcmc"]) ?? "mode";
  if (draws !== undefined) checkedNumber("draws", draws, { from: 100, to: 1e6, whole: true });
  if (!(observations?.length >= 3 && components?.length >= 1))
    throw invalidOption("fitModel needs at least three observations, and one component.");
  const [width, levels] = [observations[0].covariates?.length ?? 0, levelsOf(components, observations)];
  const rows = rowsOf(observations, width, levels);
  const regression = regressionOn(rows, false);
  if (regression.spreads.includes(0))
    throw invalidOption("A covariate is the same at every observation. Leave it out.");
  const extent = { diameter: diameter(convexHull(rows.points)) || 1, spread: 1 };
  const spec = {
    components: components.map((own) => ({
      kind: "given",
      name: own.name ?? "",
      part: ownComponent(own, extent.diameter, levels),
    })),
    likelihood: {
      kind: "given",
      part: ownLikelihood(likelihood as Parameters<typeof ownLikelihood<Observation>>[0], observations),
    },
    fixed: { ...fix } as ModelSpec["fixed"],
  };
  checkNames(spec);
  const data: ModelData = {
    ...{
      points: rows.points,
      extra: rows.extra,
      values: new Float64Array(observations.length),
      dry: null,
      errorVariance: null,
    },
    ...{
      design: scaledDesign(regression, rows),
      columns: width + 1,
      coefficientPrior: vaguePrior(width + 1, extent.spread),
    },
    ...{ replicate: null, replicateCount: 1, freeLevel: false, spec },
  };
  // Functions cannot be sent to workers.
  const problem = {
    space: new ParameterSpace(spec),
    model: new SpatialModel(data),
    run: { seed, signal, onProgress, threads: 1 },
  };
  const { model, space } = problem;
  try {
    const reached = await climb(problem, firstState(data, extent), MOST_STEPS);
    const mode = reached && (await finishMode(problem, reached, reached.iterations + MOST_STEPS));
    if (!mode)
      throw new AnisofieldError(
        "singular-model",
        "The model cannot be computed. Check that the log density is finite for every eta.",
      );
    const { sample } = await explorePosterior(problem, mode, { method, draws, proposal: "adaptive" });
    const states = sample?.states ?? [{ ...mode.evidence.state, weight: 1 }];
    const law = sample ? drawsLaw(sample.draws) : modeLaw(space, mode.free, mode.covariance);
    const checks = states.map((state) =>
      checkTerm(model, regression, state, model.condition(state, { variances: true })),
    );
    return {
      converged: sample?.converged ?? mode.converged,
      parameters: Object.fromEntries(
        quantitiesOf(space.parameters).map((quantity) => [quantity.key, estimateOf(quantity, law, spec.fixed)]),
      ) as never,
      coefficients: coefficientEstimates(checks, 1, model.likelihood.scale),
      logLikelihood: mode.evidence.logLikelihood,
      predict: async (places) => linearPrediction({ data, regression, states }, rowsOf(places, width, levels)),
    };
  } finally {
    model.release();
  }
}
