import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { cutAtDateLine } from "../../src/formats/vector/date-line.js";
import { regionGeometries } from "../../src/formats/vector/features.js";
import { readAreas } from "../../src/formats/vector/regions.js";
import { regionArea, regionBounds } from "../../src/geo/polygon.js";
import { areasFromGeoJson } from "../../src/geo/region.js";
import { CATCHMENTS, shapefileParts } from "../support/shapefile.js";

const box = (west: number, east: number, south = -18, north = -17) =>
  Float64Array.of(west, south, east, south, east, north, west, north);

test("polygons across the date line are cut into parts of the same area", () => {
  const cap = Float64Array.of(10, 80, 100, 80, -170, 80, -80, 80);
  const polygons = [[box(179, 181)], [box(180, 181)], [box(178, 182, -19, -16), box(179, 181)], [cap]];
  const cut = polygons.map((polygon) => cutAtDateLine([polygon]));
  expect(cut.map(regionArea)).toEqual([2, 1, 10, 3600].map((area) => expect.closeTo(area, 6)));
  expect(cut.map((region) => regionBounds(region).east)).toEqual([180, -179, 180, 180]);
});

test("an area in lon/lat that is wider than half the world keeps its shape in GeoJSON", async () => {
  const geometries = await regionGeometries([[[box(-180, 180)]], [[box(-100, 100)]], [[box(0, 360)]]], "EPSG:4326");
  const areas = geometries.map((geometry) => regionArea(areasFromGeoJson(geometry).areas[0].region));
  expect(areas).toEqual([360, 200, 360].map((area) => expect.closeTo(area, 6)));
});

test("a feature keeps its id beside its properties", () => {
  const [feature] = CATCHMENTS.features;
  const features = [
    { ...feature, id: 4 },
    { ...feature, id: "b", properties: { name: "B" } },
  ];
  const records = areasFromGeoJson({ ...CATCHMENTS, features }).areas.map(({ properties }) => properties);
  expect(records).toEqual([
    { feature_id: 4, ...feature.properties },
    { id: "b", name: "B" },
  ]);
});

test.for([
  ["CP852", "Łódź"],
  ["LDID/204", "Rīga"],
  ["LDID/14", "São"],
])("attributes in %s", async ([encoding, name], context) => {
  const layer = structuredClone(CATCHMENTS);
  for (const { properties } of layer.features) properties.name = name;
  const parts = shapefileParts(context, ["-lco", `ENCODING=${encoding}`], layer);
  expect((await readAreas(zipSync(parts))).features[0].properties?.name).toBe(name);
});

test("a shapefile's shapes are those that its index points to", async (context) => {
  const parts = shapefileParts(context);
  const { geometry } = (await readAreas(zipSync(parts))).features[1];
  parts["areas.shx"].copyWithin(100, 108, 116);
  expect((await readAreas(zipSync(parts))).features[0].geometry).toEqual(geometry);
});
