import { importMeshOn } from "../../../mesh/import.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { isWithin } from "../../base/checks.js";
import { hasCode } from "../../base/errors.js";
import { ParameterSpace } from "../../inference/parameters/parameter-space.js";
import type { GroupEffectSpec } from "../../model/components/group-effect.js";
import type { SmoothSpec } from "../../model/components/smooth.js";
import type { TimeSpec } from "../../model/components/time.js";
import { meshesOf } from "../../model/model-data.js";
import { quantitiesOf } from "../../model/parameters/parameter.js";
import { partsOf } from "../../model/registry.js";
import { isCovariate, type Source, weightsOf } from "../../model/variation/spec.js";
import { sum } from "../../numeric/statistics.js";
import { type Fit, type FitPosterior, type FitState, gaugesAlone, stateOf } from "../fit.js";

/** The name of a part, and whether it agrees with the rest. */
type Check = [part: string, isSound: boolean];

const hasLength = (values: ArrayLike<unknown> | null | undefined, length: number): boolean =>
  (values?.length ?? length) === length;

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch (error) {
    if (hasCode(error, "model-not-enabled")) throw error;
    return false;
  }
}

function isSoundMesh(mesh: Mesh, { frame, barrier }: FitState): boolean {
  const { geometry, rangeShares, triangles } = mesh;
  const hasShares = rangeShares ? rangeShares.length === triangles.length / 3 && barrier !== undefined : !barrier;
  return hasShares && geometry === frame.geometry && succeeds(() => importMeshOn(geometry, mesh));
}

function* stateChecks({ data, states, mode, draws }: FitPosterior): Generator<Check> {
  const { spec, values } = data;
  const named = new Set(spec.components.map(({ name }) => name));
  yield [
    "model",
    named.size === spec.components.length && spec.components[0].mesh !== undefined && spec.components[0].name === "",
  ];
  yield ["priors", succeeds(() => new ParameterSpace(spec))];
  const { names, dimension, parameters } = new ParameterSpace(spec);
  const { likelihood, scales, fields, traits } = partsOf(spec);
  const quantities = quantitiesOf(parameters);
  const isWhole = (theta: object): boolean =>
    names.every((name) => name in theta) && Object.keys(theta).length === names.length;
  yield [
    "held parameters",
    Object.keys(spec.fixed).every((held) => quantities.some(({ key, hold }) => hold && key === held)),
  ];
  yield ["mode", isWhole(mode.theta) && mode.covariance.length === dimension ** 2];
  const columns = Object.values(draws?.columns ?? {});
  yield [
    "draws",
    !draws || (isWhole(draws.columns) && columns.every((column) => hasLength(column, draws.weights.length))),
  ];
  yield ["states' weights", Math.abs(sum(states.map(({ weight }) => weight)) - 1) < 1e-6];
  const tails = quantitiesOf(parameters.filter(({ role }) => role === "tail"));
  const needsSites = likelihood.siteRows(data).includes(1);
  const lengths = new Map<string, number>(scales ? [[scales.name, data.replicateCount]] : []);
  if (traits.hasPeaks) lengths.set(fields[0].name, meshesOf(spec)[0].vertices.length / 2);
  for (const { theta, sites, pull, latents = {} } of states) {
    yield ["coefficients", hasLength(pull, data.coefficientPrior.mean.length)];
    yield [
      "states' parameters",
      isWhole(theta) && tails.every(({ of, hold, isLog }) => !hold || isLog || isWithin(of(theta), hold)),
    ];
    yield [
      "sites",
      sites ? hasLength(sites.precision, values.length) && hasLength(sites.values, values.length) : !needsSites,
    ];
    yield ["latent states", Object.entries(latents).every(([name, own]) => own.length === lengths.get(name))];
  }
}

function* variationChecks({ data, states }: FitPosterior): Generator<Check> {
  const { variation = { sources: [], terms: [] } } = data.spec;
  const isSound = (source: Source): boolean =>
    isCovariate(source)
      ? source.column < data.columns
      : 2 * source.weights.length === source.centres.length * source.knots.length;
  yield [
    "varying parameters",
    variation.sources.every(isSound) && variation.terms.every(({ source }) => source < variation.sources.length),
  ];
  const count = weightsOf(variation).length;
  yield ["varying parameters' weights", states.every((state) => (state.variation?.length ?? 0) === count)];
}

