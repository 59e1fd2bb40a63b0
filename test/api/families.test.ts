import { readFileSync } from "node:fs";
import { CholeskyDecomposition, inverse, Matrix } from "ml-matrix";
import { describe, expect, type TestContext, test } from "vitest";
import { compare, type FitOptions, fit, parseFit, predict, serializeFit, simulate } from "../../src/index.js";
import { mean, sum } from "../../src/numeric/statistics.js";
import { sharedData } from "../support/shared-data.js";

const at = Array.from({ length: 90 }, (_, i) => [(i * 37) % 101, (i * 61) % 103]);
const QUICK = { value: "v", isotropic: true, edge: 14, buffer: 30, method: "mode", threads: 1 } as const;

async function rowsOf(options: object, seed = 1) {
  const { bands } = await simulate({ at, range: 50, sigma: 0.7, seed, ...options });
  return at.map(([x, y], i) => ({ x, y, v: bands[0].values[i], z: Math.sin(i), n: 12, effort: 1 + (i % 3) }));
}

function table(context: TestContext, path: string) {
  const [header, ...lines] = readFileSync(sharedData(context, path), "utf8").trim().split("\n");
  return lines.map((line) => Object.fromEntries(header.split(",").map((name, k) => [name, +line.split(",")[k]])));
}

function meshIn(context: TestContext, folder: string) {
  const [vertices, triangles] = ["vertices", "triangles"].map((name) =>
    table(context, `${folder}/mesh-${name}.csv`).flatMap(Object.values),
  );
  return { vertices, triangles };
}

test("the mode on the archipelago's mesh is the one that R-INLA publishes", async (context) => {
  const rows = table(context, "archipelago/larvae.csv").map((row, site) => ({ ...row, site }));
  const model = await fit(rows, {
    x: "locx",
    y: "locy",
    value: "y_smelt",
    family: "poisson",
    exposure: "exposure",
    effects: ["site"],
    isotropic: true,
    mesh: meshIn(context, "archipelago"),
    priorRange: [6, 0.5],
    priorField: [3, 0.01],
    coefficientPrecision: 0.001,
    method: "mode",
    threads: 1,
  });
  const { range, sigmaField, "effect:site": site } = parseFit(serializeFit(model)).parameters;
  expect(Math.log(range.estimate)).toBeCloseTo(2.505, 2);
  expect(Math.log(sigmaField.estimate)).toBeCloseTo(1.198, 2);
  expect(-2 * Math.log(site.sigma.estimate)).toBeCloseTo(-0.573, 2);
});

describe("the published fits of Pacific cod", () => {
  function fitCod(context: TestContext, folder: string, options: FitOptions) {
    const rows = table(context, "pcod/pcod.csv").filter(({ year }) => folder !== "mesh-2011" || year >= 2011);
    return fit(rows, { x: "X", y: "Y", method: "ml", mesh: meshIn(context, `pcod/${folder}`), threads: 1, ...options });
  }
  const covariates = ["depth_scaled", "depth_scaled2"];

  test("presence, with sdmTMB's standard errors", async (context) => {
    const model = await fitCod(context, "mesh-all-cutoff10", {
      value: "present",
      family: "binomial",
      covariates,
      isotropic: true,
    });
    expect(model.logLikelihood).toBeCloseTo(-1042.157, 2);
    expect(model.aic).toBeCloseTo(2 * (1042.157 + 5), 2);
    expect(model.parameters.range.estimate).toBeCloseTo(43.54, 1);
    expect(Object.values(model.coefficients).map(({ estimate }) => estimate.toFixed(2))).toEqual([
      "1.14",
      "-2.17",
      "-1.59",
    ]);
    expect(model.coefficientCovariance.matrix.map((row, k) => Math.sqrt(row[k]).toFixed(2))).toEqual([
      "0.44",
      "0.21",
      "0.13",
    ]);
  });

  test("density as anisotropic Tweedie", async (context) => {
    const { logLikelihood, parameters } = await fitCod(context, "mesh-2011", { value: "density", family: "tweedie" });
    expect(logLikelihood).toBeCloseTo(-3022.878, 2);
    for (const [key, value] of Object.entries({
      rangeShort: 11.86,
      rangeLong: 44.46,
      azimuthDegrees: 143.6,
      sigmaField: 2.839,
    }))
      expect(Math.abs(parameters[key].estimate / value - 1), key).toBeLessThan(0.01);
  });

  test("density as delta-gamma with no field", async (context) => {
    const model = await fitCod(context, "mesh-2011", {
      value: "density",
      family: "delta-gamma",
      covariates,
      fix: { sigmaField: 0 },
    });
    expect(model.logLikelihood).toBeCloseTo(-2936.579, 2);
    expect(model.parameters.dispersion.estimate).toBeCloseTo(0.64, 2);
  });
});

