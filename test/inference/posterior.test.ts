import { describe, expect, it } from "vitest";
import { calibrationTrial, PARAMETERS, SAMPLERS } from "../../examples/calibration/trial.js";
import { paperOptions, readNorway } from "../../examples/norway/data.js";
import { uniformityP } from "../../examples/support/ranks.js";
import { DESIGN_OPTIONS, readingsAt, squareMesh, uniformSites } from "../../examples/support/small-design.js";
import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { parameterDraws } from "../../src/api/fit/parameter-draws.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { stateOf } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { weightedQuantiles } from "../../src/inference/sampling/weighted.js";
import { crps } from "../../src/model/likelihood/additive/crps.js";
import { gaussianNoise } from "../../src/model/likelihood/additive/noise-law.js";
import { AdditivePredictive } from "../../src/model/likelihood/additive/readings.js";
import { LatentLaw } from "../../src/model/likelihood/predictive.js";
import { Random } from "../../src/numeric/random.js";
import { normalPdf } from "../../src/numeric/special.js";
import { dot, mean, sum } from "../../src/numeric/statistics.js";
import reference from "../reference/gaussian.json" with { type: "json" };
import { sharedData } from "../support/shared-data.js";

const ENDS_AND_MIDDLE = [0.025, 0.5, 0.975];
const at = uniformSites(new Random(4));
const readings = readingsAt(at, (await simulate({ range: 5, ratio: 2, sigmaNoise: 0.3, at })).bands[0].values);
const mesh = squareMesh(1.7, 3, 5);
const fitSmall = (options: Partial<FitOptions>) => fit(readings, { ...DESIGN_OPTIONS, mesh, ...options });

it.for(["auto", "importance", "mcmc"] as const)(
  "finds Norway's posterior quantiles by %s",
  { timeout: 180_000 },
  async (method, context) => {
    sharedData(context, "norway");
    const norway = readNorway();
    const fitted = await fit(norway.stations, { ...paperOptions(norway), method });
    const { columns, weights } = parameterDraws(fitted);
    const logKappa = columns.range.map((range) => Math.log(Math.sqrt(8) / range));
    const theta = [
      logKappa,
      columns.v1,
      columns.v2,
      columns.sigmaField.map(Math.log),
      columns.sigmaNoise.map(Math.log),
    ];
    const expected = reference.norway.posteriorQuantiles.theta.flat();
    const found = theta.flatMap((column) => weightedQuantiles(column, weights, ENDS_AND_MIDDLE));
    expect(Math.max(...found.map((value, k) => Math.abs(value - expected[k])))).toBeLessThan(0.06);
    expect(fitted).toMatchObject({ method: method === "auto" ? "importance" : method, converged: true });
    if (method === "auto") expect(parseFit(serializeFit(fitted)).sampler?.evaluations).toBeLessThan(150);
  },
);

it("gives the reference CRPS of a mixture", () => {
  const { weights, means, sds, observed, value } = reference.mixtureCrps;
  const terms = weights.map((weight, k) => ({
    weight,
    mean: Float64Array.of(means[k]),
    variance: Float64Array.of((0.6 * sds[k]) ** 2),
    sigma: Float64Array.of(0.8 * sds[k]),
  }));
  const law = new AdditivePredictive(new LatentLaw(terms), gaussianNoise, {
    transform: "none",
    centre: 0,
    dryBelow: null,
  });
  expect(crps(law, 0, observed)).toBeCloseTo(value, 6);
});

it("ranks the truth uniformly, and covers it, when it is drawn from the prior", { timeout: 180_000 }, async () => {
  const trials = [];
  for (let index = 0; index < 60; index++) trials.push(await calibrationTrial(index, SAMPLERS.default));
  for (const k of PARAMETERS.keys()) expect(uniformityP(trials.map(({ ranks }) => ranks[k]))).toBeGreaterThan(0.002);
  const coverage = mean(trials.flatMap(({ covered }) => covered.map(Number)));
  expect(coverage).toBeGreaterThan(0.91);
  expect(coverage).toBeLessThan(0.99);
});

