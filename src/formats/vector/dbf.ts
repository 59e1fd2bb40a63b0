import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { viewOf } from "../../bytes/bytes.js";
import { decodeText } from "../../bytes/text.js";

type Value = string | number | boolean | null;
type Decode = (bytes: Uint8Array) => string;

const MOST_CELLS = 10_000_000;
const END_OF_FIELDS = 0x0d;
const DELETED = 0x2a;
/** The code pages of the header's language byte. Many programs write Windows-1252's whatever they store. */
const LANGUAGE_PAGES: Record<number, string | undefined> = {
  1: "437",
  2: "850",
  19: "932",
  38: "866",
  77: "936",
  78: "949",
  79: "950",
  101: "866",
  124: "874",
  200: "1250",
  201: "1251",
  202: "1254",
  203: "1253",
};
const PAGE_LABELS: Record<string, string | undefined> = {
  866: "ibm866",
  932: "shift_jis",
  936: "gbk",
  949: "euc-kr",
  950: "big5",
};
/** The letters of the DOS code pages from 0x80, which TextDecoder lacks. */
const DOS_LETTERS: Record<string, string | undefined> = {
  437: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜ¢£¥₧ƒáíóúñÑªº¿",
  850: "ÇüéâäàåçêëèïîìÄÅÉæÆôöòûùÿÖÜø£Ø×ƒáíóúñÑªº¿®¬½¼¡«»░▒▓│┤ÁÂÀ©╣║╗╝¢¥┐└┴┬├─┼ãÃ╚╔╩╦╠═╬¤ðÐÊËÈıÍÎÏ┘┌█▄¦Ì▀ÓßÔÒõÕµþÞÚÛÙýÝ",
};

/** The records of a dBASE table; null for one that is marked as deleted. `codePage` is the text of the .cpg file. */
export function readDbf(dbf: Uint8Array, codePage: string, name: string): (Record<string, Value> | null)[] {
  const view = viewOf(dbf);
  const [count, start, length] = [view.getUint32(4, true), view.getUint16(8, true), view.getUint16(10, true)];
  if (length === 0 || start + count * length > dbf.length) throw new Error("its .dbf is cut short or damaged");
  const decode = decoderFor(codePage.trim() || LANGUAGE_PAGES[dbf[29]] || "");
  const fields: { name: string; type: string; from: number; to: number }[] = [];
  for (let at = 32, from = 1; at + 32 <= start && dbf[at] !== END_OF_FIELDS; from += dbf[at + 16], at += 32) {
    const [fieldName] = decode(dbf.subarray(at, at + 11)).split("\0");
    fields.push({ name: fieldName.trim(), type: String.fromCharCode(dbf[at + 11]), from, to: from + dbf[at + 16] });
  }
  if (fields.some(({ to }) => to > length)) throw new Error("the fields of its .dbf are damaged");
  if (count * Math.max(fields.length, 10) > MOST_CELLS) {
    throw new AnisofieldError(
      "too-large",
      `${name} has more than ${countOf(MOST_CELLS, "attribute")}. Drop some fields.`,
    );
  }
  return Array.from({ length: count }, (_, index) => {
    const record = dbf.subarray(start + index * length, start + (index + 1) * length);
    if (record[0] === DELETED) return null;
    return Object.fromEntries(
      fields.map((field) => [field.name, parse(decode(record.subarray(field.from, field.to)), field.type)]),
    );
  });
}

function decoderFor(codePage: string): Decode {
  const page = codePage.toLowerCase().replace(/^(?:ansi|oem|cp|ibm|windows)[ -]?(?=\d)/, "");
  const letters = /^\d+$/.test(page) && DOS_LETTERS[page];
  if (letters) return (bytes) => Array.from(bytes, (byte) => letters[byte - 128] ?? String.fromCharCode(byte)).join("");
  const label = page
    .replace(/^(?:iso.?)?8859.?/, "iso-8859-")
    .replace(/^\d+$/, (id) => PAGE_LABELS[id] ?? `windows-${id}`);
  try {
    const decoder = new TextDecoder(label);
    // These two are often claimed for each other, and can be told apart by the text.
    return ["utf-8", "windows-1252"].includes(decoder.encoding) ? decodeText : (bytes) => decoder.decode(bytes);
  } catch {
    return decodeText;
  }
}

function parse(padded: string, type: string): Value {
  const text = padded.replaceAll("\0", " ").trim();
  if (text === "") return null;
  if (type === "L") return /^[tyfn]/i.test(text) ? /^[ty]/i.test(text) : null;
  if (type === "D") return /^0+$/.test(text) ? null : text.replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3");
  if (type !== "N" && type !== "F") return text;
  const value = Number(text.replace(",", "."));
  // An identifier too long for a double keeps its digits.
  if (/^\d+$/.test(text) && !Number.isSafeInteger(value)) return text;
  return Number.isFinite(value) ? value : null;
}
