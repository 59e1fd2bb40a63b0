// A small model in time, and the same by textbook dense algebra.
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { buildMesh } from "../../mesh/index.js";
import type { ModelData, ModelState } from "../../src/model/model-data.js";
import { Random } from "../../src/numeric/random.js";
import { fieldCovariance } from "../model/dense-model.js";
import { randomPoints, TAIL } from "../model/problems.js";

const MESH = buildMesh({ points: Float64Array.of(0, 0, 10, 0, 10, 10, 0, 10), edge: 5, buffer: 3, outerEdge: 8 });
const PRIOR = { kind: "pc", range: { value: 1, probability: 0.05 }, ratio: TAIL, domainSide: 10 };
export const TIMES = [0, 1, 2, 4.5, 5, 8];

export interface TimeVariant {
  model: "independent" | "ar1" | "random-walk";
  lasting?: string[];
  levels?: boolean;
  spreads?: boolean;
  /** Every row has a place of its own, so that the anchors are vertices. */
  scattered?: boolean;
}

export interface Rows {
  points: Float64Array;
  design: Float64Array;
  replicate: ArrayLike<number>;
  station: ArrayLike<number>;
}

export function timeProblem({ model, lasting = [], levels = false, spreads, scattered }: TimeVariant) {
  const random = new Random(3, "time");
  const stations = scattered ? 60 : 9;
  const places = randomPoints(stations, random);
  // Two gauges stand together, which makes the stations' covariance singular.
  places.copyWithin(2, 0, 2);
  const rows = scattered
    ? Array.from({ length: stations }, (_, s) => [s, s % TIMES.length])
    : TIMES.flatMap((_, t) => Array.from({ length: stations }, (_, s) => [s, t])).filter(() => random.uniform() < 0.75);
  const count = (levels ? TIMES.length : 1) + 1;
  const field = { prior: PRIOR, sigma: TAIL, mesh: MESH };
  const components = [
    { kind: "matern", name: "", ...field },
    lasting.includes("field") && { kind: "lasting-field", name: "lasting", ...field },
    lasting.includes("station") && { kind: "group-effect", name: "station", sigma: TAIL, groups: stations + 1 },
    { kind: "time", name: "time", model, times: TIMES },
    spreads && { kind: "spreads", name: "spreads" },
  ].filter(Boolean);
  const scale = { transform: "none", centre: 0, dryBelow: null };
  const data = {
    spec: { components, likelihood: { kind: "additive", noise: "gaussian", sigma: TAIL, scale }, fixed: {} },
    points: Float64Array.from(rows.flatMap(([s]) => [places[2 * s], places[2 * s + 1]])),
    extra: { station: Float64Array.from(rows, ([s]) => s) },
    values: random.normals(rows.length),
    dry: null,
    errorVariance: null,
    design: Float64Array.from(rows.flatMap(() => [1, random.normal()])),
    columns: 2,
    replicate: Int32Array.from(rows, ([, t]) => t),
    replicateCount: TIMES.length,
    freeLevel: levels,
    coefficientPrior: {
      mean: new Float64Array(count),
      precision: Float64Array.from(Matrix.eye(count, count, 0.25).to1DArray()),
      logDeterminant: count * Math.log(0.25),
    },
  } as ModelData;
  const theta = {
    ...{ logKappa: -0.7, v1: 0.5, v2: -0.3, logSigmaField: 0.2, logSigmaNoise: -1 },
    ...(model === "ar1" && { timeCorrelation: 0.7 }),
    ...(lasting.includes("field") && {
      "lasting.logKappa": -1.1,
      "lasting.v1": -0.2,
      "lasting.v2": 0.4,
      "lasting.logSigmaField": -0.3,
    }),
    ...(lasting.includes("station") && { "station.logSigma": -0.8 }),
  };
  const state: ModelState = {
    theta,
    ...(spreads && { latents: { spreads: Float64Array.of(1, 2, 0.5, 1.5, 0.7, 1.2) } }),
  };
  return { data, state };
}

function overTime(model: string, a: number, s: number, t: number) {
  if (model === "ar1") return a ** Math.abs(s - t);
  if (model === "independent") return s === t ? 1 : 0;
  return 1 + (s * t > 0 ? Math.min(Math.abs(s), Math.abs(t)) : 0);
}

/** The likelihood, and the posterior of η at the readings and then at the targets. */
export function denseInTime(data: ModelData, state: ModelState, targets?: Rows) {
  const { model, times } = data.spec.components.find(({ name }) => name === "time");
  const { theta } = state;
  const own = { ...data, station: data.extra.station };
  const all = (key: string) => [...own[key], ...(targets?.[key] ?? [])];
  const [points, design, period, station] = ["points", "design", "replicate", "station"].map(all);
  const [passing, lasting] = ["", "lasting"].map((name) =>
    name === "" || "lasting.v1" in theta ? fieldCovariance(MESH, name, state, Float64Array.from(points)) : null,
  );
  const spread = period.map((r) => state.latents?.spreads[r] ?? 1);
  const prior = new Matrix(
    period.map((r, i) =>
      period.map((q, j) => {
        const latent =
          overTime(model, theta.timeCorrelation, times[r], times[q]) * passing.get(i, j) +
          (lasting?.get(i, j) ?? 0) +
          (station[i] === station[j] && station[i] >= 0 ? Math.exp(2 * (theta["station.logSigma"] ?? -Infinity)) : 0);
        return (
          spread[i] * spread[j] * latent +
          4 * ((!data.freeLevel || r === q ? 1 : 0) + design[2 * i + 1] * design[2 * j + 1])
        );
      }),
    ),
  );
  const count = data.values.length;
  const noise = spread.slice(0, count).map((factor) => (factor * Math.exp(theta.logSigmaNoise)) ** 2);
  const total = prior.subMatrix(0, count - 1, 0, count - 1).add(Matrix.diag(noise));
  const cross = prior.subMatrix(0, period.length - 1, 0, count - 1);
  const solved = inverse(total);
  const y = Matrix.columnVector([...data.values]);
  const logDeterminant = new CholeskyDecomposition(Matrix.add(total, total.transpose()).div(2)).lowerTriangularMatrix
    .diag()
    .reduce((sum, d) => sum + 2 * Math.log(d), 0);
  return {
    logLikelihood: -(logDeterminant + y.transpose().mmul(solved).mmul(y).get(0, 0) + count * Math.log(2 * Math.PI)) / 2,
    mean: cross.mmul(solved.mmul(y)).to1DArray(),
    covariance: prior.sub(cross.mmul(solved).mmul(cross.transpose())),
  };
}