test("without a field, ml and reml of Gaussian data are least squares", async () => {
  const rows = await rowsOf({ sigmaNoise: 1 });
  const design = new Matrix(rows.map(({ z }) => [1, 10 + 3 * z]));
  const values = Matrix.columnVector(rows.map(({ v }) => v));
  const gram = design.transpose().mmul(design);
  const best = inverse(gram).mmul(design.transpose()).mmul(values);
  const squares = Matrix.sub(values, design.mmul(best)).norm() ** 2;
  const halfLogGram = sum(new CholeskyDecomposition(gram).lowerTriangularMatrix.diag().map(Math.log));
  for (const [method, free] of [
    ["ml", 90],
    ["reml", 88],
  ] as const) {
    const model = await fit(
      rows.map((row) => ({ ...row, z: 10 + 3 * row.z })),
      { ...QUICK, method, covariates: ["z"], fix: { sigmaField: 0 } },
    );
    const variance = squares / free;
    expect(model.parameters.sigmaNoise.estimate ** 2).toBeCloseTo(variance, 4);
    expect(model.coefficients.z.estimate).toBeCloseTo(best.get(1, 0), 5);
    expect(model.coefficientCovariance.matrix[0][1]).toBeCloseTo(variance * inverse(gram).get(0, 1), 5);
    const expected = (-free / 2) * (Math.log(2 * Math.PI * variance) + 1) - (method === "reml" ? halfLogGram : 0);
    expect(model.logLikelihood).toBeCloseTo(expected, 4);
    expect(model.aic).toBeCloseTo(6 - 2 * expected, 3);
  }
});

test.each([
  [{ family: "binomial", trials: 12 }, { trials: "n" }],
  [{ family: "negative-binomial", mean: 6, dispersion: 3 }, { method: "reml" }],
  [{ family: "beta", mean: 0.3, dispersion: 10 }, { method: "ml" }],
  [{ family: "delta-lognormal", mean: 5, presence: 0.6, dispersion: 0.5 }, {}],
] as const)("%j is recovered, saved and predicted", async (truth, options) => {
  const rows = await rowsOf(truth);
  const model = await fit(rows, { ...QUICK, family: truth.family, ...options });
  expect(model.converged).toBe(true);
  expect(model.parameters.sigmaNoise).toEqual({ estimate: 0, lower: 0, upper: 0 });
  if ("dispersion" in truth)
    expect(Math.abs(Math.log(model.parameters.dispersion.estimate / truth.dispersion))).toBeLessThan(0.6);
  expect(model.scores.coverage95).toBeGreaterThan(0.88);
  const saved = serializeFit(model);
  expect(JSON.parse(saved).version).toBe(2);
  const asked = { at: rows, reading: true, draws: 20, threads: 1 };
  const { bands } = await predict(parseFit(saved), asked);
  expect(bands).toEqual((await predict(model, asked)).bands);
  const observed = mean(rows.map(({ v }) => v));
  expect(mean(bands[0].values) / observed).toBeCloseTo(1, 0.6);
  expect(mean(bands.slice(5).map(({ values }) => mean(values))) / observed).toBeCloseTo(1, 0.4);
});

