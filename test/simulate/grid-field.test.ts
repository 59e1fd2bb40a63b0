import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { anisotropyTensor } from "../../priors/anisotropy.js";
import { matern } from "../../priors/index.js";
import { squaredLag } from "../../priors/matern.js";
import { Random } from "../../src/numeric/random.js";
import { chooseSplit } from "../../src/simulate/grid-field.js";
import { hartley } from "../../src/simulate/hartley.js";
import { latticeOf } from "../../src/simulate/lattice.js";
import { longWaves } from "../../src/simulate/long-scales.js";
import { embedShortScales } from "../../src/simulate/short-scales.js";

describe("the Hartley transform", () => {
  it.each([
    [1, 1],
    [2, 9],
    [24, 3],
    [16, 18],
  ])("equals its defining sum on %i × %i", async (columns, rows) => {
    const input = new Random(1).normals(columns * rows);
    const output = input.slice();
    await hartley(output, columns, rows, {});
    output.forEach((value, k) => {
      const direct = input.reduce((total, x, n) => {
        const turns =
          ((k % columns) * (n % columns)) / columns + (Math.floor(k / columns) * Math.floor(n / columns)) / rows;
        return total + x * (Math.cos(2 * Math.PI * turns) + Math.sin(2 * Math.PI * turns));
      }, 0);
      expect(value).toBeCloseTo(direct, 10);
    });
  });
});

describe("a field on a grid", () => {
  it("has the Matérn covariance from neighbours to opposite corners, for any range, shape and size", async () => {
    const cases = fc.record({
      columns: fc.integer({ min: 1, max: 150 }),
      rows: fc.integer({ min: 1, max: 150 }),
      cellHeight: fc.constantFrom(1, 0.3, 2.5),
      range: fc.integer({ min: -10, max: 50 }).map((tenths) => 10 ** (tenths / 10)),
      ratio: fc.constantFrom(1, 2, 5, 30),
      azimuthDegrees: fc.integer({ min: 0, max: 179 }),
      smoothness: fc.constantFrom(1, 1, 0.5, 1.5),
    });
    const property = fc.asyncProperty(cases, async ({ columns, rows, cellHeight, smoothness, ...options }) => {
      const field = matern(options);
      const lattice = latticeOf(
        { west: 0, north: 0, cellWidth: 1, cellHeight, columns, rows, crs: null },
        field,
        smoothness,
      );
      const exact = (dx: number, dy: number) => {
        const s = field.kappa * Math.sqrt(smoothness * squaredLag(anisotropyTensor(field.v), dx, dy));
        return smoothness === 1 ? field.covariance(dx, dy) : (1 + (smoothness - 0.5) * s) * Math.exp(-s);
      };
      const split = chooseSplit(lattice);
      const torus = await embedShortScales(lattice, split, {});
      const short = Float64Array.from(torus.amplitudes, (amplitude) => amplitude ** 2);
      await hartley(short, torus.columns, torus.rows, {});
      const families = longWaves(lattice, split);
      const lags = (count: number) => [0, 1, count >> 2, count - 1].filter((lag) => lag < count);
      for (const i of lags(columns).flatMap((lag) => [lag, -lag])) {
        for (const j of lags(rows)) {
          let covariance = short[j * torus.columns + ((i + torus.columns) % torus.columns)];
          for (const { columnStep, rowSteps, amplitudes } of families) {
            covariance += amplitudes.reduce((sum, a, n) => sum + a * a * Math.cos(i * columnStep + j * rowSteps[n]), 0);
          }
          expect(Math.abs(covariance - exact(i, -j * cellHeight))).toBeLessThan(1e-6);
        }
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });
});
