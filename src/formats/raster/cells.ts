// A raster as one record for each cell, a row of cells at a time.
import { isGeographic } from "../../geo/crs.js";
import { cellCentres, columnCentres, type Raster, rowCentres } from "../../geo/grid.js";
import { csvCell, refuseColumnClash } from "../../table/csv-writer.js";
import { toGeoJsonPlaces } from "../vector/geojson-places.js";
import { coordinateText, valueText } from "./number-text.js";

/** Every cell, from the north-west; no data is an empty field. */
export async function* rasterCsv({ grid, bands }: Raster): AsyncGenerator<string> {
  const axes = (await isGeographic(grid.crs)) ? ["lon", "lat"] : ["x", "y"];
  const names = bands.map(({ name }) => name);
  refuseColumnClash({ names }, axes);
  yield `${[...axes, ...names].map(csvCell)}\n`;
  const xs = Array.from(columnCentres(grid), (x) => coordinateText(x, grid.cellWidth));
  let cell = 0;
  for (const centre of rowCentres(grid)) {
    const y = coordinateText(centre, grid.cellHeight);
    let text = "";
    for (const x of xs) {
      text += `${x},${y}`;
      for (const { values } of bands) text += Number.isFinite(values[cell]) ? `,${valueText(values[cell])}` : ",";
      text += "\n";
      cell++;
    }
    yield text;
  }
}

/** A point for each cell that has any data. */
export async function* rasterGeoJson({ grid, bands }: Raster): AsyncGenerator<string> {
  const toPlaces = await toGeoJsonPlaces(grid.crs);
  const keys = bands.map(({ name }, index) => `${index > 0 ? "," : ""}${JSON.stringify(name)}:`);
  let separator = "\n";
  yield '{"type":"FeatureCollection","features":[';
  for (let row = 0; row < grid.rows; row++) {
    const places = toPlaces(cellCentres(grid, row, 1));
    let text = "";
    for (let column = 0, cell = row * grid.columns; column < grid.columns; column++, cell++) {
      const [x, y] = [places[2 * column], places[2 * column + 1]];
      if (Number.isNaN(x) || !bands.some(({ values }) => Number.isFinite(values[cell]))) continue;
      text += `${separator}{"type":"Feature","geometry":{"type":"Point","coordinates":[${x},${y}]},"properties":{`;
      bands.forEach(({ values }, band) => {
        text += keys[band] + (Number.isFinite(values[cell]) ? valueText(values[cell]) : "null");
      });
      text += "}}";
      separator = ",\n";
    }
    yield text;
  }
  yield "\n]}\n";
}
