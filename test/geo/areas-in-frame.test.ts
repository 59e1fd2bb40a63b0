import { expect, test } from "vitest";
import { areasInInputCoordinates } from "../../src/geo/areas-in-frame.js";
import { chooseFrame } from "../../src/geo/frame.js";
import { regionArea, regionBounds, regionContains } from "../../src/geo/polygon.js";
import { gdalTransform } from "../support/gdal.js";
import { rectangle } from "../support/rectangle.js";

function box([west, south, east, north]: readonly number[], crs?: string) {
  return { ...rectangle(west, south, east, north), ...(crs && { crs: { type: "name", properties: { name: crs } } }) };
}

async function place(geojson: unknown, stations: readonly number[], crs?: string) {
  const points = Float64Array.from(stations);
  const frame = await chooseFrame({ points, crs, namedDegrees: false });
  const { areas, warnings } = await areasInInputCoordinates(geojson, frame, points);
  return { region: areas[0].region, warnings };
}

const UTM_KM = [500, 6500, 600, 6600];
const AROUND_ORIGIN_KM = [-150, -100, 150, 100];
const AROUND_ORIGIN_M = AROUND_ORIGIN_KM.map((value) => 1000 * value);

test.for([
  ["metres for km", [5e5, 65e5, 6e5, 66e5], UTM_KM],
  ["metres on one axis", [500, 65e5, 600, 66e5], UTM_KM],
  ["degrees for km", [5, 58, 12, 63], UTM_KM],
  ["metres for km around the origin", AROUND_ORIGIN_M, AROUND_ORIGIN_KM],
  ["metres on one axis around the origin", [-150, -1e5, 150, 1e5], AROUND_ORIGIN_KM],
  ["km for metres around the origin", AROUND_ORIGIN_KM, AROUND_ORIGIN_M],
  ["km on one axis around the origin", [-150, -1e5, 150, 1e5], AROUND_ORIGIN_M],
  ["degrees for metres around the origin", [6, 46, 10, 48], AROUND_ORIGIN_M],
] as const)("%s is refused with both extents", async ([, areas, stations]) => {
  const message = expect.stringMatching(
    new RegExp(`x ${areas[0]} to ${areas[2]}.*x ${stations[0]} to ${stations[2]}.*units.*projection`),
  );
  await expect(place(box(areas), stations)).rejects.toMatchObject({ code: "areas-mismatch", message });
});

test.for([
  ["a boundary 50 times as wide as the stations", [-2000, 4000, 3000, 9000], UTM_KM],
  ["a tiny catchment", [550, 6550, 550.1, 6550.1], UTM_KM],
  ["a tiny catchment on an axis", [-50, 40_000, 50, 40_100], AROUND_ORIGIN_M],
] as const)("%s is kept as it is", async ([, [west, south, east, north], stations]) => {
  const { region, warnings } = await place(box([west, south, east, north]), stations);
  expect(regionBounds(region)).toEqual({ west, south, east, north });
  expect(warnings).toEqual([]);
});

test("a catchment next to the stations gets a warning", async () => {
  expect((await place(box([620, 6500, 650, 6550]), UTM_KM)).warnings).toMatchObject([
    { code: "areas-outside-stations" },
  ]);
});

test("plain lon/lat is reprojected to projected stations, and its long edges bend", async (context) => {
  const { region } = await place(box([-109, 37, -102, 41]), [3e5, 42e5, 7e5, 45e5], "EPSG:26913");
  const [x, y] = gdalTransform(context, "EPSG:4326", "EPSG:26913", [-105.5, 37]);
  expect([regionContains(region)(x, y + 20), regionContains(region)(x, y - 20)]).toEqual([true, false]);
});

test("projected polygons come to lon/lat stations if they name their system, and are refused if not", async (context) => {
  const [corners, stations] = [
    [5e5, 66e5, 55e4, 665e4],
    [14, 59, 16, 61],
  ];
  const { region } = await place(box(corners, "urn:ogc:def:crs:EPSG::25833"), stations, "4326");
  const [west, , ,] = gdalTransform(context, "EPSG:25833", "EPSG:4326", corners);
  expect(regionBounds(region).west).toBeCloseTo(west, 7);
  await expect(place(box(corners), stations, "4326")).rejects.toThrow(/name none/);
  await expect(place(box([59, 14, 61, 16]), stations, "4326")).rejects.toThrow(/longitude\) comes first/);
});

test("projected polygons that are wrongly called lon/lat are taken in the stations' system", async () => {
  const { region } = await place(box([5e5, 66e5, 55e4, 665e4], "CRS84"), [5e5, 66e5, 6e5, 67e5], "25833");
  expect(regionArea(region)).toBe(25e8);
});

test.for([-178, 182])("a polygon from 177° to %i° is five degrees wide", async (east) => {
  const { region } = await place(box([177, -19, east, -16]), [178, -18, -179, -17], "4326");
  expect(regionBounds(region)).toEqual({ west: 177, east: 182, south: -19, north: -16 });
});

test("the whole world stays whole", async () => {
  expect(regionArea((await place(box([-180, -80, 180, 80]), [10, 50, 11, 51], "4326")).region)).toBeCloseTo(360 * 160);
});
