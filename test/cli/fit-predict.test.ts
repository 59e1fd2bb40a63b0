import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { matern } from "../../priors/index.js";
import { box, clean, expectClose, polygons, rainy } from "../hard-inputs/support.js";
import { gdal, gdalInfo, gdalTransform, pairs } from "../support/gdal.js";
import { requireProgram } from "../support/programs.js";
import { CLI, commandInFolder, csvRows, QUICK } from "./command.js";

const { folder, path, run, read, writeRows, writeJson } = commandInFolder();
const FIVE = ["mean", "sd", "median", "lower", "upper"];
const ESTIMATE = { estimate: expect.any(Number), lower: expect.any(Number), upper: expect.any(Number) };

function succeed(line: string) {
  const { status, stdout, stderr } = run(line);
  expect(status, stderr).toBe(0);
  return stdout;
}

beforeAll(() => {
  writeRows("gauges.csv", clean);
  writeRows(
    "places.csv",
    rainy.map(({ id, x, y }) => ({ lat: 60 + y / 111, station: id, lon: 10 + x / 55 })),
  );
  writeRows("readings.csv", rainy.map(({ id, value }) => ({ station: id, value })).reverse());
  writeJson("border.geojson", polygons([box(10, 60, 11.8, 60.9), box(10.6, 60.3, 11, 60.6)]));
  succeed(`fit readings.csv --stations places.csv ${QUICK} --rain --boundary border.geojson --out rain`);
});

test("fit --json has the promised keys, and stations.csv the scores' own predictions", () => {
  const summary = JSON.parse(succeed(`fit gauges.csv ${QUICK} --covariate altitude --exclude S3 --json --out plain`));
  const names = ["range", "rangeLong", "rangeShort", "ratio", "azimuthDegrees", "v1", "v2", "sigmaField", "sigmaNoise"];
  const numbers = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, expect.any(Number)]));
  expect(summary).toMatchObject({
    observations: 59,
    method: "mode",
    estimateKind: "mode",
    converged: true,
    lengthUnit: "units",
    ...numbers("seconds", "logLikelihood", "logPosterior"),
    mesh: numbers("vertices", "triangles"),
    parameters: Object.fromEntries(names.map((name) => [name, ESTIMATE])),
    coefficients: { intercept: ESTIMATE, altitude: ESTIMATE },
    scores: numbers("rmse", "mae", "bias", "crps", "dss", "coverage95"),
  });
  expect(summary.warnings).toContainEqual({ code: "covariate-held", message: expect.stringContaining("altitude") });
  expect(readdirSync(path("plain")).sort()).toEqual(["fit.json", "map.png", "report.html", "stations.csv"]);
  const rows = csvRows(read("plain/stations.csv"));
  expect(Object.keys(rows[0])).toEqual([...Object.keys(clean[0]), "loo_mean", "loo_sd", "loo_z", "flag"]);
  expect(rows.map(({ id }) => id)).toEqual(clean.map(({ id }) => id).filter((id) => id !== "S3"));
  expect(Math.hypot(...rows.map((row) => +row.loo_mean - +row.value)) / Math.sqrt(59)).toBeCloseTo(
    summary.scores.rmse,
    6,
  );
});

test("a fit stopped after one step says so in every output", () => {
  expect(succeed(`fit gauges.csv ${QUICK} --max-iterations 1 --out short`)).toContain("NOT CONVERGED");
  expect(JSON.parse(read("short/fit.json")).converged).toBe(false);
  expect(read("short/report.html")).toMatch(/not converged/i);
  const { stdout, stderr } = run("predict short --grid 50 --json");
  expect(JSON.parse(stdout).converged).toBe(false);
  expect(stderr).toContain("not converged");
});

test("predict --at repeats the input, then the answers, which are empty where there is none", () => {
  const at = [
    ["=1+1", 10.5, 60.2],
    ["blank", "", ""],
    ["far", 16, 60.5],
    ["last", 11.5, 60.8],
  ];
  writeRows(
    "at.csv",
    at.map(([name, lon, lat]) => ({ name, lon, lat })),
  );
  const { stdout, stderr } = run("predict rain/fit.json --at at.csv --exceed 5 --draws 1");
  const rows = csvRows(stdout);
  expect(Object.keys(rows[0])).toEqual(["name", "lon", "lat", ...FIVE, "p_wet", "p_exceed_5", "draw_1"]);
  expect(rows.map(({ name, mean }) => [name, mean !== ""])).toEqual([
    ["'=1+1", true],
    ["blank", false],
    ["far", false],
    ["last", true],
  ]);
  expect(stderr).toContain("Values are the field");
});

test("predict --areas gives each feature's properties, then the five", () => {
  const [row, ...others] = csvRows(succeed("predict rain --areas border.geojson"));
  expect([Object.keys(row), others]).toEqual([["name", ...FIVE], []]);
  expect(+row.lower < +row.mean && +row.mean < +row.upper).toBe(true);
});

