import { beforeAll, describe, expect, test } from "vitest";
import { simulateRecord, TRUTH } from "../../examples/time/simulated.js";
import { buildMesh } from "../../mesh/index.js";
import { stationsFor } from "../../src/api/fit/fit.js";
import { fitSettings } from "../../src/api/fit/settings.js";
import { windowsFor } from "../../src/api/fit/time-size.js";
import { gaugeDoubt } from "../../src/api/fit/warnings.js";
import { renderReport } from "../../src/api/report.js";
import { predictEach } from "../../src/batch/index.js";
import { smallAmountsDoubt } from "../../src/checks/small-amounts.js";
import { type Fit, fit, parseFit, predict, serializeFit } from "../../src/index.js";
import { sum } from "../../src/numeric/statistics.js";
import { labelAfter, stepsOf, timeAxisOf } from "../../src/stations/time-axis.js";
import { cellText } from "../../src/table/table.js";
import { rectangle } from "../support/rectangle.js";

const mesh = buildMesh({
  points: Float64Array.of(0, 0, 100, 0, 100, 100, 0, 100),
  edge: 30,
  buffer: 40,
  outerEdge: 60,
});
const { readings } = simulateRecord(1, 12, 34);
const isBlank = (k: number) => k % 17 === 3;
const isAbsent = ({ date, station }) => date === "2020-01-20" || (station === "g4" && date > "2020-01-25");
const record = readings.map((row, k) => (isBlank(k) ? { ...row, rain: null } : row)).filter((row) => !isAbsent(row));
const HELD = {
  range: 60,
  "lasting.range": 80,
  sigmaField: 1.5,
  "lasting.sigmaField": 0.5,
  "station.sigma": 0.3,
  sigmaNoise: 0.6,
};
const OPTIONS = { value: "rain", time: "date", isotropic: true, mesh, threads: 1 };
const column = ({ table }, name: string) =>
  Array.from({ length: table.rowCount }, (_, row) => cellText(table, name, row));
const square = rectangle(20, 20, 50, 50);

describe("the time axis", () => {
  test.each([
    [["2003", "2004", "2007"], "number", 1, [0, 1, 4], "2005"],
    [["2011", "2013", "2015"], "number", 2, [0, 1, 2], "2015"],
    [["0", "0.7", "2.3"], "number", 1, [0, 0.7, 2.3], "2"],
    [["2005/06", "2006/07", "2008/09"], "number", 1, [0, 1, 3], "2007/08"],
    [["1931-01", "1932-01", "1934-01"], "month", 12, [0, 1, 3], "1933-01"],
    [["2020-01-31", "2020-02-29", "2020-04-30"], "month", 1, [0, 1, 3], "2020-03-31"],
    [["2020-02-28", "2020-02-29", "2020-03-02"], "day", 1, [0, 1, 3], "2020-03-01"],
    [["2020-01-01T23:00", "2020-01-02T00:00"], "day", 1 / 24, [0, 1], "2020-01-02T01:00"],
  ])("%s", (names, unit, step, steps, second) => {
    const axis = timeAxisOf("t", names);
    expect(axis).toEqual({ unit, step });
    expect(names.map((name) => stepsOf(name, axis, names))).toEqual(steps);
    expect(labelAfter(2, axis, names)).toBe(second);
  });

  test.each([[["spring", "summer"]], [["2020-01-01"]], [["1", "1.0", "2"]], [["2020-01-01", "2020-01-02", "7"]]])(
    "%s is refused",
    (names) => {
      expect(() => timeAxisOf("t", names)).toThrow(expect.objectContaining({ code: "invalid-time" }));
    },
  );
});

