// The stable-driven field's chains against brute-force integration, on a problem of 9 vertices and 7 gauges.
import { expect, test } from "vitest";
import { type FitOptions, fit, parameterDraws } from "../../src/index.js";
import { verdictOn } from "../../src/inference/gibbs/run.js";
import { ThetaWalker } from "../../src/inference/gibbs/theta-moves.js";
import { coverOf, meshOver } from "../../src/inference/mode/auto-mesh.js";
import { ParameterSpace } from "../../src/inference/parameters/parameter-space.js";
import { stableDriven } from "../../src/model/components/stable-driven/component.js";
import { ShapeMove } from "../../src/model/components/stable-driven/shape-move.js";
import { logScalesAt } from "../../src/model/components/stable-driven/split.js";
import { drivingVariances, Sweeper } from "../../src/model/components/stable-driven/sweep.js";
import type { SpdePrior } from "../../src/model/latent/spde-prior.js";
import type { ModelData } from "../../src/model/model-data.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { denseCholesky, solveLower } from "../../src/numeric/dense.js";
import { Random } from "../../src/numeric/random.js";
import { normalCdf } from "../../src/numeric/special.js";
import { mean } from "../../src/numeric/statistics.js";
import { drawMixing, greenPowerIntegral } from "../../src/stable/mixing.js";
import { fieldCovariance } from "./dense-model.js";

const mesh = {
  vertices: Float64Array.from([0, 4, 10].flatMap((y) => [0, 5, 10].flatMap((x) => [x, y]))),
  triangles: Int32Array.from([0, 1, 3, 4].flatMap((j) => [j, j + 1, j + 4, j, j + 4, j + 3])),
};
const AREAS = Array.from({ length: 9 }, (_, j) => {
  const triangles = Array.from({ length: 8 }, (_, t) => [...mesh.triangles.subarray(3 * t, 3 * t + 3)]);
  return triangles.reduce((area, corners, t) => area + (corners.includes(j) ? (t < 4 ? 10 : 15) / 3 : 0), 0);
});
/** One gauge stands on a peak, and the last reads nothing. */
const ROWS = [
  [1, 2, 0.6],
  [8.5, 1, 0.9],
  [6, 6.5, 2.2],
  [8.8, 8, 5],
  [2, 8.5, 0.4],
  [4, 3, 0.7],
  [0.7, 5.5, 0],
].map(([x, y, value]) => ({ x, y, value }));
const POINTS = Float64Array.from(ROWS.flatMap(({ x, y }) => [x, y]));
const RATE = -Math.log(0.05);
const OPTIONS = {
  value: "value",
  crs: "planar",
  mesh,
  field: "stable-driven",
  isotropic: true,
  priorRange: [2, 0.05],
  priorField: [2, 0.05],
  priorNoise: [1, 0.05],
  coefficientPrecision: 1,
  threads: 1,
} satisfies FitOptions;

/** Each parameter at a quantile of its prior. */
const QUANTILES = {
  range: (p: number) => (2 * RATE) / -Math.log(p),
  sigmaField: (p: number) => (-2 * Math.log1p(-p)) / RATE,
  sigmaNoise: (p: number) => -Math.log1p(-p) / RATE,
  fieldAlpha: (p: number) => 2 + Math.log(1 - (1 - p) * (1 - Math.exp(-4.5))) / 3,
};
type Truth = Record<keyof typeof QUANTILES, number>;

/** What a unit of driving variance at each vertex adds to the gauges' covariance. */
function responses(range: number, v1 = 0) {
  const theta = { logKappa: Math.log(Math.sqrt(8) / range), v1, v2: 0, logSigmaField: 0 };
  return AREAS.map((_, j) => {
    const latents = { "": Float64Array.from(AREAS, (_, k) => Number(k === j)) };
    return fieldCovariance(mesh, "", { theta, latents }, POINTS).to1DArray();
  });
}

function scalesAt({ range, sigmaField, fieldAlpha }: Truth) {
  const mass = 8 / range ** 2 / greenPowerIntegral(fieldAlpha);
  return Float64Array.from(AREAS, (area) => sigmaField ** 2 * (mass * area) ** (2 / fieldAlpha));
}

