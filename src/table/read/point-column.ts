// A column of points in the place of two columns of coordinates.
import { AnisofieldError } from "../../base/errors.js";
import { BLANK, ColumnBuilder, TEXT, writtenText } from "../column.js";
import { isMissingWord } from "../number-text.js";
import { quoted, rowPlace, type Table } from "../table.js";
import { geometryAxes } from "../to-table.js";

interface Point {
  x: number;
  y: number;
  srid?: string;
}

const NUMBER = "([-+]?[\\d.]{1,30}(?:e[-+]?\\d{1,3})?)";
/** Well-known text with or without its system, heights and measures; R's c(x, y); and GeoJSON. */
const SPELLINGS = [
  `^(?:SRID=(\\d+); ?)?(?:MULTI)?POINT ?(?:ZM?|M)? ?\\(\\(? ?${NUMBER} +${NUMBER}[^(),]*\\)?\\)$`,
  `^()c\\(${NUMBER}, ?${NUMBER}[^()]*\\)$`,
  `^()(?=.*"Point")\\{.*"coordinates": ?\\[ ?${NUMBER}, ?${NUMBER}`,
].map((pattern) => new RegExp(pattern, "i"));
const LONGEST_POINT = 300;

/** Well-known binary in hexadecimal, as PostGIS exports it. */
function binaryPoint(text: string): Point | null {
  if (!/^0[01](?:[\da-f]{8}){5,10}$/i.test(text)) return null;
  const view = new DataView(Uint8Array.from(text.match(/../g) ?? [], (pair) => Number.parseInt(pair, 16)).buffer);
  const little = text[1] === "1";
  const type = view.getUint32(1, little);
  const at = type & 0x20000000 ? 9 : 5;
  if ((type & 0xffff) % 1000 !== 1 || view.byteLength < at + 16) return null;
  const srid = at > 5 ? String(view.getUint32(5, little)) : undefined;
  return { x: view.getFloat64(at, little), y: view.getFloat64(at + 8, little), srid };
}

function pointOf(text: string): Point | null {
  if (text.length > LONGEST_POINT) return null;
  for (const spelling of SPELLINGS) {
    const [, srid, x, y] = spelling.exec(text) ?? [];
    if (Number.isFinite(Number(x) + Number(y))) return { x: Number(x), y: Number(y), srid: srid || undefined };
  }
  return binaryPoint(text);
}

/** Adds the coordinates of the first column that holds points, as GeoJSON's geometry is added. */
export function withPointColumn(table: Table, name: string): Table {
  const index = table.columns.findIndex(({ texts }) => texts.slice(0, 20).some(pointOf));
  if (index < 0) return table;
  const column = table.columns[index];
  const ofText = column.texts.map(pointOf);
  const points = Array.from(column.forms, (form, row) => {
    const point = form === TEXT ? ofText[column.numbers[row]] : null;
    const text = point ? "" : writtenText(column, row);
    if (point || form === BLANK || isMissingWord(text) || /EMPTY$|^c\(NaN?, /i.test(text)) return point;
    throw new AnisofieldError(
      "invalid-coordinates",
      `${name}, ${rowPlace(table, row)}, holds ${quoted(text)} among the points of column ${quoted(table.names[index])}. Give one point in each row, such as POINT (10.5 45.2).`,
    );
  });
  const [srid, other] = new Set(points.flatMap((point) => (point?.srid && point.srid !== "0" ? [point.srid] : [])));
  if (other !== undefined) {
    throw new AnisofieldError(
      "mixed-zones",
      `The points of column ${quoted(table.names[index])} in ${name} are in several systems (EPSG:${srid} and EPSG:${other}). Convert them to one.`,
    );
  }
  const crs = srid === undefined || srid === "4326" ? null : `EPSG:${srid}`;
  const [x, y] = geometryAxes(
    points.map((point) => (point ? [point.x, point.y] : [])),
    crs,
    table.names,
  );
  const coordinates = (["x", "y"] as const).map((axis) => {
    const builder = new ColumnBuilder(table.rowCount);
    for (const [row, point] of points.entries()) builder.set(row, point?.[axis]);
    return builder.finish(table.rowCount);
  });
  return {
    ...table,
    names: [...table.names, x, y],
    columns: [...table.columns, ...coordinates],
    geometry: { x, y, crs },
  };
}