describe("a record of rain with gaps", () => {
  let model: Fit;
  beforeAll(async () => {
    const options = { ...OPTIONS, rain: true, timeModel: "ar1", lasting: ["field", "station"], fix: HELD };
    model = parseFit(serializeFit(await fit(record, options)));
  });

  test("the correlation is found, and the report names the model", async () => {
    const { lower, upper } = model.parameters.timeCorrelation;
    expect([lower < 0.5, upper > 0.5, upper - lower < 0.4]).toEqual([true, true, true]);
    expect(model.model.time).toEqual({
      column: "date",
      model: "ar1",
      lasting: ["field", "station"],
      unit: "day",
      step: 1,
    });
    expect(model.mesh.vertices).toBe(mesh.vertices.length / 2);
    const page = await renderReport(model);
    expect(page).toContain("autoregression");
    expect(page).not.toContain("broad pattern");
  });

  test("filling gives every gauge every day, keeps the readings, and predicts the rest as at points", async () => {
    const filled = await predict(model, { fill: true });
    const [ids, dates, flags] = ["station", "date", "filled"].map((name) => column(filled, name));
    const rows = readings.map(({ station, date }) => ids.findIndex((id, row) => id === station && dates[row] === date));
    expect(new Set(rows).size).toBe(ids.length);
    const isGap = (row, k: number) => isBlank(k) || isAbsent(row);
    expect(rows.map((row) => flags[row])).toEqual(readings.map((row, k) => (isGap(row, k) ? "1" : "0")));
    for (const [k, row] of readings.entries())
      if (!isGap(row, k)) expect([filled.lower[rows[k]], filled.upper[rows[k]]]).toEqual([row.rain, row.rain]);
    const gaps = readings.filter(isGap);
    const direct = await predict(model, { at: gaps, reading: true });
    for (const [k, gap] of gaps.entries())
      expect(filled.mean[rows[readings.indexOf(gap)]]).toBeCloseTo(direct.mean[k], 6);
    expect(gaps.filter(({ rain }, k) => direct.lower[k] <= rain && rain <= direct.upper[k]).length).toBeGreaterThan(
      0.85 * gaps.length,
    );
    const totals = await predict(model, { fill: true, sum: "all" });
    expect(column(totals, "periods")).toEqual(new Array(12).fill("34"));
    expect(totals.mean[4]).toBeCloseTo(sum(filled.mean.subarray(4 * 34, 5 * 34)), 6);
  });

  test("a month's total has the days' means, and more than their variances", async () => {
    const place = { x: 35, y: 35 };
    const days = await predict(model, {
      at: readings.filter(({ station }) => station === "g0").map(({ date }) => ({ ...place, date })),
      reading: true,
    });
    const months = await predict(model, { at: [place], sum: "month", reading: true });
    expect([column(months, "date"), column(months, "periods")]).toEqual([
      ["2020-01", "2020-02"],
      ["31", "3"],
    ]);
    expect(months.warnings.map(({ code }) => code)).toContain("partial-sum");
    expect(months.mean[0]).toBeCloseTo(sum(days.mean.subarray(0, 31)), 6);
    expect(months.sd[0] ** 2).toBeGreaterThan(2 * sum(days.sd.subarray(0, 31).map((sd) => sd * sd)));
  });

  test("a cell's total is the point's, and an area's is the sum of its days", async () => {
    const february = { sum: "month", replicate: "2020-02" };
    const grid = { west: 30, north: 40, cellWidth: 10, cellHeight: 10, columns: 1, rows: 1, crs: null };
    const [cell, point] = [
      await predict(model, { grid, ...february }),
      await predict(model, { at: [{ x: 35, y: 35 }], ...february }),
    ];
    for (const name of ["mean", "lower", "upper"]) expect(cell[name][0]).toBeCloseTo(point[name][0], 6);
    const total = await predict(model, { areas: square, draws: 1, ...february });
    let drawn = 0;
    for (const day of ["01", "02", "03"]) {
      const { bands } = await predict(model, { areas: square, replicate: `2020-02-${day}` });
      drawn += bands[0].values[0];
    }
    expect(total.mean[0]).toBeCloseTo(drawn, 6);
    const names = [];
    for await (const { name } of predictEach(model, { grid, sum: "year", threads: 1 })) names.push(name);
    expect(names).toEqual(["2020"]);
  });

  test("a forecast fades from the last day to what lasts", async () => {
    const at = ["2020-02-03", "2020-02-04", "2020-02-05", "2021-06-01", "2022-06-01"].map((date) => ({
      x: 35,
      y: 35,
      date,
    }));
    const { mean, sd } = await predict(model, { at, link: true });
    const away = (k: number) => mean[k] - mean[4];
    expect(away(2) / away(1)).toBeCloseTo(model.parameters.timeCorrelation.estimate, 6);
    expect(away(3)).toBeCloseTo(0, 8);
    expect([sd[0] < sd[1], sd[1] < sd[2], sd[2] < sd[3]]).toEqual([true, true, true]);
  });
});

