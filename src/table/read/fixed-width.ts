// Lists whose columns are told by their positions, so that names may hold spaces and cells may be empty.
import { median } from "../../numeric/statistics.js";
import type { Table } from "../table.js";
import { TableBuilder } from "./builder.js";
import { HEADER_SEARCH, kindOf, likeliestHeader, type SourceRow } from "./header.js";

const LONGEST_LINE = 4096;
const MOST_LINES = 200_000;

/** The characters [from, to) of a line. */
interface Span {
  from: number;
  to: number;
}

interface Field extends Span {
  name: string;
}

function wordsOf(line: string): Field[] {
  return Array.from(line.matchAll(/\S+/g), ({ 0: name, index }) => ({ name, from: index, to: index + name.length }));
}

const cellOf = (line: string, { from, to }: Span): string => line.slice(from, to).trim();
const overlap = (a: Span, b: Span): number => Math.min(a.to, b.to) - Math.max(a.from, b.from);
const isRuler = (line: string): boolean => /^\s*[-=_]{2}[-=_+ ]*$/.test(line);
const figureCount = (line: string): number => wordsOf(line).filter(({ name }) => kindOf(name) === "number").length;

/** Whether no character of a line lies outside the spans. */
function fits(line: string, spans: Span[]): boolean {
  return [...spans, { from: line.length }].every(
    ({ from }, i) => line.slice(spans[i - 1]?.to ?? 0, from).trim() === "",
  );
}

function holdsNumbers(rows: string[], span: Span): boolean {
  const kinds = rows
    .slice(0, HEADER_SEARCH)
    .map((row) => cellOf(row, span))
    .map((cell) => (cell.includes(":") ? "text" : kindOf(cell)));
  return (
    kinds.filter((kind) => kind === "number").length > kinds.filter((kind) => kind === "text" || kind === "date").length
  );
}

/** The stretches in which some row has a character. The last words of a few long names stay with their name. */
function filledSpans(rows: string[]): Span[] {
  const marks: string[] = [];
  for (const row of rows) for (let i = 0; i < row.length; i++) marks[i] = row[i] === " " ? (marks[i] ?? " ") : "x";
  const spans: Span[] = [];
  for (const span of wordsOf(marks.join(""))) {
    const last = spans.at(-1);
    const users = rows.filter((row) => cellOf(row, span) !== "");
    const continues =
      last !== undefined &&
      2 * users.length <= rows.length &&
      users.every((row) => /^\S \S$/.test(row.slice(span.from - 2, span.from + 1))) &&
      !holdsNumbers(rows, last);
    if (continues) last.to = span.to;
    else spans.push(span);
  }
  return spans;
}

/** Gives each span the words above it. Null if the header does not stand over its columns. */
function namedByPosition(header: string, spans: Span[], rows: string[]): Field[] | null {
  const fields = spans.map((span) => ({ ...span, name: "", isNumeric: holdsNumbers(rows, span) }));
  // Words that one space parts are one name, such as "Station name", unless each has a column.
  let previous: { word: Span; field?: (typeof fields)[number] } | undefined;
  for (const word of wordsOf(header)) {
    const under = fields.filter((field) => overlap(field, word) > 0);
    if (under.filter(({ isNumeric }) => isNumeric).length > 1) return null;
    const field = under.sort((a, b) => overlap(b, word) - overlap(a, word))[0];
    const follows = previous && word.from === previous.word.to + 1 ? previous : undefined;
    // A name that ends flush with its numbers is complete.
    const isClosed = follows?.field?.isNumeric && follows.field.to === follows.word.to;
    const owner = field ?? (isClosed ? undefined : follows?.field);
    const phrase = follows && !follows.field ? { from: follows.word.from, to: word.to } : word;
    if (owner) owner.name = `${owner.name} ${cellOf(header, phrase)}`.trim();
    previous = { word: phrase, field: owner };
  }
  const named: typeof fields = [];
  for (const field of fields) {
    const last = named.at(-1);
    // A printed data frame gives its row numbers no name.
    if (field.name !== "" || !last) named.push(field);
    else if (last && !last.isNumeric && !field.isNumeric) last.to = field.to;
    else return null;
  }
  return named;
}

/** Joins texts that one space parts, as the words of a region that all rows share, until `count` spans are left. */
function joinedTexts(spans: Span[], rows: string[], count: number): Span[] {
  const joined: Span[] = [];
  for (const [i, span] of spans.entries()) {
    const last = joined.at(-1);
    const isSurplus = joined.length + spans.length - i > count;
    if (last && isSurplus && span.from === last.to + 1 && !holdsNumbers(rows, last) && !holdsNumbers(rows, span))
      last.to = span.to;
    else joined.push({ ...span });
  }
  return joined;
}

