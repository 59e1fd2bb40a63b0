import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import {
  allBut,
  horseshoeLand,
  horseshoeRows,
  legendreSeries,
  turnedPlace,
} from "../../bench/support/coasts-and-globe.js";
import { meshOverSphere } from "../../mesh/build-on-ground.js";
import { site, sitePeriods } from "../../src/api/site/site.js";
import { symmetricProduct } from "../../src/fem/precision.js";
import { fit, parseFit, predict, readTable, serializeFit, simulate } from "../../src/index.js";
import { constantOperator } from "../../src/model/latent/constant-operator.js";
import { elementsOf } from "../../src/model/latent/mesh-structure.js";
import { Random } from "../../src/numeric/random.js";
import { dot } from "../../src/numeric/statistics.js";
import { sharedData } from "../support/shared-data.js";

const RADIANS = Math.PI / 180;
const QUICK = { value: "v", method: "mode", threads: 1 } as const;
const polygon = (...ring) => ({ type: "Polygon", coordinates: [[...ring, ring[0]]] }) as const;
const box = (west, south, east, north) => polygon([west, south], [east, south], [east, north], [west, north]);
const codes = ({ warnings }) => warnings.map(({ code }) => code);
const covariance = async (options) => (await simulate({ threads: 1, ...options })).bands[0].values;

