// Records as they come: networks that grow, slips in the dates, odd days among many, and folders that were tampered with.
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { type FitEachOptions, fitEach, predictEach } from "../../src/batch/index.js";
import { gridBounds } from "../../src/geo/grid.js";
import { type Fit, fit, type Grid, predict } from "../../src/index.js";
import { arrangeTable } from "../../src/stations/arrange.js";
import { groupRows } from "../../src/table/groups.js";
import { toTable } from "../../src/table/to-table.js";
import { box, expectRefusal, polygons, warningOf } from "../hard-inputs/support.js";
import { gdal } from "../support/gdal.js";
import { collect, csvRows, dateOf, QUICK, QUICK_FLAGS, type Reading, rainDays, toCsv, workspace } from "./support.js";

const { path, run: command } = workspace();
const run = (rows: object[], options: Partial<FitEachOptions> = {}) =>
  collect(fitEach(rows, { ...QUICK, threads: 1, ...options }));
const { each: _each, ...single } = QUICK;
const pool = (rows: object[]) =>
  fit(rows, { ...single, replicate: "date", perReplicate: ["level", "spread"], method: "mode", threads: 1 });
const onDay = (day: number, change: (row: Reading) => Partial<Reading>) => (row: Reading) =>
  row.date === dateOf(day) ? { ...row, ...change(row) } : row;
const huddled = ({ x, y }: Reading) => ({ x: x / 10, y: y / 10 });
const middle = { x: 50, y: 50 };

test("the grid covers a network that grows on its last day", async () => {
  const rows = rainDays(3).map(onDay(0, huddled)).map(onDay(1, huddled));
  await run(rows, { out: path("grows") });
  const [first] = await collect(predictEach(path("grows"), { grid: { cell: 10 } }));
  const { east, north } = gridBounds(first.prediction?.grid as Grid);
  expect(east).toBeGreaterThanOrEqual(Math.max(...rows.map(({ x }) => x)));
  expect(north).toBeGreaterThanOrEqual(Math.max(...rows.map(({ y }) => y)));
});

test("polygons and points far from one day's few gauges are judged by the whole network", async () => {
  const corner = polygons([box(70, 70, 90, 90)]);
  const days = await run(rainDays(3).map(onDay(0, huddled)), { out: path("sparse"), boundary: corner });
  expect(days.map(({ status }) => status)).toEqual(["fitted", "fitted", "fitted"]);
  const at = [70, 80, 90].map((x) => ({ x, y: 80 }));
  const answers = [
    ...(await collect(predictEach(path("sparse"), { areas: corner }))),
    ...(await collect(predictEach(path("sparse"), { at }))),
  ];
  expect(answers.map(({ prediction }) => Number(prediction?.mean[0]) > 0)).toEqual(Array(6).fill(true));
  await expectRefusal(
    collect(predictEach(path("sparse"), { areas: polygons([box(7e4, 7e4, 9e4, 9e4)]) })),
    "areas-mismatch",
    /units/,
  );
});

test("points ask for single hours of a batch or a pooled fit, in any spelling, and get their own rows", async () => {
  const times = ["2024-03-01 06:00", "2024-03-01 18:00", "2024-03-02 00:00"];
  const rows = rainDays(3).map((row) => ({ ...row, date: times[Number(row.date.slice(-1)) - 1] }));
  const days = await run(rows, { out: path("hours") });
  const pooled = await pool(rows);
  const at = [
    { ...middle, date: "02.03.2024 0:00" },
    { x: 20, y: 70, date: "1 March 2024 6:00 PM" },
  ];
  const alone = [
    await predict(days[1].fit as Fit, { at: [at[1]] }),
    await predict(days[2].fit as Fit, { at: [at[0]] }),
  ];
  const [together, byName] = [
    await predict(pooled, { at }),
    await predict(pooled, { at: [middle], replicate: at[0].date }),
  ];
  expect(byName.mean[0]).toBe(together.mean[0]);
  for (const [source, expected] of [
    [path("hours"), alone.map(({ mean }) => mean[0])],
    [pooled, [...together.mean].reverse()],
  ] as const) {
    const answers = await collect(predictEach(source, { at }));
    expect(answers.map(({ name }) => name)).toEqual(["2024-03-01T18:00", "2024-03-02T00:00"]);
    expect(answers.flatMap(({ prediction }) => [...(prediction?.mean ?? [])])).toEqual(expected);
  }
});

