// Playwright's own protocol needs a patched Firefox, so the stock one is driven over WebDriver BiDi.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fit, predict, readRaster, readTable } from "anisofield";
import { launch } from "puppeteer-core";
import { expect, onTestFinished, test } from "vitest";
import { serveSite } from "../../examples/web/site.js";
import { requireProgram } from "../support/programs.js";
import { asciiGrid, height, PLAIN } from "./files.js";

test("in Firefox, files become a map that can be read, with the GeoTIFF that Node finds and a report", async (context) => {
  const executablePath = requireProgram(context, "firefox-esr");
  const folder = mkdtempSync(join(tmpdir(), "anisofield-firefox-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const site = await serveSite(join(folder, "site"), 0);
  onTestFinished(site.close);
  const extraPrefsFirefox = { "browser.download.folderList": 2, "browser.download.dir": folder };
  const browser = await launch({ browser: "firefox", executablePath, extraPrefsFirefox, timeout: 120_000 });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const faults: unknown[] = [];
  page.on("pageerror", (error) => faults.push(error));
  page.setDefaultTimeout(100_000);
  const text = (selector: string) => page.$eval(selector, (found) => found.textContent);
  // Polled from outside, since the page's security policy may stop the code that Puppeteer's own waits inject.
  const poll = (read: () => unknown) => expect.poll(read, { timeout: 100_000, interval: 300 });

  const files = { "gauges.csv": PLAIN, "dem.asc": asciiGrid(height) };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  await page.goto(site.url);
  await (await page.$("input#file"))?.uploadFile(...Object.keys(files).map((name) => join(folder, name)));
  await poll(async () => `${await text("#file-list")}${await text("#file-error")}`).toBeTruthy();
  expect([await text("#file-error"), faults]).toEqual(["", []]);
  await page.click("#quick");
  await page.click("#fit");
  await poll(async () => `${await text("#fit-note")}${await text("#fit-error")}`).toBeTruthy();
  expect([await text("#fit-error"), await text("#map-legend b")]).toEqual(["", "The place's average: mean (mm)"]);
  await page.focus("#map-canvas");
  await page.keyboard.press("ArrowRight");

  const downloaded = async (name: string, isWhole: (bytes: Buffer) => unknown) => {
    await page.click(`button[value="${name}"]`);
    await poll(async () => isWhole(readFileSync(join(folder, name)))).toBeTruthy();
    return readFileSync(join(folder, name));
  };
  const { grid, bands } = await readRaster(await downloaded("map.tif", readRaster));
  const rasters = { dem: await readRaster(files["dem.asc"]) };
  const options = { value: "rain_mm", rain: true, covariates: ["dem"], rasters, method: "mode" as const };
  const { mean } = await predict(await fit(await readTable(PLAIN), options), { grid, rasters });
  expect(mean.filter((value, cell) => !(Math.abs(value / bands[0].values[cell] - 1) < 1e-4))).toHaveLength(0);
  const cell = Math.floor(grid.rows / 2) * grid.columns + Math.floor(0.52 * grid.columns);
  expect(await text("#readout .shown")).toBe(`${Number(mean[cell].toPrecision(3))} mm`);
  const opacity = await page.$eval(
    "canvas#map-canvas",
    (canvas) => canvas.getContext("2d")?.getImageData(99, 99, 1, 1).data[3],
  );
  expect(opacity).toBe(255);

  expect((await downloaded("report.html", (bytes) => bytes.includes("</html>"))).toString()).toMatch(
    /49 (?:gauges|readings|stations)/,
  );
  expect(faults).toEqual([]);
});
