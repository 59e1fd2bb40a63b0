import { existsSync, readFileSync, truncateSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fitStations, stationsFor } from "../../src/api/fit/fit.js";
import { fitSettings } from "../../src/api/fit/settings.js";
import { type FitEachOptions, fitEach, predictEach } from "../../src/batch/index.js";
import { type Fit, stateOf } from "../../src/fit/fit.js";
import { regionArea } from "../../src/geo/polygon.js";
import { fit, predict } from "../../src/index.js";
import { scratchFolder } from "../support/gdal.js";
import { collect, dateOf, filesIn, QUICK, rainDays } from "./support.js";

const run = (rows: object[], options: Partial<FitEachOptions> = {}) =>
  collect(fitEach(rows, { ...QUICK, threads: 1, ...options }));
const statuses = async (rows: object[], options: Partial<FitEachOptions>) =>
  (await run(rows, options)).map(({ status }) => status).join(" ");
const meshOf = (model?: Fit) => stateOf(model as Fit).posterior?.data.spec.components[0].mesh;

test("each day gets what a single fit gives on the batch's one mesh and dry limit", async () => {
  const rows = rainDays(3);
  const days = await run(rows, { edge: undefined, buffer: undefined });
  const dryBelow = Math.min(...rows.map(({ rain }) => Number(rain) || Infinity)) / 2;
  for (const day of days) {
    expect(meshOf(day.fit)).toEqual(meshOf(days[0].fit));
    expect(day.fit).toMatchObject({ method: "mode", model: { dryBelow } });
  }
  const own = rows.filter(({ date }) => date === dateOf(1));
  const options = { value: "rain", rain: true, dryBelow, method: "mode" } as const;
  // A mesh of one's own would give the plain model, so the batch's is handed over as the batch does.
  const settings = fitSettings(options);
  const single = await fitStations(await stationsFor(own, settings), { ...settings, modelMesh: meshOf(days[0].fit) });
  expect(days[1].fit?.logPosterior).toBeCloseTo(single.logPosterior as number, 6);
  // The shared mesh costs little against the day's own.
  const free = await fit(own, options);
  expect((days[1].fit?.scores.crps as number) / (free.scores.crps as number)).toBeLessThan(1.1);
});

test("bad days fail alone, a dry day is no failure, and an excluded gauge may be absent", async () => {
  const rows = rainDays(5)
    .filter(({ date }, k) => date !== dateOf(0) || k < 3)
    .map((row) => (row.date === dateOf(2) ? { ...row, rain: 0 } : row))
    .map((row) => (row.date === dateOf(3) && row.station === "G1" ? { ...row, rain: -4 } : row));
  const days = await run(rows, { exclude: ["G12"] });
  expect(days.map(({ error }) => error?.code)).toEqual([
    "too-few-stations",
    undefined,
    undefined,
    "invalid-values",
    undefined,
  ]);
  expect(days[2].fit?.warnings.map(({ code }) => code)).toContain("all-dry");
  expect(days[4].fit?.stations.ids).not.toContain("G12");
});

test("a fault of the whole table or of the options is thrown", async () => {
  const rows = rainDays(2);
  await expect(run(rows, { value: "snow" })).rejects.toMatchObject({ code: "missing-column" });
  await expect(run(rows, { each: "day" })).rejects.toMatchObject({ code: "missing-column" });
  await expect(run(rows, { replicate: "date" })).rejects.toMatchObject({ code: "unsupported-combination" });
  await expect(run(rows, { report: true })).rejects.toMatchObject({ code: "invalid-option" });
  const ambiguous = rows.map((row) => ({ ...row, date: row.date === dateOf(0) ? "01/03/2024" : "02/03/2024" }));
  await expect(run(ambiguous)).rejects.toThrow(/`dateOrder: "dmy"`/);
  expect((await run(ambiguous, { dateOrder: "dmy" })).map(({ name }) => name)).toEqual([dateOf(0), dateOf(1)]);
});

test("groups that lie apart get meshes of their own", async () => {
  const rows = rainDays(2).map((row) => (row.date === dateOf(1) ? { ...row, x: row.x + 5000 } : row));
  const [west, east] = await run(rows);
  expect(Math.max(...(meshOf(west.fit)?.vertices ?? []))).toBeLessThan(300);
  expect(Math.max(...(meshOf(east.fit)?.vertices ?? []))).toBeGreaterThan(5000);
});

