import { decode } from "fast-png";
import { parseHTML } from "linkedom";
import { expect, test } from "vitest";
import { renderMap, renderMapSvg } from "../../src/api/map.js";
import type { MapOptions } from "../../src/api/map-options.js";
import type { GridOptions } from "../../src/api/predict/options.js";
import { predict } from "../../src/api/predict/predict.js";
import type { Fit } from "../../src/fit/fit.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { transformer } from "../../src/geo/crs.js";
import { DRY_COLOUR } from "../../src/report/draw/rain-classes.js";
import { bordersOn } from "../../src/report/map/borders.js";
import { gauges, quickFit } from "./fits.js";

const rows = (await gauges(60)).map(({ id, x, y, z }, k) => ({
  id,
  x_m: 1000 * x,
  y_m: 1000 * y,
  height: k % 7,
  rain_mm: 10 * Math.max(0, z + 0.5) ** 2,
}));
const settings = { value: "rain_mm", rain: true, edge: 9000, buffer: 30_000 };
const model = await quickFit(rows, settings);
const mapOf = (fit: Fit, asked: Partial<GridOptions> = {}) =>
  predict(fit, { grid: { cell: 10_000 }, threads: 1, ...asked });

async function wordsOn(fit: Fit, asked: Partial<GridOptions> = {}, options: MapOptions = {}) {
  const { document } = parseHTML(await renderMapSvg(fit, await mapOf(fit, asked), { width: 300, ...options }));
  return [...document.querySelectorAll("text")].map((text) => text.textContent).join(" ");
}

test("every panel says what it describes, with the header's unit, and lengths are in km", async () => {
  const words = await wordsOn(model, { exceed: [20] }, { date: "2011-08-01" });
  expect(words).toMatch(/^Rainfall, 2011-08-01 /);
  for (const part of ["mean", "standard deviation", "chance above 20 mm"])
    expect(words).toContain(`Place's average: ${part}`);
  for (const part of ["One reading: chance of rain", "Rainfall (mm)", "Standard deviation (mm)", " dry "])
    expect(words).toContain(part);
  expect(words).toMatch(/Range[^:]*: [\d.]+ km/);
  const ofReading = await wordsOn(model, { exceed: [20], reading: true }, { title: "<b>Paraná & co", unit: "in" });
  expect(ofReading).toMatch(/^<b>Paraná & co .*Rainfall \(in\).*One reading: chance above 20 in/);
  expect(ofReading).not.toMatch(/average|mm/);
});

test("a unit given to the fit is saved, and labels later maps", async () => {
  const text = serializeFit(await quickFit(rows, { ...settings, unit: "l/m²" }));
  expect([text, serializeFit(model)].map((saved) => JSON.parse(saved).value.unit)).toEqual(["l/m²", undefined]);
  expect(await wordsOn(await parseFit(text))).toContain("Rainfall (l/m²)");
});

test("a map without a covariate's raster says so in its title, even in the user's own", async () => {
  const held = await quickFit(rows, { ...settings, covariates: ["height"] });
  const words = await wordsOn(held, { holdCovariates: true }, { title: "May" });
  expect(words).toMatch(/^May, as if height were the same everywhere .*The map does not show the real values/);
  expect(words).not.toMatch(/`|--|coloured by reading/);
});

test("a day without rain is painted dry, and nothing else", async () => {
  const dry = await quickFit(
    rows.map((row) => ({ ...row, rain_mm: 0 })),
    settings,
  );
  const { data, width, height } = decode(await renderMap(dry, await mapOf(dry)));
  let [painted, bluish] = [0, 0];
  for (let at = 0; at < data.length; at += 3) {
    if (DRY_COLOUR.every((level, channel) => data[at + channel] === level)) painted++;
    if (data[at + 2] > data[at] + 40) bluish++;
  }
  expect(painted / (width * height)).toBeGreaterThan(0.3);
  expect(bluish).toBe(0);
});

test("a width scales the whole picture, and an impossible one is refused", async () => {
  const map = await mapOf(model);
  const [usual, small] = [decode(await renderMap(model, map)), decode(await renderMap(model, map, { width: 701 }))];
  expect(small.width).toBe(701);
  expect(small.height / small.width).toBeCloseTo(usual.height / usual.width, 2);
  for (const options of [{ width: 1e6 }, { width: 700.5 }, { title: 3 }, { unit: "m".repeat(99) }, { size: 3 }])
    await expect(renderMap(model, map, options as MapOptions)).rejects.toMatchObject({ code: "invalid-option" });
});

const gridAround = (x: number, y: number, reach: number, crs: string | null) => ({
  ...{ west: x - reach, north: y + reach, cellWidth: reach, cellHeight: reach },
  ...{ columns: 2, rows: 2, crs },
});
const gap = (lines: Float64Array[] = [], x: number, y: number) =>
  Math.min(
    ...lines.map((line) =>
      Math.min(...line.filter((_, k) => k % 2 === 0).map((east, k) => Math.hypot(east - x, line[2 * k + 1] - y))),
    ),
  );

test("borders pass through known places: in degrees, in a projection and across the date line", async () => {
  const fourCorners = await bordersOn(gridAround(-108, 38, 3, "EPSG:4326"));
  expect(gap(fourCorners?.states, -109.045, 36.999)).toBeLessThan(0.01);
  const [x, y] = (await transformer("EPSG:4326", "EPSG:25833"))(Float64Array.of(20.5486, 69.06));
  const threeCountryCairn = await bordersOn(gridAround(x + 3e4, y, 1e5, "EPSG:25833"));
  expect(gap(threeCountryCairn?.countries, x, y)).toBeLessThan(5000);
  const fiji = await bordersOn(gridAround(180, -17, 3, "EPSG:4326"));
  const [suva, lakeba] = [gap(fiji?.countries, 178.42, -18.14), gap(fiji?.countries, 181.2, -18.22)];
  expect(Math.max(suva, lakeba)).toBeLessThan(0.1);
});

test("there are no borders without a coordinate system, or on a map too small for them", async () => {
  expect(await bordersOn(gridAround(10, 60, 3, null))).toBeUndefined();
  expect(await bordersOn(gridAround(10.7, 59.9, 0.05, "EPSG:4326"))).toBeUndefined();
});