/** The intercept has variance 1. With `dryBelow`, the last gauge says only that it lies below that. */
function likelihood(response: number[][], driving: Float64Array, sigmaNoise: number, dryBelow?: number) {
  const size = ROWS.length;
  const covariance = new Float64Array(size * size).fill(1);
  for (let i = 0; i < size; i++) covariance[i * (size + 1)] += sigmaNoise ** 2;
  for (let j = 0; j < driving.length; j++)
    for (let p = 0; p < covariance.length; p++) covariance[p] += driving[j] * response[j][p];
  const root = denseCholesky(covariance, size);
  if (!root) return 0;
  const values = ROWS.map(({ value }) => value || (dryBelow ?? 0));
  return solveLower(root, values).reduce(
    (total, z, i) =>
      total * (dryBelow && i === size - 1 ? normalCdf(z) : Math.exp((-z * z) / 2) / root[i * (size + 1)]),
    1,
  );
}

/** P(parameter < its prior's quartiles | readings): the midpoint rule in the range and α, and prior draws of the rest. */
function exactQuartileShares(dryBelow?: number) {
  const random = new Random(1, "brute force");
  const nodes = Array.from({ length: 24 }, (_, k) => (k + 0.5) / 24);
  const shares = new Float64Array(12);
  let total = 0;
  for (const rangeAt of nodes) {
    const response = responses(QUANTILES.range(rangeAt));
    for (const alphaAt of nodes) {
      const [range, fieldAlpha] = [QUANTILES.range(rangeAt), QUANTILES.fieldAlpha(alphaAt)];
      const scales = scalesAt({ range, fieldAlpha, sigmaField: 1, sigmaNoise: 1 });
      for (let draw = 0; draw < 400; draw++) {
        const places = [rangeAt, random.uniform(), random.uniform(), alphaAt];
        const variance = QUANTILES.sigmaField(places[1]) ** 2;
        const driving = scales.map((scale) => variance * scale * drawMixing(fieldAlpha, random));
        const weight = likelihood(response, driving, QUANTILES.sigmaNoise(places[2]), dryBelow);
        total += weight;
        for (let p = 0; p < 12; p++) if (places[Math.floor(p / 3)] < ((p % 3) + 1) / 4) shares[p] += weight;
      }
    }
  }
  return shares.map((share) => share / total);
}

test.each([undefined, 0.1])("the parameters' posterior is that of brute force, dry below %s", async (dryBelow) => {
  const model = await fit(ROWS, { ...OPTIONS, dryBelow, draws: 3000 });
  const { columns } = parameterDraws(model);
  const drawn = Object.entries(QUANTILES).flatMap(([key, at]) =>
    [0.25, 0.5, 0.75].map((p) => mean(columns[key].map((value) => Number(value < at(p))))),
  );
  const exact = exactQuartileShares(dryBelow);
  expect(model.converged).toBe(true);
  // The readings move the range and α well away from their priors.
  expect(Math.min(exact[1], exact[10])).toBeGreaterThan(0.6);
  // With 300 effective draws, a share near a half has a standard error of 0.03, and one near 0 or 1 far less.
  for (const [p, share] of exact.entries()) {
    const error = Math.sqrt((share * (1 - share)) / 300);
    expect(Math.abs(drawn[p] - share)).toBeLessThan(Math.min(0.005 + 3 * error, 0.06));
  }
  expect(Math.sqrt(mean(exact.map((share, p) => (drawn[p] - share) ** 2)))).toBeLessThan(0.025);
});