test("times across a change of the clocks are in order of their instants", () => {
  const date = ["2024-10-27T02:00+0100", "2024-10-27T02:00+02", "2024-10-27T01:00+02:00", "2024-10-27T03:00+01:00"];
  const names = groupRows(toTable({ date }), "date").map(({ name }) => name.slice(11));
  expect(names).toEqual(["01:00+02:00", "02:00+02:00", "02:00+01:00", "03:00+01:00"]);
});

test("a slip in one date is named, and the other days keep their time axis", async (context) => {
  writeFileSync(path("slip.csv"), toCsv(rainDays(3).map(onDay(1, () => ({ date: "2023-02-29" })))));
  expect((await command(`fit slip.csv ${QUICK_FLAGS} --out slip`)).stderr).toMatch(/odd-dates.*2023-02-29/);
  expect((await command("predict slip --grid 25 --out slip.nc")).stderr).toMatch(/odd-dates.*2023-02-29/);
  const march1 = Date.UTC(2024, 2, 1) / 86_400_000;
  expect(gdal(context, "gdalinfo", [`NETCDF:${path("slip.nc")}:mean`])).toContain(
    `time_VALUES={${march1},${march1 + 2}}`,
  );
});

test("a wide table's headers that only look like dates are named", () => {
  const readings = { "15.03.2024": 1, "16.03.2O24": 2, "17.03.2024": 3, "31.04.2024": 4, "30.02.2024": "" };
  const table = arrangeTable([{ x: 1, y: 2, utm32633: 5, elev_2500m: 6, ...readings }], { value: "rain", wide: true });
  expect(table.rowCount).toBe(2);
  expect(warningOf(table, "odd-dates")).toMatch(/under "16.03.2O24", "31.04.2024":/);
});

test("the days of a pooled group that failed stay in the series", async () => {
  const rows = rainDays(4).map((row) => ({
    ...row,
    ...(row.date < dateOf(2) ? { half: 1, rain: "?!" } : { half: 2 }),
  }));
  await run(rows, { each: "half", replicate: "date", out: path("halves") });
  const days = await collect(predictEach(path("halves"), { at: [middle] }));
  expect(days.map(({ name, error }) => [name, error?.code])).toEqual(
    [0, 1, 2, 3].map((day) => [dateOf(day), day < 2 ? "fit-failed" : undefined]),
  );
});

test("in a pooled fit, a dry day is zero as it is alone, and a constant or doubled day is named", async () => {
  const rows = rainDays(5);
  const pooled = await pool(rows.map(onDay(2, () => ({ rain: 0 }))));
  const replicate = dateOf(2);
  for (const prediction of [
    await predict(pooled, { at: [middle], replicate }),
    await predict(pooled, { grid: { cell: 50 }, replicate }),
    await predict(pooled, { areas: polygons([box(20, 20, 60, 60)]), replicate }),
  ]) {
    expect(new Set(prediction.bands.flatMap(({ values }) => [...values]))).toEqual(new Set([0]));
    expect(warningOf(prediction, "all-dry")).toContain(replicate);
  }
  const wet = await predict(pooled, { at: [middle], replicate: dateOf(1) });
  expect([wet.sd[0] > 0, wet.warnings]).toEqual([true, []]);
  const constant = await pool(rows.map(onDay(2, () => ({ rain: 0.2 }))));
  expect([constant.converged, warningOf(constant, "exact-values")]).toEqual([true, expect.stringContaining(replicate)]);
  const beside = await predict(constant, { at: [middle], replicate: dateOf(1) });
  expect(beside.sd[0] / wet.sd[0]).toBeCloseTo(1, 1);
  await expectRefusal(
    pool([...rows, ...rows.filter(({ date }) => date === replicate).map((row) => ({ ...row, rain: row.rain + 1 }))]),
    "repeated-stations",
    /2024-03-03/,
  );
});

