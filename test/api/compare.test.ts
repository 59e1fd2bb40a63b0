import { beforeAll, describe, expect, it } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { compare } from "../../src/api/compare/compare.js";
import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import type { Fit } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { Random } from "../../src/numeric/random.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";

const random = new Random(3);
const sites = Array.from({ length: 40 }, (_, i) => ({
  id: `g${i}`,
  x: 100 * random.uniform(),
  y: 60 * random.uniform(),
  height: random.normal(),
  error: 0.05 + 0.3 * random.uniform(),
}));
const at = sites.map(({ x, y }) => [x, y]);
const fields = await simulate({ range: 50, ratio: 3, azimuthDegrees: 60, sigmaNoise: 0.2, at, draws: 3 });
const days = fields.bands.map(({ values }, day) =>
  sites.map((site, i) => {
    const z = 0.5 + values[i] + 0.4 * site.height;
    return { ...site, day: `d${day}`, z, rain: Math.max(z, 0) ** 2, amount: Math.exp(z) };
  }),
);
const [rows] = days;
const mesh = buildMesh({ points: Float64Array.from(at.flat()), edge: 12, buffer: 40 });
// Priors that do not depend on the data, so that a fit of a subset is the same model.
const common: FitOptions = {
  value: "z",
  id: "id",
  crs: "planar",
  mesh,
  method: "mode",
  threads: 1,
  coefficientPrecision: 0.1,
  priorRange: [5, 0.05],
  priorField: [3, 0.05],
  priorNoise: [1, 0.05],
};
const fitWith = (options: Partial<FitOptions>, data: object[] = rows) => fit(data, { ...common, ...options });
const one = { threads: 1 };

let plain: Fit;
let withHeight: Fit;
beforeAll(async () => {
  plain = await fitWith({ isotropic: true });
  withHeight = await fitWith({ covariates: ["height"] });
});

describe("leave-one-out", () => {
  it("gives the fits' own scores, and the paired t test's standard error", async () => {
    const { models } = await compare([plain, withHeight], { names: ["plain", "height"] });
    expect(models.map(({ name }) => name)).toEqual(["plain", "height", "idw"]);
    expect(models[1].scores).toEqual(withHeight.scores);
    const gaps = withHeight.stations.leaveOneOut.crps.map((crps, i) => crps - plain.stations.leaveOneOut.crps[i]);
    expect(models[1].byReading.differences?.crps).toEqual(gaps);
    expect(models[1].differences?.crps?.difference).toBeCloseTo(mean(gaps), 12);
    expect(models[1].differences?.crps?.standardError).toBeCloseTo(standardDeviation(gaps) / Math.sqrt(40), 12);
    expect(models[0].differences).toBeNull();
  });

  it("gives the RMSE's difference a standard error that the bootstrap confirms", async () => {
    const { models } = await compare([plain, withHeight]);
    const [a, b] = models.map(({ byReading }) => byReading.scores.squaredError);
    const resampled = Array.from({ length: 4000 }, () => {
      const picks = sites.map(() => random.integer(sites.length));
      return Math.sqrt(mean(picks.map((i) => b[i]))) - Math.sqrt(mean(picks.map((i) => a[i])));
    });
    expect(models[1].differences?.rmse?.difference).toBeCloseTo(withHeight.scores.rmse - plain.scores.rmse, 12);
    expect((models[1].differences?.rmse?.standardError ?? 0) / standardDeviation(resampled)).toBeCloseTo(1, 1);
  });

  it("pairs rows given in another order, and stations given in other coordinates", async () => {
    const reversed = await fitWith({ isotropic: true }, rows.toReversed());
    const moved = rows.toReversed().map((row) => ({ ...row, x: row.x + 1000 }));
    const shifted = { ...mesh, vertices: mesh.vertices.map((value, p) => value + (p % 2 ? 0 : 1000)) };
    const { models } = await compare([plain, reversed, await fitWith({ isotropic: true, mesh: shifted }, moved)], {
      folds: 3,
      ...one,
    });
    for (const { byReading } of models.slice(1, 3)) {
      expect(Math.max(...(byReading.differences?.absoluteError.map(Math.abs) ?? [1]))).toBeLessThan(0.005);
    }
  });

  it("counts a station once in the standard error, however many replicates repeat it", async () => {
    const held = { fix: { range: 50, sigmaField: 1, sigmaNoise: 0.2, ratio: 1 }, coefficientPrecision: 1e8 };
    const twice = [...rows, ...rows.map((row) => ({ ...row, day: "again" }))];
    const single = await compare([await fitWith(held)]);
    const double = await compare([await fitWith({ ...held, replicate: "day" }, twice)]);
    expect(double.models[1].differences?.mae?.standardError).toBeCloseTo(
      single.models[1].differences?.mae?.standardError ?? 0,
      5,
    );
  });
});

