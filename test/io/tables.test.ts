import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test } from "vitest";
import { readTableFile } from "../../src/io/tables.js";
import { prepareStations } from "../../src/stations/stations.js";
import { cleanCells, expectGauges, expectRefusal, joinCells } from "../stations/gauges.js";
import { rowsXml, workbook } from "../table/table-workbook.js";

const folder = mkdtempSync(join(tmpdir(), "anisofield-"));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(name: string, data: string | Uint8Array): string {
  writeFileSync(join(folder, name), data);
  return join(folder, name);
}

test("a file is read by its contents, whatever its name", async () => {
  expectGauges(
    await prepareStations(await readTableFile(saved("gauges.xlsx", gzipSync(joinCells(cleanCells())))), {
      value: "rain",
    }),
  );
});

test("a missing file, a folder and a cut gzip file are refused by name", async () => {
  await expectRefusal(readTableFile(join(folder, "absent.csv")), "file-not-found", "absent.csv");
  await expectRefusal(readTableFile(folder), "cannot-read", "folder");
  await expectRefusal(
    readTableFile(saved("cut.gz", gzipSync(joinCells(cleanCells())).subarray(0, 300))),
    "invalid-gzip",
    "cut.gz",
  );
});

test("under a 128 MB heap, a large table is read and files past the limits are refused", () => {
  const repeated = (head: string, text: string, times: number) =>
    Buffer.concat([gzipSync(head), ...new Array(times).fill(gzipSync(text.repeat(2 ** 20 / text.length)))]);
  const zipBomb = Buffer.from(workbook({ Rain: rowsXml([["x"], [1]]) }));
  zipBomb.writeUInt32LE(2 ** 31, zipBomb.lastIndexOf("PK\x01\x02") + 24);
  const names = (count: number) => Array.from({ length: count }, (_, i) => `c${i}`).join();
  const cases: [string | Uint8Array, number | string][] = [
    [`station,x,y,rain\n${"A1,512345.25,6543210.75,12.5\n".repeat(1_000_000)}`, 1_000_000],
    [repeated("x,y\n1,2\n", `${" ".repeat(1023)}\n`, 4096), "table-too-large"],
    [repeated("x,y\n1,2\n", "a", 4096), "table-too-large"],
    [`${names(50_001)}\n1\n`, "table-too-large"],
    [`${names(5000)}\n${"1,2\n".repeat(100_000)}`, "uneven-row"],
    [zipBomb, "too-large"],
    [workbook({ Rain: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }), "table-too-large"],
    [workbook({ Rain: `<row>${"<c/>".repeat(3_000_000)}</row>` }), "table-too-large"],
    [`name  x  y\n${"A b   1  2\n".repeat(2_000_000)}`, "uneven-row"],
    [JSON.stringify([names(40_000).split(","), ...Array(2000).fill([])]), "table-too-large"],
    ["[".repeat(1_000_000), "too-deep"],
  ];
  const child = fileURLToPath(new URL("tables-child.ts", import.meta.url));
  const paths = cases.map(([data], i) => saved(`large-${i}`, data));
  const result = JSON.parse(
    execFileSync(process.execPath, ["--max-old-space-size=128", "--import", "tsx", child, ...paths], {
      encoding: "utf8",
    }),
  );
  expect(result.outcomes).toEqual(cases.flatMap(([, outcome]) => [outcome, outcome]));
  expect(result.megabytes).toBeLessThan(700);
}, 120_000);
