import { importMesh } from "../../../mesh/import.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { ParameterSpace } from "../../inference/parameters/parameter-space.js";
import { sum } from "../../numeric/statistics.js";
import { type Fit, type FitPosterior, type FitState, stateOf } from "../fit.js";

/** The name of a part, and whether it agrees with the rest. */
type Check = [part: string, isSound: boolean];

const hasLength = (values: ArrayLike<unknown> | null | undefined, length: number): boolean =>
  (values?.length ?? length) === length;

function succeeds(attempt: () => unknown): boolean {
  try {
    attempt();
    return true;
  } catch {
    return false;
  }
}

function isSoundMesh(mesh: Mesh): boolean {
  return succeeds(() => importMesh(mesh));
}

function* componentChecks({ data, spec, components, mode, draws }: FitPosterior): Generator<Check> {
  const count = data.values.length;
  yield [
    "priors",
    spec.priors.fields.length === data.meshes.length &&
      spec.noise === data.noise &&
      succeeds(() => new ParameterSpace(spec)),
  ];
  const { names, dimension } = new ParameterSpace(spec);
  const isWhole = (theta: Record<string, unknown>): boolean => names.every((name) => name in theta);
  yield ["mode", isWhole(mode.theta) && mode.covariance.length === dimension ** 2];
  yield [
    "draws",
    !draws ||
      (isWhole(draws.columns) &&
        Object.values(draws.columns).every((column) => hasLength(column, draws.weights.length))),
  ];
  yield ["components' weights", Math.abs(sum(components.map(({ weight }) => weight)) - 1) < 1e-6];
  const needsSites = data.noise !== "gaussian" || data.dry?.includes(1);
  for (const { theta, sites, spreads, fieldMixing, driving } of components) {
    yield [
      "components' parameters",
      isWhole(theta) && [theta.noiseAlpha ?? 2, theta.fieldAlpha ?? 2].every((alpha) => alpha >= 0.5 && alpha <= 2),
    ];
    yield ["sites", sites ? hasLength(sites.precision, count) && hasLength(sites.values, count) : !needsSites];
    yield [
      "replicates' scales",
      hasLength(spreads, data.replicateCount) && hasLength(fieldMixing, data.replicateCount),
    ];
    yield ["driving variances", hasLength(driving, data.meshes[0].vertices.length / 2)];
  }
}

function* posteriorChecks({ design, replicates }: FitState, posterior: FitPosterior, count: number): Generator<Check> {
  const { data, regression } = posterior;
  const scaled = design.names.length + (regression.trend ? 2 : 0);
  const coefficients = scaled + (data.freeLevel ? data.replicateCount : 1);
  const { mean, precision } = data.coefficientPrior;
  yield [
    "observations",
    hasLength(data.points, 2 * count) &&
      [data.values, data.dry, data.errorVariance].every((part) => hasLength(part, count)),
  ];
  yield ["scaling", hasLength(regression.centres, scaled) && hasLength(regression.spreads, scaled)];
  yield ["design", data.columns === scaled + 1 && hasLength(data.design, count * data.columns)];
  yield ["coefficients' prior", hasLength(mean, coefficients) && hasLength(precision, coefficients ** 2)];
  yield ["replicates", data.replicateCount === (replicates?.names.length ?? 1) && hasLength(data.replicate, count)];
  yield ["replicates", data.replicate?.every((r) => r >= 0 && r < data.replicateCount) ?? true];
  yield ["mesh", data.meshes.every(isSoundMesh)];
  yield* componentChecks(posterior);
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
  yield ["boundary", (state.boundary ?? []).flat().every((ring) => ring.length >= 6 && ring.length % 2 === 0)];
  if (state.posterior) yield* posteriorChecks(state, state.posterior, count);
  else yield ["posterior", fit.warnings.some(({ code }) => code === "all-dry")];
}

/** The first part of a well-formed fit that does not agree with the rest. */
export function inconsistentPart(fit: Fit): string | null {
  for (const [part, isSound] of checks(fit)) if (!isSound) return part;
  return null;
}
