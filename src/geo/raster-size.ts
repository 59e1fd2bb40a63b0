import { AnisofieldError } from "../base/errors.js";
import { countOf } from "../base/text.js";

/** Cells × bands in a raster that is read. */
const MOST_RASTER_VALUES = 120_000_000;

export function refuseLargeRaster(name: string, columns: number, rows: number, bands: number): void {
  if (columns * rows * bands <= MOST_RASTER_VALUES) return;
  throw new AnisofieldError(
    "too-large",
    `${name} has ${countOf(columns, "column")}, ${countOf(rows, "row")} and ${countOf(bands, "band")}; the limit is ` +
      `${countOf(MOST_RASTER_VALUES, "value")}. Crop or coarsen it, for example with gdal_translate.`,
  );
}
