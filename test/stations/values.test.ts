import { expect, test } from "vitest";
import { prepareStations } from "../../src/stations/stations.js";
import { writeCsv } from "../../src/table/csv-writer.js";
import {
  cleanCells,
  codesOf,
  edited,
  expectGauges,
  expectRefusal,
  GAUGES,
  joinCells,
  noteOf,
  stationsOf,
  withCommas,
} from "./gauges.js";

const withRain = (rain: (i: number) => unknown) => GAUGES.map((gauge, i) => ({ ...gauge, rain: rain(i) }));
const rainFile = (cells: string[][], separator: string, rain: string[]) =>
  joinCells(
    cells.map((row, i) => (i ? row.with(5, rain[(i - 1) % rain.length]) : row)),
    separator,
  );

test("rows, columns and typed arrays give the same stations", async () => {
  const column = (key: "lon" | "lat" | "rain") => Float64Array.from(GAUGES, (gauge) => gauge[key]);
  const columns = {
    station: GAUGES.map((gauge) => gauge.station),
    lon: column("lon"),
    lat: column("lat"),
    rain: column("rain"),
  };
  for (const data of [GAUGES, columns]) expectGauges(structuredClone(await prepareStations(data, { value: "rain" })));
  await expectRefusal(prepareStations({ ...columns, rain: [1] }, { value: "rain" }), "invalid-table", '"rain" has 1');
  await expectRefusal(prepareStations([], { value: "rain" }), "no-rows");
});

test("missing rain is left out and counted by code", async () => {
  const codes = ["", "-", "NA", "-999", "-9999", "-999", "-99.9000015", "#DIV/0!"];
  const stations = await stationsOf(edited(...codes.map((code, i): [number, string, string] => [i + 1, "rain", code])));
  expectGauges(stations, GAUGES.slice(8));
  expect(noteOf(stations, "missing-values")).toMatch(
    /8 rows.*1 empty, 1 "-", 1 "NA", 2 "-999", 1 "-9999".*00100 \(line 2\)/,
  );
});

test("the user's own codes count as missing, and do not hide the usual ones", async () => {
  const file = edited([1, "rain", "M"], [2, "rain", "-5555.0"], [3, "rain", "-999"]);
  expectGauges(await stationsOf(file, { missing: ["m", -5555] }), GAUGES.slice(3));
});

test("negative readings are data, even -99 where others run near it", async () => {
  const stations = await prepareStations(
    withRain((i) => -2 * i + 1),
    { value: "rain" },
  );
  expect([stations.values.length, stations.values[50], stations.warnings]).toEqual([60, -99, []]);
});

test.each(["-1", "999.9", "-8888"])("%s may be a code or a reading, so it is kept with a warning", async (code) => {
  const stations = await stationsOf(edited([5, "rain", code]));
  expect(stations.values[4]).toBe(Number(code));
  expect(noteOf(stations, "suspect-code")).toContain(`--missing=${code}`);
});

test("a trace is zero, and is counted", async () => {
  const stations = await stationsOf(edited([2, "rain", "T"], [3, "rain", "Trace"]));
  expect([...stations.values.slice(1, 3)]).toEqual([0, 0]);
  expect(noteOf(stations, "trace-values")).toContain("2 trace readings");
});

test.each(["12mm", "0x10", "1e999", "Infinity", "1.2.3", "1 2", "<0.1", "nil"])(
  "%s among numbers is refused by row and cell",
  async (cell) => {
    await expectRefusal(
      stationsOf(edited([40, "rain", cell])),
      "not-a-number",
      `"${cell}"`,
      '"rain"',
      "line 41",
      "--missing",
    );
  },
);

test("tenths of a millimetre are not rescaled", async () => {
  expect(
    (
      await prepareStations(
        withRain((i) => 10 * i),
        { value: "rain" },
      )
    ).values[59],
  ).toBe(590);
});

