import { readFileSync } from "node:fs";
import { expect, it, type TestContext } from "vitest";
import { fit } from "../../src/api/fit/fit.js";
import { predict } from "../../src/api/predict/predict.js";
import { stateOf } from "../../src/fit/fit.js";
import { evidenceSlopes, settleNow } from "../../src/inference/evidence/evidence.js";
import { readMeshFolder } from "../../src/io/mesh-files.js";
import { readTableFile } from "../../src/io/tables.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { sharedData } from "../support/shared-data.js";
import { largestGap } from "./dense-model.js";

const { atFixedTheta: reference, modes } = JSON.parse(
  readFileSync(new URL("../reference/gaussian.json", import.meta.url), "utf8"),
).norway;
const NAMES = ["logKappa", "v1", "v2", "logSigmaField", "logSigmaNoise"];

async function fitNorway(context: TestContext, fix?: Record<string, number>) {
  const folder = sharedData(context, "norway");
  const { names, columns } = await readTableFile(`${folder}/stations.csv`);
  const column = (name: string, unit = 1) => Array.from(columns[names.indexOf(name)].numbers, (value) => value / unit);
  const data = {
    x: column("x_km"),
    y: column("y_km"),
    altitude: column("altitude_m", 1000),
    rain: column("precip_mm", 1000),
  };
  const priors = { priorRange: [10, 0.05], priorField: [3, 0.05], priorNoise: [3, 0.05] } as const;
  const { mesh } = await readMeshFolder(folder);
  const model = { value: "rain", covariates: ["altitude"], coefficientPrecision: 1e-4 };
  const result = await fit(data, { ...model, ...priors, mesh, fix, method: "mode", threads: 1 });
  const { posterior } = stateOf(result);
  if (!posterior) throw new Error("The fit has no posterior.");
  return { result, posterior };
}

it("matches the dense reference at fixed parameters", async (context) => {
  const [logKappa, v1, v2, logField, logNoise] = reference.theta;
  const range = Math.sqrt(8) * Math.exp(-logKappa);
  const fix = { range, v1, v2, sigmaField: Math.exp(logField), sigmaNoise: Math.exp(logNoise) };
  const { result, posterior } = await fitNorway(context, fix);
  expect(result.logLikelihood).toBeCloseTo(reference.logLikelihood, 6);
  for (const route of ["sparse", "dense"] as const) {
    const model = new SpatialModel(posterior.data, { route });
    expect(model.logLikelihood(posterior.mode)).toBeCloseTo(reference.logLikelihood, 6);
    const { gradient } = evidenceSlopes(model, settleNow(model, { theta: posterior.mode.theta }, 0));
    expect(
      largestGap(
        NAMES.map((name) => gradient[name]),
        reference.logLikelihoodGradient,
      ),
    ).toBeLessThan(1e-3);
  }
  const expected: { x: number; y: number; altitude: number; mean: number; sd: number }[] = reference.predictions;
  const at = expected.map(({ x, y, altitude }) => ({ x, y, altitude }));
  const prediction = await predict(result, { at });
  for (const name of ["mean", "sd"] as const) {
    expect(
      largestGap(
        prediction[name],
        expected.map((place) => place[name]),
      ),
    ).toBeLessThan(2e-6);
  }
});

it("finds the reference's mode and curvature", async (context) => {
  const { theta, covariance } = (await fitNorway(context)).posterior.mode;
  expect(
    largestGap(
      NAMES.map((name) => theta[name]),
      modes.pc.theta,
    ),
  ).toBeLessThan(0.002);
  NAMES.forEach((_, k) => {
    expect(Math.abs(Math.sqrt(covariance[6 * k]) / modes.pc.sd[k] - 1)).toBeLessThan(0.015);
  });
});