test("sweeps alone keep the posterior of each vertex's A", async () => {
  const fix = { range: 6, sigmaField: 0.4, sigmaNoise: 0.3, fieldAlpha: 1.2 };
  const { posterior } = (await fit(ROWS, { ...OPTIONS, fix, draws: 100 })).state;
  const model = new SpatialModel(posterior?.data as ModelData, { route: "sparse" });
  const field = model.priors[0] as SpdePrior;
  // The fit may number the vertices in its own way.
  const order = AREAS.map((_, k) =>
    AREAS.findIndex((_, j) =>
      [0, 1].every((axis) => mesh.vertices[2 * j + axis] === field.mesh.vertices[2 * k + axis]),
    ),
  );
  const [random, response, scales] = [new Random(1, "sweeps"), responses(fix.range), scalesAt(fix)];

  const exact = new Float64Array(AREAS.length);
  let total = 0;
  for (let draw = 0; draw < 100_000; draw++) {
    const mixing = scales.map(() => drawMixing(fix.fieldAlpha, random));
    const weight = likelihood(response, drivingVariances(scales, mixing), fix.sigmaNoise);
    total += weight;
    for (const [k, j] of order.entries()) if (mixing[j] > 5) exact[k] += weight;
  }

  const sweeper = new Sweeper(field, model);
  const theta = posterior?.states[0].theta ?? {};
  const condition = (own: Float64Array) => model.condition({ theta, latents: { "": own } }, { variances: false });
  const driving = { alpha: fix.fieldAlpha, scales: Float64Array.from(order, (j) => scales[j]) };
  let mixing: Float64Array = scales.map(() => 1);
  // Cuts this low and uneven let most moves be made, and give the jumps places that they cannot take.
  const cuts = scales.map((_, j) => 0.8 + j / 2);
  const visited = Array.from({ length: 4000 }, () => {
    mixing = sweeper.sweep({ ...driving, mixing }, cuts, condition, random).mixing;
    return mixing;
  });
  expect(Math.max(...exact) / total).toBeGreaterThan(0.8);
  for (const [k, weight] of exact.entries())
    expect(Math.abs(mean(visited.map((own) => Number(own[k] > 5))) - weight / total)).toBeLessThan(0.03);
});

test("the shape's move alone keeps the posterior of the range and the anisotropy", async () => {
  const fix = { v2: 0, sigmaNoise: 0.3, fieldAlpha: 1.2 };
  const { data } = (await fit(ROWS, { ...OPTIONS, isotropic: false, fix, draws: 100 })).state.posterior;
  const [model, space] = [new SpatialModel(data, { route: "sparse" }), new ParameterSpace(data.spec)];
  const field = model.priors[0] as SpdePrior;
  const random = new Random(1, "shape");
  // The move stays on the line where σ κ^{2/α} is constant.
  const start = { range: 6, sigmaField: 0.4, ...fix };
  const freeAt = (logRange: number, v1: number) =>
    space.toFree({
      logKappa: Math.log(Math.sqrt(8) / start.range) - logRange,
      logSigmaField: Math.log(start.sigmaField) + (2 * logRange) / fix.fieldAlpha,
      logSigmaNoise: Math.log(fix.sigmaNoise),
      ...{ v1, v2: 0, fieldAlpha: fix.fieldAlpha },
    });
  const moments = (logRange: number, v1: number) => [logRange, v1, logRange ** 2, v1 ** 2];

  const scales = scalesAt(start);
  const drawDriving = () => scales.map((scale) => scale * drawMixing(fix.fieldAlpha, random));
  const nodes = Array.from({ length: 12 }, (_, k) => (k - 5.5) / 2);
  const exact = new Float64Array(4);
  let total = 0;
  for (const logRange of nodes.map((node) => node / 2)) {
    for (const v1 of nodes) {
      const response = responses(start.range * Math.exp(logRange), v1);
      const likelihoods = Array.from({ length: 1000 }, () => likelihood(response, drawDriving(), fix.sigmaNoise));
      const weight = Math.exp(space.logPrior(freeAt(logRange, v1))) * mean(likelihoods);
      total += weight;
      for (const [k, value] of moments(logRange, v1).entries()) exact[k] += weight * value;
    }
  }

  const walker = new ThetaWalker(space, ["logSigmaField"], new Float64Array());
  const stateWith = (position, own) => ({ theta: walker.thetaAt(position), latents: { "": own } });
  const shape = new ShapeMove(field, new Sweeper(field, model), { model, walker }, stateWith);
  const position = { free: freeAt(0, 0), latents: {} };
  const own = logScalesAt(walker.thetaAt(position), field.operator.massShape.map(Math.log)).map(Math.exp);
  const driving = { alpha: fix.fieldAlpha, scales: own, mixing: own.map(() => 1) };
  let state = {
    shaped: shape.evaluated(position, driving),
    step: random.normals(2),
  };
  const tuning = { jumps: own.map((_, j) => 0.8 + j / 2), heat: own.map((_, j) => j), reach: 0.4, proposals: 2 };
  const visited = Array.from({ length: 400 }, () => {
    // No patch, a part of the mesh, and all of it.
    for (const vertices of [0, 5, 9]) state = shape.move(state.shaped, state.step, { ...tuning, vertices }, random);
    const { logKappa, v1 } = walker.thetaAt(state.shaped.position);
    return moments(Math.log(Math.sqrt(8) / start.range) - logKappa, v1);
  });
  for (const [k, sum] of exact.entries())
    expect(Math.abs(mean(visited.map((visit) => visit[k])) - sum / total)).toBeLessThan(0.1);
});

