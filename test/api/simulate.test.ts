import { describe, expect, it } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { matern, pcPrior } from "../../priors/index.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import type { GridSimulation, Simulation } from "../../src/api/simulate/types.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { mean, quantile } from "../../src/numeric/statistics.js";

const shape = { range: 8, ratio: 3, azimuthDegrees: 45, sigma: 2 };
const field = matern(shape);
const expectNear = (value: number, wanted: number, within: number) =>
  expect(Math.abs(value - wanted)).toBeLessThan(within);
const valuesAt = ({ bands }: Simulation, place: number) => bands.map(({ values }) => values[place]);

/** The mean of f over all draws and all pairs of cells that lie (east, north) cells apart. */
function overPairs({ grid, bands }: GridSimulation, east: number, north: number, f: (a: number, b: number) => number) {
  let [total, count] = [0, 0];
  for (const { values } of bands) {
    for (let row = Math.max(0, north); row < grid.rows + Math.min(0, north); row++) {
      for (let at = row * grid.columns; at < (row + 1) * grid.columns - east; at++, count++) {
        total += f(values[at], values[at + east - north * grid.columns]);
      }
    }
  }
  return total / count;
}

function rasterOf(columns: number, rows: number, value: (x: number, y: number) => number): Raster {
  const grid = { west: 100, north: 200 + rows, cellWidth: 1, cellHeight: 1, columns, rows, crs: null };
  const centres = cellCentres(grid);
  const values = new Float64Array(columns * rows).map((_, i) => value(centres[2 * i], centres[2 * i + 1]));
  return { grid, bands: [{ name: "band", values }] };
}

describe("Gaussian fields", () => {
  it.each(["fft", "fem"] as const)(
    "have the Matérn covariance along and across the long axis, by %s",
    async (method) => {
      const result = await simulate({ ...shape, size: [50, 37], draws: 300, method });
      expect(result).toMatchObject({ method, warnings: [] });
      // The last two lags join opposite sides, which a wrap-around would make neighbours.
      for (const [east, north] of [
        [0, 0],
        [2, 2],
        [6, 6],
        [1, -1],
        [3, -3],
        [49, 0],
        [0, 36],
      ]) {
        const covariance = overPairs(result, east, north, (a, b) => a * b);
        expect(Math.abs(covariance - field.covariance(east, north))).toBeLessThan(
          east > 40 || north > 30 ? 0.25 : 0.12,
        );
      }
    },
  );

  it.each([30, 1e5])("keep both their level and their roughness at a range of %i on a small grid", async (range) => {
    const long = matern({ ...shape, range });
    const result = await simulate({ ...shape, range, size: [12, 9], draws: 1000 });
    expectNear(overPairs(result, 0, 0, (a) => a * a) / 4, 1, 0.126);
    for (const [east, north] of [
      [1, 1],
      [1, -1],
      [11, 0],
    ]) {
      const variogram = overPairs(result, east, north, (a, b) => (a - b) ** 2 / 2);
      expect(Math.abs(variogram / (4 - long.covariance(east, north)) - 1)).toBeLessThan(0.12);
    }
  });

  it("have it at scattered places too, with independent noise even where places coincide", async () => {
    const result = await simulate({
      ...shape,
      at: [
        [0, 0],
        [0, 0],
        [3, 3],
      ],
      sigmaNoise: 1,
      draws: 10_000,
    });
    const moment = (i: number, j: number) => mean(result.bands.map(({ values }) => values[i] * values[j]));
    expect(result.method).toBe("dense");
    for (const [j, wanted] of [5, 4, field.covariance(3, 3)].entries()) expectNear(moment(0, j), wanted, 0.2);
  });

  it("depend on the seed and the draw's number alone", async () => {
    const options = { ...shape, size: [9, 7] } as const;
    const [one, three, other] = await Promise.all(
      [{}, { draws: 3 }, { seed: 2 }].map((more) => simulate({ ...options, ...more })),
    );
    expect(three.bands.map(({ name }) => name)).toEqual(["draw_1", "draw_2", "draw_3"]);
    expect(three.bands[0].values).toEqual(one.bands[0].values);
    expect(other.bands[0].values).not.toEqual(one.bands[0].values);
    expect(one.parameters).toMatchObject([{ range: 8, ratio: 3, azimuthDegrees: 45, sigmaField: 2, sigmaNoise: 0 }]);
  });

  it("take each draw's parameters from a prior", async () => {
    const statements = { range: { value: 1, probability: 0.1 } };
    const result = await simulate({
      prior: { ...statements, sigma: { value: 3, probability: 0.2 } },
      at: [0, 0, 2, 1],
      draws: 3000,
    });
    const share = (test: (p: Simulation["parameters"][0]) => boolean) =>
      mean(result.parameters.map((p) => Number(test(p))));
    expectNear(
      share((p) => Number(p.range) < pcPrior(statements).range.quantile(0.5)),
      0.5,
      0.032,
    );
    expectNear(
      share((p) => Number(p.sigmaField) > 3),
      0.2,
      0.025,
    );
    const squares = result.bands.map(({ values: [a, b] }, k) => {
      const { range, v1, v2, sigmaField } = result.parameters[k] as Record<string, number>;
      const { covariance } = matern({ range, v: [v1, v2], sigma: sigmaField });
      return (a - b) ** 2 / (2 * (covariance(0, 0) - covariance(2, 1)));
    });
    expectNear(mean(squares), 1, 0.079);
  });

  it("stop when aborted", async () => {
    const control = new AbortController();
    const options = {
      ...shape,
      size: [9, 9],
      draws: 5,
      signal: control.signal,
      onProgress: () => control.abort(),
    } as const;
    await expect(simulate(options)).rejects.toMatchObject({ name: "AbortError" });
  });
});

