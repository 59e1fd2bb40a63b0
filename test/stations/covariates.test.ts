import { describe, expect, test } from "vitest";
import { readTable } from "../../src/formats/points/read-table.js";
import type { Raster } from "../../src/geo/grid.js";
import { boundsOf } from "../../src/geo/polygon.js";
import { covariatesAt } from "../../src/stations/design.js";
import { prepareStations, type StationOptions } from "../../src/stations/stations.js";
import { prepareTargets } from "../../src/stations/targets.js";
import { writeCsv } from "../../src/table/csv-writer.js";
import { codesOf, edited, expectGauges, expectRefusal, GAUGES, noteOf, stationsOf } from "./gauges.js";

const SOILS = ["sand", "clay", "loam", "clay"];
const rows = GAUGES.map((gauge, i) => ({ ...gauge, soil: SOILS[i % 4], zone: i % 2 ? "02" : "10" }));
const withColumn = (extra: (row: (typeof rows)[number], i: number) => unknown, covariates: string[]) =>
  prepareStations(
    rows.map((row, i) => ({ ...row, extra: extra(row, i) })),
    { value: "rain", covariates },
  );

async function fitted(data: object[], options: Partial<StationOptions> = {}) {
  const stations = await prepareStations(data, { value: "rain", ...options });
  return { ...stations, inputBounds: boundsOf(stations.inputPoints) };
}

/** Cells of one degree, from 4° to 10° E and 59° to 63° N. */
function raster(value: (lon: number, lat: number) => number): Raster {
  const values = Float64Array.from({ length: 24 }, (_, i) => value(4.5 + (i % 6), 62.5 - Math.floor(i / 6)));
  return {
    grid: { west: 4, north: 63, cellWidth: 1, cellHeight: 1, columns: 6, rows: 4, crs: "EPSG:4326" },
    bands: [{ name: "band", values }],
  };
}

describe("covariates", () => {
  test("text is a category, and numbers are one on request", async () => {
    const { design, covariates } = await fitted(
      rows.slice(0, 20).map((row, i) => ({ ...row, zone: i % 5 ? "02" : "10" })),
      { covariates: ["Soil"], categories: ["zone"] },
    );
    expect(design.names).toEqual(["soil=loam", "soil=sand", "zone=10"]);
    expect(design.terms[0]).toEqual({
      kind: "category",
      column: "soil",
      levels: ["clay", "loam", "sand"],
      shares: [0.5, 0.25, 0.25],
    });
    expect([...covariates.slice(0, 9)]).toEqual([0, 1, 1, 0, 0, 0, 1, 0, 0]);
  });

  test("spellings of one level are merged, with a note", async () => {
    const stations = await withColumn(({ soil }, i) => (i === 1 ? "Clay." : soil), ["extra"]);
    expect([stations.design.names, noteOf(stations, "merged-levels")]).toEqual([
      ["extra=loam", "extra=sand"],
      expect.stringContaining('"Clay." as "clay"'),
    ]);
  });

  test("text among numbers is refused, and so is a level for each station", async () => {
    await expectRefusal(
      stationsOf(edited([7, "altitude_m", "high"]), { covariates: ["altitude_m"] }),
      "not-a-number",
      '"high"',
      "line 8",
    );
    await expectRefusal(
      withColumn(({ altitude_m }) => `${altitude_m} m`, ["extra"]),
      "too-many-levels",
      "plain numbers",
    );
  });

  test.each(["", "-999"])("a covariate of %j leaves its row out, and the others aligned", async (cell) => {
    const stations = await stationsOf(edited([3, "altitude_m", cell]), { covariates: ["altitude_m"] });
    expectGauges(stations, GAUGES.toSpliced(2, 1));
    expect([...stations.covariates]).toEqual(GAUGES.toSpliced(2, 1).map((gauge) => gauge.altitude_m));
    expect(noteOf(stations, "missing-covariate")).toContain("00114 (line 4)");
  });

  test("constant and collinear covariates are named", async () => {
    await expectRefusal(
      withColumn(() => 0.1, ["extra"]),
      "constant-covariate",
      '"extra"',
    );
    await expectRefusal(
      withColumn(() => "clay", ["extra"]),
      "constant-covariate",
      '"clay"',
    );
    await expectRefusal(
      withColumn(({ altitude_m }) => Math.round(altitude_m / 0.3048), ["altitude_m", "soil", "extra"]),
      "collinear-covariates",
      'covariates "altitude_m", "extra" carry',
    );
    await expectRefusal(
      withColumn(({ zone }) => zone, ["soil", "extra"]),
      "collinear-covariates",
      '"soil=sand"',
    );
    expect(codesOf(await withColumn(({ altitude_m }, i) => altitude_m + (i % 7), ["altitude_m", "extra"]))).toEqual([
      "collinear-covariates",
    ]);
    await expectRefusal(
      withColumn(() => 1, ["rain"]),
      "invalid-option",
      "--value",
    );
  });

  test("a lacking column comes from its raster, and a term without a raster is held at the mean", async () => {
    const rasters = { Slope: raster((lon, lat) => 2 * lon + lat) };
    const { design, frame, covariates } = await fitted(rows, { covariates: ["slope", "soil"], rasters });
    for (const [i, { lon, lat }] of rows.entries()) expect(covariates[3 * i]).toBeCloseTo(2 * lon + lat, 9);
    expect(await covariatesAt(design, frame, Float64Array.of(6, 61, 30, 61), rasters)).toEqual({
      covariates: Float64Array.of(73, 0.25, 0.25, Number.NaN, 0.25, 0.25),
      heldAtMean: ["soil"],
    });
  });

  test("a raster of classes is not interpolated", async () => {
    const { design, frame } = await fitted(rows, { categories: ["zone"] });
    const { covariates } = await covariatesAt(design, frame, Float64Array.of(6.9, 61, 7.1, 61), {
      zone: raster((lon) => (lon < 7 ? 2 : 10)),
    });
    expect([...covariates]).toEqual([0, 1]);
  });
});

