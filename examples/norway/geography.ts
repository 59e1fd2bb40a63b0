import { readFileSync } from "node:fs";
import type { MultiPolygon } from "geojson";
import { transformer } from "../../src/geo/crs.js";
import { cellCentres, type Raster } from "../../src/geo/grid.js";
import { boundsOf } from "../../src/geo/polygon.js";
import { regionFromGeoJson } from "../../src/geo/region.js";
import { meshRows } from "../../src/model/latent/mesh-rows.js";
import { interpolate } from "../../src/model/system/sparse-rows.js";
import { NORWAY_FOLDER, type Norway } from "./data.js";

/** In the stations' coordinates: UTM zone 33N, in kilometres. */
export async function coastInKilometres(): Promise<MultiPolygon> {
  const { region } = regionFromGeoJson(JSON.parse(readFileSync(`${NORWAY_FOLDER}coast.geojson`, "utf8")));
  const project = await transformer("EPSG:4326", "EPSG:32633");
  const closedRing = (ring: Float64Array): number[][] => {
    const metres = project(ring);
    return Array.from({ length: ring.length / 2 + 1 }, (_, i) =>
      [0, 1].map((k) => metres[(2 * i + k) % ring.length] / 1000),
    );
  };
  return { type: "MultiPolygon", coordinates: region.map((polygon) => polygon.map(closedRing)) };
}

/** The altitudes that come with the paper's mesh, interpolated on its triangles; NaN outside it. */
export function altitudesAt({ mesh, vertexAltitudes }: Norway, points: Float64Array): Float64Array {
  const rows = meshRows(mesh, points);
  return Float64Array.from(rows.outside, (isOutside, i) =>
    isOutside ? Number.NaN : interpolate(rows, i, vertexAltitudes),
  );
}

export function altitudeRaster(norway: Norway, cell: number): Raster {
  const { west, south, east, north } = boundsOf(norway.mesh.vertices);
  const [columns, rows] = [east - west, north - south].map((length) => Math.ceil(length / cell));
  const grid = { west, north, cellWidth: cell, cellHeight: cell, columns, rows, crs: null };
  return { grid, bands: [{ name: "altitude", values: altitudesAt(norway, cellCentres(grid, 0, rows)) }] };
}
