import { expect, test } from "vitest";
import { predict } from "../../src/api/predict/predict.js";
import type { Fit } from "../../src/fit/fit.js";
import { axisGap, network, warningCodes } from "../support/network.js";
import { box, clean, expectClose, expectRefusal, fitCoarse, fitMode, places, polygons, warningOf } from "./support.js";

const reference = await fitMode(clean);
const azimuth = ({ parameters }: Fit) => parameters.azimuthDegrees?.estimate ?? Number.NaN;
const inMetres = <Place extends { x: number; y: number }>(rows: Place[]) =>
  rows.map((row) => ({ ...row, x: 500_000 + 1000 * row.x, y: 6_500_000 + 1000 * row.y }));

test("metres with an offset give the same map and direction, and ranges a thousand times larger", async () => {
  const model = await fitMode(inMetres(clean));
  expect(model.parameters.range.estimate / reference.parameters.range.estimate / 1000).toBeCloseTo(1, 3);
  expect(axisGap(azimuth(model), azimuth(reference))).toBeLessThan(0.1);
  const [ours, theirs] = [await predict(model, { at: inMetres(places) }), await predict(reference, { at: places })];
  expectClose(ours.mean, theirs.mean, 1e-3);
  expectClose(ours.sd, theirs.sd, 1e-3);
});

test.for([
  [1000, 1000],
  [1000, 1],
  [1, 1000],
])("points and polygons with axes %i and %i times too large are refused with both extents", async ([a, b]) => {
  const at = places.map(({ x, y }) => ({ x: a * x, y: b * y }));
  await expectRefusal(predict(reference, { at }), "extent-mismatch", /points span x .* stations x .*units/);
  const region = polygons([box(10 * a, 10 * b, 90 * a, 90 * b)]);
  const mismatch = ["areas-mismatch", /polygons span x .* stations span x .*units/] as const;
  await expectRefusal(fitMode(clean, { boundary: region }), ...mismatch);
  await expectRefusal(predict(reference, { areas: region }), ...mismatch);
  await expectRefusal(predict(reference, { grid: { cell: 5 }, boundary: region }), ...mismatch);
});

test("an isotropic field at 60° N, given in degrees, is not stretched and has its range in km", async () => {
  const rows = await network({ count: 150, seed: 2 });
  const inDegrees = rows.map(({ x, y, value }) => {
    const lat = 60 + (y - 50) / 111.195;
    return { lat, lon: 10 + (x - 50) / 111.195 / Math.cos((lat * Math.PI) / 180), value };
  });
  const [planar, model] = [await fitMode(rows), await fitMode(inDegrees)];
  expect(model.lengthUnit).toBe("km");
  expect(model.parameters.range.estimate / planar.parameters.range.estimate).toBeCloseTo(1, 1);
  expect(model.parameters.ratio.estimate).toBeLessThan(1.4);
  expect(model.directionFound).toBe(false);
});

test("longitudes across the date line give one answer and one compact map in either convention", async () => {
  const onward = clean.map(({ x, y, value }) => ({ lon: 177 + x / 20, lat: y / 30 - 18, value }));
  const wrapped = onward.map((row) => ({ ...row, lon: row.lon > 180 ? row.lon - 360 : row.lon }));
  const maps = [];
  for (const rows of [onward, wrapped]) {
    const model = await fitMode(rows, { edge: 30, buffer: 200 });
    const { mean } = await predict(model, { at: { lon: [-179, 181], lat: [-17, -17] } });
    expect(mean[0]).toBeCloseTo(mean[1], 9);
    maps.push(await predict(model, { grid: { cell: 50 } }));
  }
  expect(maps[1].grid.columns).toBeLessThan(13);
  expectClose(maps[0].mean, maps[1].mean, 1e-6);
});

test("a station with a lost minus sign is named, and the mesh stays as it was", async () => {
  const rows = clean.map(({ id, x, y, value }) => ({ id, lon: x / 100 - 105, lat: 39 + y / 100, value }));
  const sound = await fitCoarse(rows);
  const model = await fitCoarse([...rows, { id: "stray", lon: 104.5, lat: 39.5, value: 9 }]);
  expect(model.warnings.some(({ message }) => message.includes("stray"))).toBe(true);
  expect(model.mesh).toEqual(sound.mesh);
  expect(model.parameters).toEqual(sound.parameters);
});

test.for([0, 1e-13])("two gauges %d apart both count, and the map passes between them", async (gap) => {
  const [first] = clean;
  const model = await fitCoarse([...clean, { ...first, id: "twin", x: first.x + gap, value: first.value + 1.5 }]);
  expect(model.observations).toBe(61);
  expect(warningOf(model, "shared-place")).toContain("twin");
  const [mean] = (await predict(model, { at: [first] })).mean;
  expect(mean).toBeGreaterThan(first.value + 0.2);
  expect(mean).toBeLessThan(first.value + 1.3);
});

test.for([0, 1e-3])("stations within %d of a line give a finite fit that claims no direction", async (width) => {
  const model = await fitMode(clean.map((row, i) => ({ ...row, y: 2 * row.x + width * Math.sin(i) })));
  expect(warningCodes(model)).toContain("stations-on-line");
  expect(model.directionFound).toBe(false);
  const { mean, sd } = await predict(model, { at: [{ x: 50, y: 100 }] });
  expect([mean[0], sd[0], model.scores.rmse, model.parameters.range.upper].every(Number.isFinite)).toBe(true);
});
