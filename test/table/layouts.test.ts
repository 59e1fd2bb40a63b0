import { describe, expect, test } from "vitest";
import { readAnyTable, readTable } from "../../src/formats/points/read-table.js";
import { slices } from "../../src/table/read/chunks.js";
import { cellText } from "../../src/table/table.js";
import {
  cleanCells,
  codesOf,
  edited,
  expectGauges,
  expectRefusal,
  GAUGES,
  HEADER,
  joinCells,
  noteOf,
  stationsOf,
} from "../stations/gauges.js";
import { jsonLayouts, textLayouts } from "./layouts.js";
import { rowsXml, workbook } from "./table-workbook.js";

const texts = textLayouts(GAUGES);

test.each(Object.entries({ ...texts, ...jsonLayouts(GAUGES) }))("%s gives the clean gauges", async (_, file) => {
  const stations = await stationsOf(file, /STN/.test(file) ? { id: "STN" } : {});
  expectGauges(stations);
  expect(stations.frame.kind).toBe("degrees");
  expect(codesOf(stations).filter((code) => code !== "skipped-lines")).toEqual([]);
});

test("rows keep their lines in the file, and names their spaces", async () => {
  const fixed = await readTable(texts["fixed widths with a title, a ruler, names of two words and a footer"]);
  expect([fixed.lines[0], cellText(fixed, "Site name", 2)]).toEqual([5, "Big Creek 4 E"]);
  const loose = await readTable(texts["fixed widths under a header that is not aligned"]);
  expect(["name", "region", "licence"].map((name) => cellText(loose, name, 3))).toEqual([
    "Abcdef am See",
    "Rhine Valley",
    "free",
  ]);
  expect((await readTable(texts.GSLIB)).lines[0]).toBe(7);
  const commented = await readTable(texts["stations in comments"]);
  expect([commented.stationTable?.lines[0], commented.lines[0]]).toEqual([3, 66]);
});

test("GSLIB's names for coordinates are planar, in their unit", async () => {
  const rows = GAUGES.map(({ lon, lat, rain }, i) => `${lon * 1000} ${lat * 1000} ${i ? rain : "-1.0E+21"}`);
  const stations = await stationsOf(["Data", "3", "Xlocation   feet", "Ylocation   feet", "rain", ...rows].join("\n"));
  expect([stations.values.length, stations.frame.lengthUnit]).toEqual([59, "ft"]);
});

test("rows that are commented out are no station table", async () => {
  const lines = joinCells(cleanCells()).split("\n");
  expectGauges(await stationsOf(lines.map((line, i) => (i < 4 ? `# ${line}` : line)).join("\n")), GAUGES.slice(3));
});

test("a legend's code for traces is read as zero, unless it is given as missing", async () => {
  const file = `# rain : daily amount (-1 for <0.05 mm)\n${edited([1, "rain", "-1"])}`;
  expect((await stationsOf(file)).values[0]).toBe(0);
  expectGauges(await stationsOf(file, { missing: [-1] }), GAUGES.slice(1));
});

test("points name their system, and anything else among them is refused", async () => {
  const file = (...cells: string[]) => `wkt,rain\n${cells.map((cell) => `${cell},1`).join("\n")}`;
  const utm = await readTable(file("SRID=32632;POINT(500000 5e6)", "POINT EMPTY", ""));
  expect([utm.geometry, cellText(utm, "y", 0), cellText(utm, "y", 1)]).toEqual([
    { x: "x", y: "y", crs: "EPSG:32632" },
    "5000000",
    "",
  ]);
  await expectRefusal(
    stationsOf(texts.WKT.replace(",00100,0\n", ",A,nil\n").replace(/,(A|0\d+|station),/g, ",")),
    "not-a-number",
    "line 2",
  );
  await expectRefusal(readTable(file("POINT(1 2)", '"LINESTRING(1 2, 3 4)"')), "invalid-coordinates", "line 3");
  await expectRefusal(readTable(file("SRID=32632;POINT(1 2)", "SRID=32633;POINT(1 2)")), "mixed-zones", "32633");
});

test("JSON without rows is refused, and of several lists the longest is read with a note", async () => {
  await expectRefusal(readTable('{"status": 429, "message": "Too many"}'), "invalid-table", '"status", "message"');
  const stations = await stationsOf(JSON.stringify({ regions: [{ a: 1 }, { a: 2 }], gauges: GAUGES }));
  expectGauges(stations);
  expect(noteOf(stations, "sheet-chosen")).toContain('"regions"');
});

test("a list of readings that would spread past the limit is refused", async () => {
  const row = Object.fromEntries(Array.from({ length: 5000 }, (_, i) => [`c${i}`, i]));
  await expectRefusal(readTable(JSON.stringify([{ ...row, values: Array(5000).fill({}) }])), "table-too-large");
});

test.each([7, 1 << 18])("a quoted cell may hold numbers and line breaks, read in pieces of %i", async (size) => {
  const notes = ['"moved 2019,2020,2021\nsee log"', '"1,2,3,4,5,6,7\r\n\r\n8"'];
  const file = Buffer.from(edited([2, "name", notes[0]], [60, "name", notes[1]]));
  const table = await readAnyTable(slices(file, size), {});
  expect([table.rowCount, table.warnings, table.lines[2]]).toEqual([60, [], 5]);
  expect([1, 59].map((row) => `"${cellText(table, "name", row)}"`)).toEqual(notes);
});

