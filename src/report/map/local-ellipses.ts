import type { Raster } from "../../geo/grid.js";
import { median } from "../../numeric/statistics.js";
import type { MapLengths } from "./picture.js";
import { bandOf } from "./prediction-panels.js";

/** Along the map's longer side. */
const ACROSS = 12;
const POINTS = 24;
/** A typical ellipse's long half axis, as a share of their spacing. */
const TYPICAL = 0.3;
const LONGEST = 0.75;

/**
 * Closed lines in the raster's coordinates, on a lattice of its cells. Their half axes are `share` of the long and the
 * short range, except that none grows far over its neighbours. The band "range" is in the unit of `lengths`.
 */
export function localEllipses(raster: Raster, { perCoordinate }: MapLengths): { lines: Float64Array[]; share: number } {
  const { west, north, columns, rows, cellWidth, cellHeight } = raster.grid;
  const [range, ratio, azimuth] = ["range", "ratio", "azimuth_degrees"].map((name) => bandOf(raster, name));
  const sides = [cellWidth * perCoordinate[0], cellHeight * perCoordinate[1]];
  const spacing = Math.max(columns * sides[0], rows * sides[1]) / ACROSS;
  const [atColumns, atRows] = [columns, rows].map((cells, axis) => {
    const length = Math.max(1, Math.round((cells * sides[axis]) / spacing));
    return Array.from({ length }, (_, k) => Math.floor(((k + 0.5) * cells) / length));
  });
  const cells = atRows
    .flatMap((row) => atColumns.map((column) => row * columns + column))
    .filter((cell) => range[cell] > 0);
  const longAt = (cell: number): number => range[cell] * Math.sqrt(ratio[cell]);
  const share = Number(((TYPICAL * spacing) / median(cells.map(longAt))).toPrecision(1));
  const lines = cells.map((cell) => {
    const long = Math.min(share * longAt(cell), LONGEST * spacing);
    const turn = ((azimuth[cell] || 0) * Math.PI) / 180;
    const [x, y] = [
      west + ((cell % columns) + 0.5) * cellWidth,
      north - (Math.floor(cell / columns) + 0.5) * cellHeight,
    ];
    return new Float64Array(2 * POINTS + 2).map((_, p) => {
      const angle = (2 * Math.PI * (p >> 1)) / POINTS;
      const [along, across] = [long * Math.cos(angle), (long / ratio[cell]) * Math.sin(angle)];
      return p % 2 === 0
        ? x + (along * Math.sin(turn) + across * Math.cos(turn)) / perCoordinate[0]
        : y + (along * Math.cos(turn) - across * Math.sin(turn)) / perCoordinate[1];
    });
  });
  return { lines, share };
}
