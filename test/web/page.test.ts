import { resolve } from "node:path";
import { parseFit, type Raster, readRaster } from "anisofield";
import type { Page } from "playwright-core";
import { expect, test } from "vitest";
import { runProgram } from "../../scripts/snippets.js";
import { DRY_COLOUR } from "../../src/report/draw/rain-classes.js";
import { rowsXml, workbook } from "../table/table-workbook.js";
import {
  colourAt,
  download,
  drop,
  expectAccessible,
  filesRead,
  finished,
  openPage,
  overflow,
  quickFit,
  readout,
  shareBrowser,
  siteUrl,
} from "./browser.js";
import { asciiGrid, csv, height, PHOTO, PLAIN, rowsOf, slope, TRIANGLE } from "./files.js";

shareBrowser();

const TAG = "<img src=x onerror=alert(1)>";
const FLAG = /(?:^|[\s(>])--[a-z]|`/;
const savedFit = async (page: Page) => parseFit((await download(page, "fit.json")).toString());
const savedMap = async (page: Page) => readRaster(await download(page, "map.tif"));
const legend = (page: Page) => page.textContent("#map-legend b");
const fileList = (page: Page) => page.locator("#file-list li > span").allInnerTexts();

function valueAt({ grid, bands }: Raster, band: string, x: number, y: number): number {
  const [column, row] = [(x - grid.west) / grid.cellWidth, (grid.north - y) / grid.cellHeight].map(Math.floor);
  if (!(column >= 0 && column < grid.columns)) return Number.NaN;
  return bands.find(({ name }) => name === band)?.values[row * grid.columns + column] ?? Number.NaN;
}

/** Every number in a result, by its path. */
function numbersIn(value: unknown, path = ""): [string, number][] {
  if (typeof value === "number") return [[path, value]];
  if (typeof value !== "object") return [];
  return Object.entries(value ?? {}).flatMap(([key, inner]) => numbersIn(inner, `${path}.${key}`));
}

test("by keyboard, the page cancels a fit, then fits Colorado to Node's answer within 1e-6 off its main thread", async () => {
  const page = await openPage();
  const workers: string[] = [];
  page.on("worker", (worker) => workers.push(worker.url()));
  // Compiling the solver is the first step of any fit, so none may happen here.
  await page.evaluate("for (const name of Object.getOwnPropertyNames(WebAssembly)) delete WebAssembly[name]");
  for (let stop = 0; stop < 4; stop++) await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#fit:focus");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#cancel:focus");
  await page.waitForSelector("#stage:not(:has-text('Reading'))");
  // The first worker reads the files, and stays.
  const ended = page
    .workers()
    .slice(1)
    .map((worker) => new Promise((done) => worker.once("close", done)));
  await page.keyboard.press("Enter");
  expect(await page.textContent("#fit-note")).toBe("Cancelled.");
  expect(await Promise.all(ended)).not.toEqual([]);
  expect(await page.isVisible("#result")).toBe(false);

  await page.keyboard.press("Enter");
  await page.waitForSelector("progress[value]");
  await page.click("nav a[href='#map']");
  expect(await page.isVisible("#cancel")).toBe(true);
  await finished(page);
  if (Number(await page.evaluate("navigator.hardwareConcurrency")) > 1) expect(workers.join()).toContain("blob:");

  const inPage = await parseFit((await download(page, "fit.json")).toString());
  const flags =
    "--value precip_mm --covariate altitude_m --raster altitude_m=dem.asc --boundary border.geojson --rain --model auto --json";
  const command = [resolve("dist/cli.js"), "fit", "stations.csv", ...flags.split(" ")];
  const inNode = JSON.parse(await runProgram(process.execPath, command, "data/colorado"));
  expect(await page.textContent("#chosen")).toMatch(/kept: a fitted power/);
  expect([inPage.method, inPage.mesh]).toEqual([inNode.method, inNode.mesh]);
  const [ours, theirs] = [inPage, inNode].map(({ parameters, coefficients, scores, logPosterior }) =>
    numbersIn({ parameters, coefficients, scores, logPosterior }),
  );
  expect(ours.length).toBeGreaterThan(35);
  const gaps = ours.map(([path, value], k) => ({
    path,
    gap: Math.abs(value - theirs[k][1]) / Math.max(1, Math.abs(value)),
  }));
  expect(gaps.filter(({ gap }) => !(gap < 1e-6))).toEqual([]);

  // The cursor starts in the middle of the map, and the GeoTIFF must hold what it reads there.
  await page.press("#map-canvas", "ArrowRight");
  const map = await savedMap(page);
  const { columns, rows, crs } = map.grid;
  const mean = map.bands[0].values[Math.floor(rows / 2) * columns + Math.floor(0.52 * columns)];
  expect([crs, map.bands[0].name]).toEqual(["EPSG:4326", "mean_of_average"]);
  expect(await page.textContent("#readout-place")).toMatch(/^39\.0\d°N 105\.\d+°W/);
  expect((await readout(page)).Mean[0]).toBe(`${Math.round(mean)} mm`);
});

test("every map says whether it is of the place's average or a reading, and how many readings its intervals hold", async () => {
  const page = await openPage();
  await expectAccessible(page);
  await page.click("#example");
  await quickFit(page);
  expect(await legend(page)).toBe("The place's average: mean (mm)");
  const claims = async () =>
    [...((await page.textContent("#coverage")) ?? "").matchAll(/hold (\d+)%/g)].map(([, share]) => Number(share));
  const [map, { stations, scores }] = [await savedMap(page), await savedFit(page)];
  const percentHeld = (ending: string) => {
    const intervals = [...stations.values].map((value, k) => {
      const [x, y] = stations.points.subarray(2 * k);
      return { value, lower: valueAt(map, `lower${ending}`, x, y), upper: valueAt(map, `upper${ending}`, x, y) };
    });
    const mapped = intervals.filter(({ lower }) => Number.isFinite(lower));
    return Math.round(
      (100 * mapped.filter(({ value, lower, upper }) => lower <= value && value <= upper).length) / mapped.length,
    );
  };
  const leftOut = Math.round(100 * scores.coverage95);
  expect(await page.textContent("#coverage")).toMatch(/^This map describes the place's average/);
  expect(await claims()).toEqual([percentHeld("_of_average"), leftOut]);

  await page.click("#map-canvas");
  const [ofAverage, ofReading] = (await readout(page))["Standard deviation"].map(Number.parseFloat);
  expect(ofReading).toBeGreaterThan(1.5 * ofAverage);
  await page.click("#layers >> text=Uncertainty");
  await page.click("#describes >> text=reading");
  expect(await legend(page)).toBe("A gauge's reading: standard deviation (mm)");
  expect(await page.textContent("#coverage")).toMatch(/^This map describes a gauge's reading.*“The raster itself”/);
  expect(await claims()).toEqual([percentHeld("_of_reading"), leftOut]);
  await page.click("#describes >> text=average");

  await page.click("#layers >> text=Chance");
  expect(await legend(page)).toBe("Chance that a gauge's reading is above 600 mm");
  const colour = await colourAt(page, 0.49, 0.49);
  await page.click("#describes >> text=average");
  expect(await legend(page)).toBe("Chance that the place's average is above 600 mm");
  expect(await colourAt(page, 0.49, 0.49)).not.toEqual(colour);
  await page.click("summary");
  await expectAccessible(page);

  // The remedy that the sentence gives must work.
  await page.click("#describes >> text=reading");
  await page.selectOption("#covariates select", "The raster itself");
  await quickFit(page);
  expect((await claims())[0]).toBeGreaterThanOrEqual(93);
});

test("a typed threshold reaches the file and keeps the place; the map zooms and pans; an old map says that it is old", async () => {
  const page = await openPage();
  await drop(page, { "gauges.csv": PLAIN });
  await page.check("#quick");
  await page.dblclick("#fit", { position: { x: ((await page.locator("#fit").boundingBox())?.width ?? 0) - 8, y: 20 } });
  await finished(page);

  const frame = (await page.locator("#map-canvas").boundingBox()) ?? expect.unreachable();
  const spot = (x: number, y: number) => [frame.x + x * frame.width, frame.y + y * frame.height] as const;
  const place = () => page.textContent("#readout-place");
  await page.mouse.click(...spot(0.25, 0.25));
  const chosen = await place();
  expect(chosen).toMatch(/^39\.2\d°N 108\.2\d°W/);
  await page.mouse.move(...spot(0.9, -0.1), { steps: 5 });
  await page.fill("#threshold", "12.5");
  const names = (await savedMap(page)).bands.map(({ name }) => name).filter((name) => name.startsWith("p_exceed"));
  expect(names).toEqual(["p_exceed_12.5_of_average", "p_exceed_12.5_of_reading"]);
  expect(await place()).toBe(chosen);
  expect((await readout(page))["Chance above 12.5 mm"]).toEqual(["over 99%", "over 99%"]);

  // The map is 3° each way. Twice as large about the chosen place, its middle is 3/8 of the way across and down.
  await page.click("#zoom-in");
  await page.locator("#result").evaluate((card) => card.scrollIntoView());
  await page.mouse.move(...spot(0.5, 0.5));
  expect(await place()).toMatch(/^38\.8\d°N 107\.8\d°W/);
  await page.mouse.down();
  await page.mouse.move(...spot(0.25, 0.5), { steps: 3 });
  await page.mouse.up();
  await page.mouse.move(...spot(0.5, 0.5));
  expect(await place()).toMatch(/^38\.8\d°N 107\.[45]\d°W/);
  await page.click("#zoom-reset");
  expect(await place()).toBe(chosen);

  expect(await page.isVisible("#outdated")).toBe(false);
  await page.check("#robust");
  expect(await page.textContent("#outdated:visible")).toMatch(/earlier map.*settings have changed/);
  await page.uncheck("#robust");
  expect(await page.isVisible("#outdated")).toBe(false);
  await page.check("#robust");
  await page.uncheck("#quick");
  await page.click("#fit");
  await page.dblclick("#cancel");
  expect(await page.textContent("#outdated:visible")).toBe("This is the earlier map. The last fit was cancelled.");
  expect(await page.locator("#map-canvas").evaluate((canvas) => Number(getComputedStyle(canvas).opacity))).toBeLessThan(
    0.5,
  );
});

test("files dropped together go where they belong, a refusal loses nothing, and a boundary can be removed", async () => {
  const page = await openPage();
  const lettered = rowsOf("station,lon,lat,rain_mm,wind", ({ id, lon, lat, rain }) => [
    id,
    `W${-lon}`,
    `N${lat}`,
    rain,
    (rain * 1e3) % 7,
  ]);
  await drop(page, {
    "basin.json": TRIANGLE,
    "photo.png": PHOTO,
    "dem.asc": asciiGrid(height),
    "gauges.csv": csv(lettered),
  });
  expect(await fileList(page)).toEqual([
    "gauges.csv\nReadings: 49 rows",
    "dem.asc\nRaster of a covariate",
    "basin.json\nBoundary",
  ]);
  expect(await page.textContent("#file-error")).toMatch(/^photo\.png is not text/);
  await page.check("#covariates [name=wind]");
  await drop(page, { "slope.asc": asciiGrid(slope) });
  await quickFit(page);
  const { coefficients, stations } = await savedFit(page);
  expect(Object.keys(coefficients)).toEqual(["intercept", "dem", "slope", "wind"]);
  expect(coefficients.dem.lower).toBeGreaterThan(0);
  expect([...stations.points.subarray(0, 2)]).toEqual([-109, 37]);
  expect(await page.textContent("#cautions:visible")).toMatch(/covariate has no raster/);
  expect(await page.textContent("#warning-list li")).toMatch(/no raster of "wind".*a raster file/);
  expect(valueAt(await savedMap(page), "mean_of_average", -106.5, 39.5)).toBeNaN();

  const before = [await fileList(page), await page.innerText("#result")];
  const refused = {
    "empty.csv": ["", /empty\.csv.* empty/],
    "names.csv": ["name,town\nAda,Leeds\nBo,York\n", /two coordinates and a reading/],
    "dem.asc": [asciiGrid(height).slice(0, 500), /^dem\.asc/],
  } as const;
  for (const [name, [content, message]] of Object.entries(refused)) {
    await drop(page, { [name]: content });
    expect(await page.textContent("#file-error:visible")).toMatch(message);
  }
  expect([await fileList(page), await page.innerText("#result")]).toEqual(before);
  expect(await page.isChecked("#covariates [name=wind]")).toBe(true);

  await page.click("[aria-label='Remove basin.json']");
  expect(await page.textContent("#outdated:visible")).toMatch(/files or settings have changed/);
  await quickFit(page);
  expect(valueAt(await savedMap(page), "mean_of_average", -106.5, 39.5)).toBeGreaterThan(10);
});

test("a sheet and a date are chosen, a dry day is painted dry, and a bad cell's remedy is a control", async () => {
  const page = await openPage();
  const days = rowsOf("station,lon,lat,2024-05-01,2024-05-02,2024-05-03", ({ id, lon, lat, rain }) => [
    id,
    lon,
    lat,
    id === "g1" ? "wet" : rain,
    0,
    1,
  ]);
  const heights = rowsOf("station,lon,lat,altitude_m", ({ id, lon, lat }) => [id, lon, lat, height(lon, lat)]);
  await drop(page, { "book.xlsx": workbook({ Heights: rowsXml(heights), May: rowsXml(days) }) });
  expect([await page.inputValue("#value"), await page.isVisible("#date")]).toEqual(["altitude_m", false]);
  await page.selectOption("#sheet", "May");
  await filesRead(page);
  await page.selectOption("#date", "2024-05-02");
  await page.fill("#unit", "mm");
  await quickFit(page);
  expect(await page.textContent("#result-title")).toMatch(
    /^Rain.*, 2024-05-02, from 49 readings in book.xlsx, sheet May$/,
  );
  expect(await colourAt(page, 0.42, 0.42)).toEqual(DRY_COLOUR);
  expect(await page.innerText("#map-legend")).toBe("The place's average: mean (mm)\nDry everywhere");

  await page.selectOption("#date", "2024-05-01");
  await page.click("#fit");
  expect(await page.textContent("#fit-error:visible")).toMatch(/"wet".*row 3.*"wet" under “Codes for missing values”/);
  expect(await page.textContent("#outdated:visible")).toMatch(/last fit failed/);
  await page.click("summary");
  await page.getByLabel("Codes for missing values").fill("wet");
  await quickFit(page);
  expect(await page.textContent("#result-title")).toContain("2024-05-01, from 48 readings");
  expect(await colourAt(page, 0.42, 0.42)).not.toEqual(DRY_COLOUR);
});

test("on a phone, a dropped file's gauge named like a tag stays text, and neither page nor report names a flag", async () => {
  const page = await openPage(340);
  const rows = Array.from({ length: 49 }, (_, k) => {
    const [x, y] = [k % 7, Math.floor(k / 7)];
    const depth = 20 + 3 * Math.sin(x / 2) + 2 * Math.cos(y / 2) + 0.3 * Math.sin(k * k);
    return k === 24 ? `${TAG},${x},${y},60` : `g${k},${x},${y},${depth}`;
  });
  await drop(page, { "<i>gauges.csv": ["name,x,y,<b>depth", ...rows].join("\n") });
  await quickFit(page);
  expect(await page.textContent("#result-title")).toBe("<b>depth, from 49 readings in <i>gauges.csv");
  await page.click("#flagged-list button");
  expect(await page.textContent("#readout")).toContain(`Gauge ${TAG} reads 60 (flagged)`);
  expect(await page.locator("img[src=x], main i").count()).toBe(0);

  await page.click("#layers >> text=Chance");
  await page.fill("#threshold", "-500");
  await page.keyboard.press("Enter");
  await page.waitForSelector("#map-legend:has-text('above −500')");
  await page.hover("#map-canvas");
  expect((await readout(page))["Chance above −500"]).toEqual(["over 99%", "over 99%"]);
  expect(await overflow(page)).toBe(0);
  expect(await page.innerText("#result")).toContain("“Gauges to leave out”");
  expect(await page.innerText("main")).not.toMatch(FLAG);
  await expectAccessible(page);

  const report = (await download(page, "report.html")).toString();
  await page.goto("about:blank");
  await page.setContent(report);
  expect(await page.innerText("body")).toContain("“Gauges to leave out”");
  expect(await page.innerText("body")).not.toMatch(FLAG);
  expect(await page.textContent("h1")).toBe("<b>depth");
  expect(await page.textContent("#gauges tbody th")).toBe(TAG);
  expect(await page.locator("img[src=x], script").count()).toBe(0);
  expect(await page.evaluate("[...document.images].map((image) => image.naturalWidth > 0)")).not.toContain(false);
  expect(await overflow(page)).toBe(0);
});

test("dragging v turns the long axis by half its angle, and a lower α brings larger extremes and keeps its label after Back", async () => {
  const page = await openPage();
  await page.click("nav >> text=Simulate");
  const extreme = async () =>
    Number((await page.textContent("#field-note:has-text('largest')"))?.match(/is ([\d.]+)/)?.[1]);
  const picture = () => page.locator("#field").evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  expect(await extreme()).toBeLessThan(6);
  const before = await picture();

  // v at 90° is a long axis at 45° from east, and v at 180° is one along north.
  const pad = await page.locator("#pad").boundingBox();
  if (!pad) throw new Error("The pad is not shown.");
  await page.mouse.move(pad.x + pad.width / 2, pad.y + pad.height / 4);
  await page.mouse.down();
  expect(await page.textContent("#azimuth-text")).toBe("45° from north");
  await page.mouse.move(pad.x - 30, pad.y + pad.height / 2);
  await page.mouse.up();
  expect([await page.textContent("#azimuth-text"), await page.inputValue("#ratio")]).toEqual(["0° from north", "5"]);
  await page.press("#pad", "ArrowRight");
  expect(await page.textContent("#ratio-text")).toBe("4.6 times");
  await expect.poll(async () => (await picture()) !== before, { timeout: 60_000 }).toBe(true);

  await page.press("#alpha", "Home");
  await expect.poll(extreme, { timeout: 60_000 }).toBeGreaterThan(10);
  await expectAccessible(page);

  await page.goto(`${siteUrl()}icon.svg`);
  await page.goBack();
  const note = await page.textContent("#field-legend b");
  const alpha = Number(await page.inputValue("#alpha"));
  expect(note).toContain(`α = ${alpha},`);
  expect(await page.textContent("#alpha-text")).toBe(alpha === 2 ? "2.00: Gaussian" : "0.80: very heavy");
  expect((await extreme()) > 10).toBe(alpha < 2);
});
