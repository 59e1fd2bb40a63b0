import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { LOCK_FILE, lockFolder } from "../../src/batch/folder-lock.js";
import { fitEach, predictEach } from "../../src/batch/index.js";
import { seedFor } from "../../src/batch/predict/day-seed.js";
import { fit, predict } from "../../src/index.js";
import { collect, csvRows, dateOf, QUICK, rainDays, workspace } from "./support.js";

const { path, run: command } = workspace();
const batch = (rows: object[], out: string) => fitEach(rows, { ...QUICK, threads: 1, out: path(out) });
const named = (names: string[]) =>
  rainDays(names.length).map((row) => ({ ...row, date: names[Number(row.date.slice(-2)) - 1] }));

test("a second batch is refused while the first writes the folder, and runs once that is left", async () => {
  const first = batch(rainDays(2), "busy");
  await first.next();
  await expect(collect(batch(rainDays(1), "busy"))).rejects.toMatchObject({ code: "folder-in-use" });
  await first.return();
  expect((await collect(batch(rainDays(2), "busy"))).map(({ status }) => status)).toEqual(["kept", "fitted"]);
  expect(existsSync(path("busy", LOCK_FILE))).toBe(false);
});

test("a batch whose lock was taken stops before it writes again", async () => {
  const first = batch(rainDays(2), "taken");
  await first.next();
  writeFileSync(path("taken", LOCK_FILE), "another's");
  await expect(first.next()).rejects.toMatchObject({ code: "folder-in-use" });
  expect(readdirSync(path("taken")).sort()).toEqual([LOCK_FILE, dateOf(0), "batch.json"]);
});

test("another machine's lock holds while it is touched, and not once it is old", async () => {
  const live = await lockFolder(path("remote"), {});
  const lock = path("remote", LOCK_FILE);
  writeFileSync(lock, JSON.stringify({ host: "elsewhere", pid: 7 }));
  await expect(lockFolder(path("remote"), {})).rejects.toThrow(/process 7 on elsewhere/);
  await live.release();
  utimesSync(lock, 0, 0);
  await (await lockFolder(path("remote"), {})).confirm();
});

test("a batch that cannot start leaves no folder", async () => {
  await expect(collect(batch(rainDays(1).slice(0, 2), "never/made"))).rejects.toThrow(/No group can be fitted/);
  expect(existsSync(path("never"))).toBe(false);
});

test.for([
  ["batch.json", "# my notes"],
  ["batch.json", "{ jobs: [1, 2] }"],
  ["batch.json", "null"],
  ["summary.csv", "station,total\nA,3\n"],
])("a %s that holds %j is not replaced", async ([name, text], { task }) => {
  mkdirSync(path(task.id));
  writeFileSync(path(task.id, name), text);
  await expect(collect(batch(rainDays(1), task.id))).rejects.toThrow(/not written by anisofield/);
  expect([readdirSync(path(task.id)), readFileSync(path(task.id, name), "utf8")]).toEqual([[name], text]);
});

test("our own batch.json, cut short, is written anew with a warning", async () => {
  await collect(batch(rainDays(1), "cut"));
  const whole = readFileSync(path("cut/batch.json"), "utf8");
  writeFileSync(path("cut/batch.json"), whole.slice(0, 200));
  const [day] = await collect(batch(rainDays(1), "cut"));
  expect(day.fit?.warnings.map(({ code }) => code)).toContain("damaged-batch");
  expect(readFileSync(path("cut/batch.json"), "utf8")).toBe(whole);
});

test("the summary names folders that exist, and no cell of it is a formula", async () => {
  await collect(batch(named(["-rf", "+a,b", "Total"]), "odd"));
  const rows = csvRows(readFileSync(path("odd/summary.csv"), "utf8"));
  const folders = rows.map(({ folder }) => folder.replaceAll('"', ""));
  expect(folders).toEqual(["./+a,b", "./-rf", "Total"]);
  expect(folders.every((folder) => existsSync(path("odd", folder, "fit.json")))).toBe(true);
});

test("a day's own folder gives the draws that the batch gives for it, and no other day's", async () => {
  await collect(batch(rainDays(2), "draws"));
  writeFileSync(path("at.csv"), "x,y\n50,50\n");
  const options = { at: [{ x: 50, y: 50 }], draws: 3, threads: 1 };
  const [, second] = await collect(predictEach(path("draws"), options));
  const [row] = csvRows((await command(`predict draws/${dateOf(1)} --at at.csv --draws 3 --threads 1`)).stdout);
  for (const { name, values } of second.prediction?.bands ?? expect.fail()) expect(Number(row[name])).toBe(values[0]);
  const fitOf = (day: number) => path("draws", dateOf(day), "fit.json");
  symlinkSync(fitOf(1), path("link.json"));
  expect(seedFor(path("link.json"), options)).toBe(seedFor(fitOf(1), options));
  expect(seedFor(fitOf(0), options)).not.toBe(seedFor(fitOf(1), options));
});

test("points may name one water year, or two months that look like water years", async () => {
  const years = named(["2009/10", "2010/11"]);
  const at = [{ x: 50, y: 50, date: "2010/11" }];
  await collect(batch(years, "years"));
  const found = await collect(predictEach(path("years"), { at, threads: 1 }));
  expect(found.map(({ name, error }) => error ?? name)).toEqual(["2010/11"]);

  const { each, ...options } = QUICK;
  const pooled = await fit(years, { ...options, replicate: each, method: "mode", threads: 1 });
  const asked = await predict(pooled, { at: [{ x: 50, y: 50 }], replicate: "2010/11" });
  expect((await predict(pooled, { at })).mean).toEqual(asked.mean);

  await collect(batch(named(["2010/11", "2011/12", "2011/01"]), "months"));
  const months = await collect(predictEach(path("months"), { at: [...at, { ...at[0], date: "2011/12" }], threads: 1 }));
  expect(months.map(({ name, error }) => error ?? name)).toEqual(["2010-11", "2011-12"]);
});
