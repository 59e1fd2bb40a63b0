import { describe, expect, test } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { predict } from "../../src/api/predict/predict.js";
import type { Fit } from "../../src/fit/fit.js";
import type { Estimate } from "../../src/model/parameters/estimates.js";
import { Random } from "../../src/numeric/random.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";
import { axisGap, network, uniformPoints, warningCodes } from "../support/network.js";
import {
  band,
  box,
  clean,
  expectClose,
  expectRefusal,
  fitCoarse,
  fitMode,
  places,
  polygons,
  rainy,
  warningOf,
  withValues,
} from "./support.js";

describe("values", () => {
  test.for([{}, { rain: true }])("7.5 everywhere is refused, with %o", async (options) => {
    await expectRefusal(
      fitMode(
        withValues(() => 7.5),
        options,
      ),
      "constant-values",
      /7\.5.*no variation/,
    );
  });

  test("an all-dry day is a labelled map of zeros, which ends near the stations", async () => {
    const model = await fitMode(
      withValues(() => 0),
      { rain: true },
    );
    const points = await predict(model, { at: [...places, { x: 900, y: 50 }], exceed: [1] });
    for (const { values } of points.bands) expect(Array.from(values)).toEqual([0, 0, 0, Number.NaN]);
    expect(warningCodes(points)).toEqual(["all-dry", "outside-mesh"]);
    const areas = await predict(model, { areas: polygons([box(0, 0, 50, 50)], [box(150, 0, 400, 50)]) });
    expect(Array.from(areas.upper)).toEqual([0, Number.NaN]);
    expect((await predict(model, { grid: { cell: 10 } })).mean.every((value) => value === 0)).toBe(true);
  });

  test("90% zeros are counted, and have no logarithm", async () => {
    const rows = withValues((_, i) => (i % 10 === 7 ? 3 + i / 10 : 0));
    expect(warningOf(await fitCoarse(rows), "rain-like-values")).toMatch(/90%.*--rain/);
    await expectRefusal(fitMode(rows, { transform: "log" }), "invalid-values", /54 values.*--rain/);
    const negative = withValues(({ value }, i) => (i === 3 ? -0.5 : value));
    await expectRefusal(fitMode(negative, { transform: "log" }), "invalid-values", /1 value \(S3: -0.5\)/);
  });

  test("one wet gauge gets a warning, no direction and no negative rain", async () => {
    const model = await fitCoarse(
      withValues((_, i) => (i === 7 ? 3.2 : 0)),
      { rain: true },
    );
    expect(warningOf(model, "nearly-dry")).toContain("1 of 60");
    expect(model.directionFound).toBe(false);
    const map = await predict(model, { grid: { cell: 10 } });
    expect(map.lower.every((value) => value >= 0)).toBe(true);
    expect(band(map, "p_wet").reduce((a, b) => a + b) / map.mean.length).toBeLessThan(0.1);
  });

  test("independent noise gives a nearly flat map, and says so", async () => {
    const random = new Random(1, "noise");
    const model = await fitMode(withValues(() => 10 + random.normal()));
    expect(warningCodes(model)).toContain("no-spatial-structure");
    expect(standardDeviation((await predict(model, { grid: { cell: 4 } })).mean)).toBeLessThan(0.3);
  });

  test.for([0, 0.1])(
    "a tilted plane with noise %d is mapped, and its range is said to lean on the prior",
    async (noise) => {
      const plane = ({ x, y }: { x: number; y: number }) => 5 + 0.3 * x + 0.1 * y;
      const model = await fitMode(withValues((row, i) => plane(row) + noise * Math.sin(i ** 3)));
      expect(warningOf(model, "range-unidentified")).toContain("leans on the prior");
      expect(warningCodes(model).includes("exact-values")).toBe(noise === 0);
      expectClose((await predict(model, { at: places })).mean, places.map(plane), 0.15);
    },
  );

  test("the automatic transform takes the logarithm of log-normal values", async () => {
    const model = await fitCoarse(
      withValues(({ value }) => Math.exp(value - 10)),
      { transform: "auto" },
    );
    expect(model.model.transform).toBe("log");
  });
});

