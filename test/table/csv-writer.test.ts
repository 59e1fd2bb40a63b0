import fc from "fast-check";
import Papa from "papaparse";
import { expect, test } from "vitest";
import { readTable } from "../../src/formats/points/read-table.js";
import { writeCsv } from "../../src/table/csv-writer.js";
import { cellText } from "../../src/table/table.js";
import { toTable } from "../../src/table/to-table.js";
import { expectRefusal } from "../stations/gauges.js";

test("cells stay as written, but for the decimal mark", async () => {
  const table = await readTable('id;name;x;y\n007;"Ås, ""N""";1.234,50;-2,5\n12E3;B;3;0,10\n');
  expect(writeCsv(table, { mean: [-0, Number.NaN], flag: [null, "high"] })).toBe(
    'id,name,x,y,mean,flag\n007,"Ås, ""N""",1234.50,-2.5,0,\n12E3,B,3,0.10,,high\n',
  );
});

test("a number that could be read in two ways is passed on unread", async () => {
  expect(writeCsv(await readTable('x,code\n1,"1,234"\n'))).toBe('x,code\n1,"1,234"\n');
});

test("text never becomes a formula, and negative numbers stay numbers", () => {
  const csv = writeCsv(toTable({ "=name": ["=1+1", "+A1", "-2+3", "@SUM(A1)", "a;=B1", "-5.5", "-"] }));
  expect(csv.split("\n")).toEqual(["'=name", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", '"a;=B1"', "-5.5", "-", ""]);
});

test("a user's column that clashes with an output's is refused", async () => {
  await expectRefusal(() => writeCsv(toTable({ Mean: [1] }), { mean: [2] }), "column-clash", '"Mean"');
});

test("any text and number survive writing, by an independent reader and by ours", async () => {
  const text = fc.string({ unit: fc.constantFrom(..."abø ,;\"'\n\t#|") }).map((middle) => `a${middle}z`);
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const property = fc.asyncProperty(
    fc.array(fc.record({ x: number, y: number, name: text }), { minLength: 1 }),
    async (rows) => {
      const csv = writeCsv(toTable(rows));
      expect(Papa.parse(csv, { header: true, delimiter: ",", newline: "\n", skipEmptyLines: true }).data).toEqual(
        rows.map(({ x, y, name }) => ({ x: String(x), y: String(y), name })),
      );
      const table = await readTable(csv);
      expect(
        rows.map((_, row) => ({
          x: Number(cellText(table, "x", row)),
          y: Number(cellText(table, "y", row)),
          name: cellText(table, "name", row),
        })),
      ).toEqual(rows);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});
