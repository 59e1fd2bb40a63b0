import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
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
  withCommas,
} from "../stations/gauges.js";

const cells = cleanCells();
const clean = joinCells(cells);
const semicolons = joinCells(withCommas(cells), ";");
const each = (change: (cell: string, column: number, row: number) => string) =>
  cells.map((row, i) => row.map((cell, column) => change(cell, column, i)));
const quotedNames = each((cell, column) => (column === 1 ? `"${cell}"` : cell));
const utf16 = (text: string) => Buffer.from(text, "utf16le");
const windows1252 = (text: string) => Buffer.from(text.replaceAll("Œ", "\x8c").replaceAll("–", "\x96"), "latin1");
const features = GAUGES.map(({ lon, lat, ...properties }) => ({
  type: "Feature",
  properties,
  geometry: { type: "Point", coordinates: [lon, lat, 0] },
}));

describe("one table, saved in the usual ways", () => {
  const variants: Record<string, string | Uint8Array> = {
    commas: clean,
    "semicolons and decimal commas": semicolons,
    "semicolons and decimal points": joinCells(cells, ";"),
    tabs: joinCells(cells, "\t"),
    "tabs and decimal commas": joinCells(withCommas(cells), "\t"),
    bars: joinCells(cells, " | "),
    "commas and spaces": joinCells(cells, ", "),
    "runs of spaces": joinCells(quotedNames, "   ", " \n"),
    "spaces and decimal commas": joinCells(withCommas(quotedNames), " "),
    "quoted decimal commas": joinCells(withCommas(each((cell) => `"${cell}"`))),
    "a sep= line": `sep=;\r\n${semicolons}`,
    CRLF: joinCells(cells, ",", "\r\n"),
    "CR CR LF": joinCells(cells, ",", "\r\r\n"),
    "CR alone": joinCells(cells, ",", "\r"),
    "no last line end": clean.trimEnd(),
    "a DOS end mark": `${clean}\x1a`,
    "blank and empty rows": `\n${joinCells(cells, ",", "\n\n")},,,,,\n,,,,,\n`,
    "a byte-order mark": Buffer.from(`\ufeff${clean}`),
    "Windows-1252": windows1252(semicolons),
    "UTF-8 and Windows-1252 pasted together": Buffer.concat([
      Buffer.from(joinCells(cells.slice(0, 30))),
      windows1252(joinCells(cells.slice(30))),
    ]),
    "UTF-16": utf16(`\ufeff${joinCells(cells, "\t", "\r\n")}`),
    "UTF-16, big end first, unmarked": utf16(clean).swap16(),
    "padding and an end marker": joinCells(
      each((cell) => cell.padStart(14)).map((row) => [...row, "eor"]),
      ";",
    ),
    "a separator ending each row but the header": `${HEADER.join(";")}\n${joinCells(withCommas(cells.slice(1)), ";", ";\n")}`,
    "empty columns on both sides": joinCells(cells.map((row) => ["", ...row, "", ""])),
    "quoted, padded cells and flags with commas": joinCells(
      each((cell) => `"  ${cell}"`).map((row, i) => [...row, i ? '",,N"' : '"FLAGS"']),
    ),
    "names in another case": clean.replace(HEADER.join(), " STATION ,Name,Latitude (°N),LONGITUDE,Altitude m, Rain"),
    "a header behind #": `# ${joinCells(quotedNames, " ")}`,
    "R's row numbers": joinCells(
      quotedNames.map((row, i) => (i ? [`"${i}"`, ...row] : row)),
      " ",
    ),
    "pandas' index": joinCells(cells.map((row, i) => [i ? String(i - 1) : "", ...row])),
    "ids guarded from spreadsheets": joinCells(
      each((cell, column, row) => (column === 0 && row ? `="${cell}"` : cell)),
    ),
    "scientific notation": joinCells(
      each((cell, column, row) => (column > 1 && row ? Number(cell).toExponential(18) : cell)),
    ),
    gzip: gzipSync(semicolons),
    "a zipped CSV": zipSync({ "gauges.csv": Buffer.from(clean), "__MACOSX/._gauges.csv": new Uint8Array(4) }),
    "GeoJSON points": JSON.stringify({ type: "FeatureCollection", features }),
    "JSON rows": JSON.stringify(GAUGES),
  };

  test.each(Object.keys(variants))("%s", async (name) => {
    const stations = await stationsOf(variants[name], { covariates: ["altitude_m"] });
    expectGauges(stations);
    expect([...stations.covariates]).toEqual(GAUGES.map((gauge) => gauge.altitude_m));
    const column = stations.table.names.findIndex((other) => other.toLowerCase() === "name");
    expect(GAUGES.map((_, row) => cellText(stations.table, column, row))).toEqual(GAUGES.map((gauge) => gauge.name));
    expect(stations.warnings).toEqual([]);
  });

  test("the pieces in which a file arrives make no difference", async () => {
    const rows = Array.from({ length: 4000 }, (_, i) => [`"São\r\n""${i}"""`, `${i},5`, "Tromsø"]);
    const text = joinCells([["name", "x", "town"], ...rows], ";", "\r\n");
    for (const bytes of [Buffer.from(text), windows1252(text), utf16(`\ufeff${text}`)]) {
      const table = await readAnyTable(slices(bytes, 37), {});
      const read = rows.map((_, row) =>
        [table.lines[row], ...table.names.map((name) => cellText(table, name, row))].join(),
      );
      expect(read).toEqual(rows.map((_, i) => `${2 + 2 * i},São\r\n"${i}",${i}.5,Tromsø`));
    }
  });
});

