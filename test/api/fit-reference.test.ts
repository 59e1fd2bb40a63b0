import { describe, expect, test } from "vitest";
import peers from "../../bench/peers/accuracy.json" with { type: "json" };
import { ACCURACY_SETS, holdOut } from "../../bench/support/accuracy-sets.js";
import { modeOf } from "../../bench/support/modes.js";
import { cellText, fit } from "../../src/index.js";
import { readMeshFolder } from "../../src/io/mesh-files.js";
import { readTableFile } from "../../src/io/tables.js";
import reference from "../reference/gaussian.json" with { type: "json" };
import { sharedData } from "../support/shared-data.js";

describe("Norway's mode on its own mesh", () => {
  const priors = { pc: {}, exponentialGaussian: { prior: "exponential-gaussian" }, isotropic: { isotropic: true } };
  test.for(Object.entries(priors))("matches the reference under the %s prior", async ([name, options], context) => {
    const folder = sharedData(context, "norway");
    const table = await readTableFile(`${folder}/stations.csv`);
    const column = (key: string, divisor = 1) =>
      Float64Array.from({ length: table.rowCount }, (_, row) => Number(cellText(table, key, row)) / divisor);
    const model = await fit(
      { x: column("x_km"), y: column("y_km"), altitude: column("altitude_m", 1000), rain: column("precip_mm", 1000) },
      {
        ...options,
        value: "rain",
        covariates: ["altitude"],
        mesh: (await readMeshFolder(folder)).mesh,
        method: "mode",
        coefficientPrecision: 1e-4,
        priorRange: [10, 0.05],
        priorField: [3, 0.05],
        priorNoise: [3, 0.05],
      },
    );
    const { theta, sd } = modeOf(model);
    const expected = reference.norway.modes[name];
    theta.forEach((value, k) => {
      expect(Math.abs(value - expected.theta[k])).toBeLessThan(0.005);
      expect(Math.abs(sd[k] - expected.sd[k])).toBeLessThanOrEqual(0.03 * expected.sd[k]);
    });
    expect(model.logPosterior).toBeCloseTo(expected.logPosterior, 3);
    expect(model).toMatchObject({ converged: true, estimateKind: "mode" });
    // The wet west coast varies more than one stationary field allows.
    expect(model.warnings).toMatchObject([{ code: "uneven-coverage", message: expect.stringContaining("western") }]);
  });
});

describe("hold-out accuracy with the automatic mesh", () => {
  const names = Object.keys(ACCURACY_SETS).filter((name) => name !== "sic2004-joker");
  test.for(names)("%s is within 2% of the dense computation", async (name, context) => {
    if (name !== "colorado") sharedData(context, "");
    const scores = await holdOut(ACCURACY_SETS[name]);
    for (const score of ["rmse", "crps"]) {
      expect(Math.abs(scores[score] / peers.sets[name]["planned-anisotropic"][score] - 1)).toBeLessThan(0.02);
    }
  });

  test("the joker data reaches the better of its modes", async (context) => {
    sharedData(context, "");
    const { rmse } = await holdOut(ACCURACY_SETS["sic2004-joker"]);
    expect(rmse).toBeLessThan(1.1 * peers.sets["sic2004-joker"]["planned-anisotropic"].rmse);
  });
});