describe("direction", () => {
  test.for([30, 179])("a field stretched 3:1 towards %i° is recovered", async (azimuthDegrees) => {
    const fits: Fit[] = [];
    for (const seed of [1, 2, 3])
      fits.push(await fitMode(await network({ count: 250, ratio: 3, azimuthDegrees, seed })));
    // One field's log range has an sd of about 0.2, so the mean of three has 0.12.
    const logError = (name: "rangeLong" | "rangeShort", truth: number) =>
      mean(fits.map(({ parameters }) => Math.log(parameters[name].estimate / truth)));
    expectClose([logError("rangeLong", 35 * Math.sqrt(3)), logError("rangeShort", 35 / Math.sqrt(3))], [0, 0], 0.3);
    const azimuths = fits.map(({ parameters }) => parameters.azimuthDegrees as Estimate);
    for (const { estimate } of azimuths) expect(axisGap(estimate, azimuthDegrees)).toBeLessThan(10);
    expect(fits.every(({ directionFound }) => directionFound)).toBe(true);
    expect(azimuths.some(({ lower, upper }) => lower > upper)).toBe(azimuthDegrees === 179);
  });

  test("an isotropic field gets no direction, and a prior far under the spacing is compared with it", async () => {
    const model = await fitMode(await network({ count: 80, seed: 2 }), { priorRange: [0.01, 0.05] });
    expect(model.directionFound).toBe(false);
    expect(model.parameters.azimuthDegrees).toMatchObject({ lower: 0, upper: 180 });
    expect(warningOf(model, "prior-out-of-scale")).toMatch(/0\.01 .*spacing is about 1\d/);
  });
});

describe("fixed parameters", () => {
  test.for<Record<string, number>>([
    { range: 30 },
    { ratio: 2 },
    { azimuthDegrees: 30 },
    { v1: 0.3, sigmaNoise: 0.5 },
    { range: 30, ratio: 2, azimuthDegrees: 170, sigmaField: 2, sigmaNoise: 0.4 },
  ])("%o is held, and the rest is free", async (fix) => {
    const { parameters, converged } = await fitCoarse(clean, { fix });
    expect(converged).toBe(true);
    for (const name of ["range", "sigmaField", "sigmaNoise", ...Object.keys(fix)]) {
      const { estimate, lower, upper } = parameters[name as "range"];
      if (name in fix) expectClose([estimate, lower, upper], [fix[name], fix[name], fix[name]], 1e-9);
      else expect(upper).toBeGreaterThan(1.1 * lower);
    }
  });

  test("unknown names, impossible values and two forms of the anisotropy are refused", async () => {
    await expectRefusal(fitMode(clean, { fix: { kappa: 1 } }), "invalid-option", /"kappa".*range, ratio/);
    await expectRefusal(fitMode(clean, { fix: { ratio: 0.5 } }), "invalid-option", /ratio.*0\.5/);
    await expectRefusal(fitMode(clean, { fix: { ratio: 2, v1: 0 } }), "unsupported-combination", /one form/);
  });
});