describe("lines that are not data", () => {
  const preamble = [
    "REGIAO:;CO",
    "UF:;DF",
    "",
    "ESTACAO:;BRASILIA",
    "LATITUDE:;-15,78944444",
    "LONGITUDE:;-47,92583332",
    "ALTITUDE:;1160,96",
    '"Chuva, em mm',
    "DATA DE FUNDACAO:;07/05/00",
    "Fonte; rede; nacional; de; postos; 2020",
  ];

  test.each([
    ["as they are", preamble],
    ["padded to the full width", preamble.map((line) => line + ";".repeat(6 - line.split(";").length))],
  ])("title lines, %s, are skipped with a note", async (_, lines) => {
    const stations = await stationsOf(`${lines.join("\n")}\n${semicolons}`);
    expectGauges(stations);
    expect(noteOf(stations, "skipped-lines")).toMatch(/9 lines above the header.*lines 1, 2, 4.*REGIAO/);
    expect(stations.table.lines[0]).toBe(12);
  });

  test.each([
    ["full of digits and another separator", "Made;2020-01-01 12:00:00;12345,678\n".repeat(150), clean],
    ["that list the columns", "Columns: id, name, lat, lon, height, rain\n", semicolons],
  ])("titles %s do not choose the separator", async (_, titles, table) => {
    expectGauges(await stationsOf(titles + table));
  });

  test("where spaces separate cells, a sentence is skipped but a row with a gap is refused", async () => {
    const spaced = joinCells(quotedNames, " ");
    expectGauges(await stationsOf(`${spaced}Made on 3 May 2020 by the office\n`));
    await expectRefusal(readTable(`${spaced}00999 Far 60.1 5.2\n`), "uneven-row", "line 62");
  });

  test("a line of quotes that never close is read in one pass", async () => {
    await expectRefusal(readTable(`x y\n1 2\n${'"a '.repeat(300_000)}`), "table-too-large");
  });

  test("the header is found below a title without the help of known names", async () => {
    const table = await readTable("Rain, daily, in mm\nE,N,rr\n(m),(m),(mm)\n1,2,3\n4,5,6\n");
    expect([table.names, table.rowCount]).toEqual([["E", "N", "rr"], 2]);
  });

  test.each([
    "Data er gyldig per 01.02.2024 (CC BY 4.0), Meteorologisk institutt (MET);;;;;",
    "Source;Weather Office;;;;",
    "Exported 2024-02-01 12:00",
    "Number of stations:;60",
    "Total;;;;;612,3",
    "Mean;;61,01;7,02;900;10,2",
    "# checked; 1; 2; 3; 4; 5",
    "One; two; three; four; five; six; seven; eight",
    HEADER.join(";"),
  ])("%s is no station, at the end or among the rows", async (line) => {
    const middle = semicolons.split("\n").toSpliced(45, 0, line).join("\n");
    for (const [text, place] of [
      [`${semicolons}${line}\n`, "line 62"],
      [middle, "line 46"],
    ]) {
      const stations = await stationsOf(text);
      expectGauges(stations);
      expect(noteOf(stations, "skipped-lines")).toContain(place);
    }
  });

  test("a row of units is skipped, and gives the unit of length", async () => {
    const stations = await stationsOf(
      joinCells([
        ["station", "name", "y", "x", "altitude", "rain"],
        ["", "", "km", "km", "m", "mm"],
        ...cells.slice(1),
      ]),
    );
    expectGauges(stations);
    expect([stations.frame.lengthUnit, codesOf(stations)]).toEqual(["km", ["skipped-lines"]]);
  });

  test("stray quotes do not swallow the rows between them", async () => {
    expectGauges(
      await stationsOf(
        edited(
          [3, "name", '"Big'],
          [40, "name", 'Creek"'],
          [41, "name", '"'],
          [42, "name", '"'],
          [50, "name", '"Old" mill'],
        ),
      ),
    );
  });

  test("a short row is noted, and its last cells are empty", async () => {
    const stations = await stationsOf(clean.replace(/,[\d.]+\n$/, "\n"));
    expectGauges(stations, GAUGES.slice(0, -1));
    expect(noteOf(stations, "short-rows")).toContain("line 61");
  });

  test("a decimal comma that an empty last column hides is noted", async () => {
    const flagged = cells.map((row, i) => [...row.with(5, i === 44 ? "12,4" : row[5]), i ? "" : "flag"]);
    expect(noteOf(await stationsOf(joinCells(flagged)), "long-rows")).toMatch(/decimal comma.*line 45/);
  });

  test("numbers after a first column of ids or dates may be names", async () => {
    expect((await readTable("station,1981,1982\nA,1700,1800\nB,1900,2000\n")).names).toEqual([
      "station",
      "1981",
      "1982",
    ]);
    expect((await readTable("date,1001,1002\n2020-01-01,0,1\n2020-01-02,2,3\n")).rowCount).toBe(2);
  });
});