test("independent periods with nothing lasting are replicates, and a new one has a level like theirs", async () => {
  const options = { ...OPTIONS, method: "mode", perReplicate: ["level"], where: ["date<2020-01-09"] };
  const [inTime, pooled] = [
    await fit(record, options),
    await fit(record, { ...options, time: undefined, replicate: "date" }),
  ];
  expect(inTime.logLikelihood).toBeCloseTo(pooled.logLikelihood, 8);
  const next = await predict(inTime, { at: [{ x: 50, y: 50 }], replicate: "9 January 2020" });
  expect(next.mean[0]).toBeCloseTo(sum(inTime.perReplicate.map(({ level }) => level.estimate)) / 8, 6);
  expect(next.warnings.map(({ code }) => code)).toContain("new-period");
  await expect(predict(pooled, { fill: true })).rejects.toThrow(/needs a fit in time/);
});

test("a shared range is the top of the likelihood among equal ranges, and both fields report it", async () => {
  const options = { ...OPTIONS, method: "ml", lasting: ["field"], where: ["date<2020-01-11"] };
  const shared = parseFit(serializeFit(await fit(record, { ...options, shareRange: true })));
  const { range, lasting, sigmaField, sigmaNoise } = shared.parameters;
  expect(lasting.range).toEqual(range);
  const sigmas = {
    sigmaField: sigmaField.estimate,
    sigmaNoise: sigmaNoise.estimate,
    "lasting.sigmaField": lasting.sigmaField.estimate,
  };
  const gains = [];
  for (const held of [0.98, 1, 1.02].map((factor) => factor * range.estimate)) {
    const apart = await fit(record, { ...options, fix: { ...sigmas, range: held, "lasting.range": held } });
    gains.push(apart.logLikelihood - shared.logLikelihood);
  }
  expect(gains[1]).toBeCloseTo(0, 6);
  expect(Math.max(gains[0], gains[2])).toBeLessThan(0);
  expect(await renderReport(shared)).not.toContain("NaN");
});

test("a total of rain can be drawn, though it has no chance of rain", async () => {
  const model = await fit(record, { ...OPTIONS, rain: true, lasting: ["field", "station"], fix: HELD });
  const map = await predict(model, { grid: { cell: 25 }, sum: "month", replicate: "2020-02" });
  const page = await renderReport(model, { map });
  expect(page).toContain(", 2020-02<");
  expect(page).not.toMatch(/One reading: chance|Over NaN|by what they read/);
});

test("one gross reading puts a short record in doubt, and not a long one", () => {
  const codeAmong = (count: number) => {
    const z = new Float64Array(count).fill(6, 0, 1);
    const stations = { ids: ["a"], values: z, flags: Int8Array.from(z, Math.sign), leaveOneOut: { z, median: z } };
    return gaugeDoubt(stations as never, {} as never, true).code;
  };
  expect([1000, 10_000].map(codeAmong)).toEqual(["gross-residuals", "suspect-gauges"]);
});

test("gauges that write small amounts as zero are noticed, and a sound network is not", () => {
  const sound = simulateRecord(2, 20, 150).readings;
  const stations = Float64Array.from(sound, (_, k) => k % 20);
  const doubt = (least: number) =>
    smallAmountsDoubt(
      Float64Array.from(sound, ({ rain }, k) => (k % 4 === 0 && rain < least ? 0 : rain)),
      stations,
      0.005,
    );
  expect(doubt(0)).toBeNull();
  expect(doubt(1).message).toMatch(/^5 of 20 gauges .* under 1\./);
  const wetSites = Float64Array.from(sound, ({ rain }, k) => (k % 4 === 0 ? rain + 1 : rain));
  expect(smallAmountsDoubt(wetSites, stations, 0.005)).toBeNull();
});