test("two stray quotes do not swallow the rows between them", async () => {
  expectGauges(await stationsOf(edited([2, "name", '"Big'], [5, "name", 'gauge 8"'])));
});

describe("rows named like a total", () => {
  const figures = GAUGES.map(({ lat, lon, altitude_m, rain }) => [lat, lon, altitude_m, rain]);
  const sums = figures.reduce((total, row) => total.map((sum, i) => sum + row[i]));
  const towns = joinCells(cleanCells().map((row, i) => (i ? [`T${row[0]}`, ...row.slice(1)] : row)));

  test("are skipped when they lack a place or sum up the others", async () => {
    const feet = [
      `Mean,,${sums.map((sum) => (sum / 60).toFixed(2))}`,
      `Total,,${sums.map((sum) => sum.toFixed(2))}`,
      "Max,,,,1800,21",
    ];
    const stations = await stationsOf(towns + feet.join("\n"));
    expect([stations.values.length, codesOf(stations)]).toEqual([60, ["skipped-lines"]]);
  });

  test("are kept when they are a town's, with a doubt if they end the table", async () => {
    const inside = await stationsOf(towns.replace("T00107", "Soma"));
    expect([inside.ids[1], inside.warnings]).toEqual(["Soma", []]);
    const last = await stationsOf(`${towns}Soma,,61.5,7.25,161,3.5`);
    expect([last.ids[60], codesOf(last)]).toEqual(["Soma", ["possible-total"]]);
  });

  test.each([[["2023", "2024", "Total"]], [["Mean", "Max", "wet"]]])(
    "are kept as a group among %j",
    async (periods) => {
      const rows = periods.flatMap((period, k) => GAUGES.map((g) => [period, g.station, g.lon, g.lat, g.rain + k]));
      const stations = await stationsOf(`period,station,lon,lat,rain\n${rows.join("\n")}`, { replicate: "period" });
      expect([stations.values.length, stations.warnings]).toEqual([180, []]);
    },
  );

  test("are skipped among the dates of a column for each station", async () => {
    const table = await readTable("date,A,B\n2024-01-31,1,2\nTotal,1,2\n2024-02-01,3,4\nTotal,3,4\n");
    expect([...table.lines]).toEqual([2, 4]);
  });
});

describe("workbooks", () => {
  const sheet = rowsXml([HEADER, ...GAUGES.map(Object.values)]);
  const changed = (xml: string, part: string, from: string | RegExp, to: string) =>
    workbook({ Rain: xml }, 6, (parts) => ({ ...parts, [part]: parts[part].replace(from, to) }));

  test.each(["true", "1"])("date1904=%s counts days from 1904, formatted or not", async (flag) => {
    const xml = rowsXml([
      ["date", "rain"],
      [{ serial: 43903 }, 1],
      [43904, 2],
    ]);
    const table = await readTable(
      changed(xml, "xl/workbook.xml", "<sheets>", `<workbookPr date1904="${flag}"/><sheets>`),
    );
    expect([0, 1].map((row) => cellText(table, "date", row))).toEqual(["2024-03-14", "2024-03-15"]);
  });

  test("a chart sheet is passed over", async () => {
    const file = workbook({ Chart: "", Rain: sheet }, 6, (parts) => {
      const path = "xl/_rels/workbook.xml.rels";
      return { ...parts, [path]: parts[path].replace('/worksheet"', '/chartsheet"') };
    });
    const stations = await stationsOf(file);
    expectGauges(stations);
    expect(stations.warnings).toEqual([]);
    await expectRefusal(readTable(file, { sheet: "Chart" }), "empty-file");
  });

  test("rows and cells need no addresses, and empty cells keep their place", async () => {
    const gaps = rowsXml([HEADER, ...GAUGES.map((gauge) => Object.values({ ...gauge, name: null }))]);
    expectGauges(await stationsOf(workbook({ Rain: gaps.replace(/ r="\w+"/g, "") })));
    expectGauges(await stationsOf(workbook({ Rain: gaps.replace(/ r="[B-F]\d+"/g, "") })));
  });

  test.each(["", "book/"])("the parts may lie in the folder %j", async (folder) => {
    const moved = (parts: Record<string, string>) =>
      Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path.replace("xl/", folder), xml]));
    expectGauges(await stationsOf(workbook({ Rain: sheet }, 6, moved)));
  });

  test.each([
    '<cellXfs><xf numFmtId="0"/><xf numFmtId="46"/></cellXfs>',
    `<numFmts><numFmt numFmtId="164" formatCode="[h]\\°mm\\'ss\\&quot;"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="164"/></cellXfs>`,
  ])("angles typed as elapsed hours are degrees: %s", async (styles) => {
    const rows = GAUGES.map(({ lon, lat, rain }) => [{ serial: lon / 24 }, { serial: lat / 24 }, rain]);
    const file = changed(rowsXml([["lon", "lat", "rain"], ...rows]), "xl/styles.xml", /<cellXfs>.*<\/cellXfs>/, styles);
    const { inputPoints } = await stationsOf(file);
    expect([...inputPoints]).toEqual(
      GAUGES.flatMap(({ lon, lat }) => [expect.closeTo(lon, 8), expect.closeTo(lat, 8)]),
    );
  });
});