describe("the sphere", async () => {
  const random = new Random(2, "globe");
  const at = Array.from({ length: 150 }, () => [
    360 * random.uniform() - 180,
    Math.asin(2 * random.uniform() - 1) / RADIANS,
  ]);
  const values = await covariance({ crs: "sphere", at, range: 6000, edge: 800, sigmaNoise: 0.3 });
  const rows = at.map(([lon, lat], i) => ({ lon, lat, v: values[i] }));
  const model = await fit(rows, { ...QUICK, isotropic: true });

  test("its mesh grows coarse past the buffer, even when the buffer is as fine as the rest", () => {
    const places = Float64Array.of(0, 0, 300, 0, 300, 300, 0, 300);
    // An even mesh of the Earth with this edge has 26,000 vertices.
    expect(meshOverSphere(places, { edge: 150, buffer: 100, outerEdge: 150 }).vertices.length / 2).toBeLessThan(1000);
  });

  test("new gauges are sited over the whole Earth, for a fit and for the outline that a batch keeps of it", async () => {
    const options = { add: 1, grid: { cell: 4000 }, threads: 1 };
    const ofBatch = await sitePeriods(
      [{ load: async () => model }],
      options,
      Float64Array.of(-180, -90, 180, -90, 180, 90, -180, 90),
    );
    expect(ofBatch).toEqual(await site(model, { ...options, boundary: box(-180, -90, 180, 90) }));
    expect((await site(model, options)).sites).toEqual(ofBatch.sites);
  });

  test("its covariance converges to the Legendre series", async () => {
    const covarianceFrom = [175, 60] as const;
    // The error is largest about the source, so places must lie there too.
    const near = Array.from({ length: 60 }, (_, k) => [175 + (k / 3) * Math.cos(k), 60 + (k / 6) * Math.sin(k)]);
    const places = [...at, ...near.slice(15)];
    const errorAt = async (edge) => {
      const found = await covariance({ crs: "sphere", at: places, range: 6000, edge, covarianceFrom });
      return Math.max(...places.map((place, i) => Math.abs(found[i] - legendreSeries(6000, covarianceFrom, place))));
    };
    const [coarse, fine] = [await errorAt(1000), await errorAt(250)];
    expect(fine).toBeLessThan(0.005);
    expect(fine).toBeLessThan(coarse / 4);
  });

  test("a continent's conformal map has the same covariance, even at its rim", async () => {
    const places = [
      [-40, 0],
      [40, 0],
      [36, 0],
      [40, 6],
      [32, -5],
    ];
    const found = await covariance({ crs: "EPSG:4326", at: places, range: 1000, edge: 70, covarianceFrom: [40, 0] });
    for (const i of [2, 3, 4]) expect(found[i]).toBeCloseTo(legendreSeries(1000, [40, 0], places[i]), 2);
  });

  test("the long axis keeps its angle to local north", async () => {
    for (const [lon, lat] of [
      [0, 0],
      [179, -50],
    ]) {
      const places = [1, -1].map((side) => [lon + (2 * side) / Math.cos(lat * RADIANS), lat + 2]);
      const shape = { range: 600, ratio: 3, azimuthDegrees: 45 };
      const found = await covariance({ crs: "sphere", at: places, ...shape, edge: 30, covarianceFrom: [lon, lat] });
      const flat = await covariance({
        at: [
          [222.4, 222.4],
          [-222.4, 222.4],
        ],
        ...shape,
        covarianceFrom: [0, 0],
      });
      for (const i of [0, 1]) expect(Math.abs(found[i] - flat[i])).toBeLessThan(0.04);
    }
  });

  test("the operator's slopes hold where the anisotropy fades", () => {
    const mesh = meshOverSphere(Float64Array.of(0, 9000, 9000, 9000, -9000, 9000), { edge: 500 });
    const theta = { k: -7, a: 0.6, b: -0.4 };
    const valuesAt = (moved) => {
      const operator = constantOperator(mesh, ["k", "a", "b"]);
      operator.update(moved);
      return operator;
    };
    const { pattern } = elementsOf(mesh);
    const operator = valuesAt(theta);
    const vector = new Float64Array(pattern.size).map(() => random.normal());
    const outer = new Float64Array(pattern.rowIndex.length);
    for (let j = 0; j < pattern.size; j++)
      for (let p = pattern.columnStart[j]; p < pattern.columnStart[j + 1]; p++)
        outer[p] = vector[j] * vector[pattern.rowIndex[p]];
    Object.keys(theta).forEach((name, k) => {
      const [up, down] = [1e-5, -1e-5].map((step) =>
        dot(vector, symmetricProduct(pattern, valuesAt({ ...theta, [name]: theta[name] + step }).values, vector)),
      );
      expect(operator.pullBack(outer, 2)[k]).toBeCloseTo((up - down) / 2e-5, 3);
      expect(dot(vector, operator.slopeProducts(vector)[k])).toBeCloseTo((up - down) / 2e-5, 3);
    });
  });

  test("a wide network takes it with a note, and turning the globe changes the fit by under 2%", async () => {
    expect(codes(model)).toContain("sphere-chosen");
    const turnedRows = rows.map(turnedPlace);
    const turned = await fit(turnedRows, { ...QUICK, isotropic: true, crs: "sphere" });
    expect(codes(turned)).not.toContain("sphere-chosen");
    for (const name of ["range", "sigmaField", "sigmaNoise"])
      expect(Math.abs(turned.parameters[name].estimate / model.parameters[name].estimate - 1)).toBeLessThan(0.02);
  });

  test("a saved fit has one answer at a pole and on the date line, and its grid closes", async () => {
    const saved = parseFit(serializeFit(model));
    const places = [
      [0, 90],
      [123, 90],
      [180, 10],
      [-180, 10],
    ].map(([lon, lat]) => ({ lon, lat }));
    const { mean, sd } = await predict(saved, { at: places, threads: 1 });
    for (const i of [0, 2])
      expect([mean[i] - mean[i + 1], sd[i] - sd[i + 1]]).toEqual([expect.closeTo(0, 9), expect.closeTo(0, 9)]);
    const map = await predict(saved, { grid: { cell: 700 }, threads: 1 });
    const { west, north, columns, rows, cellWidth, cellHeight } = map.grid;
    expect([west, north, columns * cellWidth, rows * cellHeight]).toEqual(
      [-180, 90, 360, 180].map((side) => expect.closeTo(side, 9)),
    );
    expect(map.mean.every(Number.isFinite)).toBe(true);
    expect(() => parseFit(serializeFit(model).replace(/,"geometry":"sphere"\}/g, "}"))).toThrow();
  });

  test("areas are averaged on the ground, however they are written across the date line or about a pole", async () => {
    const ring = polygon(...[-150, -90, -30, 30, 90, 150].map((lon) => [lon, 30]));
    const jumped = polygon([170, 0], [180, 0], [-180, 0], [-170, 0], [-170, 20], [170, 20]);
    const shapes = [box(170, 0, 190, 20), box(170, 0, -170, 20), jumped, box(-180, 30, 180, 90), ring];
    const features = shapes.map((geometry) => ({ type: "Feature", properties: {}, geometry }));
    const { mean } = await predict(model, { areas: { type: "FeatureCollection", features }, threads: 1 });
    for (const [a, b] of [
      [0, 1],
      [0, 2],
      [3, 4],
    ])
      expect(mean[a]).toBeCloseTo(mean[b], 2);
    const even = Array.from({ length: 2000 }, (_, k) => ({
      lon: (137.508 * k) % 360,
      lat: Math.asin(0.5 + (k + 0.5) / 4000) / RADIANS,
    }));
    const points = await predict(model, { at: even, threads: 1 });
    expect(mean[3]).toBeCloseTo(points.mean.reduce((a, b) => a + b) / even.length, 2);
  });

  test("what needs a plane is refused by name", async () => {
    await expect(fit(rows, { ...QUICK, crs: "sphere", trend: true })).rejects.toThrow(/sphere.*trend/);
    await expect(predict(model, { grid: { cell: 900 }, ensemble: 2 })).rejects.toThrow(/ensemble.*sphere/);
  });

  test("a land mass across the date line parts two seas, wherever the mesh is closed", async () => {
    const options = {
      crs: "sphere",
      range: 5000,
      edge: 700,
      covarianceFrom: [165, 0],
      at: [
        [-165, 0],
        [135, 0],
        [180, 0],
      ],
    };
    const [across, beside, onLand] = await covariance({ ...options, barrier: box(170, -70, -170, 70) });
    expect(across).toBeLessThan(beside / 10);
    expect(onLand).toBeNaN();
    const far = await covariance({
      ...options,
      at: [
        [-165, 0],
        [135, 0],
        [165, 0],
      ],
      barrier: box(-40, -40, 20, 40),
    });
    expect(far[0]).toBeCloseTo(legendreSeries(5000, [165, 0], [-165, 0]), 1);
  });

  test("global winds give the figures of a dense fit", async (context) => {
    const lines = gunzipSync(readFileSync(sharedData(context, "jason3/jason3.csv.gz")))
      .toString()
      .trim()
      .split("\n");
    const table = await readTable(lines.filter((_, i) => i === 0 || i % 20 === 1).join("\n"));
    const { parameters } = await fit(table, { value: "windspeed", isotropic: true, method: "ml", threads: 1 });
    for (const [name, dense] of Object.entries({ range: 3999, sigmaField: 2.135, sigmaNoise: 2.549 }))
      expect(Math.abs(parameters[name].estimate / dense - 1)).toBeLessThan(0.05);
  });
});

