import { type DecimalMark, plainNumber } from "./number-text.js";

/**
 * A column's cells at nine bytes each, from which the written text can be restored. `forms` holds BLANK, TEXT
 * (`numbers` then indexes `texts`), or a number's count of decimals (or SHORTEST), plus COMMA if it had a comma.
 */
export interface Column {
  numbers: Float64Array;
  forms: Uint8Array;
  texts: string[];
  /** Settles whether "1,234" is a thousand. Null keeps every cell as written. */
  mark: DecimalMark | null;
  /** Whether the column itself proves its mark, or the rest of the table, or nothing does. */
  markSource: "column" | "table" | "none";
}

export const SHORTEST = 31;
export const COMMA = 32;
export const TEXT = 64;
export const BLANK = 65;

const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const MOST_SHARED_TEXTS = 1 << 17;
const SCIENTIFIC = /^-?\d[.,]\d{1,30}e[+-]?\d{1,2}$/i;

/** Fills a column cell by cell; a row may be written again. */
export class ColumnBuilder {
  numbers: Float64Array;
  forms: Uint8Array;
  readonly texts: string[] = [];
  /** About what `texts` takes on the heap. */
  textBytes = 0;
  private readonly textIndex = new Map<string, number>();

  constructor(capacity: number) {
    this.numbers = new Float64Array(capacity);
    this.forms = new Uint8Array(capacity);
  }

  grow(capacity: number): void {
    const { numbers, forms } = this;
    this.numbers = new Float64Array(capacity);
    this.forms = new Uint8Array(capacity);
    this.numbers.set(numbers);
    this.forms.set(forms);
  }

  /** Takes source[start, end), which is trimmed. Plain numbers, the hot path, are read without making a string. */
  setSlice(row: number, source: string, start: number, end: number): void {
    const first = source.charCodeAt(start) === 45 ? start + 1 : start;
    let digits = 0;
    let markAt = -1;
    let i = first;
    for (; i < end; i++) {
      const code = source.charCodeAt(i);
      if (code >= 48 && code <= 57) digits = digits * 10 + (code - 48);
      else if ((code === 46 || code === 44) && markAt < 0) markAt = i;
      else break;
    }
    const whole = (markAt < 0 ? end : markAt) - first;
    const decimals = markAt < 0 ? 0 : end - markAt - 1;
    const padded = whole > 1 && source.charCodeAt(first) === 48;
    if (i < end || whole < 1 || whole > EXACT_DIGITS || padded || markAt === end - 1) {
      this.setText(row, source.slice(start, end));
    } else if (whole + decimals > EXACT_DIGITS) {
      this.setLongNumber(row, source.slice(start, end));
    } else {
      // Both operands are exact, so the quotient is correctly rounded.
      this.numbers[row] = (first > start ? -digits : digits) / POWERS_OF_TEN[decimals];
      this.forms[row] = markAt >= 0 && source.charCodeAt(markAt) === 44 ? decimals + COMMA : decimals;
    }
  }

  set(row: number, value: unknown): void {
    if (typeof value === "number" && Number.isFinite(value)) {
      this.numbers[row] = value;
      this.forms[row] = SHORTEST;
    } else {
      const text = valueText(value);
      this.setSlice(row, text, 0, text.length);
    }
  }

  private setLongNumber(row: number, text: string): void {
    const comma = text.includes(",");
    this.numbers[row] = Number(comma ? text.replace(",", ".") : text);
    this.forms[row] = comma ? SHORTEST + COMMA : SHORTEST;
  }

  setText(row: number, text: string): void {
    let index = this.textIndex.get(text);
    if (text === "") this.forms[row] = BLANK;
    else if (index === undefined && SCIENTIFIC.test(text)) this.setLongNumber(row, text);
    else {
      if (index === undefined) {
        // A copy, since a slice would keep its whole chunk of the file alive.
        const copy = ` ${text}`.slice(1);
        index = this.texts.push(copy) - 1;
        this.textBytes += 40 + copy.length;
        if (index < MOST_SHARED_TEXTS) this.textIndex.set(copy, index);
      }
      this.numbers[row] = index;
      this.forms[row] = TEXT;
    }
  }

  /** Copies a cell of another column. */
  copy(row: number, from: Column, fromRow: number): void {
    if (from.forms[fromRow] === TEXT) this.setText(row, from.texts[from.numbers[fromRow]]);
    else {
      this.numbers[row] = from.numbers[fromRow];
      this.forms[row] = from.forms[fromRow];
    }
  }

  finish(rowCount: number): Column {
    const [numbers, forms] = [this.numbers.slice(0, rowCount), this.forms.slice(0, rowCount)];
    this.numbers = numbers;
    this.forms = forms;
    return { numbers, forms, texts: this.texts, mark: ".", markSource: "none" };
  }
}

/** A value from a program, a spreadsheet or JSON as a cell's text. */
export function valueText(value: unknown): string {
  if (typeof value === "string") return value.trim();
  if (value === null || value === undefined || Number.isNaN(value)) return "";
  if (value instanceof Date) {
    return Number.isNaN(value.getTime()) ? "" : value.toISOString().replace(/T00:00:00\.000Z$|\.000Z$/, "");
  }
  if (typeof value !== "object") return String(value);
  try {
    return JSON.stringify(value);
  } catch {
    return "[object]";
  }
}

/** The cell as it was written, less padding and quotes. */
export function writtenText(column: Pick<Column, "numbers" | "forms" | "texts">, row: number): string {
  const form = column.forms[row];
  const value = column.numbers[row];
  if (form >= TEXT) return form === TEXT ? column.texts[value] : "";
  const decimals = form & SHORTEST;
  const text = decimals === SHORTEST || decimals === 0 ? String(value) : value.toFixed(decimals);
  return form & COMMA ? text.replace(".", ",") : text;
}

/** Whether a packed number looks like "1.234" or "1,234", whose mark may separate thousands. */
export function fitsEitherMark(form: number, value: number): boolean {
  return (form === 3 || form === 3 + COMMA) && Math.abs(value) >= 1 && Math.abs(value) < 1000;
}

/** The cell's text, with a number given a decimal point and no grouping. */
export function normalText(column: Column, row: number): string {
  const text = writtenText(column, row);
  const form = column.forms[row];
  if (column.mark === null || (form < COMMA && (column.mark === "." || form !== 3))) return text;
  if (column.markSource === "none" && fitsEitherMark(form, column.numbers[row])) return text;
  return plainNumber(text, column.mark) ?? text;
}

/** The given rows of a column; −1 gives a blank. */
export function pickRows(column: Column, rows: ArrayLike<number>): Column {
  const picked = new ColumnBuilder(rows.length);
  const { numbers, forms } = picked;
  // A few rows of a large table take only their own texts along.
  const repack = rows.length < column.texts.length;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row < 0) forms[i] = BLANK;
    else if (repack) picked.copy(i, column, row);
    else {
      numbers[i] = column.numbers[row];
      forms[i] = column.forms[row];
    }
  }
  return { ...column, numbers, forms, texts: repack ? picked.texts : column.texts };
}
