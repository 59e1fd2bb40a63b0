// The parts of the page that need no browser: where files go, what a table offers, and how messages are worded.
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { BLANK_SETTINGS, requestFor, settingsFor } from "../../examples/web/page/form/settings.js";
import { inFrame, isWithin, onMap, reaching, showing } from "../../examples/web/page/result/viewport.js";
import { CONTROLS, inPageWords } from "../../examples/web/page/words.js";
import { admit } from "../../examples/web/page/worker/admit.js";
import { areasOf, type Inputs, rasterOf } from "../../examples/web/page/worker/sources.js";
import { survey } from "../../examples/web/page/worker/survey.js";
import { option } from "../../src/base/mentions.js";
import { OPTION_NAMES } from "../../src/base/option-names.js";
import { shapefileParts } from "../support/shapefile.js";
import { rowsXml, workbook } from "../table/table-workbook.js";
import { asciiGrid, csv, GAUGES, height, PLAIN, rowsOf, TRIANGLE } from "./files.js";

const source = (name: string, content: string | Uint8Array = "") => ({ file: new File([content], name), sidecars: [] });
const add = (files: Record<string, string | Uint8Array>, inputs: Inputs = { rasters: [] }) =>
  admit({ files: Object.entries(files).map(([name, content]) => source(name, content).file), inputs });

const PLACES = rowsOf("station,lon,lat", ({ id, lon, lat }) => [id, lon, lat]);
const READINGS = [
  ["station", "date", "rain_mm"],
  ...["01/02/2024", "02/02/2024"].flatMap((date) => GAUGES.map(({ id, rain }) => [id, date, rain])),
];
const PRJ =
  'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257223563]],PRIMEM["Greenwich",0],UNIT["Degree",0.0174532925199433]]';