test("chains that disagree warm up again, but only while as many draws can still be had", () => {
  const random = new Random(1, "verdict");
  const chains = (length: number, lastMean: number) =>
    [0, 0, 0, lastMean].map((centre) => Array.from({ length }, () => Float64Array.of(centre + random.normal())));
  const fresh = { dropped: 0, left: 4000 };
  expect(verdictOn(chains(400, 0), fresh)).toBe("enough");
  expect(verdictOn(chains(400, 0.8), fresh)).toBe("more");
  expect(verdictOn(chains(400, 3), fresh)).toBe("again");
  expect(verdictOn(chains(200, 3), fresh)).toBe("more");
  expect(verdictOn(chains(400, 3), { ...fresh, dropped: 600 })).toBe("more");
  expect(verdictOn(chains(400, 3), { ...fresh, left: 300 })).toBe("more");
});

test("a peak does not bend the rough fit that chooses the mesh, and stays in the readings that are fitted", async () => {
  const random = new Random(1, "peak");
  const smooth = Array.from({ length: 60 }, () => {
    const [x, y] = [10 * random.uniform(), 10 * random.uniform()];
    return { x, y, value: Math.sin(x / 2) + Math.cos(y / 2) + 0.1 * random.normal() };
  });
  const peaked = smooth.map((row, i) => ({ ...row, value: row.value + (i === 0 ? 100 : 0) }));
  const options = { value: "value", crs: "planar", isotropic: true, edge: 2, threads: 1 };
  const roughFit = async (rows: typeof smooth, more: Partial<FitOptions>) =>
    (await fit(rows, { ...options, ...more })).state.posterior;
  const [clean, bent] = [await roughFit(smooth, { method: "mode" }), await roughFit(peaked, { method: "mode" })];
  const robust = await roughFit(peaked, { field: "stable-driven", draws: 100 });
  const shift = (other: typeof clean, name: string) =>
    Math.abs(Number(other?.mode.theta[name]) - Number(clean?.mode.theta[name]));
  expect(shift(bent, "logSigmaNoise")).toBeGreaterThan(2);
  for (const name of ["logKappa", "logSigmaNoise"]) expect(shift(robust, name)).toBeLessThan(0.7);
  expect(robust?.data.errorVariance).toBeNull();
});

test("a sharp peak is found, and the mesh is refined about it", async () => {
  const random = new Random(2, "peak");
  const rows = Array.from({ length: 40 }, (_, i) => {
    const [x, y] = i === 0 ? [5, 5] : [10 * random.uniform(), 10 * random.uniform()];
    return { x, y, value: Math.sin(x / 2) + 0.3 * random.normal() + (i === 0 ? 100 : 0) };
  });
  const { data } = (await fit(rows, { value: "value", crs: "planar", isotropic: true, method: "mode", threads: 1 }))
    .state.posterior;
  const field = stableDriven(data.spec.components[0]);
  const peaks = field.peakRows(data, { diameter: 14, spread: 16 });
  expect(peaks).toEqual([0]);
  const cover = { ...coverOf(data.points, 40, new Float64Array()), isLean: true };
  const near = (own: object) => {
    const { vertices } = meshOver({ ...cover, ...own }, { edge: 1, buffer: 5, outerEdge: 3 });
    return vertices.filter(
      (x, p) => p % 2 === 0 && Math.hypot(x - data.points[0], vertices[p + 1] - data.points[1]) < 1,
    ).length;
  };
  expect(near({ peaks: [data.points.subarray(0, 2)] })).toBeGreaterThan(3 * near({}));
});