test.for([
  ["map.tif", "EPSG:4326"],
  ["utm.tif", "EPSG:25832"],
  ["utm.nc", "EPSG:25832"],
  ["utm.asc", "EPSG:25832"],
])(
  "GDAL finds in %s what predict --at gives at the cells' centres, and no data in the hole",
  ([file, crs], context) => {
    succeed(`predict rain --grid 6 --out ${file}${crs === "EPSG:4326" ? "" : ` --out-crs ${crs}`}`);
    const source = file.endsWith(".nc") ? `NETCDF:${path(file)}:mean` : path(file);
    const {
      geoTransform: [west, width, , north, , height],
      bands,
    } = gdalInfo(context, source);
    expect(width).toBeCloseTo(crs === "EPSG:4326" ? 6 / 111.195 : 6000, 5);
    const columnAndRow = [3, 3, 3, 13, 14, 4];
    const centres = columnAndRow.map((index, p) =>
      p % 2 ? north + (index + 0.5) * height : west + (index + 0.5) * width,
    );
    const places = gdalTransform(context, crs, "EPSG:4326", centres);
    writeRows(
      "centres.csv",
      [0, 2, 4].map((p) => ({ lon: places[p], lat: places[p + 1] })),
    );
    const expected = csvRows(succeed("predict rain --at centres.csv")).map(({ mean }) => +mean);
    const found = gdal(
      context,
      "gdallocationinfo",
      ["-valonly", "-wgs84", "-b", 1, source],
      pairs([...places, 10.8, 60.45]),
    );
    const values = found.trim().split("\n").map(Number);
    expectClose(values.slice(0, 3), expected, 1e-4);
    expect(Math.fround(values[3])).toBe(Math.fround(bands[0].noDataValue));
  },
);

test("contours are GeoJSON lines in lon/lat, and a PNG is a PNG", (context) => {
  succeed("predict rain --grid 2 --levels 1,5 --out lines.geojson");
  expect(gdal(context, "ogrinfo", ["-al", "-so", path("lines.geojson")])).toMatch(
    /Multi Line String\nFeature Count: 2\nExtent: \(10\.\d+, 60\./,
  );
  succeed("predict rain --grid 2 --out map.png");
  expect(gdalInfo(context, path("map.png")).driverShortName).toBe("PNG");
});

test("fit takes the mesh that mesh writes, also from a table with two pairs of coordinates", () => {
  writeRows(
    "both.csv",
    clean.map((row) => ({ ...row, lon: 10 + row.x / 55, lat: 60 + row.y / 111 })),
  );
  const { vertices, triangles } = JSON.parse(succeed("mesh both.csv --edge 8 --out mesh --json"));
  expect(csvRows(read("mesh/mesh-triangles.csv"))).toHaveLength(triangles);
  expect(JSON.parse(succeed("fit both.csv --value value --method mode --mesh mesh --json")).mesh).toEqual({
    vertices,
    triangles,
  });
});

test("one seed gives one answer for any number of threads, and another seed another", () => {
  const [one, three, other] = ["--seed 5 --threads 1", "--seed 5 --threads 3", "--seed 6 --threads 1"].map((flags) => {
    succeed(`fit gauges.csv --value value --edge 15 --draws 300 --out sampled ${flags}`);
    return [read("sampled/fit.json"), succeed(`predict sampled --grid 20 --draws 2 ${flags}`)];
  });
  expect(JSON.parse(one[0])).toMatchObject({ method: "importance", estimateKind: "median" });
  expect(three).toEqual(one);
  expect(other[0]).not.toBe(one[0]);
});

test("Ctrl-C while a file is being written stops the command, and leaves nothing behind", async () => {
  const child = spawn(process.execPath, [CLI, ..."predict rain --grid 0.3 --out stopped/map.csv".split(" ")], {
    cwd: folder,
  });
  const ended = once(child, "exit");
  while (child.exitCode === null && !(existsSync(path("stopped")) && readdirSync(path("stopped")).length > 0))
    await sleep(5);
  child.kill("SIGINT");
  expect((await ended)[0]).toBe(1);
  expect(readdirSync(path("stopped"))).toEqual([]);
});

test("a terminal shows a progress bar, unless --quiet", (context) => {
  const script = requireProgram(context, "script");
  context.skip(process.platform !== "linux", "needs util-linux's script");
  const shown = (flags: string) =>
    spawnSync(script, ["-qec", `"${process.execPath}" "${CLI}" fit gauges.csv ${QUICK} ${flags}`, "/dev/null"], {
      cwd: folder,
      encoding: "utf8",
    }).stdout;
  expect(shown("")).toMatch(/░.*60 readings/s);
  expect(shown("--quiet")).toMatch(/^60 readings/);
});

test("simulate measures a mesh of longitudes and latitudes in km, and warns of one far smaller than the range", () => {
  succeed("mesh places.csv --edge 3 --buffer 40 --out degrees");
  const rows = csvRows(succeed("simulate --range 30 --mesh degrees --covariance-from 10.9,60.45"));
  const { covariance } = matern({ range: 30 });
  for (const { lon, lat, covariance: value } of rows) {
    const [east, north] = [(Number(lon) - 10.9) * 111.2 * Math.cos(1.055), (Number(lat) - 60.45) * 111.2];
    expect(Math.abs(Number(value) - covariance(east, north))).toBeLessThan(0.08);
  }
  const planar = JSON.parse(succeed("simulate --range 30 --mesh degrees --crs planar --json"));
  expect(planar.warnings).toMatchObject([{ code: "buffer-too-narrow" }]);
});

test("predict says which flags its output has no place for", () => {
  const { warnings } = JSON.parse(succeed("predict rain --grid 20 --exceed 5 --out unused.geojson --json"));
  expect(warnings).toContainEqual({ code: "unused-option", message: expect.stringContaining("--exceed") });
});
