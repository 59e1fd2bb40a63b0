import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { readAreas } from "../../src/formats/vector/regions.js";
import { areasInInputCoordinates } from "../../src/geo/areas-in-frame.js";
import { chooseFrame } from "../../src/geo/frame.js";
import { regionArea, regionContains } from "../../src/geo/polygon.js";
import { CATCHMENTS, shapefileParts } from "../support/shapefile.js";

test.for([
  ["UTF-8", []],
  ["CP1252", ["-t_srs", "EPSG:25833"]],
  ["CP850", ["-t_srs", "EPSG:3857", "-dim", "XYZ"]],
] as const)(
  "a zipped shapefile in %s %j keeps its holes, islands, names and place",
  async ([encoding, options], context) => {
    const parts = shapefileParts(context, ["-lco", `ENCODING=${encoding}`, ...options]);
    const nested = Object.entries(parts).flatMap(([name, bytes]) => [
      [`export/gis/${name.toUpperCase()}`, bytes],
      [`__MACOSX/export/gis/._${name}`, Uint8Array.of(0, 5, 22, 7)],
    ]);
    const points = Float64Array.of(10, 60, 14, 62);
    const frame = await chooseFrame({ points, namedDegrees: true });
    const { areas } = await areasInInputCoordinates(
      await readAreas(zipSync(Object.fromEntries(nested))),
      frame,
      points,
    );
    expect(areas.map(({ properties }) => properties)).toEqual(CATCHMENTS.features.map(({ properties }) => properties));
    const inside = regionContains(areas[0].region);
    expect([inside(10.2, 60.2), inside(10.6, 60.6), inside(11, 61), inside(13.5, 60.5)]).toEqual([
      true,
      false,
      true,
      true,
    ]);
    expect(regionArea(areas[0].region)).toBeCloseTo(4 - 1 + 0.04 + 1, 2);
  },
);

test("text is decoded by the .cpg, else by the .dbf's own mark, else by its looks", async (context) => {
  const nameIn = async (parts) => (await readAreas(zipSync(parts))).features[0].properties?.name;
  const russian = structuredClone(CATCHMENTS);
  russian.features[0].properties.name = "Волга";
  expect(await nameIn(shapefileParts(context, ["-lco", "ENCODING=CP1251"], russian))).toBe("Волга");
  expect(await nameIn(shapefileParts(context, ["-lco", "ENCODING=LDID/201"], russian))).toBe("Волга");
  const { "areas.cpg": _, ...unmarked } = shapefileParts(context, ["-lco", "ENCODING=UTF-8"], russian);
  expect(await nameIn(unmarked)).toBe("Волга");
});

test("an archive with several layers, none, or mismatched parts is refused by name", async (context) => {
  const parts = shapefileParts(context);
  const read = (files) => readAreas(zipSync(files), { name: "basins.zip" });
  await expect(read({ ...parts, "lakes.shp": parts["areas.shp"] })).rejects.toThrow(/2 layers.*areas.shp, lakes.shp/);
  await expect(read({ "areas.dbf": parts["areas.dbf"] })).rejects.toThrow(/basins.zip holds no .shp/);
  await expect(read({ ...parts, "areas.dbf": parts["areas.dbf"].with(4, 1) })).rejects.toThrow(/2 shapes.*1 record/);
  await expect(read({ "gauges.shp": parts["areas.shp"].with(32, 1) })).rejects.toThrow(/only points or lines/);
  await expect(readAreas(parts["areas.shp"])).rejects.toThrow(/Zip it together/);
  expect(await read({ "areas.shp": parts["areas.shp"] })).not.toHaveProperty("crs");
});

test("GeoJSON of any level becomes a collection that keeps its system", async () => {
  const crs = { type: "name", properties: { name: "EPSG:25833" } };
  const [feature] = CATCHMENTS.features;
  for (const object of [CATCHMENTS, feature, feature.geometry]) {
    const read = await readAreas(new TextEncoder().encode(`\ufeff${JSON.stringify({ ...object, crs })}`));
    expect([read.crs, read.features[0].geometry]).toEqual([crs, feature.geometry]);
  }
  await expect(readAreas("<kml/>")).rejects.toThrow(/neither GeoJSON nor/);
  await expect(readAreas('{"type":"Topology"}')).rejects.toThrow(/not a GeoJSON/);
});