describe("a barrier", async () => {
  const barrier = horseshoeLand();
  const random = new Random(1, "horseshoe");
  const sample = (count, noise) => horseshoeRows(count, noise, random);
  const rows = sample(100, 0.1);
  const options = { ...QUICK, crs: "planar" };
  const model = parseFit(serializeFit(await fit(rows, { ...options, barrier })));

  test("halves the error on a horseshoe", async () => {
    const at = sample(500, 0);
    const errorOf = async (own) =>
      Math.hypot(...(await predict(own, { at, threads: 1 })).mean.map((mean, i) => mean - at[i].v));
    expect(await errorOf(model)).toBeLessThan((await errorOf(await fit(rows, options))) / 2);
  });

  test("has no answers on it, and an area's average is that of its water", async () => {
    const points = await predict(model, {
      at: [
        { x: 2, y: 0.09 },
        { x: 2, y: 0.11 },
      ],
      draws: 1,
      threads: 1,
    });
    for (const { values } of points.bands) expect([...values].map(Number.isNaN)).toEqual([true, false]);
    expect(codes(points)).toEqual(["on-barrier"]);
    const features = [box(1, 0.1, 2, 0.5), box(1, -0.05, 2, 0.5), box(1, -0.05, 2, 0.05)].map((geometry) => ({
      type: "Feature",
      properties: {},
      geometry,
    }));
    const { mean } = await predict(model, { areas: { type: "FeatureCollection", features }, threads: 1 });
    expect(mean[1]).toBeCloseTo(mean[0], 1);
    expect(mean[2]).toBeNaN();
  });

  test("names a station on it, and refuses polygons that are the water or lie elsewhere", async () => {
    const named = [...rows, { x: 1, y: 0, v: 0 }].map((row, i) => ({ ...row, id: `s${i}` }));
    const { warnings } = await fit(named, { ...options, barrier, edge: 0.4 });
    expect(warnings).toContainEqual({ code: "station-on-barrier", message: expect.stringContaining("(s100)") });
    await expect(fit(rows, { ...options, barrier: box(-1, -1, 4, 1) })).rejects.toMatchObject({
      code: "station-on-barrier",
    });
    await expect(fit(rows, { ...options, barrier: box(900, 900, 999, 999) })).rejects.toMatchObject({
      code: "areas-mismatch",
    });
  });

  test("reflects an anisotropic field at a thin wall, as the method of images says", async () => {
    const shape = { range: 10, ratio: 2, azimuthDegrees: 0, covarianceFrom: [-2, 0] };
    const walled = await covariance({
      ...shape,
      at: [
        [-1, 3],
        [-4, 1],
        [2, 0],
      ],
      barrier: box(0, -99, 0.02, 99),
      edge: 0.5,
    });
    const open = await covariance({
      ...shape,
      at: [
        [-1, 3],
        [-4, 1],
        [1, 3],
        [4, 1],
      ],
    });
    for (const i of [0, 1]) expect(Math.abs(walled[i] - open[i] - open[i + 2])).toBeLessThan(0.03);
    expect(walled[2]).toBeLessThan(0.02);
  });

  test("gives R-INLA's mode on the archipelago's mesh", async (context) => {
    const read = (name) => readFileSync(sharedData(context, `archipelago/${name}`), "utf8");
    const numbers = (name) =>
      read(name)
        .trim()
        .split("\n")
        .slice(1)
        .flatMap((line) => line.split(",").map(Number));
    const sites = read("larvae.csv")
      .trim()
      .split("\n")
      .map((line, i) => `${i || "site"},${line}`);
    const { parameters } = await fit(await readTable(sites.join("\n")), {
      ...QUICK,
      ...{ x: "locx", y: "locy", value: "y_smelt", family: "poisson", exposure: "exposure", effects: ["site"] },
      ...{ isotropic: true, priorRange: [6, 0.5], priorField: [3, 0.01], coefficientPrecision: 0.001 },
      mesh: { vertices: numbers("mesh-vertices.csv"), triangles: numbers("mesh-triangles.csv") },
      barrier: allBut(JSON.parse(read("water.geojson"))),
    });
    const found = [
      parameters.range.estimate,
      parameters.sigmaField.estimate,
      parameters["effect:site"].sigma.estimate ** -2,
    ];
    for (const [k, published] of [2.34, 0.787, -0.469].entries())
      expect(Math.abs(Math.log(found[k]) - published)).toBeLessThan(0.03);
  });
});
