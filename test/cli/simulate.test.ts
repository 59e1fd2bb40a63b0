import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { matern } from "../../priors/index.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { registerSimulate } from "../../src/cli/simulate/command.js";
import { readRasterFile } from "../../src/io/rasters.js";

let folder: string;
const inFolder = (name: string) => join(folder, name);
const cells = (csv: string) =>
  csv
    .trim()
    .split("\n")
    .map((line) => line.split(","));

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), "anisofield-simulate-"));
  writeFileSync(inFolder("gauges.csv"), "id,lon,lat\n007,10,60\n008,10,61\n009,,\n");
  writeFileSync(inFolder("range.asc"), "ncols 3\nnrows 2\nxllcorner 100\nyllcorner 200\ncellsize 2\n5 6 7\n5 6 7\n");
});

afterEach(() => {
  vi.restoreAllMocks();
  rmSync(folder, { recursive: true });
});

/** Runs the command and gives its standard output. "@name" is a file in the test's folder. */
async function run(line: string) {
  let output = "";
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  vi.spyOn(process.stdout, "write").mockImplementation((text, done) => {
    output += text;
    done?.();
    return true;
  });
  const program = new Command().exitOverride();
  registerSimulate(program);
  const words = line.split(" ").map((word) => (word.startsWith("@") ? inFolder(word.slice(1)) : word));
  await program.parseAsync(["simulate", "--quiet", ...words], { from: "user" });
  return output;
}

it("writes x, y and value, with y pointing north", async () => {
  await run("--range 9 --ratio 4 --azimuth 30 --size 7x5 --cell 2 --covariance-from 7,5 --out @map.csv");
  const [header, ...rows] = cells(readFileSync(inFolder("map.csv"), "utf8"));
  const { covariance } = matern({ range: 9, ratio: 4, azimuthDegrees: 30 });
  expect(header).toEqual(["x", "y", "covariance"]);
  expect(rows).toHaveLength(35);
  for (const [x, y, value] of rows.map((row) => row.map(Number)))
    expect(value).toBeCloseTo(covariance(x - 7, y - 5), 5);
  expect(cells(await run("--range 9 --size 2x2"))[0]).toEqual(["x", "y", "value"]);
});

it.each(["asc", "tif"])("writes the library's draw as .%s, in its coordinate system", async (format) => {
  await run(
    `--range 900 --sigma 2 --size 6x4 --cell 100 --origin 500000,6600000 --crs EPSG:32632 --seed 4 --out @f.${format}`,
  );
  const { grid, bands } = await readRasterFile(inFolder(`f.${format}`));
  const expected = await simulate({ range: 900, sigma: 2, size: [6, 4], cell: 100, seed: 4 });
  expect(grid).toMatchObject({
    west: 500000,
    north: 6600400,
    columns: 6,
    rows: 4,
    crs: expect.stringContaining("32632"),
  });
  expect([...bands[0].values]).toEqual([...expected.bands[0].values].map((value) => expect.closeTo(value, 5)));
});

it("takes a raster whose system is spelt another way, but not one in another system", async () => {
  await run(
    "--range 900 --size 2x2 --cell 100 --origin 500000,6600000 --crs EPSG:32632 --covariance-from 500000,6600000 --out @s.asc",
  );
  expect(cells(await run("--range 900 --sigma @s.asc --crs EPSG:32632"))).toHaveLength(5);
  await expect(run("--range 900 --sigma @s.asc --crs EPSG:32633")).rejects.toThrow(/coordinate system/);
  writeFileSync(inFolder("places.csv"), "x,y\n500050,6600050\n500150,6600150\n");
  expect(cells(await run("--range 900 --sigma @s.asc --at @places.csv --crs EPSG:32632"))).toHaveLength(3);
  await expect(run("--range 900 --sigma @s.asc --at @places.csv --crs EPSG:32633")).rejects.toThrow(
    /coordinate system/,
  );
});

it("takes its grid from a raster of ranges, and draws pictures and priors", async () => {
  const varying = JSON.parse(await run("--range @range.asc --out @f.png --json"));
  expect(varying).toMatchObject({ method: "fem", grid: { west: 100, columns: 3 }, parameters: [{ range: null }] });
  expect(readFileSync(inFolder("f.png"), "latin1").slice(1, 4)).toBe("PNG");
  const { parameters, bands } = JSON.parse(await run("--prior-range 2,0.05 --size 3x3 --draws 2 --json"));
  expect(parameters[0].range).not.toBe(parameters[1].range);
  expect(bands[1].values).toHaveLength(9);
});

it("measures longitudes and latitudes in km, and keeps the input's columns", async () => {
  const [header, first, second] = cells(await run("--range 200 --at @gauges.csv --covariance-from 10,60"));
  expect([header, first]).toEqual([
    ["id", "lon", "lat", "covariance"],
    ["007", "10", "60", "1"],
  ]);
  expect(Number(second[3])).toBeCloseTo(matern({ range: 200 }).covariance(0, 111.195), 4);
  const { warnings, points } = JSON.parse(await run("--range 200 --at @gauges.csv --json"));
  expect(points).toEqual([10, 60, 10, 61]);
  expect(warnings).toMatchObject([{ code: "missing-coordinates" }]);
});

it("gives values at a mesh's vertices", async () => {
  writeFileSync(inFolder("mesh-vertices.csv"), "a,b\n0,0\n2,0\n0,3\n");
  writeFileSync(inFolder("mesh-triangles.csv"), "i,j,k\n0,1,2\n");
  const places = cells(await run("--range 50 --mesh @.")).map(([x, y]) => `${x} ${y}`);
  expect(places).toEqual(["x y", "0 0", "2 0", "0 3"]);
});

it.each([
  ["--size 5x5 --out @f.csv", /--range/],
  ["--range 10km --size 5x5", /plain number/],
  ["--range 5 --size 5by5", /columns and rows/],
  ["--range 5 --size 1000000x1000000 --out @f.tif", /limit is/],
  ["--range 5 --size 5x5 --out @f.docx", /no raster format/],
  ["--range 5 --size 5x5 --draws 25 --out @f.png", /up to 24/],
  ["--range 5 --at @gauges.csv --out @f.tif", /written as .csv/],
  ["--range @range.asc --out @range.asc", /overwrite/],
  ["--range @range.asc --at @gauges.csv", /degrees/],
  ["--prior pc --size 5x5", /--prior-range/],
])("refuses %s, and writes nothing", async (line, message) => {
  await expect(run(line)).rejects.toThrow(message);
  expect(readdirSync(folder).sort()).toEqual(["gauges.csv", "range.asc"]);
});