describe("held-out folds", () => {
  const variants: [string, Partial<FitOptions>, object[]][] = [
    ["a covariate and a trend", { covariates: ["height"], trend: true }, rows],
    ["a log transform", { value: "amount", transform: "log" }, rows],
    ["dry gauges", { value: "rain", rain: true, dryBelow: 0.01 }, rows],
    ["stable noise", { noise: "stable", fix: { noiseAlpha: 1.6 } }, rows],
    ["replicates", { replicate: "day", perReplicate: ["level", "spread"] }, days.flat()],
  ];
  it.each(variants)("match fit and predict on the other rows, with %s", async (_, options, data) => {
    const saved = parseFit(serializeFit(await fitWith(options, data)));
    const { readings, models } = await compare([saved], { folds: 3, ...one });
    const inFold = (_: unknown, i: number) => readings.fold?.[i] === 2;
    const refit = await fitWith(
      options,
      data.filter((row, i) => !inFold(row, i)),
    );
    const { mean, median, sd, lower, upper } = await predict(refit, { at: data.filter(inFold), reading: true, ...one });
    const { prediction, scores } = models[0].byReading;
    const intervalScores = scores.intervalScore.filter(inFold);
    prediction.filter(inFold).forEach((value, k) => {
      const [observed, width] = [readings.values.filter(inFold)[k], upper[k] - lower[k]];
      expect(Math.abs(value - (Number.isNaN(sd[k]) ? median[k] : mean[k]))).toBeLessThan(0.01 * width + 1e-3);
      if (observed >= lower[k] && observed <= upper[k])
        expect(Math.abs(intervalScores[k] - width)).toBeLessThan(0.03 * width + 1e-3);
    });
    expect(models[0].scores.dss === null).toBe(options.noise === "stable");
  });

  it("equal leave-one-out with a fold for each station and the parameters held, known errors included", async () => {
    const held = await fitWith({
      error: "error",
      covariates: ["height"],
      fix: { range: 50, ratio: 1, sigmaField: 1, sigmaNoise: 0.2 },
    });
    const [loo, folded] = [await compare([held]), await compare([held], { folds: 40, ...one })];
    for (const score of ["rmse", "crps", "dss"] as const) {
      expect(folded.models[0].scores[score]).toBeCloseTo(loo.models[0].scores[score] ?? 0, 8);
    }
    expect(folded.models[1].scores.rmse).toBeCloseTo(loo.models[1].scores.rmse ?? 0, 12);
  });

  it("mix over the parameters when the fit did, which widens the intervals", async () => {
    const sampled = await fitWith({ isotropic: true, method: "importance", draws: 300 });
    const { models } = await compare([plain, sampled], { blocks: 2, baseline: false, ...one });
    const [narrowest, mixed] = models.map(({ byReading }) => Math.min(...byReading.scores.intervalScore));
    expect(models).toHaveLength(2);
    expect(mixed).toBeGreaterThan(narrowest);
  });

  it("cope with a replicate whose only stations are held out together", async () => {
    const west = days[1].toSorted((a, b) => a.x - b.x).slice(0, 6);
    const fitted = await fitWith({ replicate: "day", perReplicate: ["level", "spread"] }, [...rows, ...west]);
    const { models, warnings } = await compare([fitted], { blocks: 2, ...one });
    expect(models[0].scores.crps).toBeGreaterThan(0);
    expect(models[1].scores.rmse).toBeNull();
    expect(warnings.map(({ code }) => code)).toContain("no-baseline");
  });

  it("score a day on which every gauge was dry", async () => {
    const dry = await fitWith(
      { value: "rain", rain: true },
      rows.map((row) => ({ ...row, rain: 0 })),
    );
    const { models } = await compare([dry, dry], { folds: 4 });
    expect(models[1].scores).toMatchObject({ rmse: 0, crps: 0, dss: null, coverage95: 1 });
    expect(models[1].differences?.rmse).toEqual({ difference: 0, standardError: 0 });
  });
});

describe("doubts and refusals", () => {
  it("repeats that a fit did not converge", async () => {
    const hasty = await fitWith({ method: "mode", maxIterations: 1 });
    const { models, warnings } = await compare([plain, hasty], { names: ["sound", "hasty"] });
    expect(models.map(({ converged }) => converged)).toEqual([true, false, true]);
    expect(warnings).toEqual([{ code: "not-converged", message: expect.stringMatching(/^"hasty": .*stopped short/) }]);
  });

  it("names the fits and the readings that differ", async () => {
    const fewer = await fitWith({ exclude: ["g7"] });
    await expect(compare([plain, fewer], { names: ["all", "fewer"] })).rejects.toMatchObject({
      code: "different-data",
      message: expect.stringMatching(/"all" and "fewer".*only "all" has 1 reading of "z" \(g7: /),
    });
    await expect(compare([plain, await fitWith({}, days[1])])).rejects.toMatchObject({ code: "different-data" });
  });

  it.each([
    [{ folds: 1 }, /folds/],
    [{ folds: 41 }, /40 stations/],
    [{ blocks: 2.5 }, /blocks/],
    [{ folds: 2, blocks: 2 }, /together/],
    [{ names: ["a"] }, /2 names/],
    [{ names: ["a", "a"] }, /"a"/],
    [{ names: ["a", "idw"] }, /"idw"/],
    [{ fold: 3 }, /not known/],
  ])("refuses %j", async (options, message) => {
    await expect(compare([plain, withHeight], options as object)).rejects.toThrow(message);
  });

  it("refuses what is not a list of fits, and stops when aborted", async () => {
    for (const fits of [[], [null], plain])
      await expect(compare(fits as never)).rejects.toMatchObject({ code: "invalid-fit" });
    const controller = new AbortController();
    const options = { folds: 5, signal: controller.signal, onProgress: () => controller.abort(new Error("stop")) };
    await expect(compare([plain], options)).rejects.toThrow("stop");
  });
});
