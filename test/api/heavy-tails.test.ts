import { describe, expect, test } from "vitest";
import { squareMesh } from "../../examples/support/small-design.js";
import { option } from "../../src/base/mentions.js";
import { type Fit, type FitOptions, fit, parseFit, predict, serializeFit, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import stableNoiseValues from "../fixtures/stable-noise-values.json" with { type: "json" };
import { warningCodes } from "../support/network.js";

const mesh = squareMesh(1.25, 2, 3);
const BASE = { value: "value", id: "id", crs: "planar", mesh, threads: 1 };
const PLACES = [2, 5, 8].flatMap((x) => [2, 5, 8].map((y) => ({ x, y })));
const corners = [
  [2, 2],
  [6, 2],
  [6, 6],
  [2, 2],
];
const AREA = { type: "Feature", properties: {}, geometry: { type: "Polygon", coordinates: [corners] } } as const;

async function readings(count: number, model: Partial<Parameters<typeof simulate>[0]> = {}) {
  const random = new Random(1, "gauges");
  const at = Float64Array.from({ length: 2 * count }, () => 10 * random.uniform());
  const { bands } = await simulate({ range: 6, sigmaNoise: 0.3, ...model, mesh, at });
  return bands.flatMap(({ values }, day) =>
    Array.from(values, (value, i) => ({
      id: `S${i}`,
      day: `D${day}`,
      x: at[2 * i],
      y: at[2 * i + 1],
      value: 10 + value,
    })),
  );
}

test.each<Partial<FitOptions>>([
  { noise: "stable", fix: { noiseAlpha: 2 } },
  { noise: "skewed-stable", fix: { noiseAlpha: 2 } },
  { field: "sub-gaussian", fix: { fieldAlpha: 2 } },
  { field: "stable-driven", fix: { fieldAlpha: 2 } },
])("α held at 2 gives the Gaussian fit: %j", async (variant) => {
  const rows = await readings(50);
  const [gaussian, held] = [
    await fit(rows, { ...BASE, method: "mode" }),
    await fit(rows, { ...BASE, ...variant, method: "mode" }),
  ];
  expect(held.parameters).toMatchObject(gaussian.parameters);
  expect((held.parameters.noiseAlpha ?? held.parameters.fieldAlpha)?.estimate).toBe(2);
  expect([held.logLikelihood, held.scores]).toEqual([gaussian.logLikelihood, gaussian.scores]);
  expect(held.stations.outlierProbability !== null).toBe("noise" in variant);
  expect((await parseFit(serializeFit(held))).parameters).toEqual(held.parameters);
});

test.each<[Partial<FitOptions>, number]>([
  [{ noise: "stable" }, 1],
  [{ noise: "skewed-stable" }, 1],
  [{ field: "sub-gaussian", replicate: "day" }, 12],
  [{ field: "stable-driven", draws: 400 }, 1],
])("on Gaussian readings the interval of α nearly reaches 2: %j", async (variant, draws) => {
  const { parameters, flagged } = await fit(await readings(120, { draws }), { ...BASE, ...variant });
  expect((parameters.noiseAlpha ?? parameters.fieldAlpha)?.upper).toBeGreaterThan(1.96);
  expect(flagged).toEqual([]);
});

test("skewed noise is recovered, on average over four draws", async () => {
  const fits: Fit[] = [];
  for (let seed = 1; seed <= 4; seed++) {
    const rows = await readings(400, { noise: "skewed-stable", noiseAlpha: 1.3, noiseSkew: 0.8, seed });
    fits.push(await fit(rows, { ...BASE, noise: "skewed-stable" }));
  }
  expect(fits.every(({ converged }) => converged)).toBe(true);
  // One fit's sd is about 0.08 for α, 0.1 for β and 0.02 for σ, and the limits are 2.5 sd of the mean.
  const miss = (name: "noiseAlpha" | "noiseSkew" | "sigmaNoise", truth: number) =>
    Math.abs(mean(fits.map(({ parameters }) => parameters[name]?.estimate ?? Number.NaN)) - truth);
  expect(miss("noiseAlpha", 1.3)).toBeLessThan(0.1);
  expect(miss("noiseSkew", 0.8)).toBeLessThan(0.125);
  expect(miss("sigmaNoise", 0.3)).toBeLessThan(0.025);
});

// One draw with α = 1.3, stored so that it does not follow the mesher. Other draws can exceed the bound on the sd: see
// "The fast fit against MCMC" in docs/heavy-tails.md.
const withStableNoise = async () => (await readings(100)).map((row, i) => ({ ...row, value: stableNoiseValues[i] }));

test.each<[Partial<FitOptions>, () => ReturnType<typeof readings>]>([
  [{ noise: "stable" }, withStableNoise],
  [
    { field: "sub-gaussian", replicate: "day" },
    () => readings(30, { field: "sub-gaussian", fieldAlpha: 1.3, draws: 6 }),
  ],
])("the fast fit and MCMC agree on α and the map: %j", async (variant, makeRows) => {
  const rows = await makeRows();
  const options = { ...BASE, ...variant, isotropic: true };
  const fits = [await fit(rows, options), await fit(rows, { ...options, method: "mcmc", draws: 600 })];
  expect(fits.map(({ method }) => method)).toEqual(["mode", "mcmc"]);
  const [fast, exact] = fits.map(
    ({ parameters }) => parameters.noiseAlpha ?? parameters.fieldAlpha ?? parameters.range,
  );
  expect(Math.abs(fast.estimate - exact.estimate)).toBeLessThan((exact.upper - exact.lower) / 6);
  const [rough, map] = await Promise.all(
    fits.map((model) => predict(model, { at: PLACES, replicate: variant.replicate && "D1" })),
  );
  map.median.forEach((value, i) => {
    expect(Math.abs(rough.median[i] - value)).toBeLessThan(0.3 * map.sd[i]);
    expect(Math.abs(Math.log(rough.sd[i] / map.sd[i]))).toBeLessThan(0.25);
  });
});

describe.each<Partial<FitOptions>>([
  { noise: "stable", rain: true },
  { noise: "skewed-stable", method: "mcmc", draws: 100 },
  { field: "sub-gaussian", noise: "stable", replicate: "day", rain: true },
  { field: "sub-gaussian", replicate: "day", method: "mcmc", draws: 100, scales: 2 },
  { field: "stable-driven", draws: 100 },
  { field: "stable-driven", draws: 100, rain: true },
])("%j", (variant) => {
  test("predicts ordered quantiles everywhere, the same after saving, and leaves missing moments empty", async () => {
    const all = await readings(40, { draws: variant.replicate ? 3 : 1 });
    const rows = variant.rain ? all.map((row) => ({ ...row, value: Math.max(0, row.value - 9.5) ** 2 })) : all;
    const model = await fit(rows, { ...BASE, ...variant });
    const saved = await parseFit(serializeFit(model));
    const common = { replicate: variant.replicate && "D1", draws: 2, threads: 1 };
    const isDriven = variant.field === "stable-driven";
    const points = await predict(model, { ...common, at: PLACES });
    const reading = await predict(saved, { ...common, at: PLACES, reading: true });
    const others = [
      await predict(saved, { ...common, grid: { cell: 2 } }),
      await predict(saved, { ...common, areas: AREA as never }),
    ];
    expect((await predict(saved, { ...common, at: PLACES })).bands).toEqual(points.bands);
    for (const prediction of [points, reading, ...others]) {
      const { lower, median, upper, sd, bands } = prediction;
      const known = [...median.keys()].filter((i) => Number.isFinite(median[i]));
      expect(known.length).toBeGreaterThan(median.length / 2);
      const isNoisy = prediction === reading && variant.noise !== undefined;
      for (const i of known) {
        expect(lower[i] <= median[i] && median[i] <= upper[i] && lower[i] < 50 && upper[i] >= 0).toBe(true);
        expect(Number.isNaN(sd[i])).toBe(isDriven || isNoisy);
        expect(Number.isNaN(prediction.mean[i])).toBe((isDriven || isNoisy) && variant.rain === true);
        expect(Number.isFinite(bands.at(-1)?.values[i])).toBe(true);
      }
      expect(warningCodes(prediction).includes("no-moments")).toBe(isDriven || isNoisy);
      expect(warningCodes(prediction).includes("not-converged")).toBe(!model.converged);
    }
    if (variant.draws === undefined) expect(model.converged).toBe(true);
    expect(model.logLikelihood === null).toBe(isDriven);
    expect(model.scores.dss === null).toBe(isDriven || variant.noise !== undefined);
  });
});

test("one seed gives one answer for any number of threads", async () => {
  const rows = await readings(30);
  const run = async (threads: number) =>
    serializeFit(await fit(rows, { ...BASE, field: "stable-driven", draws: 100, threads }));
  expect(await run(2)).toBe(await run(1));
});

test("a stable-driven field is sampled even when every parameter is held", async () => {
  const fix = { range: 6, ratio: 1, sigmaField: 1, sigmaNoise: 0.3, fieldAlpha: 1.5 };
  const { method, sampler } = await fit(await readings(30), { ...BASE, field: "stable-driven", fix, draws: 100 });
  expect(method).toBe("mcmc");
  expect(sampler?.effectiveSize).toBeGreaterThan(0);
});

test("one replicate of a sub-Gaussian field is warned of, and leaves α as wide as its prior", async () => {
  const model = await fit(await readings(50), { ...BASE, field: "sub-gaussian" });
  expect(warningCodes(model)).toContain("one-replicate");
  expect(model.parameters.fieldAlpha?.lower).toBeLessThan(1.3);
});

test("a slipped decimal point is named, and a Gaussian fit suggests stable noise", async () => {
  const rows = await readings(60);
  rows[7].value *= 10;
  const gaussian = await fit(rows, { ...BASE, method: "mode" });
  expect(gaussian.warnings.find(({ code }) => code === "gross-residuals")?.message).toContain('`noise: "stable"`');
  for (const draws of [undefined, 100]) {
    const { flagged, stations, method } = await fit(rows, { ...BASE, noise: "stable", draws });
    expect(method).toBe(draws ? "mcmc" : "mode");
    expect(flagged).toEqual(["S7"]);
    expect(stations.outlierProbability?.[7]).toBeGreaterThan(0.999);
  }
});

test.each<[Partial<FitOptions>, string]>([
  [{ field: "stable-driven", method: "mode" }, option("method", "mode")],
  [{ field: "stable-driven", method: "importance" }, option("method", "importance")],
  [{ field: "stable-driven", noise: "stable" }, option("noise", "stable")],
  [{ field: "stable-driven", replicate: "day" }, option("replicate")],
  [{ field: "stable-driven", scales: 2 }, option("scales", 2)],
  [{ field: "sub-gaussian", replicate: "day", perReplicate: ["spread"] }, option("perReplicate", ["spread"])],
  [{ noise: "stable", method: "mcmc", replicate: "day", perReplicate: ["spread"] }, option("perReplicate", ["spread"])],
])("%j is refused by name", async (variant, name) => {
  const refusal = { code: "unsupported-combination", message: expect.stringContaining(name) };
  await expect(fit([], { ...BASE, ...variant })).rejects.toMatchObject(refusal);
});
