import { expect, test } from "vitest";
import { simulate } from "../../src/api/simulate/simulate.js";
import { mean } from "../../src/numeric/statistics.js";
import { fitCoarse } from "../hard-inputs/support.js";
import { uniformPoints } from "../support/network.js";

const at = uniformPoints(100, 1);

test.for([1, 2, 3])(
  "days far apart in level and spread keep a unit product, and the same σ's (seed %i)",
  async (seed) => {
    const { bands } = await simulate({ range: 25, sigmaNoise: 0.45, at, draws: 6, seed });
    const sigmas: number[] = [];
    for (const step of [0, 30, 300]) {
      const rows = bands.flatMap(({ values }, day) =>
        Array.from(values, (z, i) => ({
          x: at[2 * i],
          y: at[2 * i + 1],
          day,
          value: (day === 5 ? 6 : 1) * z + step * day,
        })),
      );
      const pooled = await fitCoarse(rows, { replicate: "day", perReplicate: ["level", "spread"] });
      expect(pooled.converged).toBe(true);
      expect(mean(pooled.perReplicate?.map(({ spread }) => Math.log(spread ?? 0)) ?? [])).toBeCloseTo(0, 9);
      sigmas.push(pooled.parameters.sigmaField.estimate);
    }
    // The priors on the σ's widen with the levels, which moves them a little.
    for (const sigma of sigmas) expect(sigma / sigmas[0]).toBeCloseTo(1, 1);
    expect(Math.abs(Math.log(sigmas[0] / 6 ** (1 / 6)))).toBeLessThan(0.25);
  },
);
