import { readFileSync } from "node:fs";
import axe from "axe-core";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../../scripts/chromium.js";
import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { renderReport } from "../../src/api/report.js";
import { readTable } from "../../src/formats/points/read-table.js";
import { readRaster } from "../../src/formats/raster/raster.js";
import { gauges, quickFit } from "../report/fits.js";

let browser: Browser;
beforeAll(async () => {
  if (chromiumPath) browser = await launchChromium();
});
beforeEach((context) => context.skip(!chromiumPath, NO_CHROMIUM));
afterAll(() => browser?.close());

async function open(report: string, width = 1100) {
  // The report's own policy forbids scripts, the checker's included.
  const page = await browser.newPage({ viewport: { width, height: 800 }, bypassCSP: true });
  onTestFinished(() => page.close());
  await page.setContent(report);
  return page;
}

const textOf = async (page: Page, selector: string) => (await page.locator(selector).innerText()).replace(/\s+/g, " ");

/** Seven gauges read too high, and the later in the file, the worse. */
const FAULTY = ["g10", "g20", "g30", "g40", "g50", "g60", "g70"];
const sound = await gauges(120, { range: 60, ratio: 2 });
const faulty = sound.map((row) => ({
  ...row,
  z: row.z + (FAULTY.includes(row.id) ? 8 * 1.6 ** FAULTY.indexOf(row.id) : 0),
}));

async function reportOn(rows: object[], options: Partial<FitOptions> = {}) {
  const model = await quickFit(rows, { edge: 6, ...options });
  return renderReport(model, { map: await predict(model, { grid: { cell: 4 }, threads: 1 }), unit: "mm" });
}

const reports = new Map<string, Promise<string>>();
function faultyReport(noise: "gaussian" | "stable") {
  if (!reports.has(noise)) reports.set(noise, reportOn(faulty, { noise }));
  return reports.get(noise) as Promise<string>;
}

test("Colorado without its terrain is titled for what it is, and with it is not", async () => {
  const table = await readTable(readFileSync("data/colorado/stations.csv"));
  const model = await fit(table, {
    value: "precip_mm",
    covariates: ["altitude_m"],
    method: "mode",
    edge: 50,
    threads: 1,
  });
  const coarse = { grid: { cell: 20 }, holdCovariates: true, threads: 1 };
  const held = await open(await renderReport(model, { map: await predict(model, coarse) }));
  expect(await textOf(held, "#maps h3")).toBe("Precipitation, as if altitude_m were the same everywhere");
  expect(await textOf(held, "header .alarm")).toContain("does not show the real values");
  expect(await textOf(held, "#warnings")).toMatch(/no raster of "altitude_m".*--raster.*This matters\./);

  const rasters = { altitude_m: await readRaster(readFileSync("data/colorado/dem.asc")) };
  const whole = await open(await renderReport(model, { map: await predict(model, { ...coarse, rasters }) }));
  expect(await textOf(whole, "body")).not.toMatch(/as if altitude_m|real values|covariate-held/);
});

test("gross errors under Gaussian noise put the findings in doubt, and sound data do not", async () => {
  const page = await open(await faultyReport("gaussian"));
  const summary = await textOf(page, "#summary");
  for (const finding of ["Reach", "Direction", "Accuracy"])
    expect(summary).toMatch(new RegExp(`${finding}\\. In doubt, because [^.]*a few extreme readings`));
  expect(summary).toContain("too wide for most gauges");
  expect(await textOf(page, "main")).not.toContain("as they should");

  const plain = await textOf(await open(await reportOn(sound)), "#summary");
  expect(plain).toMatch(/Direction\. The fitted pattern.*as they should/);
});

test("the worst gauges are named first", async () => {
  const page = await open(await faultyReport("stable"));
  const worst = [...FAULTY].reverse();
  expect(await textOf(page, "#summary")).toContain(`worst first: ${worst.slice(0, 5).join(", ")} and`);
  expect(await textOf(page, "#warnings")).toContain(`(${worst.join(", ")}`);
  expect((await page.locator("#gauges tbody th").allInnerTexts()).slice(0, 7)).toEqual(worst);
});

test.for([320, 700, 900])("at %d pixels every cell of every table is in sight, under its heading", async (width) => {
  const page = await open(await faultyReport("stable"), width);
  const cells = await page.locator("td, tbody th").evaluateAll((all) =>
    all.map((cell) => {
      const { left, right } = cell.getBoundingClientRect();
      const hasHead = (cell.closest("table")?.tHead?.getBoundingClientRect().height ?? 0) > 10;
      const isNamed = cell.tagName === "TH" || hasHead || getComputedStyle(cell, "::before").content !== "none";
      return { text: cell.textContent, isSeen: left >= 0 && right > left && right <= innerWidth && isNamed };
    }),
  );
  expect(cells.length).toBeGreaterThan(80);
  expect(cells.filter(({ isSeen }) => !isSeen)).toEqual([]);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
});

test.for([
  ["gaussian", 1100],
  ["stable", 360],
] as const)("axe finds no fault with %s noise at %d pixels", async ([noise, width]) => {
  const page = await open(await faultyReport(noise), width);
  await page.addScriptTag({ content: axe.source });
  const { violations, passes } = await page.evaluate<axe.AxeResults>("axe.run()");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`)).toEqual([]);
  expect(passes.map(({ id }) => id)).toEqual(
    expect.arrayContaining(["color-contrast", "svg-img-alt", "heading-order"]),
  );
});