describe("with only the noise free, against quadrature", async () => {
  const fix = { range: 5, ratio: 1, sigmaField: 1 };
  const step = 0.25;
  const logSigmas = Array.from({ length: 48 }, (_, k) => -10.5 + step * k);
  const logPosteriors: number[] = [];
  for (const logSigma of logSigmas) {
    logPosteriors.push((await fitSmall({ fix: { ...fix, sigmaNoise: Math.exp(logSigma) } })).logPosterior as number);
  }
  const masses = logPosteriors.map(Math.exp).map((mass, _, all) => mass / sum(all));

  it.each(["importance", "mcmc"] as const)("%s has the posterior's mean", async (method) => {
    const { columns, weights } = parameterDraws(await fitSmall({ fix, method, draws: 4000 }));
    expect(Math.abs(dot(columns.sigmaNoise.map(Math.log), weights) - dot(logSigmas, masses))).toBeLessThan(0.07);
  });

  it("measures the divergence from the Gaussian at the mode in θ, not in the sampler's coordinates", async () => {
    const fitted = await fitSmall({ fix, method: "importance" });
    const mode = stateOf(fitted).posterior?.mode ?? expect.unreachable();
    const sd = Math.sqrt(mode.covariance[0]);
    const logGaussian = (x: number) => Math.log(normalPdf(0) / sd) - ((x - mode.theta.logSigmaNoise) / sd) ** 2 / 2;
    const exact = sum(masses.map((mass, k) => mass * (Math.log(mass / step) - logGaussian(logSigmas[k]))));
    expect((fitted.sampler?.klDivergence ?? 0) / exact).toBeCloseTo(1, 1);
  });
});

it("samples a flat prior whose mode lies on a bound", async () => {
  const priorBounds = { logKappa: [-3, 3], v: 0.3 } as const;
  const fitted = await fitSmall({ prior: "uniform", priorBounds, method: "importance", draws: 1000 });
  expect(fitted.converged).toBe(true);
  expect(fitted.parameters.v1.lower).toBeLessThan(-0.25);
  expect(fitted.parameters.v1.upper).toBeGreaterThan(0.25);
});

describe("parameterDraws", () => {
  it("has the quantiles that the fit reports, also from a saved fit", async () => {
    const fitted = await fitSmall({ draws: 500 });
    const { columns, weights } = parameterDraws(parseFit(serializeFit(fitted)));
    expect(Object.keys(columns).sort()).toEqual(Object.keys(fitted.parameters).sort());
    expect(sum(weights)).toBeCloseTo(1, 12);
    for (const name of ["range", "rangeLong", "rangeShort", "v1", "v2", "sigmaField", "sigmaNoise"] as const) {
      const { lower, estimate, upper } = fitted.parameters[name];
      weightedQuantiles(columns[name], weights, ENDS_AND_MIDDLE).forEach((value, k) => {
        expect(value / [lower, estimate, upper][k]).toBeCloseTo(1, 2);
      });
    }
  });

  it("gives held values back, and refuses a fit without draws", async () => {
    const { columns } = parameterDraws(await fitSmall({ fix: { ratio: 3, azimuthDegrees: 70 }, draws: 200 }));
    expect(columns.ratio[0]).toBeCloseTo(3, 9);
    expect(columns.azimuthDegrees[0]).toBeCloseTo(70, 9);
    const atMode = await fitSmall({ method: "mode" });
    expect(() => parameterDraws(atMode)).toThrow(/stopped at the mode/);
  });
});

it("averages over the parameters on a mostly dry day, which no emulator learns", async () => {
  const random = new Random(3);
  const rows = Array.from({ length: 130 }, () => {
    const [x, y] = [100 * random.uniform(), 100 * random.uniform()];
    return { x, y, value: Math.max(0, 3 - Math.hypot(x - 40, y - 60) / 8 + 0.3 * random.normal()) ** 2 };
  });
  const { method, sampler } = await fit(rows, { value: "value", crs: "planar", rain: true, threads: 1 });
  expect(method).toBe("importance");
  expect(sampler).toMatchObject({ draws: 200 });
  expect(sampler?.effectiveSize).toBeGreaterThan(25);
});
