import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { AnisofieldError } from "../../src/base/errors.js";
import { readTable } from "../../src/formats/points/read-table.js";
import { prepareStations } from "../../src/stations/stations.js";
import { cleanCells, GAUGES, HEADER, joinCells, stationsOf, withCommas } from "../stations/gauges.js";
import { jsonLayouts, textLayouts } from "./layouts.js";
import { rowsXml, workbook } from "./table-workbook.js";

const cells = cleanCells().slice(0, 16);
const gauges = GAUGES.slice(0, 15);
const sheet = rowsXml([HEADER, ...gauges.map(Object.values)]);
const features = gauges.map(({ lon, lat, ...properties }) => ({
  properties,
  geometry: { type: "Point", coordinates: [lon, lat] },
}));
const PIECES = [
  '"',
  ",",
  ";",
  "\n",
  "\r",
  "\t",
  " ",
  "\0",
  "-",
  ".",
  "e999",
  "9999999999",
  "NA",
  "#",
  "__proto__",
  "[",
  "{",
  "null",
  "<",
  "ÿ",
];
const edits = fc.array(fc.tuple(fc.nat(), fc.constantFrom(0, 0, 1, 1, 3, 20, 1e6), fc.constantFrom("", ...PIECES)), {
  minLength: 1,
  maxLength: 5,
});

function damage(file: string | Uint8Array, changes: [number, number, string][]): Buffer {
  return changes.reduce((bytes, [place, removed, added]) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), Buffer.from(added, "latin1"), bytes.subarray(at + removed)]);
  }, Buffer.from(file));
}

async function expectResultOrRefusal(work: ReturnType<typeof stationsOf>) {
  const stations = await work.catch((error) => {
    if (!(error instanceof AnisofieldError)) throw error;
  });
  if (!stations) return;
  expect([...stations.values, ...stations.points, ...stations.covariates].every(Number.isFinite)).toBe(true);
  expect(stations.points).toHaveLength(2 * stations.table.rowCount);
}

const same = (bytes: Buffer) => bytes;
test.each<[string, string | Uint8Array, (bytes: Buffer) => Uint8Array]>([
  ["CSV", joinCells(cells), same],
  ["CSV with a title and decimal commas", `Rain;2024\n${joinCells(withCommas(cells), ";", "\r\n")}`, same],
  ["UTF-16", Buffer.from(`\ufeff${joinCells(cells, "\t")}`, "utf16le"), same],
  ["gzip", gzipSync(joinCells(cells)), same],
  ["GeoJSON", JSON.stringify({ type: "FeatureCollection", features }), same],
  ["xlsx", workbook({ Rain: sheet }), same],
  ["XML without addresses", sheet.replace(/ r="\w+"/g, ""), (bytes) => workbook({ Rain: bytes.toString() }, 0)],
  ["XML inside a sound xlsx", sheet, (bytes) => workbook({ Rain: bytes.toString() }, 0)],
])("damaged %s gives finite stations or our own error", async (_, file, pack) => {
  const property = fc.asyncProperty(edits, (changes) =>
    expectResultOrRefusal(stationsOf(pack(damage(file, changes)), { covariates: ["altitude_m"] })),
  );
  await fc.assert(property, { seed: 7, numRuns: 200 });
});

test.each(Object.entries({ ...textLayouts(gauges), ...jsonLayouts(gauges) }))(
  "damage to the layout %s gives finite stations or our own error",
  async (_, file) => {
    const property = fc.asyncProperty(edits, (changes) => expectResultOrRefusal(stationsOf(damage(file, changes))));
    await fc.assert(property, { seed: 7, numRuns: 60 });
  },
);

test("a damaged wide table and station table give finite stations or our own error", async () => {
  const wide = joinCells(
    cells.map((row, i) => (i ? [row[0], row[4], row[5]] : ["station", "30/01/2011", "31/01/2011"])),
  );
  const property = fc.asyncProperty(edits, fc.boolean(), (changes, first) => {
    const files = [wide, joinCells(cells.map((row) => row.slice(0, 4)))].map((file, i) =>
      first === (i === 0) ? damage(file, changes) : file,
    );
    const read = Promise.all(files.map((file) => readTable(file)));
    return expectResultOrRefusal(
      read.then(([readings, stations]) =>
        prepareStations(readings, { value: "rain", stations, wide: true, replicate: "date" }),
      ),
    );
  });
  await fc.assert(property, { seed: 7, numRuns: 200 });
});

test("whatever happens to one cell, no other row changes and no row vanishes unmentioned", async () => {
  const text = fc.array(fc.constantFrom("1", "a", ...PIECES.filter((piece) => !/[\r\n]/.test(piece))), {
    maxLength: 3,
  });
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 15 }), fc.nat(5), text, async (row, column, pieces) => {
    const file = joinCells(cells.with(row, cells[row].with(column, pieces.join(""))));
    const stations = await stationsOf(file).catch((error) => {
      expect(error).toBeInstanceOf(AnisofieldError);
    });
    if (!stations) return;
    const others = [...stations.values].filter((_, i) => stations.table.lines[i] !== row + 1);
    expect(others).toEqual(gauges.filter((_, i) => i !== row - 1).map((gauge) => gauge.rain));
    if (stations.values.length < 15)
      expect(stations.warnings.map(({ message }) => message).join()).toContain(`line ${row + 1}`);
  });
  await fc.assert(property, { seed: 7, numRuns: 600 });
});
