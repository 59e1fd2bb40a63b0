import { expect, test } from "vitest";
import { type Estimate, fit, predict, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import { axisGap, network, uniformPoints, warningCodes } from "../support/network.js";

const options = { value: "value", method: "mode" } as const;
const holds = ({ lower, upper }: Estimate, truth: number) => lower < truth && truth < upper;

test.for(["fft", "fem"] as const)(
  "fitting a field simulated by %s recovers range, ratio and azimuth",
  async (method) => {
    const truth = { range: 24, ratio: 3, azimuthDegrees: 120 };
    const { bands } = await simulate({ ...truth, size: [160, 160], method, seed: 4 });
    const random = new Random(2);
    const rows = Array.from(random.permutation(160 * 160).subarray(0, 1500), (cell) => ({
      x: cell % 160,
      y: -Math.floor(cell / 160),
      value: bands[0].values[cell] + 0.3 * random.normal(),
    }));
    const { parameters, directionFound, warnings } = await fit(rows, options);
    expect(holds(parameters.range, truth.range)).toBe(true);
    expect(parameters.ratio.estimate / truth.ratio).toBeGreaterThan(0.8);
    expect(parameters.ratio.estimate / truth.ratio).toBeLessThan(1.25);
    expect(axisGap(parameters.azimuthDegrees.estimate, truth.azimuthDegrees)).toBeLessThan(5);
    expect(directionFound).toBe(true);
    expect(warningCodes({ warnings })).not.toContain("broad-structure");
  },
);

test("two scales are suggested, recovered, and bridge a wide gap better than one", async () => {
  const at = uniformPoints(2500, 3);
  const [fine, broad] = await Promise.all([
    simulate({ at, range: 4, sigma: 1, sigmaNoise: 0.3, seed: 1 }),
    simulate({ at, range: 120, sigma: 3, seed: 2 }),
  ]);
  const rows = Array.from(fine.bands[0].values, (value, i) => ({
    x: at[2 * i],
    y: at[2 * i + 1],
    value: value + broad.bands[0].values[i],
  }));
  const inGap = ({ x, y }) => [25, 75].some((a) => [25, 75].some((b) => Math.hypot(x - a, y - b) < 14));
  const [training, held] = [rows.filter((row) => !inGap(row)), rows.filter(inGap)];
  const [one, two] = [await fit(training, options), await fit(training, { ...options, scales: 2 })];
  expect(two.logLikelihood).toBeGreaterThan(one.logLikelihood + 10);
  expect(two.parameters.range.estimate).toBeGreaterThan(3);
  expect(two.parameters.range.estimate).toBeLessThan(6);
  expect(holds(two.parameters.broad.range, 120)).toBe(true);
  expect(warningCodes(one)).toContain("broad-structure");
  expect(warningCodes(two)).not.toContain("broad-structure");
  const error = async (model) =>
    mean((await predict(model, { at: held })).mean.map((m, i) => (m - held[i].value) ** 2));
  expect(await error(two)).toBeLessThan(await error(one));
});

test("replicates share range and anisotropy, and keep their own level and spread", async () => {
  const spreads = [0.25, 0.5, 1, 1, 2, 4];
  const rows = [];
  for (const [r, spread] of spreads.entries()) {
    const day = await network({ seed: 20 + r, count: 150, level: 0, range: 25, ratio: 2, azimuthDegrees: 60 });
    rows.push(...day.map(({ x, y, value }) => ({ x, y, day: `d${r}`, value: 30 * r + spread * value })));
  }
  const model = await fit(rows, { ...options, replicate: "day", perReplicate: ["level", "spread"] });
  expect(model.converged).toBe(true);
  const truth = { range: 25, ratio: 2, azimuthDegrees: 60, sigmaField: 2 };
  for (const [name, value] of Object.entries(truth)) expect(holds(model.parameters[name], value), name).toBe(true);
  model.perReplicate.forEach(({ level, spread }, r) => {
    expect(Math.abs(Math.log(spread / spreads[r]))).toBeLessThan(0.2);
    expect(Math.abs(level.estimate - 30 * r)).toBeLessThan(level.upper - level.lower);
  });
  expect(model.scores.coverage95).toBeGreaterThan(0.93);
  expect(model.scores.coverage95).toBeLessThan(0.97);
});

test("a thin field is recovered on stretched triangles, and a mesh that cannot follow it says so", async () => {
  const rows = await network({ count: 500, seed: 2, range: 30, ratio: 12, azimuthDegrees: 30 });
  const model = await fit(rows, options);
  expect(holds(model.parameters.range, 30)).toBe(true);
  expect(holds(model.parameters.ratio, 12)).toBe(true);
  expect(model.warnings).toEqual([]);
  expect(warningCodes(await fit(rows, { ...options, edge: 1.5, fix: { ratio: 12, azimuthDegrees: 30 } }))).toContain(
    "thin-field",
  );
});

test("tight clusters far apart are resolved, and on an even mesh are said not to be", async () => {
  const clusters = await Promise.all([1, 2].map((seed) => network({ count: 60, seed, range: 50 })));
  const rows = clusters.flatMap((cluster, k) => cluster.map(({ x, y, value }) => ({ x: x + 50_000 * k, y, value })));
  expect(warningCodes(await fit(rows, options))).toContain("prior-out-of-scale");
  const graded = await fit(rows, { ...options, priorRange: [5, 0.05] });
  expect(warningCodes(graded)).not.toContain("unresolved-structure");
  expect(graded.parameters.range.lower).toBeLessThan(50);
  expect(graded.parameters.range.upper).toBeGreaterThan(50);
  expect(graded.parameters.range.upper).toBeLessThan(500);
  expect(warningCodes(await fit(rows, { ...options, edge: 1000 }))).toContain("unresolved-structure");
});

test.for(["uniform", "beta"] as const)(
  "a %s prior whose bounds exclude the usual start is fitted inside them",
  async (prior) => {
    const rows = await network({ count: 60, range: 12 });
    const { parameters } = await fit(rows, {
      ...options,
      edge: 3,
      prior,
      priorBounds: { logKappa: [-1.7, -0.5], v: 0.3 },
    });
    expect(parameters.range.estimate).toBeLessThanOrEqual(Math.sqrt(8) * Math.exp(1.7));
    expect(parameters.range.estimate).toBeGreaterThanOrEqual(Math.sqrt(8) * Math.exp(0.5));
    expect(Math.abs(parameters.v1.estimate)).toBeLessThanOrEqual(0.3);
  },
);

test("two scales that coincide are said to be one", async () => {
  const rows = await network({ count: 80 });
  const codes = async (broad: number) =>
    warningCodes(await fit(rows, { ...options, scales: 2, edge: 5, fix: { range: 30, "broad.range": broad } }));
  expect(await codes(40)).toContain("scales-not-separated");
  expect(await codes(200)).not.toContain("scales-not-separated");
});

test("a held ratio gives a direction only where the data show one", async () => {
  const held = async (ratio: number) =>
    fit(await network({ ratio, azimuthDegrees: 70 }), { ...options, edge: 5, fix: { ratio } });
  expect(await held(1.02)).toMatchObject({
    directionFound: false,
    parameters: { azimuthDegrees: { lower: 0, upper: 180 } },
  });
  const { directionFound, parameters } = await held(3);
  expect(directionFound).toBe(true);
  expect(axisGap(parameters.azimuthDegrees.estimate, 70)).toBeLessThan(12);
});

test("nearly dry days pool with wet ones, and keep the order of their spreads", async () => {
  const rows = [];
  for (const [r, [level, spread]] of [
    [1, 1],
    [-3.2, 0.3],
    [-3.2, 3],
    [-9, 1],
    [0, 1],
  ].entries()) {
    const day = await network({ seed: 40 + r, count: 200, level, range: 20, sigmaNoise: 1 });
    rows.push(...day.map(({ x, y, value }) => ({ x, y, day: `d${r}`, value: (spread * Math.max(value, 0)) ** 2 })));
  }
  const model = await fit(rows, {
    ...options,
    edge: 4,
    rain: true,
    replicate: "day",
    perReplicate: ["level", "spread"],
  });
  expect(model.converged).toBe(true);
  expect(holds(model.parameters.range, 20)).toBe(true);
  const [first, faint, strong, , last] = model.perReplicate.map(({ spread }) => spread);
  expect(faint).toBeLessThan(0.6 * Math.min(first, last));
  expect(strong).toBeGreaterThan(1.5 * Math.max(first, last));
});