test("a rerun fits only what changed", async (context) => {
  const path = scratchFolder(context);
  const out = path("batch");
  const rows = rainDays(4);
  const three = rows.filter(({ date }) => date < dateOf(3));
  expect(await statuses(three, { out, buffer: undefined, keepFar: true })).toBe("fitted fitted fitted");
  const again = { out, buffer: undefined, keepFar: true };
  expect(await statuses(three, { ...again, threads: 2, seed: 1 })).toBe("kept kept kept");

  // A new row moves every later line, a new gauge lies past the mesh, and a new reading lies under the dry limit.
  const changed = [
    { ...rows[0], station: "new", x: 50, rain: 0.01 },
    ...rows,
    { ...rows[0], station: "far", x: 290, date: dateOf(3) },
  ];
  const days = await run(changed, again);
  expect(days.map(({ status }) => status)).toEqual(["fitted", "kept", "kept", "fitted"]);
  expect(meshOf(days[0].fit)).toEqual(meshOf(days[1].fit));
  expect(meshOf(days[3].fit)).not.toEqual(meshOf(days[1].fit));
  expect(days[0].fit?.warnings.map(({ code }) => code)).toContain("dry-limit-kept");

  truncateSync(path(`batch/${dateOf(1)}/fit.json`), 100);
  const record = path(`batch/${dateOf(2)}/group.json`);
  writeFileSync(record, readFileSync(record, "utf8").replace('"converged":true', '"converged":false'));
  expect(await statuses(changed, again)).toBe("kept fitted fitted kept");

  const spoilt = three.map((row) => (row.date === dateOf(1) ? { ...row, rain: "" } : row));
  expect(await statuses(spoilt, again)).toBe("fitted failed kept");
  expect(existsSync(path(`batch/${dateOf(1)}/fit.json`))).toBe(false);
  expect(await statuses(three, { ...again, isotropic: true })).toBe("fitted fitted fitted");
});

test("an abort stops the batch, and what was done is kept", async (context) => {
  const out = scratchFolder(context)();
  const controller = new AbortController();
  const days = fitEach(rainDays(3), { ...QUICK, out, threads: 1, signal: controller.signal });
  await days.next();
  controller.abort(new Error("Enough."));
  await expect(days.next()).rejects.toThrow("Enough.");
  const areas = await collect(predictEach(out, { at: [{ x: 50, y: 50 }] }));
  expect(areas.map(({ error }) => error?.code)).toEqual([undefined, "not-fitted", "not-fitted"]);
  expect(await statuses(rainDays(3), { out })).toBe("kept fitted fitted");
});

test("predictEach gives what predict gives for each day, on one grid, with independent draws", async (context) => {
  const out = scratchFolder(context)();
  const first = rainDays(1);
  const twin = first.map((row) => ({ ...row, date: dateOf(1) }));
  const smaller = first.filter(({ x }) => x < 70).map((row) => ({ ...row, date: dateOf(2) }));
  const days = await run([...first, ...twin, ...smaller], { out });
  const maps = await collect(predictEach(out, { grid: { cell: 20 } }));
  const { grid } = await predict(days[0].fit as Fit, { grid: { cell: 20 } });
  for (const [k, { prediction }] of maps.entries()) {
    expect(prediction?.grid).toEqual(grid);
    expect(prediction?.bands).toEqual((await predict(days[k].fit as Fit, { grid })).bands);
  }
  const [a, b] = await collect(predictEach(out, { at: [{ x: 50, y: 50 }], draws: 1 }));
  expect(a.prediction?.mean).toEqual(b.prediction?.mean);
  expect(a.prediction?.bands.at(-1)).not.toEqual(b.prediction?.bands.at(-1));
  await expect(collect(predictEach(out, { grid: { cell: 20 }, draws: -1 }))).rejects.toMatchObject({
    code: "invalid-option",
  });
});

test("the replicates of a pooled fit, and of pooled groups, are a series too", async (context) => {
  const out = scratchFolder(context)();
  const rows = rainDays(4).map((row) => ({ ...row, half: row.date < dateOf(2) ? "later" : "earlier" }));
  const [pooled] = await run(rows, { each: "half", replicate: "date", perReplicate: ["level", "spread"], out });
  const at = [{ x: 30, y: 60 }];
  const all = await collect(predictEach(out, { at }));
  expect(all.map(({ name }) => name)).toEqual([0, 1, 2, 3].map(dateOf));
  for (const [k, { name, prediction }] of (await collect(predictEach(pooled.fit as Fit, { at }))).entries()) {
    const { mean } = await predict(pooled.fit as Fit, { at, replicate: name });
    expect([prediction?.mean, all[k + 2].prediction?.mean]).toEqual([mean, mean]);
  }
});

test("a folder of a later format version is refused, and left as it is", async (context) => {
  const path = scratchFolder(context);
  const out = path("batch");
  await run(rainDays(1), { out });
  const manifest = path("batch/batch.json");
  writeFileSync(manifest, readFileSync(manifest, "utf8").replace('"version":1', '"version":99'));
  const before = filesIn(out);
  const refusal = { code: "newer-batch", message: expect.stringContaining("version 99") };
  await expect(run(rainDays(2), { out })).rejects.toMatchObject(refusal);
  await expect(collect(predictEach(out, { grid: { cell: 20 } }))).rejects.toMatchObject(refusal);
  expect(filesIn(out)).toEqual(before);
});

test("a boundary that the caller changes between batches is read anew", async () => {
  const square = (side: number) => [
    [
      [0, 0],
      [side, 0],
      [side, side],
      [0, side],
      [0, 0],
    ],
  ];
  const boundary = { type: "Polygon" as const, coordinates: square(100) };
  const areas = async () =>
    (await run(rainDays(2), { boundary })).map(({ fit }) => regionArea(stateOf(fit as Fit).boundary ?? []));
  expect(await areas()).toEqual([10_000, 10_000]);
  boundary.coordinates = square(110);
  expect(await areas()).toEqual([12_100, 12_100]);
});
