export type DecimalMark = "." | ",";

const SPACE_GROUPED = /^[+-]?\d{1,3}(?:[ '’\u00a0\u202f\u2009]\d{3})+(?:[.,]\d*)?$/;
const GROUPED = {
  ".": /^[+-]?[1-9]\d{0,2}(?:,\d{2,3})*,\d{3}(?:\.\d*)?$/,
  ",": /^[+-]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d*)?$/,
};
const PLAIN = /^[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[+-]?\d+)?$/i;
const EITHER_MARK = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const LONGEST_NUMBER = 400;

/** Undoes full-width digits, typographic minus signs, and the trailing minus of accounting systems. */
function asciiNumber(text: string): string {
  const narrow = text.replace(/[＋-９]/g, (wide) => wide.normalize("NFKC"));
  return narrow.replace(/^[−–]/, "-").replace(/^(\d[\d.,]*)-$/, "-$1");
}

/** The number rewritten with a decimal point and no grouping, or null if it is none. `mark` settles "1,234". */
export function plainNumber(written: string, mark: DecimalMark): string | null {
  if (written.length > LONGEST_NUMBER) return null;
  let text = asciiNumber(written);
  if (SPACE_GROUPED.test(text)) text = text.replace(/[^\d.,+-]/g, "");
  else if (!PLAIN.test(text) || (EITHER_MARK.test(text) && !text.includes(mark))) {
    if (GROUPED["."].test(text)) return text.replaceAll(",", "");
    if (!GROUPED[","].test(text)) return null;
    text = text.replaceAll(".", "");
  }
  return text.replace(",", ".");
}

/** NaN unless the text is a finite decimal number. */
export function parseNumber(text: string, mark: DecimalMark = "."): number {
  const value = Number(plainNumber(text, mark) ?? Number.NaN);
  return Number.isFinite(value) ? value : Number.NaN;
}

/** The decimal mark that a written number proves, if any: "1.234,5" and "1.234.567" both prove the comma. */
export function provenMark(written: string): DecimalMark | null {
  const text = asciiNumber(written);
  if (!/[.,]/.test(text) || EITHER_MARK.test(text) || plainNumber(text, ".") === null) return null;
  if (GROUPED["."].test(text)) return ".";
  return GROUPED[","].test(text) || text.includes(",") ? "," : ".";
}

const MISSING_WORD =
  /^(?:[-–—−]+|\.+|\?+|\*+|\/+|n\.?\/?[ad]\.?|#n\/?[adv]|#[a-z/0]+[!?]|<na>|-?nan|null|\\n|none|missing|no[ _]?data|s\/d|k\.a\.)$/i;

/** Whether the text is one of the usual ways to write "no value". */
export function isMissingWord(text: string): boolean {
  return MISSING_WORD.test(text);
}

/** Whether the text stands for rain too slight to measure. */
export function isTrace(text: string): boolean {
  return /^(?:t|tr\.?|traces?|trazas?|traço|tracce|spur(?:en)?|ip)$/i.test(text);
}

const ANGLE =
  /^([NSEW])?\s?([+-])?(\d{1,3}(?:[.,]\d+)?)\s?(?:[°º˚:d ]\s?(?:(\d{1,2}(?:[.,]\d+)?)\s?(?:['′’:m ]\s?(?:(\d{1,2}(?:[.,]\d+)?)\s?(?:["″”]|''|’’)?)?)?)?)?\s?([NSEW])?$/;

/** Degrees from 60°23'24"N, 60:23:24, 5.32W and the like; NaN for other text. */
export function parseAngle(text: string): number {
  const match = ANGLE.exec(asciiNumber(text));
  if (!match) return Number.NaN;
  const [, before, sign, , , , after] = match;
  const [degrees, minutes, seconds] = match.slice(3, 6).map((part) => Number((part ?? "0").replace(",", ".")));
  const side = before ?? after;
  if (minutes >= 60 || seconds > 60 || (before && after) || (sign === "-" && /[NE]/.test(side ?? "")))
    return Number.NaN;
  return (sign === "-" || side === "S" || side === "W" ? -1 : 1) * (degrees + minutes / 60 + seconds / 3600);
}