test("a fit that is not the batch's own is not predicted from, and a rerun mends it", async () => {
  const [rows, out] = [rainDays(3), path("tampered")];
  const fitOf = (day: number) => path("tampered", dateOf(day), "fit.json");
  await run(rows, { out });
  expect(csvRows(readFileSync(path("tampered", "summary.csv"), "utf8"))[0].transform).toBe("sqrt");
  const saved = readFileSync(fitOf(1), "utf8");
  copyFileSync(fitOf(2), fitOf(0));
  writeFileSync(fitOf(1), saved.replace('"observations":3', '"observations":2'));
  writeFileSync(fitOf(2), readFileSync(fitOf(2), "utf8").replace("\n", "\r\n"));
  const days = await collect(predictEach(out, { at: [middle] }));
  expect(days.map(({ error }) => error?.code)).toEqual(["damaged-fit", "damaged-fit", undefined]);
  expect((await run(rows, { out })).map(({ status }) => status)).toEqual(["fitted", "fitted", "kept"]);
  expect(readFileSync(fitOf(1), "utf8")).toBe(saved);
});

test("another program's batch.json is left alone, and a source that is no fit is refused", async () => {
  writeFileSync(path("batch.json"), '{"mine":1}');
  await expectRefusal(run(rainDays(1), { out: path() }), "cannot-write", /not written by anisofield/);
  expect(readFileSync(path("batch.json"), "utf8")).toBe('{"mine":1}');
  await expectRefusal(collect(predictEach(null as never, { at: [middle] })), "invalid-fit", /folder/);
});

test("a day with wrong coordinates is named, and does not stretch the others' grid", async () => {
  const rows = rainDays(3).map(onDay(1, ({ x, y }) => ({ x: x + 5000, y: y + 5000 })));
  const [{ fit: first }] = await run(rows, { out: path("apart") });
  expect(warningOf(first as Fit, "groups-apart")).toContain(dateOf(1));
  const [map] = await collect(predictEach(path("apart"), { grid: { cell: 10 } }));
  expect(gridBounds(map.prediction?.grid as Grid).east).toBeLessThan(120);
});

test.for(["-", "/"])("water years such as 2010%s11 are not months, and each keeps its map", async (mark, context) => {
  const years = [10, 11, 12].map((year) => `20${year}${mark}${year + 1}`);
  const rows = rainDays(3).map((row) => ({ ...row, date: years[Number(row.date.slice(-1)) - 1] }));
  writeFileSync(path("years.csv"), toCsv(rows));
  const { groups, warnings } = JSON.parse((await command(`fit years.csv ${QUICK_FLAGS} --out years --json`)).stdout);
  expect([groups.map(({ name }: { name: string }) => name), warningOf({ warnings }, "odd-dates")]).toEqual([
    years,
    undefined,
  ]);
  await command("predict years --grid 25 --out years.nc");
  expect(gdal(context, "gdalinfo", [`NETCDF:${path("years.nc")}:mean`])).toContain("group_VALUES={1,2,3}");
});

test("one dry gauge does not make a pooled day certainly dry", async () => {
  const rows = rainDays(3);
  const pooled = await pool([...rows, { ...rows[0], date: dateOf(3), rain: 0 }]);
  const { sd, warnings } = await predict(pooled, { at: [middle], replicate: dateOf(3) });
  expect([sd[0] > 0, warningOf({ warnings }, "all-dry")]).toEqual([true, undefined]);
});
