import fc from "fast-check";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import type { Grid } from "../../src/geo/grid.js";
import { colourAt, type Rgb } from "../../src/report/draw/colours.js";
import { mapTicks } from "../../src/report/map/axes.js";
import { type MapPicture, renderMapPng } from "../../src/report/map/map-png.js";
import { ellipseLabel } from "../../src/report/map/overlays.js";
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

const MIDDLE = colourAt("sequential", 128 / 255);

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

test("the ellipse is to scale, with its azimuth clockwise from north", async () => {
  const ellipse = {
    rangeLong: 80,
    rangeShort: 20,
    azimuthDegrees: 30,
    unit: "km",
    unitsPerCoordinate: [2, 2] as const,
  };
  const map = await readMap(picture([1, 1, 1, 1], {}, { ellipse }), MIDDLE);
  const near = (east: number, north: number) =>
    [-1, 0, 1].some((dx) => [-1, 0, 1].some((dy) => map.shows(0.5 + east + dx / 640, 0.5 + north + dy / 640, INK)));
  const [sin, cos] = [0.5, Math.sqrt(0.75)];
  expect([near(0.4 * sin, 0.4 * cos), near(0.1 * cos, -0.1 * sin), near(-0.4 * sin, 0.4 * cos)]).toEqual([
    true,
    true,
    false,
  ]);
});

test("an ellipse too large for the map says that it is shrunk", () => {
  const view = { box: { x: 0, y: 0, width: 500, height: 500 }, bounds: { west: 0, south: 0, east: 100, north: 100 } };
  const ellipse = {
    rangeLong: 200,
    rangeShort: 10,
    azimuthDegrees: 90,
    unit: "km",
    unitsPerCoordinate: [1, 1] as const,
  };
  expect(ellipseLabel(view, ellipse)).toBe(
    "Range from the centre: 200 km towards 90°, 10 km across (drawn at 1/5 scale)",
  );
});

test("degrees are labelled by hemisphere, across the date line and the equator", () => {
  const { x, y } = mapTicks({ west: 179, east: 181, south: -1, north: 1 }, 210, 210, true);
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
