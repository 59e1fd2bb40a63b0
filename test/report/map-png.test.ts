import fc from "fast-check";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import type { Grid } from "../../src/geo/grid.js";
import { mean } from "../../src/numeric/statistics.js";
import { colourAt, type Rgb } from "../../src/report/draw/colours.js";
import { toSvg } from "../../src/report/draw/svg-surface.js";
import { mapTicks } from "../../src/report/map/axes.js";
import { mapDrawing } from "../../src/report/map/draw-map.js";
import { renderMapPng } from "../../src/report/map/map-png.js";
import type { MapPicture } from "../../src/report/map/picture.js";
import { ALERT, INK } from "../../src/report/map/style.js";

const SQUARE = { west: 0, north: 100, cellWidth: 50, cellHeight: 50, columns: 2, rows: 2, crs: null };

function picture(values: number[], grid: Partial<Grid> = {}, extra: Partial<MapPicture> = {}): MapPicture {
  const raster = { grid: { ...SQUARE, ...grid }, bands: [{ name: "rain", values: Float64Array.from(values) }] };
  return { raster, panels: [{ band: "rain", title: "Rain" }], ...extra };
}

/** Finds the map in a picture whose top row of cells is one colour: it is the first long run of that colour. */
async function readMap(input: MapPicture, top: Rgb, aspect = 1) {
  const { width: stride, data } = decode(await renderMapPng(input));
  const has = (pixel: number, colour: Rgb) =>
    colour.every((level, channel) => Math.abs(data[3 * pixel + channel] - level) < 3);
  let corner = 0;
  while (!has(corner, top) && 3 * corner < data.length) corner++;
  let width = 0;
  while (has(corner + width, top)) width++;
  const pixelAt = (east: number, north: number) =>
    corner + Math.floor(east * width) + stride * Math.floor(((1 - north) * width) / aspect);
  return { shows: (east: number, north: number, colour: Rgb) => has(pixelAt(east, north), colour) };
}

const MIDDLE = colourAt("sequential", 0.5);

test("north is up and east is right, and a cell without data has no colour", async () => {
  const [pale, dark] = [colourAt("sequential", 0), colourAt("sequential", 1)];
  const map = await readMap(picture([8, 8, 2, Number.NaN]), dark);
  expect([map.shows(0.75, 0.75, dark), map.shows(0.25, 0.25, pale)]).toEqual([true, true]);
  expect(map.shows(0.75, 0.25, [244, 244, 244]) || map.shows(0.75, 0.25, [205, 205, 205])).toBe(true);
});

test("stations and flags are drawn where they are; at 60° north a degree is half as wide as high", async () => {
  const grid = { west: 10, north: 61, cellWidth: 1, cellHeight: 1 };
  const stations = { points: Float64Array.of(10.5, 59.2, 11.6, 60.5), flagged: [false, true] };
  const map = await readMap(picture([1, 1, 1, 1], grid, { stations, degrees: true }), MIDDLE, 0.5);
  expect([map.shows(0.25, 0.1, INK), map.shows(0.8, 0.75, ALERT), map.shows(0.8, 0.1, MIDDLE)]).toEqual([
    true,
    true,
    true,
  ]);
});

test("the ellipse lies under the map, with its ratio and its azimuth clockwise from north", async () => {
  const ellipse = { ratio: 4, azimuthDegrees: 30, label: "Range" };
  const svg = await toSvg(mapDrawing(picture([1, 1, 1, 1], {}, { ellipse })), { name: "" });
  const numbers = (svg.match(/<path d="M([^"]+)"/)?.[1] ?? "").split(" ").map(Number).slice(2);
  const [xs, ys] = [0, 1].map((axis) => numbers.filter((_, k) => k % 2 === axis));
  const [east, north] = [xs.map((x) => x - mean(xs)), ys.map((y) => mean(ys) - y)];
  const radii = east.map((x, k) => Math.hypot(x, north[k]));
  const tip = radii.indexOf(Math.max(...radii));
  expect(Math.max(...radii) / Math.min(...radii)).toBeCloseTo(4, 0);
  expect((Math.atan(east[tip] / north[tip]) * 180) / Math.PI).toBeCloseTo(30, 0);
  const [, top, height] = svg.match(/<image x="\d+" y="(\d+)" width="\d+" height="(\d+)"/) ?? [];
  expect(Math.min(...ys)).toBeGreaterThan(Number(top) + Number(height));
});

test("a gauge has the colour of its reading", async () => {
  const stations = { points: Float64Array.of(25, 65, 75, 25), readings: [2, 8] };
  const panels = [{ band: 0, title: "", showsReadings: true }];
  const [pale, dark] = [colourAt("sequential", 0), colourAt("sequential", 1)];
  const map = await readMap(picture([8, 8, 2, 2], {}, { stations, panels }), dark);
  expect([map.shows(0.25, 0.65, pale), map.shows(0.75, 0.25, dark)]).toEqual([true, true]);
});

test("places are faded from the stated distance on, in km whatever the latitude", async () => {
  const grid = { west: 10, north: 61, cellWidth: 1, cellHeight: 1 };
  const lengths = { unit: "km", perCoordinate: [55.6, 111.2] as const };
  const stations = { points: Float64Array.of(11, 60, ...[10, 10.5, 11, 11.5, 12].flatMap((lon) => [lon, 61.1])) };
  const map = await readMap(
    picture([1, 1, 1, 1], grid, { stations, lengths, degrees: true, fadeBeyond: 40 }),
    MIDDLE,
    0.5,
  );
  const isPlain = (east: number, north: number) => map.shows(0.5 + east / 111.2, 0.5 + north / 222.4, MIDDLE);
  expect([isPlain(38, 0), isPlain(0, -38), isPlain(42, 0), isPlain(0, -42)]).toEqual([true, true, false, false]);
});

test("axes in metres are labelled in km", () => {
  const lengths = { unit: "km", perCoordinate: [0.001, 0.001] as const };
  const { y } = mapTicks({ west: 0, east: 2e5, south: 66e5, north: 68e5 }, 210, 210, { lengths });
  expect(y.map((tick) => tick.label)).toEqual(["6600", "6700", "6800 km"]);
});

test("degrees are labelled by hemisphere, across the date line and the equator", () => {
  const { x, y } = mapTicks({ west: 179, east: 181, south: -1, north: 1 }, 210, 210, { degrees: true });
  expect([...x, ...y].map((tick) => tick.label)).toEqual(["179°E", "180°", "179°W", "1°S", "0°", "1°N"]);
});

test("any extent, values and text give a picture of a sensible size", async () => {
  const size = fc.integer({ min: -6, max: 6 }).map((power) => 10 ** power);
  const values = fc.array(fc.double(), { minLength: 4, maxLength: 4 });
  const text = fc.string({ unit: "binary", maxLength: 60 });
  const property = fc.asyncProperty(size, size, values, text, async (cellWidth, cellHeight, cells, title) => {
    const input = picture(cells, { cellWidth, cellHeight }, { title, notes: [title.repeat(500)] });
    const header = new DataView((await renderMapPng(input)).buffer);
    for (const side of [header.getUint32(16), header.getUint32(20)]) expect(side > 100 && side < 2000).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test("a band that the raster lacks is refused by name", async () => {
  const input = picture([1, 2, 3, 4], {}, { panels: [{ band: "sd", title: "" }] });
  await expect(renderMapPng(input)).rejects.toThrow(/no band "sd".*rain/);
});
