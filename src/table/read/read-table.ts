import { AnisofieldError } from "../../base/errors.js";
import { joinBytes, latinText } from "../../bytes/bytes.js";
import { JSON_LIMITS } from "../../bytes/json.js";
import { decodeText, streamDecoder, utf16Encoding } from "../../bytes/text.js";
import { axisOf } from "../names.js";
import { listNames, type Table } from "../table.js";
import { type Chunks, peek, slices, upTo } from "./chunks.js";
import { readDelimited } from "./delimited.js";

export interface ReadTableOptions {
  /** The file's name, for messages. */
  name?: string;
  /** A workbook's sheet, or a layer, by name or counted from 1. Default: the first sheet that holds numbers. */
  sheet?: string | number;
}

const LARGEST_TEXT_BYTES = 2 ** 31;

/** Files that are often mistaken for a table, by their first bytes. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/^ÐÏ.à/s, "an old or password-protected Excel file. Save it as .xlsx or CSV, without a password"],
  [
    /^(?:ï»¿)?\s*<(?:!doctype|html|\?xml|table|head)/i,
    "a web page or XML, as from a failed download. Export the table as CSV",
  ],
  [/^%PDF/, "a PDF. Export the table as CSV"],
  [/^(?:BZh\d1AY|ý7zXZ|7z¼¯|Rar!)/, "packed in a form other than gzip or zip. Unpack it first"],
];

function notATable(name: string, what: string): AnisofieldError {
  return new AnisofieldError("not-a-table", `${name} is ${what}.`);
}

function refuseOtherFormats(head: Uint8Array, name: string): void {
  const start = latinText(head.subarray(0, 64));
  const known = OTHER_FORMATS.find(([pattern]) => pattern.test(start));
  if (known) throw notATable(name, known[1]);
  const text = head.subarray(0, 1024);
  // A stray control character, or zeros that pad the end, do not make a file binary.
  const controls = text.subarray(0, text.findLastIndex(Boolean) + 1).filter((byte) => byte < 9).length;
  const binary = text[0] === 0 || controls > Math.max(2, text.length / 100);
  if (binary && !utf16Encoding(head))
    throw notATable(
      name,
      "not text. Tables are read from CSV, TSV, xlsx, GeoJSON, shapefiles, GeoPackage, Parquet and NetCDF",
    );
}

export async function gather(chunks: Chunks, limit: number, name: string): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for await (const chunk of upTo(chunks, limit, name)) pieces.push(chunk);
  return joinBytes(pieces);
}

/** A table without columns of coordinates may have one of points. */
export async function withPoints(table: Table, name: string): Promise<Table> {
  const mayBePoint = (text: string): boolean => /POINT|^c\(|^0[01][\da-f]{40}/i.test(text);
  if (table.geometry || !table.columns.some(({ texts }) => texts.slice(0, 20).some(mayBePoint))) return table;
  const axes = new Set(table.names.map((column) => axisOf(column)?.axis));
  return axes.has("x") && axes.has("y") ? table : (await import("./point-column.js")).withPointColumn(table, name);
}

/** A workbook, or an archive that holds one text table. */
export async function readZip(bytes: Uint8Array, name: string, options: ReadTableOptions): Promise<Table> {
  const { unzipBounded } = await import("../../bytes/zip.js");
  const isTable = (path: string): boolean =>
    /\.(?:csv|tsv|txt|dat|gslib|(?:geo|nd)?json|jsonl)$/i.test(path) && !/(?:^|\/)(?:\.|__MACOSX)/.test(path);
  const files = unzipBounded(bytes, name, (path) => /\.(?:xml|rels)$/.test(path) || isTable(path));
  const isWorkbook = ([path, xml]: [string, Uint8Array]): boolean =>
    path === "xl/workbook.xml" || (!isTable(path) && /<(?:\w+:)?workbook[\s>]/.test(decodeText(xml.subarray(0, 1024))));
  const [workbook] = [...files].find(isWorkbook) ?? [];
  if (workbook)
    return withPoints(await (await import("./xlsx.js")).readXlsx(files, workbook, name, options.sheet), name);
  const all = [...files].filter(([path]) => isTable(path));
  // Beside another table, JSON is its metadata.
  const others = all.filter(([path]) => !/\.json$/i.test(path));
  const tables = others.length > 0 ? others : all;
  if (tables.length === 1) return readText(slices(tables[0][1]), name);
  const paths = listNames(tables.map(([path]) => path));
  throw notATable(
    name,
    tables.length > 1
      ? `an archive of several tables (${paths}). Unpack the one you want`
      : "an archive, but neither an .xlsx workbook nor one CSV file. Save the table as either",
  );
}

export async function readText(source: Chunks, name: string): Promise<Table> {
  const { head, chunks } = await peek(source);
  refuseOtherFormats(head, name);
  if (/^\s*(?:\{\s*["}]|\[\s*[[{\]])/.test(decodeText(head.subarray(0, 256)))) {
    const { readJsonTable } = await import("./json-layouts.js");
    return withPoints(readJsonTable(decodeText(await gather(chunks, JSON_LIMITS.characters, name)), name), name);
  }
  async function* pieces(): AsyncGenerator<string> {
    const decode = streamDecoder(head);
    for await (const chunk of upTo(chunks, LARGEST_TEXT_BYTES, name)) yield decode(chunk);
    yield decode(null);
  }
  return withPoints(await readDelimited(pieces(), name), name);
}