/** Gives the spans the header's names in turn. A last column after text may be empty throughout. */
function namedInOrder(header: string, all: Span[], rows: string[]): Field[] | null {
  for (const gap of [/\s+/, /\s{2,}/]) {
    const names = header.trim().split(gap);
    const spans = joinedTexts(all, rows, names.length);
    const spare = holdsNumbers(rows, spans[spans.length - 1]) ? 0 : 1;
    if (names.length >= spans.length && names.length <= spans.length + spare)
      return spans.map((span, i) => ({ ...span, name: names[i] }));
  }
  return null;
}

/** The lines that hold over half as many numbers as most do. */
function fullRows(lines: string[]): string[] {
  const counts = lines.map(figureCount);
  const usual = median(counts.filter(Boolean));
  return lines.filter((_, i) => counts[i] > usual / 2);
}

function fieldsOf(header: string, ruler: string | undefined, rows: string[]): Field[] | null {
  if (rows.length < 3 || /[\t;]/.test(header) || rows.some((row) => row.includes("\t"))) return null;
  const ruled = wordsOf(ruler ?? "");
  if (ruled.length > 1) ruled[ruled.length - 1].to = LONGEST_LINE;
  if (ruled.length > 1 && [header, ...rows].every((row) => fits(row, ruled)))
    return ruled.map((span) => ({ ...span, name: cellOf(header, span) }));
  const spans = filledSpans(rows);
  // Two numbers in one span show that the rows are not aligned after all.
  const isTwoNumbers = (cell: string): boolean => /^[-+.,\d]+(?: +[-+.,\d]+)+$/.test(cell);
  if (spans.length < 2 || rows.some((row) => spans.some((span) => isTwoNumbers(cellOf(row, span))))) return null;
  const [byPosition, inOrder] = [namedByPosition(header, spans, rows), namedInOrder(header, spans, rows)];
  // A ruler that is not aligned still counts the columns.
  const isWordEach = wordsOf(header).length === (ruled.length > 1 ? ruled.length : spans.length);
  return isWordEach && inOrder && byPosition?.length !== wordsOf(header).length ? inOrder : (byPosition ?? inOrder);
}

/** The line above a ruler that has rows below it, or else the line that best names the words below. */
function headerIndex(lines: string[]): number {
  const top = lines.slice(0, 1.5 * HEADER_SEARCH);
  const ruler = top.findIndex(
    (line, i) => isRuler(line) && figureCount(top[i + 1] ?? "") > 1 && /\p{L}/u.test(top[i - 1] ?? ""),
  );
  if (ruler > 0) return ruler - 1;
  const rows = top.flatMap((line, i) => (line.trim() ? [{ cells: line.trim().split(/\s+/), line: i }] : []));
  return rows[likeliestHeader(rows)]?.line ?? -1;
}

/** Null unless the rows keep to columns that the header names. */
export function readFixedWidth(text: string, name: string): Table | null {
  const lines = text
    .normalize()
    .split(/\r{0,2}\n|\r/, MOST_LINES + 1)
    .map((line) => line.trimEnd());
  if (lines.length > MOST_LINES || lines.some((line) => line.length > LONGEST_LINE)) return null;
  const at = headerIndex(lines);
  if (at < 0) return null;
  const header = lines[at].replace(/^\s*#+/, (mark) => " ".repeat(mark.length));
  const below = lines.slice(at + 1).filter((line) => !/^\s*#/.test(line));
  const ruler = isRuler(below[0] ?? "") ? below[0] : undefined;
  // A footer that holds numbers follows a blank line.
  const end = below.indexOf(
    "",
    below.findIndex((line) => figureCount(line) > 0),
  );
  const fields =
    fieldsOf(header, ruler, fullRows(below)) ??
    (end > 0 ? fieldsOf(header, ruler, fullRows(below.slice(0, end))) : null);
  if (!fields) return null;
  // A row with few numbers has had no say in the spans, and its text may be the longest.
  const wide = fields.map(({ from, to }, i) => ({ from, to: Math.max(to, (fields[i + 1]?.from ?? LONGEST_LINE) - 1) }));
  const source = lines.flatMap((line, i): SourceRow[] => {
    if (line === "" || isRuler(line)) return [];
    const isRow = i > at && !/^\s*#/.test(line) && fits(line, wide);
    const cells =
      i === at ? fields.map((field) => field.name) : isRow ? wide.map((span) => cellOf(line, span)) : [line.trim()];
    return [{ cells, line: i + 1 }];
  });
  const builder = new TableBuilder(source.splice(0, 1.5 * HEADER_SEARCH), name, "");
  for (const row of source) builder.addCells(row);
  return builder.finish();
}