describe("covariates", () => {
  const effect = { clay: 0, peat: -2, sand: 3 } as Record<string, number>;
  const rows = withValues(({ value, altitude, soil, x }) => value + 0.02 * altitude + effect[soil] + 0.3 * x);
  const options = { covariates: ["altitude"], categories: ["soil"], trend: true };

  test("a slope, a category and a trend are recovered, and any rows predict as they do among others", async () => {
    const model = await fitCoarse(rows, options);
    const truth = { altitude: 0.02, "soil=peat": -2, "soil=sand": 3, trend_x: 0.3, trend_y: 0 };
    for (const [name, value] of Object.entries(truth)) {
      const { estimate, lower, upper } = model.coefficients[name];
      expect(Math.abs(estimate - value), name).toBeLessThan(0.75 * (upper - lower));
    }
    const many = Array.from({ length: 1003 }, (_, i) => ({ ...rows[i % 60], x: (i * 37) % 100, altitude: i }));
    const all = await predict(model, { at: many });
    for (const chosen of [
      [1000, 4, 700],
      [2, 1, 0],
    ]) {
      const few = await predict(model, { at: chosen.map((i) => many[i]) });
      expectClose(
        few.mean,
        chosen.map((i) => all.mean[i]),
        1e-10,
      );
      expectClose(
        few.sd,
        chosen.map((i) => all.sd[i]),
        1e-10,
      );
    }
    await expectRefusal(predict(model, { at: [{ ...rows[0], soil: "loam" }] }), "unknown-level", /"soil".*"loam"/);
    await expectRefusal(predict(model, { at: places }), "missing-column", /"altitude"/);
    await expectRefusal(predict(model, { grid: { cell: 10 } }), "missing-covariate", /"altitude".*--raster/);
  });

  test("a covariate that repeats the trend is refused, and one that is the value itself is noted", async () => {
    await expectRefusal(fitMode(clean, { covariates: ["x"], trend: true }), "collinear-covariates", /"x".*--trend/);
    const model = await fitCoarse(
      withValues(({ altitude }) => 2 * altitude + 1),
      { covariates: ["altitude"] },
    );
    expect(warningCodes(model)).toContain("exact-values");
    expect(model.converged).toBe(true);
    expect(model.coefficients.altitude.estimate).toBeCloseTo(2, 3);
  });
});

describe("gauges", () => {
  const faulty = withValues(({ value }, i) => (i === 7 ? value + 7 : value));

  test("a gauge that its neighbours contradict is flagged, and excluding it is the same as deleting it", async () => {
    const model = await fitCoarse(faulty);
    expect(model.flagged).toEqual(["S7"]);
    expect(model.stations.flags[7]).toBe(1);
    const excluded = await fitCoarse(faulty, { exclude: ["S7"] });
    expect(excluded.flagged).toEqual([]);
    expect(excluded.parameters).toEqual((await fitCoarse(faulty.filter((_, i) => i !== 7))).parameters);
  });

  test("a large known error takes a gauge out of the map, and equal ones add to the noise's variance", async () => {
    const fix = { range: 60, ratio: 2, azimuthDegrees: 60, sigmaField: 2 };
    const rows = faulty.map((row, i) => ({ ...row, error: i === 7 ? 1e4 : 0.3 }));
    const mesh = buildMesh({ points: uniformPoints(60, 1), edge: 8, buffer: 50 });
    const known = await fitMode(rows, { mesh, error: "error", fix: { ...fix, sigmaNoise: 0.4 } });
    const plain = await fitMode(faulty, { mesh, exclude: ["S7"], fix: { ...fix, sigmaNoise: 0.5 } });
    const at = [...places, faulty[7]].map(({ x, y }) => ({ x, y }));
    expectClose((await predict(known, { at })).mean, (await predict(plain, { at })).mean, 0.01);
    expect(known.flagged).toEqual([]);
  });

  test("an untransformed fit of rain counts its negative cells, and one with `rain` has none", async () => {
    const plain = await predict(await fitCoarse(rainy), { grid: { cell: 3 } });
    const negative = plain.mean.filter((value) => value < 0).length;
    expect(warningOf(plain, "negative-predictions")).toContain(`at ${negative} places`);
    const map = await predict(await fitCoarse(rainy, { rain: true }), { grid: { cell: 3 }, exceed: [0] });
    expect(map.lower.every((value) => value >= 0)).toBe(true);
    expect(warningCodes(map)).toEqual(["zero-threshold"]);
  });
});
