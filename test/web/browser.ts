// One site and one Chromium for a file of tests, and the steps that a user takes on the page.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import axe from "axe-core";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished } from "vitest";
import { serveSite } from "../../examples/web/site.js";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../../scripts/chromium.js";

let folder: string;
let site: Awaited<ReturnType<typeof serveSite>>;
let browser: Browser;

export function shareBrowser() {
  beforeAll(async () => {
    if (!chromiumPath) return;
    folder = mkdtempSync(join(tmpdir(), "anisofield-web-"));
    [site, browser] = await Promise.all([serveSite(folder, 0), launchChromium()]);
  });
  beforeEach((context) => context.skip(!chromiumPath, NO_CHROMIUM));
  afterAll(async () => {
    await Promise.all([browser?.close(), site?.close()]);
    if (folder) rmSync(folder, { recursive: true });
  });
}

export const siteUrl = () => site.url;

/** A page that fails its test on an error, a dialog, a blocked load, or any request but a GET of the site's own files. */
export async function openPage(width = 1100) {
  const context = await browser.newContext({ viewport: { width, height: 800 } });
  context.setDefaultTimeout(150_000);
  const page = await context.newPage();
  const faults: string[] = [];
  context.on("request", (request) => {
    const url = request.url();
    const isOwn = url.replace(/^blob:/, "").startsWith(site.url) && request.method() === "GET" && !url.includes("?");
    if (!isOwn && !url.startsWith("data:")) faults.push(`request: ${url}`);
  });
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("dialog", (dialog) => dialog.dismiss().then(() => faults.push("dialog")));
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(site.url);
  return page;
}

export async function download(page: Page, name: string) {
  const [file] = await Promise.all([page.waitForEvent("download"), page.click(`button[value="${name}"]`)]);
  expect(file.suggestedFilename()).toBe(name);
  return readFileSync(await file.path());
}

export const filesRead = (page: Page) => page.waitForSelector("#file-list[aria-busy=false]", { state: "attached" });

/** Drops files, given by name, in one go. */
export async function drop(page: Page, files: Record<string, string | Uint8Array>) {
  const dataTransfer = await page.evaluateHandle(
    (entries) => {
      const transfer = new DataTransfer();
      for (const [name, bytes] of entries) transfer.items.add(new File([bytes], name));
      return transfer;
    },
    Object.entries(files).map(([name, content]) => [name, new Uint8Array(Buffer.from(content))] as const),
  );
  await page.dispatchEvent("#drop", "drop", { dataTransfer });
  await filesRead(page);
}

export async function finished(page: Page) {
  await page.waitForSelector("#fit-note:not(:empty), #fit-error:visible");
  expect(await page.textContent("#fit-error")).toBe("");
  expect(await page.textContent("#fit-note")).toMatch(/^Done/);
}

export async function quickFit(page: Page) {
  await page.check("#quick");
  await page.click("#fit");
  await finished(page);
}

/** The readout's cells for the place's average and for a reading, by the name of their row. */
export async function readout(page: Page): Promise<Record<string, string[]>> {
  const rows = await page
    .locator("#readout-rows tr")
    .evaluateAll((found) => found.map((row) => [...row.children].map((cell) => cell.textContent)));
  return Object.fromEntries(rows.map(([name, ...cells]) => [name, cells]));
}

/** The map's colour at shares of its width and height. */
export function colourAt(page: Page, x: number, y: number) {
  return page.locator("#map-canvas").evaluate(
    (canvas: HTMLCanvasElement, [x, y]) => [
      ...(canvas
        .getContext("2d")
        ?.getImageData(x * canvas.width, y * canvas.height, 1, 1)
        .data.slice(0, 3) ?? []),
    ],
    [x, y],
  );
}

export const overflow = (page: Page) => page.evaluate("document.documentElement.scrollWidth - innerWidth");

/** Runs all of axe's default rules: WCAG 2 A and AA, and its best practices. */
export async function expectAccessible(page: Page) {
  await page.evaluate(axe.source);
  // Its own requests for the style sheet are not the page's.
  const { violations, passes } = await page.evaluate<axe.AxeResults>("axe.run({ preload: false })");
  expect(violations.map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target)}`)).toEqual([]);
  expect(passes.map(({ id }) => id)).toContain("color-contrast");
}