test.each([
  [cleanCells(), ",", ['"1,234.5"', '"2,000"', "987"]],
  [withCommas(cleanCells()), ";", ["1.234,5", "2.000", "987"]],
  [withCommas(cleanCells()), ";", ["1 234,5", "2\u202f000", "987"]],
  [cleanCells(), ";", ["1'234.5", "2’000", "+987"]],
  [cleanCells(), "\t", ["１２３４．５", "2e3", "987."]],
])("thousands separators and other spellings, case %#", async (cells, separator, rain) => {
  const stations = await stationsOf(rainFile(cells, separator, rain));
  expect([[...stations.values.slice(0, 3)], stations.warnings]).toEqual([[1234.5, 2000, 987], []]);
});

test("1.234 follows the other columns' decimal mark, with a note, unless told otherwise", async () => {
  const file = rainFile(withCommas(cleanCells()), ";", ["1.234", "987"]);
  const stations = await stationsOf(file);
  expect([stations.values[0], codesOf(stations)]).toEqual([1234, ["thousands-separator"]]);
  const told = await stationsOf(file, { decimal: "." });
  expect([told.values[0], writeCsv(told.table).split("\n")[1]]).toEqual([1.234, "00100,Tromsø,60,5,20,1.234"]);
});

test("where columns differ in their marks, 512.345 beside 6543.21 is no thousand", async () => {
  const rows = GAUGES.map(({ lon, lat, rain }, i) => [
    (512.345 + lon).toFixed(3),
    i % 2 ? `65${lat}` : "6560",
    `${rain.toFixed(1)}`.replace(".", ","),
  ]);
  expect((await stationsOf(joinCells([["x", "y", "rain"], ...rows], ";"))).inputPoints[0]).toBe(517.345);
});

test("1,234 is refused where nothing shows the decimal mark, but semicolons show it", async () => {
  const cells = [
    ["x", "y", "rain"],
    ...GAUGES.map(({ altitude_m }, i) => [String(i * 30), String(altitude_m), `${i + 1},234`]),
  ];
  await expectRefusal(stationsOf(joinCells(cells, "\t")), "ambiguous-number", '"1,234"', "line 2", "--decimal");
  expect((await stationsOf(joinCells(cells, "\t"), { decimal: "." })).values[0]).toBe(1234);
  expect((await stationsOf(joinCells(cells, ";"))).values[0]).toBe(1.234);
});

test.each([0, 7.5])("every value %s is refused, unless that is allowed", async (rain) => {
  await expectRefusal(
    prepareStations(
      withRain(() => rain),
      { value: "rain" },
    ),
    "constant-values",
    `is ${rain}`,
    "no variation",
  );
  expect(
    (
      await prepareStations(
        withRain(() => rain),
        { value: "rain", allowConstant: true, dryBelow: 8 },
      )
    ).values,
  ).toHaveLength(60);
});

test("an absent column is refused with those found; names match in any Unicode form", async () => {
  await expectRefusal(stationsOf(edited(), { value: "snow" }), "missing-column", '"snow"', '"altitude_m"', "--value");
  expectGauges(
    await stationsOf(edited([0, "rain", "Precipitação  (mm)"]), { value: "PRECIPITAÇÃO (mm)".normalize("NFD") }),
  );
  await expectRefusal(
    stationsOf(edited([0, "altitude_m", "Rain"]), { value: "RAIN" }),
    "ambiguous-column",
    '"Rain", "rain"',
  );
  expectGauges(await stationsOf(edited([0, "rain", "__proto__"]), { value: "__proto__" }));
});

test("an excluded station is never read, and an unknown one is an error", async () => {
  const stations = await stationsOf(edited([1, "rain", "broken"]), { exclude: ["00100", "107"] });
  expectGauges(stations, GAUGES.slice(2));
  expect(noteOf(stations, "excluded-stations")).toContain("2 rows");
  await expectRefusal(stationsOf(edited(), { exclude: ["00101"] }), "unknown-station", '"00101"');
});

test("known errors stay aligned, and cannot be negative", async () => {
  const stations = await stationsOf(edited([1, "altitude_m", ""]), { error: "altitude_m" });
  expect([...(stations.errors ?? [])]).toEqual(GAUGES.slice(1).map((gauge) => gauge.altitude_m));
  expect(noteOf(stations, "missing-error")).toContain("00100");
  await expectRefusal(stationsOf(edited([2, "altitude_m", "-2"]), { error: "altitude_m" }), "invalid-error", "00107");
});
