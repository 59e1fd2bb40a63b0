import { expect, test } from "vitest";
import type { FitOptions } from "../../src/api/fit/options.js";
import type { GridOptions } from "../../src/api/predict/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { parseFit } from "../../src/fit/parse-fit.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { cellText, contours, readAreas, readRaster, readTable, simulate, writeRaster } from "../../src/index.js";
import { network } from "../support/network.js";
import { clean, expectRefusal, fitCoarse, places, warningOf } from "./support.js";

// What a caller without types gets wrong.

const model = await fitCoarse(clean, { edge: 20 });

test.for([{ crs: 25833 }, { rain: "false" }, { fix: null }, { signal: {} }, { onProgress: 3 }, { covariate: "soil" }])(
  "fit refuses %o by name",
  async (options) => {
    const attempt = fitCoarse(clean, options as unknown as FitOptions);
    await expectRefusal(attempt, "invalid-option", new RegExp(`option ${Object.keys(options)[0]} `));
  },
);

test.for([
  [{ grid: { cell: 20, crs: 4326 } }, /crs is 4326/],
  [{ grid: { cell: 20, outCrs: "4326" } }, /outCrs/],
  [{ at: places, reading: "yes" }, /reading is "yes"/],
  [{ at: places, exceed: [undefined] }, /exceed/],
] as const)("predict refuses %o by name", async ([options, message]) => {
  await expectRefusal(predict(model, options as unknown as GridOptions), "invalid-option", message);
});

test("a fit that went through plain JSON is refused with the way to store one", async () => {
  const flattened = JSON.parse(JSON.stringify(model));
  await expectRefusal(predict(flattened, { at: places }), "invalid-fit", /serializeFit/);
  expect(() => serializeFit(flattened)).toThrow(/result of fit or parseFit/);
  expect(() => parseFit(flattened)).toThrow(/text or the bytes/);
  expect(parseFit(await new Response(serializeFit(model)).arrayBuffer()).scores).toEqual(model.scores);
});

test("readers and writers refuse a misspelt option, and cellText a cell that is not there", async () => {
  const map = await predict(model, { grid: { cell: 20 } });
  const table = await readTable("a,b\n1,2\n");
  const attempts: [() => unknown, RegExp][] = [
    [() => writeRaster(map, { format: "asc", bands: "sd" } as never), /"bands"/],
    [() => writeRaster(map, undefined as never), /object of options/],
    [() => contours(map, { level: [10] } as never), /"level"/],
    [() => readRaster("", { CRS: "4326" } as never), /"CRS"/],
    [() => readTable("", { sheeet: 1 } as never), /"sheeet"/],
    [() => readAreas("", { crs: "4326" } as never), /"crs"/],
    [() => parseFit("", { file: "a" } as never), /"file"/],
    [() => cellText(table, "a", 1), /no row 1/],
  ];
  for (const [attempt, message] of attempts)
    await expectRefusal(Promise.resolve().then(attempt), "invalid-option", message);
  await expectRefusal(
    Promise.resolve().then(() => cellText(table, "c", 0)),
    "missing-column",
    /"c"/,
  );
  await expectRefusal(contours(map, { levels: 10 as never }), "invalid-levels", /list/);
});

test("an option that the others leave nothing to do is named", async () => {
  const unused = async (options: Partial<FitOptions>) =>
    warningOf(await fitCoarse(clean, { edge: 20, ...options }), "unused-option");
  const [priorRange, priorRatio] = [
    { value: 5, probability: 0.05 },
    { value: 5, probability: 0.05 },
  ];
  expect(await unused({ priorRange, priorRatio })).toBeUndefined();
  expect(await unused({ priorRange, priorRatio, isotropic: true })).toMatch(/^--prior-ratio has no effect/);
  expect(await unused({ priorRange, priorRatio, prior: "uniform" })).toMatch(/^--prior-range and --prior-ratio have/);
  const turned = await simulate({ range: 5, azimuthDegrees: 40, size: [2, 2] });
  expect(warningOf(turned, "unused-option")).toMatch(/--azimuth.*--ratio/);
});

test("holding the azimuth at its own estimate finds a direction just where the free fit does", async () => {
  const found: boolean[] = [];
  for (const [seed, ratio] of [1, 1, 1, 1, 1, 1, 8, 8].entries()) {
    const rows = await network({ count: 60, range: 50, seed, ratio, azimuthDegrees: 30 });
    const free = await fitCoarse(rows);
    const held = await fitCoarse(rows, { fix: { azimuthDegrees: free.parameters.azimuthDegrees?.estimate ?? 0 } });
    expect(held.directionFound, `seed ${seed}`).toBe(free.directionFound);
    expect(held.parameters.ratio.lower > 1).toBe(free.directionFound);
    found.push(free.directionFound);
  }
  expect(new Set(found).size).toBe(2);
});

test("a level of one reading is named", async () => {
  const withLevels = (rows: typeof clean) => fitCoarse(rows, { categories: ["soil"], edge: 20 });
  const lone = clean.map((row, i) => (i === 7 ? { ...row, soil: "rock" } : row));
  expect(warningOf(await withLevels(lone), "lone-level")).toMatch(/"soil" at "rock"\./);
  expect(warningOf(await withLevels(clean), "lone-level")).toBeUndefined();
});
