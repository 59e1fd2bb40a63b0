import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { findingFor, recordOf, soundNetwork, spoil } from "../../examples/gauge-check/faults.js";
import { checkRecord } from "../../src/api/check/check.js";
import { renderCheck } from "../../src/api/report.js";
import { checkBatch, fitEach } from "../../src/batch/index.js";
import { succession } from "../../src/checks/gauges/record.js";
import { checkGauges, fit } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { rowsWithout } from "../../src/stations/exclude.js";
import { toTable } from "../../src/table/to-table.js";

const check = (network, climate) => checkRecord(recordOf(network, climate), {});
const named = ({ stations }) => stations.filter(({ findings }) => findings.length > 0).map(({ id }) => id);
const codesOf = ({ stations }, id) => stations.find((gauge) => gauge.id === id).findings.map(({ code }) => code);

describe("findings", () => {
  test("each fault of daily rain is named with its dates, and no neighbour is blamed", async () => {
    const network = soundNetwork("daily rain", 60, 240, 1);
    const codes = ["under-catch", "over-catch", "stuck-dry", "day-shift", "accumulated"];
    const faults = codes.map((code, gauge) => ({ gauge, code, first: 60, last: 179 }));
    for (const fault of [...faults, faults[1]]) spoil(network.values[fault.gauge], fault);
    const result = await check(network, "daily rain");
    expect(named(result).sort()).toEqual(["g0", "g1", "g2", "g3", "g4"]);
    expect(result.stations.slice(0, 5).map(({ id }) => id)).toEqual(named(result));
    for (const fault of faults) {
      expect(codesOf(result, `g${fault.gauge}`)).toEqual([fault.code]);
      const { from, to } = findingFor(result, `g${fault.gauge}`, fault);
      expect(Math.abs(network.periods.indexOf(from) - fault.first)).toBeLessThan(35);
      expect(Math.abs(network.periods.indexOf(to) - fault.last)).toBeLessThan(35);
    }
    expect(findingFor(result, "g3", faults[3]).shift).toBe(1);
    const booked = findingFor(result, "g4", faults[4]).dates.map((date) => network.periods.indexOf(date) % 7);
    expect(booked.filter((day) => day === 2).length).toBeGreaterThan(0.7 * booked.length);
  });

  test("a gauge that is early, one that leaves blanks and books sums, and one dead all along", async () => {
    const network = soundNetwork("daily rain", 40, 150, 2);
    const [early, blank, dead] = network.values;
    early.copyWithin(0, 1);
    for (let t = 0; t + 4 < blank.length; t += 5) {
      blank[t + 4] = blank.subarray(t, t + 5).reduce((total, value) => total + (value || 0), 0);
      blank.fill(Number.NaN, t, t + 4);
    }
    dead.fill(0);
    const result = await check(network, "daily rain");
    expect(["g0", "g1", "g2"].map((id) => codesOf(result, id))).toEqual([
      ["day-shift"],
      ["accumulated"],
      ["stuck-dry"],
    ]);
    expect(result.stations.find(({ id }) => id === "g0").findings[0].shift).toBe(-1);
  });

  test("rain that is kept back on random days is an accumulation, and rain that is moved either way is not", async () => {
    const network = soundNetwork("daily rain", 30, 365, 4);
    const random = new Random(1, "moves");
    for (const [gauge, values] of network.values.slice(0, 4).entries()) {
      for (const t of random.permutation(values.length)) {
        const to = gauge === 0 || random.uniform() < 0.5 ? t + 1 : t - 1;
        if (random.uniform() < 0.5 && values[t] + values[to] > 0) [values[t], values[to]] = [0, values[t] + values[to]];
      }
    }
    const { stations } = await check(network, "daily rain");
    const accumulators = stations.filter(({ findings }) => findings.some(({ code }) => code === "accumulated"));
    expect(accumulators.map(({ id }) => id)).toEqual(["g0"]);
    expect(["g1", "g2", "g3"].flatMap((id) => codesOf({ stations }, id))).not.toContain("over-catch");
  });

  test.for([
    ["daily rain", 150, 90],
    ["monthly totals", 150, 24],
    ["temperature", 150, 40],
  ])("a sound network of %s has under 1% named", async ([climate, gauges, periods]) => {
    expect(named(await check(soundNetwork(climate, gauges, periods, 3), climate)).length).toBeLessThan(gauges / 100);
  });

  test("temperatures are compared by differences, in any unit, and a mountain is no fault", async () => {
    const network = soundNetwork("temperature", 50, 60, 4);
    const [warm, flat, mountain] = network.values;
    warm.set(warm.map((value, t) => (t < 30 ? value : value + 8)));
    flat.fill(3, 10, 40);
    mountain.set(mountain.map((value) => value - 14));
    network.altitudes[2] += 2100;
    const celsius = await check(network, "temperature");
    expect(celsius.comparedBy).toBe("difference");
    expect(["g0", "g1", "g2"].map((id) => codesOf(celsius, id))).toEqual([["over-catch"], ["stuck-dry"], []]);
    const values = network.values.map((own) => own.map((value) => 1.8 * value + 491.67));
    expect((await check({ ...network, values }, "temperature")).exclude).toEqual(celsius.exclude);
    expect(
      codesOf(await check({ ...network, altitudes: network.altitudes.map(() => 0) }, "temperature"), "g2"),
    ).toEqual(["under-catch"]);
  });

  test("in a network of six, a tenfold gauge is the only one named", async () => {
    const network = soundNetwork("monthly totals", 6, 48, 5);
    network.values[0].set(network.values[0].map((value, t) => (t < 12 ? 10 * value : value)));
    expect(named(await check(network, "monthly totals"))).toEqual(["g0"]);
  });

  test.for([0, 7])("a record in which every reading is %d has no finding, and no NaN", async (value) => {
    const network = soundNetwork("daily rain", 8, 10, 6);
    for (const own of network.values) own.fill(value);
    for (const climate of ["daily rain", "temperature"])
      expect((await check(network, climate)).stations.map(({ score }) => score < 0.1)).not.toContain(false);
  });

  test("only periods one usual step apart follow each other", () => {
    expect([...succession(["2020-01", "2020-02", "2020-03", "2020-05", "2020-06"])]).toEqual([0, 1, 1, 0, 1]);
    expect([...succession(["1", "2", "3", "7"])]).toEqual([0, 1, 1, 0]);
    expect([...succession(["north", "south"])]).toEqual([0, 0]);
  });
});

