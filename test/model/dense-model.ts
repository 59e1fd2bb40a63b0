// The model by textbook dense algebra, sharing nothing with src/model or src/fem.
import { CholeskyDecomposition, inverse, LuDecomposition, Matrix } from "ml-matrix";
import type { Mesh } from "../../mesh/mesh.js";
import { anisotropyTensor } from "../../priors/anisotropy.js";
import { maternCorrelation } from "../../priors/matern.js";
import type { ModelData, ModelState } from "../../src/model/model-data.js";

/** Each triangle's corners, area, and the matrix that takes (1, x, y) to barycentric weights. */
function triangleMaps({ vertices, triangles }: Mesh) {
  return Array.from({ length: triangles.length / 3 }, (_, t) => {
    const corners = [...triangles.subarray(3 * t, 3 * t + 3)];
    const [x, y] = [0, 1].map((axis) => corners.map((j) => vertices[2 * j + axis]));
    const area = Math.abs((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2;
    return { corners, area, map: inverse(new Matrix([[1, 1, 1], x, y])) };
  });
}

function projector(mesh: Mesh, points: Float64Array) {
  const maps = triangleMaps(mesh);
  const matrix = Matrix.zeros(points.length / 2, mesh.vertices.length / 2);
  for (let i = 0; i < matrix.rows; i++) {
    for (const { corners, map } of maps) {
      const weights = corners.map(
        (_, a) => map.get(a, 0) + map.get(a, 1) * points[2 * i] + map.get(a, 2) * points[2 * i + 1],
      );
      if (weights.every((weight) => weight >= 0)) for (const [a, j] of corners.entries()) matrix.set(i, j, weights[a]);
    }
  }
  return matrix;
}

/** The covariance at the points of K⁻¹w. */
export function fieldCovariance(mesh: Mesh, field: string, { theta, latents }: ModelState, points: Float64Array) {
  const [logKappa, v1, v2, logSigma] = ["logKappa", "v1", "v2", "logSigmaField"].map(
    (name) => theta[field ? `${field}.${name}` : name],
  );
  const { xx, xy, yy } = anisotropyTensor([v1, v2]);
  const tensor = new Matrix([
    [0, 0, 0],
    [0, xx, xy],
    [0, xy, yy],
  ]);
  const size = mesh.vertices.length / 2;
  const operator = Matrix.zeros(size, size);
  const mass = new Array(size).fill(0);
  for (const { corners, area, map } of triangleMaps(mesh)) {
    const local = map.mmul(tensor).mmul(map.transpose()).mul(area);
    for (const [a, i] of corners.entries()) {
      mass[i] += (Math.exp(2 * logKappa) * area) / 3;
      for (const [b, j] of corners.entries()) operator.set(i, j, operator.get(i, j) + local.get(a, b));
    }
  }
  const driving = latents?.[field];
  const variances = driving ? [...driving] : mass.map((m) => 4 * Math.PI * Math.exp(2 * logSigma) * m);
  const response = new LuDecomposition(operator.add(Matrix.diag(mass))).solve(projector(mesh, points).transpose());
  return response.transpose().mulRowVector(variances).mmul(response);
}

/** The covariance of covariate × slope, where the slope is a Matérn field at a lattice's nodes, under tent functions. */
function slopeCovariance(
  { west, south, spacing, columns, rows },
  { theta }: ModelState,
  points: Float64Array,
  covariate: number[],
) {
  const nodes = Array.from({ length: columns * rows }, (_, k) => [k % columns, Math.floor(k / columns)]);
  const tent = (at: number, node: number, count: number) =>
    Math.max(1 - Math.abs(Math.min(Math.max(at / spacing, 0), count - 1) - node), 0);
  const basis = new Matrix(
    covariate.map((own, i) =>
      nodes.map(([a, b]) => own * tent(points[2 * i] - west, a, columns) * tent(points[2 * i + 1] - south, b, rows)),
    ),
  );
  const step = (Math.sqrt(8) * spacing) / Math.exp(theta["slope.logRange"]);
  const between = new Matrix(
    nodes.map(([a, b]) => nodes.map(([c, d]) => maternCorrelation(step * Math.hypot(a - c, b - d)))),
  );
  return basis
    .mmul(between)
    .mmul(basis.transpose())
    .mul(Math.exp(2 * theta["slope.logSigma"]));
}

/** Places to predict at in one replicate; `design` is row-major. */
export interface Targets {
  points: Float64Array;
  design: Float64Array;
  replicate: number;
  extra?: Record<string, Float64Array>;
}

const NO_TARGETS = { points: new Float64Array(0), design: new Float64Array(0), replicate: 0 };

/** The joint normal law of η at the rows and then at the targets. */
export function denseModel(data: ModelData, state: ModelState, targets: Targets = NO_TARGETS) {
  const { values, columns, coefficientPrior, replicateCount, freeLevel } = data;
  const points = Float64Array.of(...data.points, ...targets.points);
  const rawDesign = [...data.design, ...targets.design];
  const count = points.length / 2;
  const replicateOf = (i: number) => (i < values.length ? (data.replicate?.[i] ?? 0) : targets.replicate);
  const design = Matrix.zeros(count, coefficientPrior.mean.length);
  for (let i = 0; i < count; i++) {
    design.set(i, freeLevel ? replicateOf(i) : 0, 1);
    for (let c = 1; c < columns; c++)
      design.set(i, (freeLevel ? replicateCount - 1 : 0) + c, rawDesign[i * columns + c]);
  }
  const prior = inverse(Matrix.from1DArray(design.columns, design.columns, [...coefficientPrior.precision]));
  const mean = design.mmul(Matrix.columnVector([...coefficientPrior.mean])).to1DArray();
  const covariance = design.mmul(prior).mmul(design.transpose());
  for (const { name, mesh, lattice } of data.spec.components) {
    const groups = data.extra?.[name] && [...data.extra[name], ...(targets.extra?.[name] ?? [])];
    const shared = (a: number, b: number) => (a === b ? Math.exp(2 * state.theta[`${name}.logSigma`]) : 0);
    const field = mesh
      ? fieldCovariance(mesh, name, state, points)
      : lattice
        ? slopeCovariance(
            lattice,
            state,
            points,
            rawDesign.filter((_, p) => p % columns === 1),
          )
        : groups && new Matrix(groups.map((a) => groups.map((b) => shared(a, b))));
    if (!field) continue;
    for (let i = 0; i < count; i++) {
      for (let j = 0; j < count; j++) {
        const share = replicateOf(i) === replicateOf(j) ? (state.latents?.mixing?.[replicateOf(i)] ?? 1) : 0;
        covariance.set(i, j, covariance.get(i, j) + share * field.get(i, j));
      }
    }
  }
  const used = [...values.keys()].filter((i) => state.sites?.precision[i] !== 0 || !data.dry?.[i]);
  const noise = (i: number) => Math.exp(2 * state.theta.logSigmaNoise) + (data.errorVariance?.[i] ?? 0);
  const readings = (rows: number[]) => covariance.selection(rows, rows).add(Matrix.diag(rows.map(noise)));
  const gaps = (rows: number[]) => Matrix.columnVector(rows.map((i) => values[i] - mean[i]));

  /** The law of η at some indices, given the readings of some rows. */
  function given(wanted: number[], rows = used) {
    const gain = covariance.selection(wanted, rows).mmul(inverse(readings(rows)));
    return {
      mean: gain
        .mmul(gaps(rows))
        .to1DArray()
        .map((shift, k) => mean[wanted[k]] + shift),
      covariance: covariance.selection(wanted, wanted).sub(gain.mmul(covariance.selection(rows, wanted))),
    };
  }

  const total = readings(used);
  const whitened = inverse(total).mmul(gaps(used));
  const pivots = new CholeskyDecomposition(Matrix.add(total, total.transpose()).div(2)).lowerTriangularMatrix.diag();
  const logLikelihood = pivots.reduce(
    (sum, pivot) => sum - Math.log(pivot * Math.sqrt(2 * Math.PI)),
    -gaps(used).dot(whitened) / 2,
  );
  const atTargets = () => given(Array.from({ length: count - values.length }, (_, k) => values.length + k));
  return { used, mean, covariance, total, whitened, logLikelihood, given, atTargets };
}

export function largestGap(actual: ArrayLike<number>, expected: ArrayLike<number>) {
  if (actual.length !== expected.length) return Infinity;
  return Array.from(expected).reduce((most, value, i) => Math.max(most, Math.abs(actual[i] - value)), 0);
}
