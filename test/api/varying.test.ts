import { beforeAll, describe, expect, test } from "vitest";
import { fitSettings } from "../../src/api/fit/settings.js";
import { renderReport } from "../../src/api/report.js";
import {
  compare,
  fit,
  parameterMaps,
  parseFit,
  predict,
  serializeFit,
  simulate,
  simulateFit,
} from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";

const QUICK = { value: "z", crs: "planar", method: "mode", threads: 1, edge: 8 };

/** A field on a square of side 100, whose σ and noise are multiplied by `factor`. */
async function readings(count, factor, { seed = 1, days = 1 } = {}) {
  const random = new Random(seed, "places");
  const places = Array.from({ length: count }, () => [100 * random.uniform(), 100 * random.uniform()]);
  const { bands } = await simulate({ at: places, range: 30, sigmaNoise: 0.3, seed, draws: days });
  const heights = places.map(() => random.uniform());
  return bands.flatMap(({ values }, day) =>
    places.map(([x, y], i) => ({ x, y, day, height: heights[i], z: factor(x, heights[i]) * values[i] })),
  );
}

const growsEastward = (x) => Math.exp((x - 50) / 40);
const band = ({ bands }, name) => bands.find((own) => own.name === name).values;

describe("a field whose spread grows twelvefold from west to east, on three days", () => {
  const ENDS = [
    { x: 12, y: 50, day: 0 },
    { x: 88, y: 50, day: 0 },
  ];
  let [kept, left, plain, varying] = [];

  beforeAll(async () => {
    const rows = await readings(800, growsEastward, { days: 3 });
    [kept, left] = [rows.filter((_, i) => i % 800 < 150), rows.filter((_, i) => i % 800 >= 150)];
    plain = await fit(kept, { ...QUICK, replicate: "day" });
    varying = await fit(kept, { ...QUICK, replicate: "day", vary: ["sigma", "noise"] });
  });

  test("is covered in the east, where the plain fit fails and says what to do", async () => {
    const east = left.filter(({ x }) => x > 75);
    const coverage = async (model) => {
      const { lower, upper } = await predict(model, { at: east, reading: true, threads: 1 });
      return mean(east.map(({ z }, i) => Number(z >= lower[i] && z <= upper[i])));
    };
    expect(await coverage(plain)).toBeLessThan(0.87);
    expect(await coverage(varying)).toBeGreaterThan(0.89);
    expect(plain.warnings.find(({ code }) => code === "uneven-coverage").message).toMatch(/model.*auto/);
  });

  test("has its σ mapped, before and after saving", async () => {
    const maps = await parameterMaps(varying, { at: ENDS });
    for (const [i, { x }] of ENDS.entries())
      expect(Math.abs(Math.log(band(maps, "sigma_field")[i] / growsEastward(x)))).toBeLessThan(0.5);
    const saved = parseFit(serializeFit(varying));
    expect((await parameterMaps(saved, { at: ENDS })).bands).toEqual(maps.bands);
    const [before, after] = await Promise.all([varying, saved].map((own) => predict(own, { at: ENDS, threads: 1 })));
    expect(after.bands).toEqual(before.bands);
  });

  test("gives draws with the spread of its predictions, and new fields with that of its parameters", async () => {
    const [maps, told, fresh] = [
      await parameterMaps(varying, { at: ENDS }),
      await predict(varying, { at: left.slice(0, 30), reading: true, draws: 200, threads: 1 }),
      await simulateFit(varying, { at: ENDS, reading: true, draws: 200, threads: 1 }),
    ];
    const spreadOf = ({ bands }, i) =>
      standardDeviation(bands.filter(({ name }) => name.startsWith("draw_")).map(({ values }) => values[i]));
    // Near a gauge, the sd has a dip that draws on the mesh lack, so single places differ.
    expect(mean(told.sd.map((sd, i) => Math.abs(Math.log(spreadOf(told, i) / sd))))).toBeLessThan(0.12);
    for (const i of [0, 1]) {
      const whole = Math.hypot(band(maps, "sigma_field")[i], band(maps, "sigma_noise")[i]);
      expect(Math.abs(spreadOf(fresh, i) / whole - 1)).toBeLessThan(0.25);
    }
  });

  test("wins a comparison by refitted folds, and has its maps in the report", async () => {
    const { models } = await compare([plain, varying], { folds: 2, baseline: false, threads: 1 });
    const [without, within] = models.map(({ scores }) => scores);
    expect(within.dss).toBeLessThan(without.dss - 0.2);
    const map = await predict(varying, { grid: { cell: 10 }, replicate: "0", threads: 1 });
    expect(await renderReport(varying, { map, threads: 1 })).toMatch(/<section id="local">.*Sigma of the field/s);
  });

  test("is refused as a saved fit whose weights do not match its terms", () => {
    const saved = JSON.parse(serializeFit(varying));
    saved.state.posterior.data.spec.variation.terms.pop();
    expect(() => parseFit(JSON.stringify(saved))).toThrow(/weights/);
  });
});