describe("covariance maps", () => {
  it.each([
    [0.5, 0.5],
    [15.2, 9.7],
  ])("by finite elements follow the formula, from (%f, %f)", async (x, y) => {
    const options = { ...shape, size: [30, 20], covarianceFrom: [x, y] } as const;
    const [exact, fem] = await Promise.all([simulate(options), simulate({ ...options, method: "fem" })]);
    expect(exact.bands[0].values[29]).toBeCloseTo(field.covariance(29.5 - x, 19.5 - y), 12);
    for (const [i, value] of exact.bands[0].values.entries())
      expect(Math.abs(fem.bands[0].values[i] - value)).toBeLessThan(0.12);
  });

  it.each([
    [20, 100],
    [200, 30],
  ])("keep the variance of a thin field, of range %i and ratio %i", async (range, ratio) => {
    const options = { range, ratio, azimuthDegrees: 40, size: [20, 20], covarianceFrom: [0.5, 0.5] } as const;
    const [exact, fem] = await Promise.all([simulate(options), simulate({ ...options, method: "fem" })]);
    for (const [i, value] of exact.bands[0].values.entries()) expectNear(fem.bands[0].values[i], value, 0.03);
  });

  it("follow the local parameters where they vary, from functions or from rasters", async () => {
    const azimuthDegrees = (x: number) => (x < 130 ? 45 : 135);
    const sigma = (x: number) => (x < 130 ? 2 : 1);
    const raster = rasterOf(60, 24, azimuthDegrees);
    for (const x of [112.5, 147.5]) {
      const local = matern({ ...shape, azimuthDegrees: azimuthDegrees(x), sigma: sigma(x) });
      const common = { ...shape, sigma, edge: 0.45, covarianceFrom: [x, 212.5] } as const;
      const fromRaster = await simulate({ ...common, azimuthDegrees: raster });
      const fromFunction = await simulate({ ...common, azimuthDegrees, grid: raster.grid });
      expect(fromRaster.bands).toEqual(fromFunction.bands);
      expect(fromRaster.parameters).toMatchObject([{ range: 8, ratio: 3, azimuthDegrees: null, sigmaField: null }]);
      for (const north of [3, -3]) {
        expect(fromRaster.bands[0].values[(11 - north) * 60 + (x - 100.5) + 3]).toBeCloseTo(
          local.covariance(3, north),
          1,
        );
      }
    }
  });

  it("on a given mesh show its boundary, and leave places outside it empty", async () => {
    const region = {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [10, 0],
          [10, 10],
          [0, 10],
          [0, 0],
        ],
      ],
    };
    const mesh = buildMesh({ region, edge: 0.07 });
    const edge = await simulate({ range: 3, mesh, at: [5, 0, 20, 20], covarianceFrom: [5, 0] });
    expect([...edge.bands[0].values]).toEqual([expect.closeTo(2, 1), Number.NaN]);
    expect(edge.warnings.map(({ code }) => code)).toEqual(["outside-mesh"]);
    const coarse = await simulate({ range: 0.2, mesh });
    expect(coarse.points).toEqual(mesh.vertices);
    expect(coarse.warnings.map(({ code }) => code)).toEqual(["mesh-too-coarse"]);
    expect((await simulate({ range: 20, ratio: 20, mesh })).warnings.map(({ code }) => code)).toEqual([
      "thin-field",
      "buffer-too-narrow",
    ]);
  });
});