test("an exposure's unit only rescales the map, and a reading needs its own", async () => {
  const rows = await rowsOf({ family: "poisson", mean: 5 });
  const options = { ...QUICK, family: "poisson", exposure: "effort" } as const;
  const [hours, minutes] = await Promise.all(
    [1, 60].map((unit) =>
      fit(
        rows.map((row) => ({ ...row, effort: unit * row.effort })),
        options,
      ),
    ),
  );
  const place = [{ x: 50, y: 50 }];
  const [perHour, perMinute] = await Promise.all([hours, minutes].map((model) => predict(model, { at: place })));
  expect(perHour.mean[0] / perMinute.mean[0]).toBeCloseTo(60, 2);
  const read = await predict(hours, {
    at: [
      { ...place[0], effort: 3 },
      { ...place[0], effort: null },
    ],
    reading: true,
  });
  expect([...read.mean]).toEqual([expect.closeTo(3 * perHour.mean[0], 9), Number.NaN]);
  await expect(predict(hours, { at: place, reading: true })).rejects.toThrow(/needs each reading's exposure/);
  await expect(predict(hours, { grid: { cell: 20 }, reading: true })).rejects.toThrow(/needs each reading's exposure/);
});

test("refitted folds of a delta model score about as leave-one-out does", async () => {
  const rows = await rowsOf({ family: "delta-gamma", mean: 5, dispersion: 3 });
  const model = await fit(rows, { ...QUICK, family: "delta-gamma", fix: { range: 50, "positive.sigmaField": 0.7 } });
  expect(model.parameters.positive.sigmaField.estimate).toBeCloseTo(0.7, 9);
  const { models } = await compare([model], { folds: 3, threads: 1 });
  expect(models[0].scores.crps / model.scores.crps).toBeCloseTo(1, 0.5);
});

test.each([
  [{ family: "poisson" }, 2.5, /1 value that .* cannot take, such as 2.5: (line|row) \d/],
  [{ family: "binomial" }, 2, /name the trials/],
  [{ family: "gamma" }, 1, /Tweedie and delta families take zeros/],
  [{ family: "poisson", exposure: "z" }, 1, /takes numbers above 0/],
  [{ family: "poisson", trials: "n" }, 1, /cannot be used together/],
  [{ exposure: "n" }, 1, /needs a/],
  [{ family: "tweedie", rain: true }, 1, /cannot be used together/],
  [{ method: "ml", noise: "stable" }, 1, /needs priors/],
] as const)("%j is refused", async (options, odd, message) => {
  const rows = at.map(([x, y], i) => ({ x, y, v: i === 6 ? odd : i % 2, z: i - 1, n: 3 }));
  await expect(fit(rows, { ...QUICK, ...options })).rejects.toThrow(message);
});

test("presences may be written as words", async () => {
  const rows = await rowsOf({ family: "binomial" });
  const words = rows.map((row, i) => ({
    ...row,
    v: [
      ["FALSE", "TRUE"],
      ["F", "T"],
      ["no", "Yes"],
      [false, true],
    ][i % 4][row.v],
  }));
  const { stations } = await fit(words, { ...QUICK, family: "binomial" });
  expect([...stations.values]).toEqual(rows.map(({ v }) => v));
});

test("without priors, a category of zeros alone is named as the cause of an unbounded coefficient", async () => {
  const rows = (await rowsOf({ family: "poisson", mean: 3 })).map((row, i) => ({ ...row, gear: `g${i % 9}` }));
  const doubtOf = async (data) =>
    (await fit(data, { ...QUICK, family: "poisson", categories: ["gear"], method: "ml" })).warnings.find(
      ({ code }) => code === "unbounded-coefficient",
    );
  expect(await doubtOf(rows)).toBeUndefined();
  const empty = rows.map((row) => (row.gear === "g4" ? { ...row, v: 0 } : row));
  expect((await doubtOf(empty)).message).toMatch(/10 readings perfectly \(row 5, row 14/);
});

test("a Gaussian fit of presences suggests their family, and not rain", async () => {
  const { warnings } = await fit(await rowsOf({ family: "binomial" }), QUICK);
  expect(warnings.find(({ code }) => code === "family-suggested").message).toContain("binomial");
  expect(warnings.map(({ code }) => code)).not.toContain("rain-like-values");
});

test.each([
  [{ family: "poisson", mean: 0.3 }, {}, (u: number) => 0.3 * Math.exp(u)],
  [{ family: "binomial", trials: 2 }, { trials: "n" }, (u: number) => 1 / (1 + Math.exp(-u))],
] as const)(
  "at the true parameters, the intervals of %j hold the true rate 92 to 98 times in 100",
  async (truth, options, rate) => {
    const covered: number[] = [];
    for (let seed = 1; seed <= 10; seed++) {
      const rows = (await rowsOf(truth, seed)).map((row) => ({ ...row, n: 2 }));
      const fix = { range: 50, sigmaField: 0.7 };
      const model = await fit(rows, { ...QUICK, family: truth.family, ...options, fix });
      const { lower, upper } = await predict(model, { at: rows, threads: 1 });
      // The same seed without a family gives the field itself.
      covered.push(...(await rowsOf({}, seed)).map(({ v }, i) => Number(lower[i] <= rate(v) && rate(v) <= upper[i])));
    }
    expect(Math.abs(mean(covered) - 0.95)).toBeLessThan(0.03);
  },
);

test("a delta model maps a day without any amount as nearly zero, and refuses a category's level without one", async () => {
  const wet = (await rowsOf({ family: "delta-gamma", mean: 5, dispersion: 3, presence: 0.7 })).slice(0, 30);
  const rows = [...wet.map((row) => ({ ...row, day: "a", v: 0 })), ...wet.map((row) => ({ ...row, day: "b" }))];
  const options = { ...QUICK, edge: 30, family: "delta-gamma" } as const;
  const model = await fit(rows, { ...options, replicate: "day", perReplicate: ["level"] });
  const typical = mean(wet.map(({ v }) => v));
  expect((await predict(model, { at: [{ x: 50, y: 50, day: "a" }] })).mean[0]).toBeLessThan(0.1 * typical);
  expect(model.scores.rmse).toBeLessThan(2 * typical);
  await expect(fit(rows, { ...options, categories: ["day"], allowRepeats: true })).rejects.toThrow(
    'where "day" is "a"',
  );
});
