import { describe, expect, test } from "vitest";
import { readTable } from "../../src/formats/points/read-table.js";
import { arrangeTable } from "../../src/stations/arrange.js";
import { prepareStations } from "../../src/stations/stations.js";
import { groupRows } from "../../src/table/groups.js";
import { cellText, selectRows } from "../../src/table/table.js";
import { toTable } from "../../src/table/to-table.js";
import { codesOf, expectGauges, expectRefusal, GAUGES, joinCells, noteOf, stationsOf } from "./gauges.js";

const groupNames = (date: unknown[], options = {}) =>
  groupRows(toTable({ date }), "date", options).map(({ name }) => name);
const stations = GAUGES.map(({ station, lon, lat }) => ({ station, lon, lat }));
const long = (days: number) =>
  Array.from({ length: days }, (_, day) =>
    GAUGES.map((gauge) => ({ ...gauge, date: `${day + 1}.1.2024`, rain: gauge.rain + day })),
  ).flat();
const wideFile = (header: string[], rows: (string | number)[][]) =>
  joinCells([header, ...rows.map((row) => row.map(String))]);

describe("dates", () => {
  test.each([
    "2024-03-14",
    "2024/3/14",
    20240314,
    "14.03.2024",
    "14/3/24",
    "3/14/2024",
    "14-Mar-2024",
    "14MAR24",
    "March 14th, 2024",
    "14 de março de 2024",
    "14. März 2024",
    "2024-03-14T06:00:00Z",
    "3/14/2024 6:00 AM",
    "X2024.03.14",
    45365,
    new Date("2024-03-14"),
  ])("%s", (date) => {
    expect(groupNames([date])).toEqual(["2024-03-14"]);
  });

  test("months, times of day and other labels", () => {
    expect(groupNames(["1981-02", "Jan 1981", "03/1981", "Apr-81"])).toEqual([
      "1981-01",
      "1981-02",
      "1981-03",
      "1981-04",
    ]);
    expect(groupNames(["2024-01-01 6:00 PM", "2024-01-01 06:00"])).toEqual(["2024-01-01T06:00", "2024-01-01T18:00"]);
    expect(groupNames(["10", "9", "wet", "__proto__"])).toEqual(["9", "10", "__proto__", "wet"]);
  });

  test("the order of day and month is proved, given, or refused", async () => {
    expect(groupNames(["01/02/2024", "13/02/2024"])).toEqual(["2024-02-01", "2024-02-13"]);
    expect(groupNames(["01/02/2024"], { dateOrder: "mdy" })).toEqual(["2024-01-02"]);
    await expectRefusal(
      () => groupNames(["01/02/2024", "02/02/2024"]),
      "ambiguous-date",
      '"01/02/2024"',
      "--date-order",
    );
    await expectRefusal(() => groupNames(["13/02/2024", "02/14/2024"]), "ambiguous-date", '"02/14/2024"');
    await expectRefusal(() => groupNames(["2024-01-01", ""]), "missing-group", "row 2");
  });
});

describe("repeated stations", () => {
  test("many dates are refused unless they are replicates", async () => {
    await expectRefusal(
      prepareStations(long(30), { value: "rain" }),
      "repeated-stations",
      "00100 (row 1), 00100 (row 61)",
      "--each date",
    );
    const { replicates, warnings } = await prepareStations(long(30), { value: "rain", replicate: "date" });
    expect([replicates?.names[9], replicates?.index[9 * 60], warnings]).toEqual(["2024-01-10", 9, []]);
  });

  test("they are not pooled for want of ids or dates, nor when only one station has two dates", async () => {
    const bare = long(2).map(({ lon, lat, rain }, id) => ({ id, lon, lat, rain }));
    await expectRefusal(prepareStations(bare, { value: "rain" }), "repeated-stations", "--allow-repeats");
    expect((await prepareStations(bare, { value: "rain", allowRepeats: true })).values).toHaveLength(120);
    await expectRefusal(prepareStations(long(2).slice(0, 61), { value: "rain" }), "repeated-stations");
    await expectRefusal(
      prepareStations([...long(2), ...long(2).map((row) => ({ ...row, rain: row.rain + 1 }))], {
        value: "rain",
        replicate: "date",
      }),
      "repeated-stations",
      "within one replicate",
    );
  });

  test("different dates at different stations are noted", async () => {
    expect(codesOf(await prepareStations(long(2).slice(30, 90), { value: "rain" }))).toEqual(["mixed-dates"]);
  });
});

