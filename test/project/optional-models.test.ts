import { build } from "esbuild";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, beforeEach, describe, expect, test } from "vitest";
import { chromiumPath, launchChromium, NO_CHROMIUM } from "../../scripts/chromium.js";
import * as inNode from "../../src/index.js";
import { network } from "../support/network.js";
import { rectangle } from "../support/rectangle.js";
import { savedFits } from "../support/saved-fits.js";

const rows = (await network({ count: 40 })).map((row, i) => ({
  ...row,
  count: Math.round(Math.exp(row.value - 9)),
  rain: Math.max(row.value - 9, 0),
  height: (37 * i) % 41,
  radar: row.value + (i % 3),
  group: `g${i % 4}`,
}));
const days = [1, 2, 3].flatMap((day) =>
  rows.slice(0, 20).map((row, i) => ({ ...row, date: `2020-01-0${day}`, value: row.value + ((i * day) % 5) / 4 })),
);
const at = rows.slice(0, 3).map((row) => ({ ...row, x: row.x + 1, date: "2020-01-02" }));
const globe = rows.map(({ x, y, value }) => ({ lon: 3.5 * x - 175, lat: 1.4 * y - 70, value }));
const GLOBAL = { data: globe, edge: 3000 };
const grid = { west: -10, north: 110, cellWidth: 12, cellHeight: 12, columns: 10, rows: 10, crs: null };
const band = (name, k) => ({ name, values: Float64Array.from({ length: 100 }, (_, i) => (7 * i + 11 * k) % 23) });
const rasters = { cover: { grid, bands: ["2020-01-01", "2020-01-02", "2020-01-03"].map(band) } };
const ON_SPHERE = [{ ...GLOBAL, crs: "sphere" }, { at: globe.slice(0, 3) }];
const BY_DATE = { replicate: "date", covariates: ["cover"], rasters };
const QUICK = { value: "value", method: "mode", edge: 25, maxIterations: 2 };
const SAMPLED = { method: "importance", draws: 100, proposal: "gaussian" };

/** The options of a fit and of its prediction. */
const ALWAYS = {
  "a plain fit": [
    { covariates: ["height"], model: "plain", smooths: [] },
    { at, reading: true, exceed: [10] },
  ],
  "a sampled fit": [SAMPLED, { areas: rectangle(20, 20, 60, 60), draws: 20 }],
  rain: [{ value: "rain", rain: true, boundary: rectangle(0, 0, 100, 100) }, { grid: { cell: 30 } }],
  replicates: [{ replicate: "date", perReplicate: ["level", "spread"] }, { at }],
  "a projected system": [{ crs: "EPSG:25833" }, { at }],
  "two scales, a trend and a chosen transform": [
    { scales: 2, trend: true, transform: "auto", categories: ["group"] },
    { at },
  ],
  "heavy tails": [
    { noise: "stable", field: "sub-gaussian" },
    { at, reading: true, draws: 2 },
  ],
};
const ON_REQUEST = {
  "a family": [
    { ...SAMPLED, value: "count", family: "poisson" },
    { at, reading: true },
  ],
  "no priors": [{ method: "ml" }, { at }],
  "smooths and effects": [
    { smooths: ["height"], effects: ["group"] },
    { at, reading: true },
  ],
  time: [{ time: "date", timeModel: "ar1" }, { at }],
  "varying parameters": [{ vary: ["sigma"] }, { at }],
  smoothness: [{ smoothness: 0.5 }, { at }],
  "a power": [{ transform: "power", fix: { power: 0.4 } }, { at }],
  "a background": [{ background: "radar" }, { at }],
  "an ensemble": [{}, { at, ensemble: 2 }],
  "a barrier": [{ barrier: rectangle(101, 0, 130, 100) }, { at }],
  "rasters by date": [
    { ...BY_DATE, period: "1d" },
    { at, rasters },
  ],
  "a total": [{}, { at, total: "height" }],
};

/** Runs in Node and in the page. */
async function answer({ library = globalThis.library, data, options, where }) {
  try {
    const model = await library.fit(data, options);
    const { median, upper } = await library.predict(model, { ...where, threads: options.threads });
    return { numbers: [model.parameters.range.estimate, ...median, ...upper] };
  } catch (error) {
    return { code: error instanceof library.AnisofieldError && error.code, message: error.message };
  }
}