describe("prediction points", () => {
  test("one row, or all in another order, get the design of the fit", async () => {
    const fit = await fitted(rows, { covariates: ["altitude_m", "soil"] });
    for (const order of [[2], rows.map((_, i) => 59 - i)]) {
      const targets = await prepareTargets(
        order.map((i) => rows[i]),
        fit,
      );
      expect([...targets.covariates]).toEqual(order.flatMap((i) => [...fit.covariates.slice(3 * i, 3 * i + 3)]));
      expect([...targets.points]).toEqual(order.flatMap((i) => [...fit.points.slice(2 * i, 2 * i + 2)]));
    }
  });

  test("an unseen level and an absent covariate are refused", async () => {
    const fit = await fitted(rows, { covariates: ["soil"] });
    await expectRefusal(prepareTargets([{ ...rows[0], soil: "peat" }], fit), "unknown-level", '"soil"', '"peat"');
    await expectRefusal(prepareTargets(GAUGES, fit), "missing-column", '"soil"', "--raster");
  });

  test("rows with gaps stay in place, as NaN", async () => {
    const fit = await fitted(rows, { covariates: ["altitude_m"] });
    const targets = await prepareTargets(
      [
        { ...rows[0], lat: null },
        { ...rows[1], altitude_m: -999 },
        { ...rows[2], lon: 100 },
      ],
      fit,
    );
    expect([...targets.points].map(Number.isNaN)).toEqual([true, true, false, false, false, false]);
    expect([...targets.covariates]).toEqual([20, Number.NaN, 694]);
    expect(codesOf(targets)).toEqual(["missing-coordinates", "missing-covariate"]);
  });

  test("a file's row of empty cells keeps its place, unless it only pads the end", async () => {
    const targets = await prepareTargets(await readTable("lon,lat\n6,61\n,\n\n7,61\n,\n"), await fitted(rows));
    expect(writeCsv(targets.table)).toBe("lon,lat\n6,61\n,\n7,61\n");
    expect(noteOf(targets, "missing-coordinates")).toContain("line 3");
  });

  test("other units, on both axes or one, are refused with both extents", async () => {
    const scaled = (a: number, b: number) =>
      rows.map(({ lon, lat, rain }) => ({ x: a * 25 * (lon - 5), y: b * 50 * (lat - 60), rain }));
    const [km, metres] = [await fitted(scaled(1, 1)), await fitted(scaled(1000, 1000))];
    for (const [a, b] of [
      [1000, 1000],
      [1000, 1],
      [1, 1000],
    ]) {
      await expectRefusal(
        prepareTargets(scaled(a, b), km),
        "extent-mismatch",
        "The points span x 0 to",
        "the stations x 0 to 9",
        "metres",
      );
      await expectRefusal(prepareTargets(scaled(1000 / a, 1000 / b), metres), "extent-mismatch", "km");
    }
    expect((await prepareTargets(scaled(0.1, 2), km)).warnings).toEqual([]);
  });

  test("lon/lat is projected into a known system, and refused for an unknown one", async () => {
    const utm = rows.map(({ lon, lat, rain }) => ({ x: 500000 + 5e4 * (lon - 7), y: 1e5 * (lat - 61), rain }));
    const { points } = await prepareTargets([{ lon: 9, lat: 0 }], await fitted(utm, { crs: "EPSG:32632" }));
    expect([...points].map(Math.round)).toEqual([500000, 0]);
    await expectRefusal(prepareTargets([{ lon: 9, lat: 0 }], await fitted(utm)), "extent-mismatch", "--crs");
  });
});