describe("from fits, and back", () => {
  const network = soundNetwork("monthly totals", 20, 10, 7);
  spoil(network.values[3], { code: "under-catch", first: 2, last: 6 });
  const idOf = (i) => (i === 3 ? "<b>@3" : `g${i}`);
  const rows = network.periods.flatMap((date, t) =>
    network.values.flatMap((own, i) =>
      own[t] > 0 ? { id: idOf(i), x: network.points[2 * i], y: network.points[2 * i + 1], date, mm: own[t] } : [],
    ),
  );
  const fix = { range: 150, sigmaField: 0.5, sigmaNoise: 0.15 };
  const options = { fix, isotropic: true, value: "mm", transform: "log", method: "mode", edge: 40, threads: 1 };
  const pooled = { ...options, replicate: "date", perReplicate: ["level"] };

  test("a batch and a replicated fit agree, and the exclusions clear the finding", async () => {
    const result = await checkGauges(await fit(rows, pooled));
    expect(result.exclude).toEqual(["<b>@3@2001-03..2001-07"]);
    const out = mkdtempSync(join(tmpdir(), "anisofield-check-"));
    onTestFinished(() => rmSync(out, { recursive: true }));
    for await (const { error } of fitEach(rows, { ...options, each: "date", out })) expect(error).toBeUndefined();
    expect(await checkBatch(out)).toEqual(result);
    writeFileSync(join(out, "2001-10/fit.json"), "{");
    expect((await checkBatch(out)).warnings[0]).toMatchObject({ code: "unchecked-periods", message: /2001-10/ });
    expect(named(await checkGauges(await fit(rows, { ...pooled, exclude: result.exclude })))).toEqual([]);
    const page = await renderCheck(result);
    expect(page).toContain("Gauge &lt;b&gt;@3");
    expect(page).not.toMatch(/<b>@3|NaN/);
  });

  test("a lasting effect for each station does not hide a gauge that is always low", async () => {
    const low = rows.map((row) => ({ ...row, mm: row.id === "g5" ? row.mm / 10 : row.mm }));
    const inTime = {
      ...options,
      time: "date",
      timeModel: "independent",
      lasting: ["station"],
      perReplicate: ["level"],
    };
    const { exclude } = await checkGauges(await fit(low, inTime));
    expect(exclude).toContain("g5@2001-01..2001-10");
  });

  test("gauges without ids are followed by their places, and their rows are excluded", async () => {
    const nameless = rows.map(({ id: _id, ...row }) => row);
    const { exclude } = await checkGauges(await fit(nameless, pooled));
    const kept = new Set(rowsWithout(toTable(nameless), { exclude }).rows);
    const isSpoilt = ({ id, date }) => id === idOf(3) && date >= "2001-03" && date <= "2001-07";
    expect(rows.filter((_, row) => !kept.has(row))).toEqual(rows.filter(isSpoilt));
  });

  test("a group of periods that are all dry adds no gauges, and is refused by itself", async () => {
    const halves = rows.map((row) => (row.date < "2001-04" ? { ...row, part: "dry", mm: 0 } : { ...row, part: "wet" }));
    const rain = { ...pooled, transform: "sqrt", dryBelow: 0.1 };
    const out = mkdtempSync(join(tmpdir(), "anisofield-check-"));
    onTestFinished(() => rmSync(out, { recursive: true }));
    for await (const { error } of fitEach(halves, { ...rain, each: "part", out })) expect(error).toBeUndefined();
    expect((await checkBatch(out)).stations).toHaveLength(new Set(rows.map(({ id }) => id)).size);
    await expect(checkBatch(join(out, "dry"))).rejects.toMatchObject({ code: "all-dry" });
  });

  test("a fit of one period is refused", async () => {
    const model = await fit(
      rows.filter(({ date }) => date === "2001-01"),
      options,
    );
    await expect(checkGauges(model)).rejects.toMatchObject({ code: "too-few-values" });
  });

  test("a spell may be open, or reach past the record, but not run backwards", () => {
    const table = toTable({ id: ["a", "a", "a", "b"], date: ["2020-01-30", "2020-01-31", "2020-02-01", "2020-01-31"] });
    const kept = (item) => [...rowsWithout(table, { exclude: [item] }).rows];
    expect(kept("a@2020-01-31..")).toEqual([0, 3]);
    expect(kept("a@..2020-01")).toEqual([2, 3]);
    expect(kept("a@2019-06-01..31/01/2020")).toEqual([2, 3]);
    expect(kept("a@2021-01-01..2021-02-01")).toEqual([0, 1, 2, 3]);
    for (const item of ["a@2020-02-01..2020-01-30", "a@soon.."]) expect(() => kept(item)).toThrow(/earlier date first/);
    expect(() => kept("c@2020-01-30..")).toThrow(/does not hold/);
  });
});
