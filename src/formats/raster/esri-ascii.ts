import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { latinText } from "../../bytes/bytes.js";
import { type Band, type Grid, gridBounds, type Raster } from "../../geo/grid.js";
import { refuseLargeRaster } from "../../geo/raster-size.js";
import { isSoundGrid } from "./checks.js";
import { noDataFor } from "./no-data.js";
import { valueText } from "./number-text.js";

const HEADER_BYTES = 4096;
const CHUNK_BYTES = 2 ** 20;
const SPACE = 32;
const KEYWORD = /\s*(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)\s+(\S+)/iy;
const DECIMAL = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const NOT_A_VALUE = /^[+-]?(?:nan|na|null|inf|\*)$/i;

type Header = Map<string, number>;

function withoutByteOrderMark(bytes: Uint8Array): Uint8Array {
  return bytes[0] === 0xef && bytes[1] === 0xbb ? bytes.subarray(3) : bytes;
}

export function isEsriAscii(bytes: Uint8Array): boolean {
  return new RegExp(KEYWORD).test(latinText(withoutByteOrderMark(bytes).subarray(0, HEADER_BYTES)));
}

export function readEsriAscii(file: Uint8Array, name: string): Raster {
  const bytes = withoutByteOrderMark(file);
  const header: Header = new Map();
  let start = 0;
  for (const match of latinText(bytes.subarray(0, HEADER_BYTES)).matchAll(new RegExp(KEYWORD, "giy"))) {
    const keyword = match[1].toLowerCase().replace("centre", "center").replace("_value", "");
    header.set(keyword, parseNumber(match[2]) ?? refuse(name, `its ${match[1]} is "${match[2]}", not a number`));
    start += match[0].length;
  }
  const grid = gridFromHeader(header, name);
  refuseLargeRaster(name, grid.columns, grid.rows, 1);
  const values = readValues(bytes.subarray(start), grid, header.get("nodata") ?? -9999, name);
  return { grid, bands: [{ name: "band1", values }] };
}

function refuse(name: string, cause: string): never {
  throw new AnisofieldError("invalid-raster", `${name} is not a sound ESRI ASCII grid: ${cause}. Export it again.`);
}

function parseNumber(text: string): number | undefined {
  if (DECIMAL.test(text)) return Number(text.replace(",", "."));
  return NOT_A_VALUE.test(text) ? Number.NaN : undefined;
}

function gridFromHeader(header: Header, name: string): Grid {
  const need = (keyword: string): number => header.get(keyword) ?? refuse(name, `its header lacks ${keyword}`);
  const corner = (axis: string, cell: number): number =>
    header.has(`${axis}llcenter`) ? need(`${axis}llcenter`) - cell / 2 : need(`${axis}llcorner`);
  const [columns, rows] = [need("ncols"), need("nrows")];
  const cellWidth = header.get("dx") ?? need("cellsize");
  const cellHeight = header.get("dy") ?? need("cellsize");
  const north = corner("y", cellHeight) + rows * cellHeight;
  const grid = { west: corner("x", cellWidth), north, cellWidth, cellHeight, columns, rows, crs: null };
  if (isSoundGrid(grid)) return grid;
  return refuse(name, "ncols and nrows must be positive whole numbers, the cell size positive and the corner finite");
}

function readValues(bytes: Uint8Array, { columns, rows }: Grid, noData: number, name: string): Float64Array {
  const promised = `its header promises ${columns} × ${rows} = ${countOf(columns * rows, "value")}`;
  if (2 * columns * rows > bytes.length) refuse(name, `${promised}, but the file is too short to hold them`);
  const values = new Float64Array(columns * rows);
  let count = 0;
  for (const word of words(bytes)) {
    if (count === values.length) refuse(name, `${promised}, but it holds more`);
    const value =
      parseNumber(word) ??
      refuse(name, `row ${Math.floor(count / columns) + 1}, column ${(count % columns) + 1} is "${word.slice(0, 20)}"`);
    // Programs print the lowest Float32 to different lengths in the header and in the cells.
    const missing = value === noData || (noData < -1e38 && value < -1e38) || !Number.isFinite(value);
    values[count++] = missing ? Number.NaN : value;
  }
  if (count < values.length) refuse(name, `${promised}, but it holds ${count}`);
  return values;
}

/** Decodes a piece at a time, since a large grid is longer than the longest string. */
function* words(bytes: Uint8Array): Generator<string> {
  for (let start = 0, end = 0; start < bytes.length; start = end) {
    for (end = start + CHUNK_BYTES; bytes[end] > SPACE && end < start + 2 * CHUNK_BYTES; ) end++;
    yield* latinText(bytes.subarray(start, end)).match(/[!-\uffff]+/g) ?? [];
  }
}

/** The file's text, a row at a time. */
export function* esriAsciiText(grid: Grid, band: Band): Generator<string> {
  const { columns, rows, cellWidth, cellHeight } = grid;
  const noData = String(noDataFor([band]));
  const size = cellWidth === cellHeight ? `cellsize ${cellWidth}` : `dx ${cellWidth}\ndy ${cellHeight}`;
  yield `ncols ${columns}\nnrows ${rows}\nxllcorner ${grid.west}\nyllcorner ${gridBounds(grid).south}\n`;
  yield `${size}\nNODATA_value ${noData}\n`;
  const cells = new Array<string>(columns);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const value = band.values[row * columns + column];
      cells[column] = Number.isFinite(value) ? valueText(value) : noData;
    }
    // GDAL reads a grid without any decimal point as 32-bit integers.
    if (row === 0 && /^-?\d+$/.test(cells[0])) cells[0] += ".0";
    yield `${cells.join(" ")}\n`;
  }
}
