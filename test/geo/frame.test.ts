import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { chooseFrame, fromModel, toModel } from "../../src/geo/frame.js";
import { frameWarnings } from "../../src/geo/frame-warnings.js";
import { cellCentres, gridBounds, gridOver, type Raster } from "../../src/geo/grid.js";
import { rasterSampler } from "../../src/geo/sample.js";
import { gdalTransform } from "../support/gdal.js";

const points = (...values: number[]) => Float64Array.from(values);
const near = (values: ArrayLike<number>, digits: number) =>
  Array.from(values, (value) => expect.closeTo(value, digits));
const degrees = (places: Float64Array) => chooseFrame({ points: places, namedDegrees: true });
const projected = (places: Float64Array, crs?: string, unitHint?: string) =>
  chooseFrame({ points: places, namedDegrees: false, crs, unitHint });

const FIJI = points(177, -18, 179.5, -17, -178, -16);
const FIJI_EAST = points(177, -18, 179.5, -17, 182, -16);
const OSLO = points(250_000, 6_640_000, 270_000, 6_660_000, 260_000, 6_670_000);

describe("frames", () => {
  test("degrees are projected as PROJ's stereographic on the same sphere", async (context) => {
    const places = points(4, 58, 12, 64, 9, 59);
    const frame = await degrees(places);
    expect(frame).toEqual({ kind: "degrees", crs: "EPSG:4326", lengthUnit: "km", centre: [8, 61] });
    const plane = "+proj=stere +lon_0=8 +lat_0=61 +R=6371000 +units=km";
    expect(Array.from(toModel(frame, places))).toEqual(
      near(gdalTransform(context, "+proj=longlat +R=6371000", plane, places), 6),
    );
  });

  test("going to the model and back changes nothing, and the order of the points does not matter", async () => {
    const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });
    const check = fc.asyncProperty(between(-170, 160), between(-89, 80), between(0.01, 9), async (x, y, size) => {
      const places = points(x, y, x + size, y + size);
      const frame = await degrees(places);
      expect(await degrees(points(x + size, y + size, x, y))).toEqual(frame);
      expect(Array.from(fromModel(frame, toModel(frame, places)))).toEqual(near(places, 9));
    });
    await fc.assert(check, { seed: 1 });
  });

  test("both ways of writing the date line give one compact frame and grid", async () => {
    const frame = await degrees(FIJI);
    expect(await degrees(FIJI_EAST)).toEqual(frame);
    expect(Array.from(toModel(frame, FIJI))).toEqual(near(toModel(frame, FIJI_EAST), 9));
    const grid = await gridOver({ frame, points: FIJI, cell: 111.195 });
    expect(grid).toEqual({ west: 177, north: -16, cellWidth: 1, cellHeight: 1, columns: 5, rows: 2, crs: "EPSG:4326" });
    expect(await gridOver({ frame, points: FIJI_EAST, cell: 111.195 })).toEqual(grid);
  });

  test("stations around a pole are centred on it", async () => {
    expect((await degrees(points(0, -80, 120, -85, -120, -78))).centre).toEqual([0, -90]);
  });

  test("the unit comes from the system, else from the columns", async () => {
    const units = await Promise.all([
      projected(OSLO, "25833"),
      projected(OSLO, "EPSG:2232"),
      projected(OSLO, "EPSG:25833", "km"),
      projected(OSLO, undefined, "m"),
      projected(OSLO),
      projected(FIJI, "EPSG:4674"),
    ]);
    expect(units.map((frame) => frame.lengthUnit)).toEqual(["m", "us-ft", "m", "m", "units", "km"]);
    expect((await chooseFrame({ points: FIJI, namedDegrees: true, crs: "planar" })).kind).toBe("planar");
    expect((await projected(points(250, 6640), "EPSG:32633", "km")).crs).toBe(
      "+proj=utm +zone=33 +datum=WGS84 +units=km",
    );
  });

  test("impossible degrees are refused, with the column and the likely cause", async () => {
    const columns = { x: "lon", y: "lat" };
    const choose = (places: Float64Array, crs?: string) =>
      chooseFrame({ points: places, namedDegrees: true, columns, crs });
    await expect(choose(points(30, 120, 31, 121))).rejects.toThrow(/"lat".*swapped/);
    await expect(choose(OSLO)).rejects.toThrow(/"lon".*projected/);
    await expect(choose(FIJI, "EPSG:32760")).rejects.toThrow(/`outCrs`/);
  });

  test("Web Mercator at 60°N is said to double lengths, and UTM is left in peace", async () => {
    const warn = async (places: Float64Array, crs: string) => frameWarnings(await projected(places, crs), places);
    const mercator = points(1_100_000, 8_399_738, 1_101_000, 8_400_000);
    expect(await warn(mercator, "EPSG:3857")).toEqual([
      { code: "distorted-crs", message: expect.stringContaining("2 to 2 times") },
    ]);
    expect(await warn(OSLO, "EPSG:25833")).toEqual([]);
    expect(await warn(FIJI, "EPSG:4326")).toEqual([]);
    expect(await warn(points(10, 60, 11, 61), "EPSG:25833")).toMatchObject([{ code: "crs-doubtful" }]);
    expect(await warn(points(-60, 0, 60, 10), "EPSG:4326")).toMatchObject([{ code: "distorted-crs" }]);
  });
});

