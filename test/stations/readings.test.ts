import { describe, expect, test } from "vitest";
import { fitSettings } from "../../src/api/fit/settings.js";
import { splitGroups } from "../../src/batch/fit/groups.js";
import { prepareStations, type StationOptions } from "../../src/stations/stations.js";
import { codesOf, edited, expectGauges, expectRefusal, GAUGES, noteOf, stationsOf } from "./gauges.js";

const prepared = (rows: object[], options: Partial<StationOptions> = {}) =>
  prepareStations(rows, { value: "rain", ...options });
const withCells = (column: string, ...cells: unknown[]) =>
  edited(...cells.map((cell, i): [number, string, string] => [i + 1, column, String(cell)]));
const withColumn = (name: string, cell: (i: number) => unknown) =>
  GAUGES.map((gauge, i) => ({ ...gauge, [name]: cell(i) }));
const DAYS = ["2024-06-01", "2024-06-02", "2024-07-01"];
const dated = (cells: (date: string, k: number) => object) =>
  DAYS.flatMap((date, k) => GAUGES.map((gauge) => ({ ...gauge, ...cells(date, k), rain: gauge.rain + k })));

describe("codes", () => {
  test.each([[[-995, -996, -998]], [[-9991, -9997.5, -999.25]], [[-2147483648, -99998]]])(
    "%j are left out",
    async (codes) => {
      expectGauges(await stationsOf(withCells("rain", ...codes)), GAUGES.slice(codes.length));
    },
  );

  test.each([[[-97, -98]], [[-555, -777, 7777]], [[9998, 9996]], [[-2, -3]], [[-50]], [[500, 500, 500]], [[32766]]])(
    "%j are all named in one warning",
    async (codes) => {
      const note = noteOf(await stationsOf(withCells("rain", ...codes)), "suspect-code");
      for (const code of codes) expect(note).toContain(`--missing=${code}`);
    },
  );

  test("a covariate's codes are left out or named too", async () => {
    const stations = await stationsOf(withCells("altitude_m", -9998, -8888), { covariates: ["altitude_m"] });
    expect([stations.values.length, codesOf(stations)]).toEqual([59, ["suspect-code", "missing-covariate"]]);
  });

  test.each<[string, (i: number) => number]>([
    ["depths that pass -996", (i) => -16 - 20 * i],
    ["whole temperatures about zero", (i) => (i % 14) - 3],
    ["one storm among dry gauges", (i) => (i === 0 ? 33.3 : i % 7 === 0 ? 0.4 : 0)],
    ["annual totals that pass 995", (i) => 905 + 10 * i],
  ])("%s are readings", async (_, rain) => {
    const stations = await prepared(withColumn("rain", rain));
    expect([stations.values.length, stations.warnings]).toEqual([60, []]);
  });

  test("the user's codes for a trace are zeros, whether words or numbers", async () => {
    const stations = await stationsOf(withCells("rain", "<0.1", "-1.0", 8888, "Ip", -999), {
      trace: ["<0.1", -1, "8888"],
    });
    expect([...stations.values.slice(0, 5)]).toEqual([0, 0, 0, 0, GAUGES[5].rain]);
    expect(codesOf(stations)).toEqual(["trace-values", "missing-values"]);
  });
});

describe("quality flags and the row filter", () => {
  test.each<[string, (i: number) => string]>([
    ["rain_ATTRIBUTES", (i) => (i < 2 ? "T,X,N" : i % 2 ? "T,,N" : ",,7,0700")],
    ["Quality", (i) => (i < 2 ? "N" : "Y")],
    ["Q_FLAG", (i) => (i < 2 ? "G" : "")],
  ])("%s is noticed, and the advised filter leaves its rows out", async (name, flag) => {
    const rows = withColumn(name, flag);
    const [{ code, message }] = (await prepared(rows)).warnings;
    expect([code, message]).toEqual(["quality-flags", expect.stringContaining("2 rows")]);
    const filtered = await prepared(rows, { where: JSON.parse(/`where: (.*)`/.exec(message)?.[1] ?? "") });
    expectGauges(filtered, GAUGES.slice(2));
    expect(codesOf(filtered)).toEqual(["filtered-rows"]);
  });

  test("another quantity's flags are not the readings'", async () => {
    expect((await prepared(withColumn("TMAX_ATTRIBUTES", (i) => (i ? ",,N" : ",X,N")))).warnings).toEqual([]);
  });

  test.each<[string[], (gauge: (typeof GAUGES)[0]) => boolean]>([
    [["altitude_m >= 694", "Rain<15"], (g) => g.altitude_m >= 694 && g.rain < 15],
    [["name=Tromsø|São Paulo"], (g) => /^[TS]/.test(g.name)],
    [["name!=*Creek*E"], (g) => !g.name.startsWith("Big")],
    [["station!=107.0"], (g) => g.station !== "00107"],
  ])("%j", async (where, keeps) => {
    expectGauges(await prepared(GAUGES, { where }), GAUGES.filter(keeps));
  });

  test("dates are compared as dates, however they are written", async () => {
    const rows = dated((date) => ({ date: date.split("-").reverse().join(".") }));
    const names = async (...where: string[]) => (await prepared(rows, { where, replicate: "date" })).replicates?.names;
    expect(await names("date>2024-06-01")).toEqual(DAYS.slice(1));
    expect(await names("date>=02.06.2024")).toEqual(DAYS.slice(1));
    expect(await names("date<=2024-06")).toEqual(DAYS.slice(0, 2));
    expect(await names("date=20240701")).toEqual(DAYS.slice(2));
  });

  test("a filter that cannot be meant is refused", async () => {
    await expectRefusal(prepared(GAUGES, { where: ["name"] }), "invalid-option", "--where");
    await expectRefusal(prepared(GAUGES, { where: ["flag=1"] }), "missing-column", '"flag"');
    await expectRefusal(prepared(GAUGES, { where: ["name=Oslo"] }), "no-rows", "Tromsø");
  });
});

