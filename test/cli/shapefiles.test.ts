import { writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { readPolygons } from "../../src/cli/inputs.js";
import { scratchFolder } from "../support/gdal.js";
import { CATCHMENTS, shapefileParts } from "../support/shapefile.js";

test("a flag takes polygons from a shapefile that is not zipped, by any of its parts", async (context) => {
  const at = scratchFolder(context);
  for (const [name, bytes] of Object.entries(shapefileParts(context, ["-t_srs", "EPSG:25833"])))
    writeFileSync(at(name), bytes);
  const areas = await readPolygons(at("areas.shp"), "the areas");
  expect(areas.features.map(({ properties }) => properties.km2)).toEqual(
    CATCHMENTS.features.map(({ properties }) => properties.km2),
  );
  expect(areas).toHaveProperty("crs");
  expect(await readPolygons(at("areas.dbf"), "the areas")).toEqual(areas);
});
