import { inverse, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { squareMesh } from "../../examples/support/small-design.js";
import { stateOf } from "../../src/fit/fit.js";
import { fit, predict, site } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean, sum } from "../../src/numeric/statistics.js";
import { denseModel } from "../model/dense-model.js";
import { randomPoints } from "../model/problems.js";
import { rectangle } from "../support/rectangle.js";

const NOISE = 0.3;
const random = new Random(8, "siting");
const asRows = (points) =>
  Array.from({ length: points.length / 2 }, (_, i) => ({ x: points[2 * i], y: points[2 * i + 1] }));
const rows = asRows(randomPoints(14, random)).map((at) => ({
  ...at,
  value: 3 + Math.sin(at.x) + NOISE * random.normal(),
}));
const candidates = asRows(randomPoints(20, random)).map((at, k) => ({ name: `c${k}`, ...at }));
const shape = { range: 4, ratio: 2, azimuthDegrees: 30, sigmaField: 1 };
const common = { value: "value", crs: "planar", mesh: squareMesh(1.2, 2, 3), method: "mode", threads: 1 };
const options = { ...common, fix: { ...shape, sigmaNoise: NOISE } };
const model = await fit(rows, options);

const feature = ([west, south, east, north]) => ({
  type: "Feature",
  properties: {},
  geometry: rectangle(west, south, east, north),
});
const collection = (boxes) => ({ type: "FeatureCollection", features: boxes.map(feature) });

function centres([west, south, east, north], cell) {
  const points = [];
  for (let x = west + cell / 2; x < east; x += cell)
    for (let y = south + cell / 2; y < north; y += cell) points.push(x, y);
  return points;
}

/** The mean variance of some averages of cells, given the readings and any set of the candidates, by dense algebra. */
function denseVariance(groups) {
  const points = Float64Array.from([...candidates.flatMap(({ x, y }) => [x, y]), ...groups.flat()]);
  const { data, states } = stateOf(model).posterior;
  const design = new Float64Array(points.length / 2).fill(1);
  const { covariance } = denseModel(data, states[0], { points, design, replicate: 0 }).atTargets();
  const averages = Matrix.zeros(groups.length, design.length);
  let next = candidates.length;
  for (const [k, own] of groups.entries())
    for (let i = 0; i < own.length; i += 2) averages.set(k, next++, 2 / own.length);
  const cross = averages.mmul(covariance);
  const before = cross.mmul(averages.transpose()).trace();
  return (chosen) => {
    if (chosen.length === 0) return before / groups.length;
    const seen = covariance.selection(chosen, chosen).add(Matrix.eye(chosen.length).mul(NOISE ** 2));
    const shared = cross.subMatrixColumn(chosen);
    return (before - inverse(seen).mmul(shared.transpose().mmul(shared)).trace()) / groups.length;
  };
}

const [REGION, CATCHMENTS] = [
  [1, 1, 8, 8],
  [
    [1, 1, 4, 3],
    [6, 5, 9, 9],
  ],
];

test.for([
  ["a region", { boundary: feature(REGION) }, () => asRows(centres(REGION, 0.35)).map(({ x, y }) => [x, y])],
  ["catchments", { areas: collection(CATCHMENTS) }, () => CATCHMENTS.map((box) => centres(box, 0.25))],
])("the sites and gains for %s are those of a dense search", async ([, target, groups]) => {
  const varianceWith = denseVariance(groups());
  const result = await site(model, { add: 4, candidates, ...target });
  expect(result.measure).toBe("absolute");
  expect(result.sd / Math.sqrt(varianceWith([]))).toBeCloseTo(1, 1.7);
  const chosen = [];
  for (const { candidate, gain, sd } of result.sites) {
    const left = candidates.map((_, c) => (chosen.includes(c) ? Infinity : varianceWith([...chosen, c])));
    const best = left.indexOf(Math.min(...left));
    expect(candidate.name).toBe(`c${best}`);
    expect((gain * varianceWith([])) / (varianceWith(chosen) - left[best])).toBeCloseTo(1, 1.4);
    expect(sd / Math.sqrt(left[best])).toBeCloseTo(1, 1.7);
    chosen.push(best);
  }
  const pairs = candidates.flatMap((_, a) => candidates.slice(0, a).map((_, b) => varianceWith([a, b])));
  expect(varianceWith(chosen.slice(0, 2))).toBeLessThan(1.05 * Math.min(...pairs));
});