describe("heavy tails", () => {
  /** A symmetric stable law of scale σ/√2 has E cos(tX) = exp(−|tσ/√2|^α). */
  function expectStable(values: number[], alpha: number, sigma: number) {
    for (const t of [0.3, 1, 2]) {
      const seen = mean(values.map((x) => Math.cos((t * x * Math.SQRT2) / sigma)));
      expect(Math.abs(seen - Math.exp(-(t ** alpha)))).toBeLessThan(2.5 / Math.sqrt(values.length));
    }
  }

  it.each(["sub-gaussian", "stable-driven"] as const)(
    "give a %s field stable marginals, and Gaussian ones at α = 2",
    async (law) => {
      const options = { range: 1, sigma: 3, at: [0, 0], method: "fem" } as const;
      expectStable(valuesAt(await simulate({ ...options, field: law, fieldAlpha: 1.2, draws: 3000 }), 0), 1.2, 3);
      expect((await simulate({ ...options, field: law, fieldAlpha: 2 })).bands).toEqual(
        (await simulate(options)).bands,
      );
    },
  );

  it("give noise the scale σ/√2, in the S0 form when skewed", async () => {
    const options = { range: 1, sigma: 0, sigmaNoise: Math.SQRT2, size: [200, 200] } as const;
    expectStable(
      [...(await simulate({ ...options, noise: "stable", noiseAlpha: 0.8 })).bands[0].values],
      0.8,
      Math.SQRT2,
    );
    // S0(½, 1) is Lévy's law moved left by 1, with the median 1/Φ⁻¹(¾)².
    const skewed = await simulate({ ...options, noise: "skewed-stable", noiseAlpha: 0.5, noiseSkew: 1 });
    expect(quantile(skewed.bands[0].values, 0)).toBeGreaterThan(-1);
    expectNear(quantile(skewed.bands[0].values, 0.5), 1 / 0.67449 ** 2 - 1, 0.079);
  });
});

it.each([
  [{ size: [1e6, 1e6] }, "grid-too-large", /1,000,000 columns × 1,000,000 rows/],
  [{ size: [1000, 1000], draws: 51 }, "grid-too-large", /51 draws/],
  [{ size: [2000, 2000], range: 1, method: "fem" }, "mesh-too-large", /as short as 1 /],
  [{ range: 1e9, method: "fem" }, "range-too-long", /million/],
  [{ size: [0, 5] }, "invalid-option", /size\[0\] is 0/],
  [{ size: undefined }, "invalid-option", /nowhere/],
  [{ range: undefined }, "invalid-option", /no range/],
  [{ range: "5" }, "invalid-option", /range is of type string/],
  [{ ratio: 0.5 }, "invalid-option", /ratio is 0.5/],
  [{ azimuth: 30 }, "invalid-option", /no option "azimuth"/],
  [{ range: (x: number) => 5 - x }, "invalid-option", /range at \(5.5, 9.5\) is -0.5/],
  [{ range: () => 5, method: "fft" }, "invalid-option", /fft does not go with/],
  [{ range: rasterOf(5, 5, () => 3) }, "invalid-option", /raster for range spans/],
  [
    { range: rasterOf(5, 5, (x) => (x > 103 ? Number.NaN : 3)), size: undefined },
    "invalid-option",
    /no data for range at/,
  ],
  [
    {
      size: undefined,
      at: [
        [0, 0],
        [1, Number.NaN],
      ],
    },
    "invalid-option",
    /y of place 1/,
  ],
  [{ prior: { range: { value: 1, probability: 0.1 } } }, "invalid-option", /range and prior/],
  [{ range: undefined, prior: { range: { value: 1, probability: 2 } } }, "invalid-prior", /range.*probability is 2/],
  [{ noise: "stable" }, "invalid-option", /Give sigmaNoise/],
  [{ fieldAlpha: 1 }, "invalid-option", /fieldAlpha has no meaning/],
  [{ field: "sub-gaussian", covarianceFrom: [1, 1] }, "invalid-option", /no covariance/],
])("refuses case %#, by name", async (options, code, message) => {
  const result = simulate({ range: 5, size: [10, 10], ...options } as never);
  await expect(result).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});
