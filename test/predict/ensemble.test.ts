import { expect, test } from "vitest";
import { fit, predict } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";
import { textureOf } from "../../src/predict/ensemble/texture.js";
import { textureRange } from "../../src/predict/ensemble/texture-range.js";
import { band, GRID, gauges, QUICK, radarAt, rasterOf } from "../api/showers.js";
import { rectangle } from "../support/rectangle.js";

const rows = gauges(90);
const model = await fit(rows, QUICK);
const membersOf = ({ bands }) => bands.filter(({ name }) => name.startsWith("member_")).map(({ values }) => values);
const correlation = (a, b) =>
  (mean(a.map((value, k) => value * b[k])) - mean(a) * mean(b)) / (standardDeviation(a) * standardDeviation(b));

test("the texture has unit variance and an exponential correlation in every direction", () => {
  const random = new Random(1, "texture");
  const textures = Array.from({ length: 8000 }, () => textureOf(10, random));
  for (const [x, y] of [
    [0, 0],
    [1, 0],
    [0, 3],
    [-4, 4],
    [10, 0],
    [0, 30],
  ]) {
    const covariance = mean(textures.map((texture) => texture(5e6, -7) * texture(5e6 + x, y - 7)));
    expect(Math.abs(covariance - Math.exp(-Math.hypot(x, y) / 5))).toBeLessThan(0.045);
  }
});

test("close pairs move the range away from the gauges' spacing, towards the true one", () => {
  const random = new Random(2, "pairs");
  const points = Float64Array.from({ length: 1200 }, (_, p) => (p % 2 ? 0 : 100 * (p >> 2) + (p % 4 ? 1 : 0)));
  const [short, long] = [2, 40].map((range) => {
    const texture = textureOf(range, random);
    return textureRange(
      10,
      points,
      Float64Array.from({ length: 600 }, (_, i) => 0.95 * texture(points[2 * i], 0) + 0.3 * random.normal()),
    );
  });
  expect(short).toBeLessThan(4);
  expect(long).toBeGreaterThan(20);
});

test("members pass through every gauge, wet or dry, with or without a background and its gaps", async () => {
  const patchy = rows.map((row) => ({ ...row, radar: row.x < 60 ? row.radar : null }));
  for (const own of [model, await fit(patchy, { ...QUICK, background: "radar" })])
    for (const member of membersOf(await predict(own, { at: patchy, ensemble: 5 })))
      for (const [i, { rain }] of rows.entries()) expect(Math.abs(member[i] - rain)).toBeLessThanOrEqual(1e-5 * rain);
  expect(rows.filter(({ rain }) => rain === 0).length).toBeGreaterThan(10);
});

test("a member is the same field on a grid, at points and in a larger ensemble", async () => {
  const map = await predict(model, { grid: GRID, ensemble: 2 });
  const at = await predict(model, {
    at: [
      { x: 21, y: 97 },
      { x: 3, y: 99 },
    ],
    ensemble: 7,
  });
  for (const name of ["member_1", "member_2"])
    for (const [i, cell] of [60, 1].entries()) expect(band(at, name)[i]).toBeCloseTo(band(map, name)[cell], 9);
  expect(at.ensembleRange).toBe(map.ensembleRange);
});

test("between the gauges a member has a reading's law, but unlike readings it is coherent", async () => {
  const at = [
    { x: 50, y: 50 },
    { x: 50.05, y: 50 },
  ];
  const result = await predict(model, { at, reading: true, ensemble: 1500, draws: 300, ensembleRange: 1 });
  const [here, beside] = [0, 1].map((i) => membersOf(result).map((values) => values[i]));
  expect(Math.abs(mean(here) / result.mean[0] - 1)).toBeLessThan(0.1);
  expect(Math.abs(mean(here.map((value) => Number(value > 0))) - band(result, "p_wet")[0])).toBeLessThan(0.04);
  expect(correlation(here, beside)).toBeGreaterThan(0.8);
  const draws = result.bands.filter(({ name }) => name.startsWith("draw_"));
  expect(correlation(...[0, 1].map((i) => draws.map(({ values }) => values[i])))).toBeLessThan(0.5);
});

test("members of a fit in time carry its correlation, and pass through its gauges", async () => {
  const random = new Random(3, "days");
  const days = [1, 2, 3].flatMap((day) =>
    rows.slice(0, 12).map(({ x, y }) => ({ x, y, day, value: x / 50 + 0.1 * random.normal() })),
  );
  const fix = { range: 60, sigmaField: 1, sigmaNoise: 0.1, timeCorrelation: 0.8 };
  const inTime = await fit(days, {
    ...QUICK,
    value: "value",
    rain: false,
    isotropic: true,
    edge: 9,
    boundary: {
      type: "Polygon",
      coordinates: [
        [
          [0, 0],
          [100, 0],
          [170, 170],
          [0, 100],
          [0, 0],
        ],
      ],
    },
    time: "day",
    timeModel: "ar1",
    fix,
  });
  const at = [...[1, 2, 4].map((day) => ({ x: 160, y: 160, day })), days[15]];
  const members = membersOf(await predict(inTime, { at, ensemble: 400 }));
  const [first, second, future, gauge] = at.map((_, i) => members.map((values) => values[i]));
  // Far from the gauges a member is the field's prior, of variance 1, plus an intercept that all days share.
  const { lower, upper } = inTime.coefficients.intercept;
  const shared = ((upper - lower) / 3.92) ** 2;
  const expected = (lag) => (0.8 ** lag + shared) / (1.01 + shared);
  expect(Math.abs(correlation(first, second) - expected(1))).toBeLessThan(0.08);
  expect(Math.abs(correlation(first, future) - expected(3))).toBeLessThan(0.14);
  expect(standardDeviation(gauge)).toBeLessThan(1e-5);
});

test("an area's members average those of its cells", async () => {
  const merged = await fit(rows, { ...QUICK, background: "radar" });
  const options = { ensemble: 2, rasters: { radar: rasterOf(radarAt) } };
  const area = await predict(merged, { ...options, areas: rectangle(20, 20, 60, 60) });
  const map = await predict(merged, { ...options, grid: { cell: 0.5, extent: [20, 20, 60, 60] } });
  for (const [k, member] of membersOf(area).entries()) expect(member[0] / mean(membersOf(map)[k])).toBeCloseTo(1, 1);
});

test("what has no members is refused", async () => {
  await expect(predict(model, { at: rows, ensemble: 2, link: true })).rejects.toMatchObject({
    code: "unsupported-combination",
  });
  for (const wrong of [{ ensemble: 1.5 }, { ensembleRange: 3 }, { ensemble: 2, ensembleRange: 0 }])
    await expect(predict(model, { at: rows, ...wrong })).rejects.toMatchObject({ code: "invalid-option" });
});
