import { strToU8, zipSync } from "fflate";

const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** A date is `{ serial }`, shown in the built-in date format. */
export type SheetCell = string | number | null | { serial: number };

export function rowsXml(rows: SheetCell[][]): string {
  const cellXml = (cell: SheetCell, place: string): string => {
    if (cell === null) return `<c r="${place}"/>`;
    if (typeof cell === "string") return `<c r="${place}" t="inlineStr"><is><t>${cell}</t></is></c>`;
    return typeof cell === "number"
      ? `<c r="${place}"><v>${cell}</v></c>`
      : `<c r="${place}" s="1"><v>${cell.serial}</v></c>`;
  };
  return rows
    .map(
      (row, i) =>
        `<row r="${i + 1}">${row.map((cell, j) => cellXml(cell, String.fromCharCode(65 + j) + (i + 1))).join("")}</row>`,
    )
    .join("");
}

/** An xlsx file from each sheet's name and the XML of its rows. `edit` may change its parts. */
export function workbook(
  sheets: Record<string, string>,
  level: 0 | 6 = 6,
  edit = (parts: Record<string, string>) => parts,
): Uint8Array {
  const names = Object.keys(sheets);
  const list = (item: (name: string, i: number) => string): string =>
    names.map((name, i) => item(name, i + 1)).join("");
  const parts = {
    "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATIONS}"><sheets>${list((name, i) => `<sheet name="${name}" sheetId="${i}" r:id="rId${i}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${list((_, i) => `<Relationship Id="rId${i}" Type="${RELATIONS}/worksheet" Target="worksheets/sheet${i}.xml"/>`)}</Relationships>`,
    "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, i) => [
        `xl/worksheets/sheet${i + 1}.xml`,
        `<worksheet ${MAIN}><sheetData>${sheets[name]}</sheetData></worksheet>`,
      ]),
    ),
  };
  return zipSync(Object.fromEntries(Object.entries(edit(parts)).map(([path, xml]) => [path, strToU8(xml)])), {
    level,
    mtime: "2020-01-01",
  });
}