test("days that are all dry lower the forecast of a new day, whatever their levels' estimates", async () => {
  const rows = readings.map((row, k) => (Math.floor(k / 12) % 3 === 0 ? { ...row, rain: 0 } : row));
  const fix = { range: 60, sigmaField: 1, sigmaNoise: 0.6 };
  const model = await fit(rows, { ...OPTIONS, rain: true, perReplicate: ["level"], method: "mode", fix });
  const next = await predict(model, { at: [{ x: 50, y: 50 }], replicate: "2020-03-01" });
  const usual = sum(rows.map(({ rain }) => rain)) / rows.length;
  expect(Math.abs(Math.log(next.mean[0] / usual))).toBeLessThan(0.25);
});

test("a new period is no wider for having a level, where the record's level never changed", async () => {
  const fix = { range: 60, sigmaField: 1.5, sigmaNoise: 0.6 };
  const truth = { ...TRUTH, level: 9, correlation: 0, lasting: 0, station: 0 };
  const rows = simulateRecord(3, 12, 80, [], truth).readings.map((row) => ({ ...row, rain: Math.sqrt(row.rain) }));
  const sds = [];
  for (const perReplicate of [["level"], []]) {
    const model = await fit(rows, { ...OPTIONS, method: "mode", perReplicate, fix });
    sds.push((await predict(model, { at: [{ x: 50, y: 50 }], replicate: "2020-06-01" })).sd[0]);
  }
  expect(Math.abs(sds[0] / sds[1] - 1)).toBeLessThan(0.04);
});

test("a gap takes the covariate of its own row, and has no answer without one", async () => {
  const rows = record.map((row, k) => ({
    ...row,
    wind: Math.sin(k),
    rain: row.rain === null ? null : row.rain + 9 * Math.sin(k),
  }));
  const options = {
    ...OPTIONS,
    covariates: ["wind"],
    lasting: ["station"],
    maxIterations: 2,
    where: ["date<2020-01-23"],
  };
  const model = parseFit(serializeFit(await fit(rows, options)));
  const filled = await predict(model, { fill: true });
  const gap = rows.find(({ rain }) => rain === null);
  expect(filled.mean[3 * 22]).toBeCloseTo((await predict(model, { at: [gap], reading: true })).mean[0], 6);
  expect([filled.mean[19], column(filled, "filled")[19]]).toEqual([Number.NaN, ""]);
  expect(filled.warnings.map(({ code }) => code)).toContain("missing-covariate");
});

test("a large record is learned from windows that span it, in runs where the periods are correlated", async () => {
  const rows = Array.from({ length: 200 * 150 }, (_, k) => ({
    x: k % 200,
    y: Math.sin(k % 200),
    t: Math.floor(k / 200),
    z: Math.cos(k),
  }));
  const settings = fitSettings({ value: "z", time: "t", timeModel: "ar1", lasting: ["station"] });
  const stations = await stationsFor(rows, settings);
  const { periods } = windowsFor(stations, settings, 2000);
  expect([periods[0], periods.at(-1)]).toEqual([0, 149]);
  expect(periods.filter((period, k) => k > 0 && period > periods[k - 1] + 1).length).toBe(3);
  expect(windowsFor(await stationsFor(rows.slice(0, 2000), settings), settings, 2000)).toBeNull();
});

test.each([
  [{ time: undefined, lasting: ["field"] }, "invalid-option"],
  [{ lasting: ["station"], shareRange: true }, "invalid-option"],
  [{ lasting: ["field"], shareRange: true, fix: { "lasting.range": 5 } }, "invalid-option"],
  [{ lasting: ["weather"] }, "invalid-option"],
  [{ replicate: "station" }, "unsupported-combination"],
  [{ field: "sub-gaussian" }, "unsupported-combination"],
  [{ timeModel: "ar1", vary: ["sigma"] }, "unsupported-combination"],
  [{ time: "station" }, "invalid-time"],
])("%j is refused", async (options, code) => {
  await expect(fit(record, { ...OPTIONS, allowRepeats: true, ...options })).rejects.toMatchObject({ code });
});