/** Counts the workers' replies, by their kind. */
const WATCH = `
  globalThis.replies = {};
  globalThis.Worker = class extends Worker {
    constructor(...given) {
      super(...given);
      this.addEventListener("message", ({ data }) => { replies[data.kind] = (replies[data.kind] ?? 0) + 1; });
    }
  };`;

describe("a browser's bundle, in Chromium", () => {
  let browser: Browser;
  let page: Page;
  const callOf = ([{ data, ...options }, where]) => ({
    data: data ?? (options.time || options.replicate ? days : rows),
    options: { ...QUICK, ...options, threads: 2 },
    where,
  });
  const inPage = (call) => page.evaluate(answer, call);
  const takeReplies = () => page.evaluate("[replies, (replies = {})][0]");

  async function expectAsInNode(cases) {
    for (const [name, own] of Object.entries(cases)) {
      const call = callOf(own);
      const { numbers } = await answer({ ...call, library: inNode, options: { ...call.options, threads: 1 } });
      expect(numbers?.every(Number.isFinite), name).toBe(true);
      expect(await inPage(call), name).toEqual({ numbers: numbers.map((value) => expect.closeTo(value, 3)) });
    }
    expect(Object.keys(await takeReplies()).sort()).toEqual(["output", "ready"]);
  }

  async function expectSaved(prefix: string) {
    for (const { name, numbers, ...saved } of savedFits.filter(({ name }) => name.startsWith(prefix))) {
      const found = await page.evaluate(async ({ text, question }) => {
        const { median, upper } = await library.predict(library.parseFit(text), question);
        return [...median, ...upper];
      }, saved);
      expect(found, name).toEqual(numbers.map((value) => expect.closeTo(value, 4)));
    }
  }

  beforeEach((context) => context.skip(!chromiumPath, NO_CHROMIUM));
  beforeAll(async () => {
    if (!chromiumPath) return;
    const contents = `import { AnisofieldError, enableAllModels, fit, parseFit, predict } from "anisofield";
      globalThis.library = { AnisofieldError, enableAllModels, fit, parseFit, predict };`;
    const script = await build({ stdin: { contents, resolveDir: "." }, bundle: true, minify: true, write: false });
    browser = await launchChromium();
    page = await browser.newPage();
    await page.addScriptTag({ content: WATCH + script.outputFiles[0].text });
  });
  afterAll(() => browser?.close());

  test("fits and predicts the models that are always there as Node does, in workers too", () => expectAsInNode(ALWAYS));

  test("predicts from the saved fits of version 1 what they did", () => expectSaved("v1-"));

  test("refuses each other model, and a saved fit of one, with the remedy", async () => {
    const refusal = { code: "model-not-enabled", message: expect.stringContaining("call enableAllModels()") };
    const cases = { ...ON_REQUEST, sphere: ON_SPHERE, auto: [{ model: "auto" }, { at }] };
    for (const [name, own] of Object.entries(cases)) expect(await inPage(callOf(own)), name).toEqual(refusal);
    const saved = inNode.serializeFit(await inNode.fit(rows, { ...QUICK, value: "count", family: "poisson" }));
    await expect(page.evaluate((text) => library.parseFit(text), saved)).rejects.toThrow(/families.*enableAllModels/);
  });

  test.each([
    ["stations round the world on a flat map", GLOBAL, "distorted-crs"],
    ["the first band of a raster with dates", BY_DATE, "several-bands"],
  ])("takes %s, and warns with the remedy", async (_, own, code) => {
    const warnings = await page.evaluate(
      async ({ data, options }) => (await library.fit(data, options)).warnings,
      callOf([own]),
    );
    expect(warnings).toContainEqual({ code, message: expect.stringContaining("call enableAllModels()") });
  });

  test("has them all after enableAllModels, in new workers too", async () => {
    await takeReplies();
    await page.evaluate("library.enableAllModels()");
    inNode.enableAllModels();
    await expectAsInNode(ON_REQUEST);
    await expectSaved("v2-");
    // The sphere's mesh depends on the last digit of sines, so the engines agree only as two coarse meshes do.
    const { numbers } = await answer({ ...callOf(ON_SPHERE), library: inNode });
    expect((await inPage(callOf(ON_SPHERE))).numbers.slice(1)).toEqual(
      numbers.slice(1).map((value) => expect.closeTo(value, 0)),
    );
  });
});