test("on an automatic mesh, a refit with the new gauges has the promised sd", async () => {
  const automatic = { ...options, mesh: undefined, boundary: feature([0, 0, 10, 10]) };
  const result = await site(await fit(rows, automatic), { add: 6, grid: { cell: 1 } });
  const added = result.sites.map(({ x, y }) => ({ x, y, value: 3 + Math.sin(x) }));
  const { sd } = await predict(await fit([...rows, ...added], automatic), { grid: { cell: 0.25 } });
  const refitted = Math.sqrt(mean(sd.filter(Number.isFinite).map((own) => own * own)));
  expect((result.sd - result.sites[5].sd) / (result.sd - refitted)).toBeCloseTo(1, 0.7);
});

test("for rain, absolute errors lead to the wet side, and relative ones to the gap on the dry side", async () => {
  const lattice = asRows(centres([0, 0, 10, 10], 2)).filter(({ x, y }) => !(x < 4 && y > 2 && y < 8));
  const rain = lattice.map(({ x, y }) => ({ x, y, value: Math.exp(0.4 * x + 0.1 * Math.sin(y)) }));
  const logged = await fit(rain, { ...options, transform: "log", trend: true });
  const boundary = feature([0, 0, 10, 10]);
  const [usual, absolute] = await Promise.all(
    [undefined, "absolute"].map((measure) => site(logged, { add: 1, boundary, measure, grid: { cell: 1 } })),
  );
  expect(usual.measure).toBe("relative");
  expect(usual.sites[0].x).toBeLessThan(4);
  expect(absolute.sites[0].x).toBeGreaterThan(7);
});

test("replicates are planned for together, and one may be named", async () => {
  const days = ["a", "b"].flatMap((day) =>
    rows.filter(({ x }) => day === "a" || x < 6).map((row) => ({ ...row, day })),
  );
  const pooled = await fit(days, { ...options, replicate: "day" });
  const asked = { add: 1, candidates: candidates.slice(0, 1), boundary: feature(REGION) };
  const [both, ...each] = [
    await site(pooled, asked),
    await site(pooled, { ...asked, replicate: "a" }),
    await site(pooled, { ...asked, replicate: "b" }),
  ];
  expect(both.periods).toEqual(["a", "b"]);
  expect(each[1].sd).toBeGreaterThan(each[0].sd);
  expect(2 * both.sites[0].sd ** 2).toBeCloseTo(sum(each.map(({ sites }) => sites[0].sd ** 2)), 9);
});

test("a count weighs as a reading whose variance on the log scale is one over its mean", async () => {
  const counts = rows.map((row, i) => ({ ...row, value: 50 + (i % 2) }));
  const asked = { add: 2, candidates, areas: feature(REGION), measure: "relative" };
  const poisson = await site(await fit(counts, { ...common, fix: shape, family: "poisson" }), asked);
  const normal = await site(
    await fit(counts, { ...common, fix: { ...shape, sigmaNoise: 50 ** -0.5 }, transform: "log" }),
    asked,
  );
  expect(poisson.sites.map(({ x }) => x)).toEqual(normal.sites.map(({ x }) => x));
  expect(poisson.sites[0].gain / normal.sites[0].gain).toBeCloseTo(1, 1);
});

test("what cannot be planned is refused or named", async () => {
  await expect(site(model, {})).rejects.toThrow(/add.*needed/);
  await expect(site(model, { add: 21, candidates })).rejects.toThrow(/is 21, but there are only 20 candidates/);
  await expect(site(model, { add: 1, grid: { cell: 0.001 } })).rejects.toMatchObject({ code: "too-large" });
  const { warnings } = await site(model, { add: 1, candidates: [...candidates, { name: "far", x: 19, y: 5 }] });
  expect(warnings).toMatchObject([{ code: "outside-mesh" }]);
});

test("each period is planned for with its own date's raster", async () => {
  const dates = ["2024-06-01", "2024-06-02"];
  const grid = { west: -10, north: 20, cellWidth: 1, cellHeight: 1, columns: 30, rows: 30, crs: null };
  const bands = dates.map((name, d) => ({
    name,
    values: Float64Array.from({ length: 900 }, (_, i) => 2 + Math.sin(d ? i % 30 : Math.floor(i / 30))),
  }));
  const readings = dates.flatMap((date, d) => rows.map((row) => ({ ...row, date, value: row.value + d })));
  const rasters = { cloud: { grid, bands } };
  const pooled = await fit(readings, { ...options, replicate: "date", covariates: ["cloud"], rasters });
  const planned = async (cloud) =>
    (await site(pooled, { add: 2, candidates, replicate: dates[1], rasters: { cloud } })).sd;
  const [first, second] = [await planned({ grid, bands: [bands[0]] }), await planned({ grid, bands: [bands[1]] })];
  expect(await planned(rasters.cloud)).toBeCloseTo(second, 6);
  expect(Math.abs(first - second)).toBeGreaterThan(1e-4);
});