describe("refusals", () => {
  test.each([
    ["", "empty-file", "is empty"],
    [" \n\n,,\n", "empty-file", "is empty"],
    [`${HEADER}\n`, "no-rows", "header but no rows"],
    [clean.replace("name", "rain"), "duplicate-column", '"rain"'],
    [joinCells(cells.slice(1)), "no-header", "line 1"],
    [joinCells(withCommas(cells)), "uneven-row", "line 3"],
    [edited([44, "rain", "12,4"]), "uneven-row", "line 45"],
    [edited([44, "rain", "12,4"]), "uneven-row", "decimal comma"],
    [`${clean}00999;Far;60.1;5.2;3;4\n`, "uneven-row", "line 62"],
    [joinCells(cells, " "), "uneven-row", "quote names"],
    ["<!DOCTYPE html><html>Not found</html>", "not-a-table", "web page"],
    ['{"type":"FeatureCollection","features":[{"geometry":{"type":"Polygon"}}]}', "invalid-table", "Polygon"],
  ])("case %#", async (text, code, part) => {
    await expectRefusal(readTable(text), code, part);
  });

  test("binary files are named for what they are", async () => {
    await expectRefusal(readTable(Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0xa1, 0xb1)), "not-a-table", ".xlsx");
    await expectRefusal(readTable(new Uint8Array(3000).map((_, i) => i * 37)), "not-a-table", "not text");
  });

  test("gzip that is cut short or altered is not half read", async () => {
    const packed = gzipSync(clean, { level: 0 });
    await expectRefusal(readTable(packed.subarray(0, 900)), "invalid-gzip");
    await expectRefusal(readTable(packed.map((byte, i) => (i === 500 ? byte ^ 1 : byte))), "invalid-gzip");
  });
});