describe("wide tables", () => {
  test.each([
    [
      ["2011-01-31", "2011-02-01"],
      ["2011-01-31", "2011-02-01"],
    ],
    [
      ["31/01/2011", "01/02/2011"],
      ["2011-01-31", "2011-02-01"],
    ],
    [
      ["rain_20110131", "rain_20110201"],
      ["2011-01-31", "2011-02-01"],
    ],
    [
      ["1981-01", "1981-02"],
      ["1981-01", "1981-02"],
    ],
    [
      ["1981", "1982"],
      ["1981", "1982"],
    ],
  ])("columns %j", async (header, names) => {
    const file = wideFile(
      ["station", "lon", "lat", ...header],
      GAUGES.map(({ station, lon, lat, rain }, i) => [station, lon, lat, i ? 1 : "", rain]),
    );
    await expectRefusal(stationsOf(file), "missing-column", header[0], "--wide");
    const options = { value: "rain", wide: true };
    const table = arrangeTable(await readTable(file), options);
    const groups = groupRows(table, "date");
    expect(groups.map(({ name }) => name)).toEqual(names);
    expectGauges(await prepareStations(selectRows(table, groups[1].rows), options));
    expect(noteOf(await stationsOf(file, { wide: true, replicate: "date" }), "missing-values")).toContain("1 row");
  });

  test("one row a month with 31 day columns", async () => {
    const days = Array.from({ length: 31 }, (_, day) => day + 1);
    const file = wideFile(
      ["station", "year", "month", ...days.map((day) => `Chuva${day}`)],
      GAUGES.flatMap(({ station }) =>
        [1, 2].map((month) => [
          station,
          2023,
          month,
          ...days.map((day) => (month === 2 && day > 28 ? "" : 100 * month + day)),
        ]),
      ),
    );
    await expectRefusal(stationsOf(file, { stations }), "missing-column", "Chuva1", "--wide");
    const { replicates, values, table, warnings } = await stationsOf(file, { stations, wide: true, replicate: "date" });
    expect([replicates?.names.length, values[58], cellText(table, "date", 58), warnings]).toEqual([
      59,
      228,
      "2023-02-28",
      [],
    ]);
  });

  test("one row a year with month columns", () => {
    const table = arrangeTable([{ station: "A", Year: 1990, Jan: 1, Fev: 2, Mar: 3, Annual: 6 }], {
      value: "rain",
      wide: true,
    });
    expect(groupRows(table, "date").map(({ name, rows }) => `${name} ${cellText(table, "rain", rows[0])}`)).toEqual([
      "1990-01 1",
      "1990-02 2",
      "1990-03 3",
    ]);
  });

  test("one column a station", async () => {
    const file = wideFile(
      ["date", ...GAUGES.map(({ station }) => station)],
      [["2024-01-01", ...GAUGES.map(({ rain }) => rain)]],
    );
    expectGauges(await stationsOf(file, { stations, wide: true }));
  });

  test("a table without date columns is refused", async () => {
    await expectRefusal(prepareStations(GAUGES, { value: "mm", wide: true }), "no-date-columns", '"altitude_m"');
  });
});

describe("a separate station table", () => {
  const readings = GAUGES.map(({ station, rain }) => ({ STATIONS_ID: station, rain }));

  test("is joined in any order, under another name, and without its leading zeros", async () => {
    const others = stations.map((row) => ({ ...row, station: Number(row.station) })).reverse();
    for (const id of [undefined, "station", "stations_id"])
      expectGauges(await prepareStations(readings, { value: "rain", stations: others, id }));
  });

  test("names the stations that it lacks", async () => {
    const joined = await prepareStations(readings, { value: "rain", stations: stations.slice(1) });
    expectGauges(joined, GAUGES.slice(1));
    expect(noteOf(joined, "unknown-station")).toContain('"00100"');
    await expectRefusal(
      prepareStations(readings, { value: "rain", stations: [{ station: "A", lon: 1, lat: 2 }] }),
      "unknown-station",
      "--id",
    );
  });

  test("may not put a station in two places", async () => {
    expectGauges(await prepareStations(readings, { value: "rain", stations: [...stations, stations[0]] }));
    await expectRefusal(
      prepareStations(readings, { value: "rain", stations: [...stations, { ...stations[0], lat: 61 }] }),
      "duplicate-station",
      '"00100"',
      '"lat"',
    );
  });
});