describe("grids", () => {
  test("cover the points with square cells, listed from the north-west", async () => {
    const grid = await gridOver({ frame: await projected(OSLO), points: points(0, 0, 5, 4), cell: 2 });
    expect(gridBounds(grid)).toEqual({ west: -0.5, east: 5.5, south: 0, north: 4 });
    expect(Array.from(cellCentres(grid, 1, 1))).toEqual([0.5, 1, 2.5, 1, 4.5, 1]);
  });

  test("in another system, have cells of the same length and cover edges that bend", async (context) => {
    const box = points(-109, 37, -102, 37, -102, 41, -109, 41);
    const grid = await gridOver({ frame: await degrees(box), points: box, cell: 1, crs: "epsg:26913" });
    expect(grid).toMatchObject({ cellWidth: 1000, crs: "EPSG:26913" });
    const [, southernmost] = gdalTransform(context, "EPSG:4326", "EPSG:26913", [-105, 37]);
    expect(southernmost - gridBounds(grid).south).toBeGreaterThanOrEqual(0);
    expect(southernmost - gridBounds(grid).south).toBeLessThan(1000);
  });

  test("refuse a trillion cells, a cell of no size, and another system for stations without one", async () => {
    const options = { frame: await projected(OSLO), points: points(0, 0, 1000, 1000) };
    await expect(gridOver({ ...options, cell: 0.001 })).rejects.toThrow(/1,000,000,000,000 cells/);
    await expect(gridOver({ ...options, cell: 0 })).rejects.toMatchObject({ code: "invalid-grid" });
    await expect(gridOver({ ...options, cell: 1, crs: "4326" })).rejects.toMatchObject({ code: "missing-crs" });
  });
});

describe("sampling", () => {
  function rasterOf(place: Partial<Raster["grid"]>, surface: (x: number, y: number) => number): Raster {
    const grid = { west: 0, north: 4, cellWidth: 1, cellHeight: 1, columns: 4, rows: 4, crs: null, ...place };
    const centres = cellCentres(grid);
    const values = new Float64Array(centres.length / 2).map((_, i) => surface(centres[2 * i], centres[2 * i + 1]));
    return { grid, bands: [{ name: "z", values }] };
  }

  test("is exact for a bilinear surface, flat in the outer half cell, and NaN outside", async () => {
    const raster = rasterOf({}, (x, y) => x + 10 * y + x * y);
    const sample = await rasterSampler(raster, await projected(OSLO));
    expect(Array.from(sample(points(1.25, 2, 4, 0, 4.01, 1, Number.NaN, 1)))).toEqual([
      23.75,
      10.25,
      Number.NaN,
      Number.NaN,
    ]);
    const nearest = await rasterSampler(raster, await projected(OSLO), { nearest: true });
    expect(nearest(points(1.25, 2.1))[0]).toBe(30.25);
  });

  test("leaves out neighbours without data", async () => {
    const sample = await rasterSampler(
      rasterOf({}, (x) => (x > 2 ? Number.NaN : 7)),
      await projected(OSLO),
    );
    expect(Array.from(sample(points(1.9, 2, 2.1, 2)))).toEqual([7, Number.NaN]);
  });

  test.for([0, -180])("crosses the date line and the seam of a global raster from %i°", async (west) => {
    const wave = (longitude: number) => Math.sin((longitude * Math.PI) / 180);
    const sample = await rasterSampler(
      rasterOf({ west, north: 90, columns: 360, rows: 180 }, wave),
      await degrees(FIJI),
    );
    const longitudes = [177, -178, 182, 179.9, -0.2];
    expect(Array.from(sample(points(...longitudes.flatMap((x) => [x, -17]))))).toEqual(near(longitudes.map(wave), 4));
  });

  test("reprojects to the raster's system", async (context) => {
    const raster = rasterOf({ west: 9, north: 62, crs: "EPSG:4326" }, (x, y) => x + 100 * y);
    const sample = await rasterSampler(raster, await projected(OSLO, "EPSG:25833"));
    const [x, y] = gdalTransform(context, "EPSG:25833", "EPSG:4326", OSLO);
    expect(sample(OSLO)[0]).toBeCloseTo(x + 100 * y, 5);
  });
});
