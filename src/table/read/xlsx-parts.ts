// Checks a workbook's XML against our limits, and rewrites what the standard allows but the parser does not expect.
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { decodeText } from "../../bytes/text.js";

const XLSX_LIMITS = { cells: 20_000_000, unplaced: 2_000_000, xmlBytes: 256 * 2 ** 20 };
const [WORKBOOK, RELATIONS] = ["xl/workbook.xml", "xl/_rels/workbook.xml.rels"];
/** Formatted but empty cells and rows often reach to the sheet's far edge. */
const EMPTY_ELEMENTS = /<(?:c|row) [^<>]{0,400}\/>/g;
const ROW_OR_CELL = /<((?:\w{1,20}:)?(row|c))(?=[\s/>])([^<>]{0,1000})>/g;
const UNPLACED = /<(?:\w{1,20}:)?(?:row|c)(?=[\s/>])(?![^<>]{0,1000}\sr\s*=)/g;

function columnNumber(letters: string): number {
  let column = 0;
  for (let i = 0; i < letters.length; i++) column = 26 * column + Math.abs(letters.charCodeAt(i) - 64);
  return column;
}

function columnLetters(column: number): string {
  return column < 1 ? "" : columnLetters(Math.floor((column - 1) / 26)) + String.fromCharCode(65 + ((column - 1) % 26));
}

/** The cells in the rectangle from A1 to the farthest one, all of which the parser makes. */
function spannedCells(xml: string): number {
  let rows = 0;
  let columns = 1;
  for (const [, letters, digits] of xml.matchAll(/\sr\s*=\s*["']([^"'\d]*)([^"']*)["']/g)) {
    rows = Math.max(rows, Number(digits) || 0);
    columns = Math.max(columns, columnNumber(letters));
  }
  // An empty row costs as much as several cells.
  return rows * Math.max(columns, 8);
}

/** A row or cell without its address follows the one before. */
function withAddresses(xml: string): string {
  let [row, column] = [0, 0];
  return xml.replace(ROW_OR_CELL, (tag, name, kind, attributes) => {
    const [address, letters, digits] = /\sr\s*=\s*["']([A-Z]{0,3})(\d{1,7})["']/.exec(attributes) ?? [];
    if (kind === "row") [row, column] = [address ? Number(digits) : row + 1, 0];
    else column = address ? columnNumber(letters) : column + 1;
    return address ? tag : `<${name} r="${columnLetters(column)}${row}"${attributes}>`;
  });
}

/** The workbook and its list of parts under their usual names, with every part named by its full path. */
function atUsualPaths(parts: Map<string, Uint8Array>, workbook: string): [string, string][] {
  const folder = workbook.slice(0, workbook.lastIndexOf("/") + 1);
  const relations = decodeText(parts.get(`${folder}_rels/${workbook.slice(folder.length)}.rels`) ?? "");
  const fullPath = (target: string): string => decodeURI(new URL(target, `file:///${folder}`).pathname);
  return [
    [
      WORKBOOK,
      decodeText(parts.get(workbook) ?? "").replace(/(\sdate1904\s*=\s*["'])\s*true\s*/, (_, start) => `${start}1`),
    ],
    [
      RELATIONS,
      relations.replace(
        /(\sTarget\s*=\s*["'])([^"':]{1,500}\.xml)(?=["'])/g,
        (_, start, target) => start + fullPath(target),
      ),
    ],
  ];
}

/** The parts to give the parser, and whether dates count from 1904. */
export function checkedParts(
  files: Map<string, Uint8Array>,
  workbook: string,
  name: string,
): { parts: Record<string, Uint8Array>; from1904: boolean } {
  const given = [...files].filter(([path]) => /\.(?:xml|rels)$/.test(path));
  const refuse = (limit: string): never => {
    throw new AnisofieldError(
      "table-too-large",
      `${name} holds more than ${limit}, the limit for a workbook. Save the sheet as CSV.`,
    );
  };
  if (given.reduce((size, [, bytes]) => size + bytes.length, 0) > XLSX_LIMITS.xmlBytes) refuse("256 MiB of XML");
  let cells = 0;
  const encoder = new TextEncoder();
  const checked = given.map(([path, bytes]) => {
    const xml = decodeText(bytes);
    // Elapsed hours, in which angles such as 80°30'43" are typed, are a time whatever marks stand between them.
    if (xml.includes("styleSheet"))
      return [
        path,
        encoder.encode(xml.replace(/\sformatCode="[^"[]{0,40}\[hh?\][^"]{0,200}"/gi, ' formatCode="h:mm:ss"')),
      ];
    if (!xml.includes("sheetData")) return [path, bytes];
    let unplaced = 0;
    for (const _ of xml.matchAll(UNPLACED)) {
      if (++unplaced > XLSX_LIMITS.unplaced) refuse(`${countOf(XLSX_LIMITS.unplaced, "cell")} without an address`);
    }
    const trimmed = (unplaced > 0 ? withAddresses(xml) : xml).replace(EMPTY_ELEMENTS, "");
    cells += spannedCells(trimmed);
    if (!(cells <= XLSX_LIMITS.cells)) refuse(countOf(XLSX_LIMITS.cells, "cell"));
    return [path, encoder.encode(trimmed)];
  });
  const moved = atUsualPaths(files, workbook);
  return {
    parts: Object.fromEntries([...checked, ...moved.map(([path, xml]) => [path, encoder.encode(xml)])]),
    from1904: /\sdate1904\s*=\s*["']1/.test(moved[0][1]),
  };
}
