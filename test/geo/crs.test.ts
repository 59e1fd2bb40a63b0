import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { describeCrs, transformer } from "../../src/geo/crs.js";
import { normaliseCrs } from "../../src/geo/crs-name.js";
import { gdal, gdalTransform } from "../support/gdal.js";

async function metresFrom(expected: number[], crs: string, place: number[]): Promise<number> {
  const [x, y] = (await transformer("EPSG:4326", crs))(Float64Array.from(place));
  return Math.hypot(x - expected[0], y - expected[1]) * ((await describeCrs(crs)).metresPerUnit ?? 111_000);
}

test("every usual spelling of a code is one system", () => {
  const urls = [
    "urn:ogc:def:crs:EPSG::25833",
    "urn:ogc:def:crs:EPSG:6.6:25833",
    "http://www.opengis.net/def/crs/EPSG/0/25833",
  ];
  for (const name of [" epsg:25833", "25833", "EPSG 25833", "+init=epsg:25833", ...urls]) {
    expect(normaliseCrs(name)).toBe("EPSG:25833");
  }
  for (const name of ["WGS84", "CRS:84", "urn:ogc:def:crs:OGC:1.3:CRS84"]) expect(normaliseCrs(name)).toBe("EPSG:4326");
  expect(normaliseCrs("proj=utm  zone=33")).toBe("+proj=utm +zone=33");
});

// The last figure is the tolerance in metres: older datums have several published shifts, and GDAL may use a grid.
test.for([
  [31982, -51, -25, 0.01],
  [2232, -105, 39, 3],
  [3857, 10, 60, 0.01],
  [3413, -45, 72, 0.01],
  [27700, -2, 53, 3],
  [31467, 9, 50, 3],
  [31370, 4.5, 50.5, 3],
  [2048, 19, -33, 0.01],
  [5513, 15, 50, 15],
  [27200, 174, -41, 10],
  [26713, -105, 39, 20],
  [5174, 127, 37, 20],
  [31252, 13, 47.5, 3],
])("EPSG:%i and its .prj agree with GDAL", async ([code, longitude, latitude, tolerance], context) => {
  const [crs, place] = [`EPSG:${code}`, [longitude, latitude]];
  const expected = gdalTransform(context, "EPSG:4326", crs, place);
  expect(await metresFrom(expected, crs, place)).toBeLessThan(tolerance);
  const prj = gdal(context, "gdalsrsinfo", ["--single-line", "-o", "wkt_esri", crs]);
  if (code !== 31252) expect(await metresFrom(expected, prj, place)).toBeLessThan(tolerance);
});

test.for([8044, 8045])("EPSG:%i runs south and west, and a .prj that omits this is refused", async (code, context) => {
  const [crs, place] = [`EPSG:${code}`, [15, 49]];
  const wkt = (form: string) => gdal(context, "gdalsrsinfo", ["--single-line", "-o", form, crs]).trim();
  await expect(describeCrs(wkt("wkt_esri"))).rejects.toThrow(/axes run south and west/);
  const expected = gdalTransform(context, "EPSG:4326", crs, place);
  for (const system of [crs, wkt("wkt2").replace(/,ID\["EPSG",\d+\]\]$/, "]")]) {
    expect(await metresFrom(expected, system, place), system).toBeLessThan(1);
  }
});

test.for([2963, 3053, 5515])("the .prj of EPSG:%i, whose method turns the axes, is refused", async (code, context) => {
  const prj = gdal(context, "gdalsrsinfo", ["--single-line", "-o", "wkt_esri", `EPSG:${code}`]).trim();
  await expect(describeCrs(prj)).rejects.toThrow(/not supported/);
});

test("the .prj of plate carrée is read as GDAL reads it", async (context) => {
  const prj = gdal(context, "gdalsrsinfo", ["--single-line", "-o", "wkt_esri", "EPSG:4087"]).trim();
  expect(await metresFrom(gdalTransform(context, "EPSG:4326", prj, [16, 49]), prj, [16, 49])).toBeLessThan(0.01);
});

// Each stands for a projection, a unit, a meridian or a datum that a reader of WKT can get wrong.
test.for([
  ["EPSG:2056", 8, 47, 3],
  ["EPSG:2046", 15, -23, 0.01],
  ["EPSG:3375", 102, 4, 0.01],
  ["EPSG:3405", 105.363, 16.6185, 3],
  ["EPSG:3857", 10, 60, 0.01],
  ["EPSG:6933", 20, 50, 0.01],
  ["EPSG:7855", 146, -37, 0.01],
  ["EPSG:8352", 19, 49, 3],
  ["EPSG:20138", 45, 8, 30],
  ["EPSG:27572", 2.3, 46.8, 3],
  ["EPSG:29874", 113, 3, 30],
  ["ESRI:54001", 10, 45, 0.01],
  ["ESRI:54003", 10, 45, 0.01],
  ["ESRI:102003", -105, 39, 3],
] as const)(
  "%s agrees with GDAL by its code and in each dialect of WKT",
  async ([crs, longitude, latitude, tolerance], context) => {
    const place = [longitude, latitude];
    const expected = gdalTransform(context, "EPSG:4326", crs, place);
    const wkts = ["wkt1", "wkt_esri", "wkt2"].map((form) =>
      gdal(context, "gdalsrsinfo", ["--single-line", "-o", form, crs]).trim(),
    );
    for (const system of [crs, ...wkts.map((wkt) => wkt.replace(/,(AUTHORITY|ID)\["\w+","?\d+"?\]\]$/, "]"))]) {
      expect(await metresFrom(expected, system, place), system).toBeLessThan(tolerance);
    }
  },
);