test("files in any order and under any name go where their contents belong", async () => {
  const contents = { gauges: csv(READINGS), stations: csv(PLACES), raster: asciiGrid(height), boundary: TRIANGLE };
  const orders = fc.shuffledSubarray(Object.entries(contents), { minLength: 4 });
  const property = fc.asyncProperty(orders, async (files) => {
    const { arrived, refusals } = await add(
      Object.fromEntries(files.map(([role, content]) => [`${role}.txt`, content])),
    );
    const found = [arrived.gauges, arrived.stations, ...arrived.rasters, arrived.boundary];
    expect([refusals, found.map((each) => each?.file.name)]).toEqual([
      [],
      Object.keys(contents).map((role) => `${role}.txt`),
    ]);
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test("GeoJSON points are gauges, and no file is left out without a word", async () => {
  const features = GAUGES.map(({ lon, lat, rain }) => ({
    type: "Feature",
    geometry: { type: "Point", coordinates: [lon, lat] },
    properties: { rain },
  }));
  const points = JSON.stringify({ type: "FeatureCollection", features });
  const { arrived, refusals } = await add({
    "a.geojson": points,
    "b.csv": PLAIN,
    "b.prj": PRJ,
    "c.json": TRIANGLE,
    "d.json": TRIANGLE,
  });
  expect([arrived.gauges?.file.name, arrived.boundary?.file.name]).toEqual(["a.geojson", "c.json"]);
  expect(refusals.map((text) => text.split(" is not used")[0]).sort()).toEqual(["b.csv", "b.prj", "d.json"]);
});

test("a .prj that comes after its raster gives it a system, and readings that come after a table find their places", async () => {
  const inputs = { rasters: [source("DEM.asc", asciiGrid(height))], gauges: source("old.csv", PLAIN) };
  const { arrived } = await add({ "dem.prj": PRJ, "days.csv": csv(READINGS) }, inputs);
  expect((await rasterOf(inputs.rasters[0])).grid.crs).toBeNull();
  expect((await rasterOf(arrived.rasters[0])).grid.crs).not.toBeNull();
  expect([arrived.gauges?.file.name, arrived.stations?.file.name]).toEqual(["days.csv", "old.csv"]);
});

test("the loose parts of a shapefile are one boundary", async (context) => {
  const { arrived, refusals } = await add(shapefileParts(context));
  expect(refusals).toEqual([]);
  const { features } = await areasOf(arrived.boundary ?? expect.unreachable());
  expect(features.map(({ properties }) => properties?.name)).toEqual(["Tromsø", "São Paulo"]);
});

test("dates are offered where gauges repeat, with their places on another sheet, once their order is known", async () => {
  const gauges = source("book.xlsx", workbook({ Rain: rowsXml(READINGS), Places: rowsXml(PLACES) }));
  expect(inPageWords((await survey({ gauges })).problem ?? "")).toContain('"Day first" under “Order of dates”');
  const { dates, columns } = await survey({ gauges, dateOrder: "mdy" });
  expect(dates).toEqual(["2024-01-02", "2024-02-02"]);
  expect(columns.map(({ name }) => name)).toContain("lon");
  const visits = rowsOf("lon,lat,date,depth", ({ lon, lat }) => [lon, lat, `2024-05-0${2 * (lat - 36)}`, lon * lat]);
  expect((await survey({ gauges: source("visits.csv", csv(visits)) })).dates).toEqual([]);
});

test("a raster goes with the column of its name or of heights, and is otherwise a covariate of its own", async () => {
  const rows = rowsOf("lon,lat,rain,Slope,elev_m", ({ lon, lat, rain }) => [
    lon,
    lat,
    rain,
    lon * lat,
    height(lon, lat),
  ]);
  const inputs = {
    gauges: source("g.csv", csv(rows)),
    rasters: ["srtm.tif", "slope.asc", "dem.asc", "rain.tif"].map((name) => source(name)),
  };
  const table = await survey(inputs);
  const request = requestFor(inputs, table, settingsFor(table, null, BLANK_SETTINGS));
  expect(request?.options).toMatchObject({
    value: "rain",
    rain: true,
    covariates: ["elev_m", "Slope", "dem", "rain.tif"],
  });
});

test.for([
  [
    `Far off. Correct it, or give ${option("keepFar")} if it is right.`,
    "Far off. Correct it, or tick “Keep far-off gauges” if it is right.",
  ],
  [`Too coarse. Fit again with ${option("edge", 2.5)} or less.`, "Too coarse."],
  [
    `It is uneven: k is 0.9. Use ${option("method", "mcmc")}; until then, do not trust it.`,
    "It is uneven: k is 0.9. Do not trust it.",
  ],
  [`Try a trend (${option("trend")}); or use ${option("priorRange")}.`, "Try a trend (“Add a trend”)."],
  [
    `Use ${option("method", "mcmc")}, or leave them out with ${option("exclude")}.`,
    "Leave them out with “Gauges to leave out”.",
  ],
  [
    `It is negative, which ${option("rain")} or ${option("dryBelow")} cannot take.`,
    "It is negative, which “These are rain amounts” cannot take.",
  ],
])("a message keeps its cause and the remedies that the page offers: %#", ([message, expected]) => {
  expect(inPageWords(message)).toBe(expected);
});

test("no option is ever spelt as a flag or as code, and every control that is named is on the page", () => {
  for (const name of OPTION_NAMES) {
    for (const mention of [option(name), option(name, "a"), option(name, true)]) {
      expect(inPageWords(`Give ${mention}.`)).toMatch(/^(?:Give|Tick) [^`\uffff]+$/);
      expect(inPageWords(`Give ${mention}.`)).not.toContain("--");
    }
  }
  const html = readFileSync("examples/web/page/index.html", "utf8");
  expect(Object.values(CONTROLS).filter(({ label }) => !html.includes(`>${label}`))).toEqual([]);
});

test("no zoom or pan leaves the map, and any place can be brought into the frame", () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  const place = fc.record({ x: share, y: share });
  const property = fc.property(place, place, fc.integer({ min: 0, max: 40 }), place, (from, spot, zoom, wanted) => {
    const view = showing(from, spot, zoom);
    expect([0, 1].every((edge) => isWithin(onMap(view, { x: edge, y: edge })))).toBe(true);
    expect(isWithin(inFrame(reaching(view, wanted), wanted))).toBe(true);
  });
  fc.assert(property, { seed: 1 });
});