test("a stationary field gives the plain fit, whether parameters may vary or the model is automatic", async () => {
  const rows = await readings(90, () => 1, { seed: 2 });
  const plain = await fit(rows, QUICK);
  const free = await fit(rows, { ...QUICK, vary: ["sigma", "noise", "range", "anisotropy"] });
  const auto = await fit(rows, { ...QUICK, model: "auto", scales: 1 });
  expect(free.variation.map(({ inSpace }) => inSpace)).toEqual([false, false, false, false]);
  expect(auto.choices.map(({ name, kept }) => [name, kept])).toEqual([
    ["vary", false],
    ["smoothness", false],
  ]);
  for (const own of [free, auto]) expect(own.parameters).toEqual(plain.parameters);
});

test("the automatic model finds a spread that follows a covariate, in replicates with dry gauges", async () => {
  const rows = await readings(50, (_, height) => Math.exp(2 * height - 1), { days: 3 });
  const rain = rows.map((row) => ({ ...row, z: Math.max(0, 1 + row.z) ** 2 }));
  const settled = { transform: "sqrt", smoothness: 1, scales: 1, varyingSlopes: [] };
  const model = await fit(rain, {
    ...QUICK,
    ...settled,
    edge: 14,
    rain: true,
    replicate: "day",
    covariates: ["height"],
    model: "auto",
  });
  expect(model.variation[0]).toMatchObject({ parameter: "sigma", covariates: ["height"] });
  const at = [0.1, 0.9, 1, 50].map((height) => ({ x: 50, y: 50, height }));
  const [low, high, highest, beyond] = band(await parameterMaps(model, { at }), "sigma_field");
  expect(Math.abs(Math.log(high / low) - 1.6)).toBeLessThan(0.6);
  expect(beyond).toBe(highest);
});

test("the automatic model, which goes on from its trial, ends where a search from the constant model does", async () => {
  const rows = await readings(60, (_, height) => Math.exp(2 * height));
  const options = { ...QUICK, edge: 14, covariates: ["height"] };
  const settled = { transform: "none", smoothness: 1, scales: 1, varyingSlopes: [] };
  const auto = await fit(rows, { ...options, ...settled, model: "auto" });
  const vary = ["sigma", "noise", "range", "anisotropy"];
  const cold = await fit(rows, { ...options, vary, varyWith: ["height"] });
  expect(auto.choices).toMatchObject([{ name: "vary", kept: true }]);
  // A search ends when a round gains less than 1, which is √2 standard deviations from the top.
  expect(Math.abs(auto.logLikelihood - cold.logLikelihood)).toBeLessThan(1);
  const at = [0.1, 0.9].map((height) => ({ x: 50, y: 50, height }));
  const [ours, theirs] = [await parameterMaps(auto, { at }), await parameterMaps(cold, { at })];
  const { lower, upper } = cold.parameters.sigmaField;
  const reach = (Math.SQRT2 * Math.log(upper / lower)) / (2 * 1.96);
  for (const i of at.keys())
    expect(Math.abs(Math.log(band(ours, "sigma_field")[i] / band(theirs, "sigma_field")[i]))).toBeLessThan(reach);
});

test.each([
  [{ vary: ["width"] }, /sigma.*noise.*range.*anisotropy/],
  [{ vary: "sigma" }, /list/],
  [{ vary: ["anisotropy"], isotropic: true }, /isotropic/],
  [{ vary: ["noise"], family: "poisson" }, /family/],
  [{ varyWith: ["height"], method: "mcmc" }, /mcmc/],
  [{ vary: ["range"], field: "sub-gaussian" }, /Gaussian field/],
  [{ model: "auto", method: "ml" }, /evidence needs priors/],
  [{ model: "best" }, /plain.*auto/],
])("%j is refused by name", (options, message) => {
  expect(() => fitSettings({ value: "z", ...options })).toThrow(message);
});

test("a spread that changes fiftyfold with a covariate is found, though the first quadratic points far past it", async () => {
  const rows = await readings(60, (_, height) => Math.exp(4 * height));
  const vary = ["sigma", "noise", "range", "anisotropy"];
  const model = await fit(rows, { ...QUICK, edge: 14, covariates: ["height"], vary, varyWith: ["height"] });
  const at = [0.1, 0.9].map((height) => ({ x: 50, y: 50, height }));
  const maps = await parameterMaps(model, { at });
  const [low, high] = at.map((_, i) => Math.hypot(band(maps, "sigma_field")[i], band(maps, "sigma_noise")[i]));
  expect(Math.abs(Math.log(high / low) - 3.2)).toBeLessThan(1);
});