test.for([
  "+proj=tmerc +lon_0=105dW +lat_0=38d30'15.5\"N +x_0=1e+06 +ellps=GRS80",
  "+proj=eqc +lat_ts=30 +datum=WGS84",
  "EPSG:900913",
  "EPSG:26913+5703",
])("%s agrees with GDAL", async (crs, context) => {
  const place = [-104, 39];
  expect(await metresFrom(gdalTransform(context, "EPSG:4326", crs, place), crs, place)).toBeLessThan(3);
});

test("WKT is read through a compound or a bound system, and its own unit outranks its code", async (context) => {
  const wkt = (form: string, crs: string) => gdal(context, "gdalsrsinfo", ["--single-line", "-o", form, crs]).trim();
  expect((await describeCrs(wkt("wkt1", "EPSG:7415"))).name).toBe("EPSG:28992");
  const shifted = "+proj=utm +zone=33 +ellps=intl +towgs84=-87,-98,-121,1,2,3,4";
  const expected = gdalTransform(context, "EPSG:4326", shifted, [14, 50]);
  expect(await metresFrom(expected, wkt("wkt2", shifted), [14, 50])).toBeLessThan(0.01);
  const inFeet = wkt("wkt1", "EPSG:26913").replace('UNIT["metre",1,', 'UNIT["foot",0.3048,');
  expect((await describeCrs(inFeet)).metresPerUnit).toBe(0.3048);
  const rotated = wkt("wkt2", "+proj=ob_tran +o_proj=longlat +o_lat_p=40 +o_lon_p=0 +lon_0=10 +R=6371229");
  await expect(describeCrs(rotated)).rejects.toThrow(/rotated pole/);
  await expect(describeCrs(wkt("wkt1", "ESRI:54042"))).rejects.toThrow(/not supported, Winkel/);
});

test.for([
  ["EPSG:99999", /not in the built-in list/],
  ["utm33", /not understood/],
  ["constructor", /not understood/],
  ["+proj=nonsense", /not supported/],
  ["+proj=utm +datum=WGS84", /\+zone from 1 to 60/],
  ["+proj=utm +zone=33 +units=kms", /\+units=kms/],
  ["+proj=utm +zone=33 +ellps=besel", /\+ellps=besel/],
  ["+proj=tmerc +lon_0=nine", /\+lon_0=nine/],
  ["+proj=longlat +pm=pariss", /\+pm=pariss/],
  ["EPSG:4807", /grads/],
  [`${"A[".repeat(40)}${"]".repeat(40)}`, /damaged/],
  ['PROJCS["cut short",GEOGCS[', /damaged/],
] as const)("%s is refused", async ([crs, message]) => {
  await expect(describeCrs(crs)).rejects.toMatchObject({
    code: "unknown-crs",
    message: expect.stringMatching(message),
  });
});

test("a point without a place is NaN, and the others are kept", async () => {
  const moved = (await transformer("4326", "3857"))(Float64Array.of(0, 95, Number.NaN, 0, 180, 0));
  expect(Array.from(moved)).toEqual([
    Number.NaN,
    Number.NaN,
    Number.NaN,
    Number.NaN,
    expect.closeTo(Math.PI * 6378137, 3),
    expect.closeTo(0, 3),
  ]);
});

test("src/geo reaches no reader or writer, and proj4 and the small EPSG table only lazily", async () => {
  const entryPoints = ["frame", "frame-warnings", "grid", "sample", "areas-in-frame"].map(
    (name) => `src/geo/${name}.ts`,
  );
  const { metafile } = await build({
    entryPoints,
    bundle: true,
    write: false,
    metafile: true,
    format: "esm",
    outdir: "out",
  });
  expect(Object.keys(metafile.inputs).filter((path) => /^src\/(formats|io)/.test(path))).toEqual([]);
  const eager = new Set(entryPoints);
  for (const file of eager)
    for (const { path, kind } of metafile.inputs[file]?.imports ?? []) if (kind !== "dynamic-import") eager.add(path);
  expect([...eager].filter((path) => /proj4|epsg/.test(path))).toEqual([]);
  expect(gzipSync(readFileSync("src/geo/epsg.generated.ts")).length).toBeLessThan(55_000);
});
