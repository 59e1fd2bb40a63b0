import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { BLANK, type Column, TEXT, writtenText } from "./column.js";
import {
  areSeasons,
  type DateOrder,
  fromSerialDay,
  hasTime,
  inUtc,
  isDateName,
  isIsoDate,
  isoDates,
  labelFor,
} from "./dates.js";
import { requireColumn } from "./names.js";
import { rowsWhere } from "./numbers.js";
import { listNames, listRows, quoted, type Table } from "./table.js";

/** The distinct texts of a column, and each row's among them. */
export interface Labels {
  names: string[];
  index: Int32Array;
}

/** As written, in order of appearance; a blank is "". */
export function labelsOf(column: Column): Labels {
  const { numbers, forms } = column;
  const known = new Map<string, number>();
  const ofText = new Int32Array(column.texts.length).fill(-1);
  const index = new Int32Array(forms.length);
  for (let row = 0; row < forms.length; row++) {
    const form = forms[row];
    if (form === TEXT && ofText[numbers[row]] >= 0) index[row] = ofText[numbers[row]];
    else if (row > 0 && form === forms[row - 1] && (form === BLANK || numbers[row] === numbers[row - 1])) {
      index[row] = index[row - 1];
    } else {
      const text = form === TEXT ? writtenText(column, row).normalize() : writtenText(column, row);
      index[row] = known.get(text) ?? known.size;
      known.set(text, index[row]);
      if (form === TEXT) ofText[numbers[row]] = index[row];
    }
  }
  return { names: [...known.keys()], index };
}

const byCodePoint = (a: string, b: string): number => (a < b ? -1 : a > b ? 1 : 0);

/** Numbers by size, then other texts by code point, so that no locale has a say. Times go by their instant. */
export function compareLabels(a: string, b: string): number {
  const [first, second] = [Number(a), Number(b)];
  return (
    Number(Number.isNaN(first)) - Number(Number.isNaN(second)) ||
    first - second ||
    byCodePoint(inUtc(a), inUtc(b)) ||
    byCodePoint(a, b)
  );
}

/** Renames labels (null gives index −1), merges those that then agree, and sorts them. */
export function relabel(labels: Labels, renamed: (string | null)[]): Labels {
  const names = [...new Set(renamed)].filter((name) => name !== null).sort(compareLabels);
  const rank = new Map<string | null, number>(names.map((name, position) => [name, position]));
  const moved = renamed.map((name) => rank.get(name) ?? -1);
  return { names, index: labels.index.map((label) => (label < 0 ? -1 : moved[label])) };
}

/** The labels of the given rows, without those that no row keeps. */
export function selectLabels(labels: Labels, rows: Int32Array): Labels {
  const index = rows.map((row) => labels.index[row]);
  const kept: (string | null)[] = labels.names.map(() => null);
  for (const label of index) kept[label] = labels.names[label];
  return relabel({ names: labels.names, index }, kept);
}

/** A column's sorted groups, dates in ISO form; −1 for a blank. To match `known` labels, times are kept if those have any. */
export function groupLabels(table: Table, column: number, dateOrder?: DateOrder, known?: readonly string[]): Labels {
  const labels = labelsOf(table.columns[column]);
  const place = `column ${quoted(table.names[column])}`;
  const texts = isDateName(table.names[column]) ? labels.names.map(fromSerialDay) : labels.names;
  const dates = isoDates(texts, place, dateOrder, known?.some(hasTime));
  const dated = dates.filter(Boolean).length > labels.names.filter(Boolean).length / 2;
  // Alone, the water year 2010/11 looks like a month; and the months 2010/11 and 2011/12 look like water years.
  const isKnown = new Set(known);
  const spelt = (name: string, label: number): string =>
    isKnown.has(name) ? name : ((dated ? dates[label] : null) ?? (known ? labelFor(name, known) : name));
  return relabel(
    labels,
    labels.names.map((name, label) => spelt(name, label) || null),
  );
}

/** The labels that are no dates, where most are. */
export function oddDates(names: readonly string[]): string[] {
  const odd = names.filter((name) => !isIsoDate(name));
  return 2 * odd.length < names.length && !areSeasons(names) ? odd : [];
}

export function oddDatesNote(column: string, names: readonly string[]): Warning[] {
  const odd = oddDates(names);
  if (odd.length === 0) return [];
  const message = `Column ${quoted(column)} holds dates, but also ${listNames(odd)}, which the calendar lacks. Each is fitted as a group, but has no place on a time axis. Correct any that is a slip.`;
  return [{ code: "odd-dates", message }];
}

/** The rows of each value of a column, in order of the values. Dates in any usual spelling become ISO. */
export function groupRows(
  table: Table,
  column: string,
  options: { dateOrder?: DateOrder; skipBlank?: boolean; known?: readonly string[] } = {},
): { name: string; rows: Int32Array }[] {
  const position = requireColumn(table, column, option("each"));
  const { names, index } = groupLabels(table, position, options.dateOrder, options.known);
  if (index.includes(-1) && !options.skipBlank) {
    const blank = rowsWhere(index.length, (row) => index[row] < 0);
    throw new AnisofieldError(
      "missing-group",
      `Column ${quoted(table.names[position])} is empty in ${countOf(blank.length, "row")}: ${listRows(table, -1, blank)}. Fill it in, or remove those rows.`,
    );
  }
  return rowsByLabel({ names, index });
}

/** The rows of each label, in order. */
export function rowsByLabel({ names, index }: Labels): { name: string; rows: Int32Array }[] {
  const counts = new Int32Array(names.length);
  for (const group of index) if (group >= 0) counts[group]++;
  const groups = names.map((name, group) => ({ name, rows: new Int32Array(counts[group]) }));
  for (let row = index.length - 1; row >= 0; row--) {
    if (index[row] >= 0) groups[index[row]].rows[--counts[index[row]]] = row;
  }
  return groups;
}
