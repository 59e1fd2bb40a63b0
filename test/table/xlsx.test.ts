import { readFileSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readTable } from "../../src/formats/points/read-table.js";
import { groupRows } from "../../src/table/groups.js";
import {
  cleanCells,
  expectGauges,
  expectRefusal,
  GAUGES,
  HEADER,
  joinCells,
  noteOf,
  stationsOf,
} from "../stations/gauges.js";
import { gdal, scratchFolder } from "../support/gdal.js";
import { rowsXml, workbook } from "./table-workbook.js";

const gauges = GAUGES.map(Object.values);

test("a workbook with a cover sheet, a title, units, a total and formatted empty cells", async () => {
  const rows = [
    ["Rain in 2024"],
    [],
    HEADER,
    [null, null, "°N", "°E", "m", "mm"],
    ...gauges,
    ["Total", null, null, null, null, 612],
  ];
  const file = workbook({
    About: rowsXml([["Read me", 2024]]),
    Rain: `${rowsXml(rows)}<row r="1048576"><c r="XFD1048576" s="0"/></row>`,
  });
  const stations = await stationsOf(file);
  expectGauges(stations);
  expect(noteOf(stations, "sheet-chosen")).toMatch(/"Rain".*"About".*--sheet/);
  expect(noteOf(stations, "skipped-lines")).toContain("rows 4, 65");
});

test("a sheet is chosen by name or number", async () => {
  const file = workbook({ May: rowsXml([["a"], [1]]), June: rowsXml([["b"], [2]]) });
  for (const sheet of ["june", "2", 2]) expect((await readTable(file, { sheet })).names).toEqual(["b"]);
  await expectRefusal(readTable(file, { sheet: "July" }), "missing-sheet", '"May", "June"');
});

test("dates in cells and in the header are read as dates", async () => {
  const long = await readTable(
    workbook({
      Rain: rowsXml([
        ["day", "rain"],
        [{ serial: 45323 }, 1],
        [{ serial: 45293 }, 2],
      ]),
    }),
  );
  expect(groupRows(long, "day").map(({ name }) => name)).toEqual(["2024-01-02", "2024-02-01"]);
  const header = [...HEADER.slice(0, 4), { serial: 40544 }, { serial: 40545 }];
  const wide = await stationsOf(workbook({ Rain: rowsXml([header, ...gauges]) }), { wide: true, replicate: "date" });
  expect(wide.replicates?.names).toEqual(["2011-01-01", "2011-01-02"]);
});

test("true numbers are not regrouped for the sake of numbers typed as text", async () => {
  const rows = gauges.map((row, i) => row.with(5, i === 0 ? "2,5" : 1.234));
  expect([...(await stationsOf(workbook({ Rain: rowsXml([HEADER, ...rows]) }))).values.slice(0, 2)]).toEqual([
    2.5, 1.234,
  ]);
});

test("a workbook that GDAL wrote", async (context) => {
  const path = scratchFolder(context);
  writeFileSync(path("gauges.csv"), joinCells(cleanCells()));
  writeFileSync(path("gauges.csvt"), "String,String,Real,Real,Integer,Real");
  gdal(context, "ogr2ogr", [path("gauges.xlsx"), path("gauges.csv")]);
  expectGauges(await stationsOf(readFileSync(path("gauges.xlsx"))));
});