function* posteriorChecks(state: FitState, posterior: FitPosterior, count: number): Generator<Check> {
  const { design, replicates } = state;
  const { data, regression } = posterior;
  const scaled = design.names.length + (regression.trend ? 2 : 0);
  const coefficients = scaled + (data.freeLevel ? data.replicateCount : 1);
  const { mean, precision } = data.coefficientPrior;
  yield [
    "observations",
    hasLength(data.points, 2 * count) &&
      [data.values, data.dry, data.errorVariance, ...Object.values(data.extra ?? {})].every((part) =>
        hasLength(part, count),
      ),
  ];
  yield ["scaling", hasLength(regression.centres, scaled) && hasLength(regression.spreads, scaled)];
  yield ["design", data.columns === scaled + 1 && hasLength(data.design, count * data.columns)];
  yield ["coefficients' prior", hasLength(mean, coefficients) && hasLength(precision, coefficients ** 2)];
  yield ["replicates", data.replicateCount === (replicates?.names.length ?? 1) && hasLength(data.replicate, count)];
  yield ["replicates", data.replicate?.every((r) => r >= 0 && r < data.replicateCount) ?? true];
  yield ["mesh", meshesOf(data.spec).every((mesh) => isSoundMesh(mesh, state))];
  const isSound = ({
    groups = 1,
    column = 0,
    knots = [],
    basis = [],
  }: Partial<SmoothSpec & GroupEffectSpec>): boolean =>
    groups > 0 && groups <= count + 1 && column < data.columns && basis.every((own) => own.length === knots.length + 2);
  yield ["smooths and effects", data.spec.components.every(isSound)];
  const isInOrder = ({ times }: Partial<TimeSpec>): boolean =>
    !times || (times.length === data.replicateCount && new Set(times).size === times.length);
  yield ["times", data.spec.components.every(isInOrder)];
  yield ["trials or exposures", data.extra?.size?.every((own) => own > 0) ?? !state.size];
  yield* stateChecks(posterior);
  yield* variationChecks(posterior);
  if (posterior.amount) yield* posteriorChecks(state, posterior.amount, count);
}

function* checks(fit: Fit): Generator<Check> {
  const { ids, points, values, leaveOneOut, flags, outlierProbability } = fit.stations;
  const state = stateOf(fit);
  const count = fit.observations;
  const perStation = [ids, values, flags, outlierProbability, ...Object.values(leaveOneOut)];
  yield ["stations", count > 0 && hasLength(points, 2 * count) && perStation.every((part) => hasLength(part, count))];
  const widths = state.design.terms.map((term) => (term.kind === "numeric" ? 1 : term.levels.length - 1));
  const hasShares = state.design.terms.every(
    (term) => term.kind === "numeric" || hasLength(term.shares, term.levels.length),
  );
  yield ["covariates", hasShares && sum(widths) === state.design.names.length];
  yield ["projection", (state.frame.kind === "degrees") === (state.frame.centre !== null)];
  yield ["projection", state.frame.kind === "degrees" || !state.frame.geometry];
  yield [
    "boundary",
    [...(state.boundary ?? []), ...(state.barrier?.region ?? [])]
      .flat()
      .every((ring) => ring.length >= 6 && ring.length % 2 === 0),
  ];
  const isInTime = state.posterior && partsOf(state.posterior.data.spec).components.some(({ timeline }) => timeline);
  yield ["times", fit.model.time ? state.replicates !== null && isInTime !== false : !isInTime];
  if (state.series) {
    const { times, stations, gaps } = state.series;
    const listed = stations[state.columns.x]?.length;
    const isWhole = (cells: object, length: number): boolean =>
      Object.values(cells).every((own) => own.length === length);
    yield [
      "record",
      [state.columns.y, state.columns.id ?? state.columns.x, ...Object.keys(gaps.cells)].every((name) =>
        Object.hasOwn(stations, name),
      ) &&
        isWhole(stations, listed) &&
        isWhole({ ...gaps.cells, "": gaps.time }, gaps.station.length) &&
        gaps.station.every((station, k) => station < listed && gaps.time[k] < times.length),
    ];
  }
  yield ["parts", (fit.parameters.positive === undefined) === (state.posterior?.amount === undefined)];
  const alone = gaugesAlone(state);
  yield ["background", !alone === !state.design.background && hasLength(state.background?.values, count)];
  if (alone?.posterior) yield* posteriorChecks(alone, alone.posterior, count);
  if (state.posterior) yield* posteriorChecks(state, state.posterior, count);
  else yield ["posterior", fit.warnings.some(({ code }) => code === "all-dry")];
}

/** The first part of a well-formed fit that does not agree with the rest. */
export function inconsistentPart(fit: Fit): string | null {
  for (const [part, isSound] of checks(fit)) if (!isSound) return part;
  return null;
}
