// The reference is TMB's fit of the same model on the same mesh. bench/peers/colorado-reference.R writes it.
import { expect, test } from "vitest";
import { modeOf } from "../../bench/support/modes.js";
import { fit, predict } from "../../src/index.js";
import { readMeshFolder } from "../../src/io/mesh-files.js";
import { readTableFile } from "../../src/io/tables.js";
import { Z_95 } from "../../src/numeric/special.js";
import { largestGap } from "../model/dense-model.js";
import tmb from "../reference/colorado/tmb.json" with { type: "json" };

const { names, columns } = await readTableFile("data/colorado/stations.csv");
const column = (name: string) => columns[names.indexOf(name)].numbers;
const stations = {
  x: column("lon").map((lon) => (lon + 105.5) * 86),
  y: column("lat").map((lat) => (lat - 39) * 111),
  value: column("precip_mm").map((mm) => mm / 1000),
  altitude: column("altitude_m").map((metres) => metres / 1000),
};
const { prior } = tmb;
const options = {
  value: "value",
  covariates: ["altitude"],
  mesh: (await readMeshFolder("test/reference/colorado")).mesh,
  method: "mode",
  coefficientPrecision: prior.coefficientPrecision,
  priorRange: [prior.range, prior.tail],
  priorRatio: [prior.ratio, prior.tail],
  priorField: [prior.sigmaField, prior.tail],
  priorNoise: [prior.sigmaNoise, prior.tail],
  threads: 1,
} as const;

test("Colorado's mode, its standard deviations and its log posterior are TMB's", async () => {
  const model = await fit(stations, options);
  const { theta, sd } = modeOf(model);
  const ratios = sd.map((value, k) => value / tmb.sd[k]);
  expect(largestGap(theta, tmb.theta)).toBeLessThan(0.005);
  expect(largestGap(ratios, [1, 1, 1, 1, 1])).toBeLessThan(0.03);
  expect(model.logPosterior).toBeCloseTo(tmb.logPosterior, 3);
});

test("at TMB's mode, the coefficients and the predictions are TMB's", async () => {
  const [logKappa, v1, v2, logField, logNoise] = tmb.theta;
  const range = Math.sqrt(8) / Math.exp(logKappa);
  const fix = { range, v1, v2, sigmaField: Math.exp(logField), sigmaNoise: Math.exp(logNoise) };
  const model = await fit(stations, { ...options, fix });
  const coefficients = [model.coefficients.intercept, model.coefficients.altitude];
  const estimates = coefficients.map(({ estimate }) => estimate);
  const sds = coefficients.map(({ lower, upper }) => (upper - lower) / (2 * Z_95));
  expect(largestGap(estimates, tmb.coefficients.mean)).toBeLessThan(1e-7);
  expect(largestGap(sds, tmb.coefficients.sd)).toBeLessThan(1e-7);

  const { mean, sd, ...at } = tmb.places;
  const prediction = await predict(model, { at, threads: 1 });
  expect(largestGap(prediction.mean, mean)).toBeLessThan(1e-7);
  expect(largestGap(prediction.sd, sd)).toBeLessThan(1e-7);
});
