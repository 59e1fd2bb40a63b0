import { AnisofieldError } from "../../base/errors.js";
import { countOf, listSome } from "../../base/text.js";
import type { Band, Grid, Raster } from "../../geo/grid.js";

export function isSoundGrid({ west, north, cellWidth, cellHeight, columns, rows }: Grid): boolean {
  const counted = [columns, rows].every((count) => Number.isInteger(count) && count > 0);
  const placed = Number.isFinite(west + columns * cellWidth) && Number.isFinite(north - rows * cellHeight);
  return counted && placed && cellWidth > 0 && cellHeight > 0;
}

/** Refuses a raster that a caller put together wrongly. */
export function checkRaster({ grid, bands }: Raster): void {
  const refuse = (cause: string): never => {
    throw new AnisofieldError("invalid-raster", `The raster ${cause}.`);
  };
  if (!grid || !isSoundGrid(grid))
    refuse("needs a grid with a finite corner and positive cell sizes, columns and rows");
  if (!bands?.length) refuse("has no band");
  const cells = grid.columns * grid.rows;
  for (const { name, values } of bands) {
    if (values.length !== cells) refuse(`has ${countOf(cells, "cell")}, but band "${name}" has ${values.length}`);
  }
  if (new Set(bands.map(({ name }) => name)).size < bands.length) refuse("has two bands of one name");
}

/** The band of that name or number from 1, or the first. */
export function chooseBand({ bands }: Raster, name: string | number = bands[0].name): Band {
  const band = typeof name === "number" ? bands[name - 1] : bands.find((candidate) => candidate.name === name);
  if (band) return band;
  const names = listSome(bands.map((candidate) => candidate.name));
  throw new AnisofieldError("unknown-band", `The raster has no band "${name}". Its bands are ${names}.`);
}