describe("one reading is excluded", () => {
  const rows = dated((date) => ({ date }));

  test("by its station and date, or by its row", async () => {
    const { table } = await prepared(rows, { replicate: "date", exclude: ["107@2024-06-02", "row 3"] });
    expect(rows.map((_, i) => i + 1).filter((line) => !table.lines.includes(line))).toEqual([3, 62]);
    await expectRefusal(prepared(rows, { replicate: "date", exclude: ["107@2024-06-03"] }), "unknown-station", "06-03");
  });

  test("by the station's name as well as its id", async () => {
    expect((await prepared(GAUGES, { exclude: ["Tromsø", "107"] })).values).toHaveLength(44);
  });

  test("from its own group of a batch, after the filter", () => {
    const options = { value: "rain", exclude: ["00107@2024-06-02"], where: ["date<2024-07"] };
    const groups = splitGroups(rows, "date", fitSettings(options));
    expect(groups.names.map((name, k) => [name, groups.tableOf(k).rowCount])).toEqual([
      [DAYS[0], 60],
      [DAYS[1], 59],
    ]);
  });
});

describe("copies of rows", () => {
  test.each([1, 14, 60])("%i of them count once", async (count) => {
    const stations = await prepared([...GAUGES, ...GAUGES.slice(0, count)]);
    expectGauges(stations);
    expect(codesOf(stations)).toEqual(["copied-rows"]);
  });

  test("are kept when asked for, and when any cell differs", async () => {
    expect((await prepared([...GAUGES, GAUGES[0]], { allowRepeats: true })).values).toHaveLength(61);
    expect((await prepared([...GAUGES, { ...GAUGES[0], name: "twin" }])).values).toHaveLength(61);
  });

  test("do not hide that two mostly dry days are mixed", async () => {
    const days = [0, 1].flatMap((day) => GAUGES.map((gauge, i) => ({ ...gauge, rain: i < 10 ? i + day : 0 })));
    await expectRefusal(prepared(days), "repeated-stations");
  });
});

describe("a date in parts", () => {
  const parts = (date: string) => date.split("-");
  test.each<[string, (date: string, k: number) => object, string[]]>([
    ["date", (d) => ({ Year: parts(d)[0], Month: parts(d)[1], Day: parts(d)[2] }), DAYS],
    ["date", (d, k) => ({ Jahr: 2024, Monat: k < 2 ? "Juni" : "Juli", Tag: Number(parts(d)[2]) }), DAYS],
    ["date", (_, k) => ({ year: 2024, doy: [153, 154, 183][k] }), DAYS],
    ["date", (_, k) => ({ ano: 2024, mes: k + 9 }), ["2024-09", "2024-10", "2024-11"]],
    ["datetime", (_, k) => ({ YYYYMMDD: 20240601, HH: k + 9 }), ["09", "10", "11"].map((h) => `2024-06-01T${h}:00`)],
  ])("makes the %s that the refusal advises", async (name, cells, labels) => {
    const rows = dated(cells);
    await expectRefusal(prepared(rows), "repeated-stations", `--each ${name} `);
    expect((await prepared(rows, { replicate: name })).replicates?.names).toEqual(labels);
    expect(splitGroups(rows, name, fitSettings({ value: "rain" })).names).toEqual(labels);
  });

  test("is refused where the calendar lacks it", async () => {
    const rows = dated((_, k) => ({ year: 2023, month: 2, day: 27 + k }));
    await expectRefusal(prepared(rows, { replicate: "date" }), "invalid-date", "row 121");
  });

  test("is noted when several are mixed, unless the year is in the model", async () => {
    const rows = withColumn("year", (i) => 2020 + (i % 3));
    expect(codesOf(await prepared(rows))).toEqual(["mixed-dates"]);
    for (const options of [{ categories: ["year"] }, { covariates: ["Year"] }])
      expect((await prepared(rows, options)).warnings).toEqual([]);
  });
});

describe("ids under other names", () => {
  const readings = GAUGES.map(({ station, rain }, i) => ({ hour: i % 24, Ort: `K${station}`, rain }));
  const stations = GAUGES.map(({ station, lon, lat }, id) => ({ id, kuerzel: `K${station}`, lon, lat })).reverse();

  test.each([undefined, "Ort", "kuerzel"])("are joined by their values, given the id %s", async (id) => {
    const joined = await prepared(readings, { stations, id });
    expect([...joined.inputPoints]).toEqual(GAUGES.flatMap(({ lon, lat }) => [lon, lat]));
    expect(noteOf(joined, "id-chosen")).toContain('"kuerzel"');
  });

  test("are refused where two columns hold them, until one is named", async () => {
    const twice = stations.map((row, i) => ({ nearest: readings[i].Ort, ...row }));
    await expectRefusal(
      prepared(readings, { stations: twice }),
      "missing-column",
      '"nearest", "kuerzel"',
      "--stations-id",
    );
    const joined = await prepared(readings, { stations: twice, stationsId: "kuerzel" });
    expect(joined.inputPoints[0]).toBe(GAUGES[0].lon);
  });
});
