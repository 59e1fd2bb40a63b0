import { median } from "../../numeric/statistics.js";
import { type Column, SHORTEST, TEXT } from "../column.js";
import type { SourceRow } from "./header.js";

/** A complete row whose first cell is a word such as "Total", "Mean" or "Soma", which is also a town. */
export interface Candidate extends SourceRow {
  row: number;
}

/** The sum, mean, median, least and greatest of a column's numbers outside the given rows; none if they are all equal. */
function statisticsOf({ numbers, forms }: Column, aside: Set<number>): number[] {
  const values = numbers.filter((_, row) => forms[row] < TEXT && !aside.has(row)).sort();
  const [least, greatest] = [values[0], values[values.length - 1]];
  const sum = values.reduce((total, value) => total + value, 0);
  return greatest > least ? [sum, sum / values.length, median(values), least, greatest] : [];
}

/** Whether one statistic gives at least half of a row's numbers, to the digits written. */
function summarises(columns: Column[], statistics: number[][], row: number): boolean {
  const tested = columns.flatMap(({ numbers, forms }, column) => {
    if (forms[row] >= TEXT || statistics[column].length === 0) return [];
    const decimals = forms[row] & SHORTEST;
    const tolerance = decimals === SHORTEST ? 1e-6 * Math.abs(numbers[row]) : 0.501 * 10 ** -decimals;
    return [statistics[column].map((statistic) => Math.abs(statistic - numbers[row]) <= tolerance)];
  });
  return (tested[0] ?? []).some((_, kind) => 2 * tested.filter((matches) => matches[kind]).length >= tested.length);
}

/**
 * Sorts rows that are named like a total. A name that recurs is a station's or a group's. A lone one is a total if it
 * stands among numbers or dates, or its numbers sum up the other rows; and doubtful if it merely ends the table.
 */
export function judgeTotals(
  columns: Column[],
  candidates: Candidate[],
  amongNumbers: boolean,
): { totals: Candidate[]; doubtful: Candidate[] } {
  const uses = new Map<string, number>();
  for (const { cells } of candidates) uses.set(cells[0].toLowerCase(), (uses.get(cells[0].toLowerCase()) ?? 0) + 1);
  const lone = candidates.filter(({ cells }) => uses.get(cells[0].toLowerCase()) === 1);
  if (lone.length === 0 || amongNumbers) return { totals: lone, doubtful: [] };
  const aside = new Set(lone.map(({ row }) => row));
  const statistics = columns.map((column) => statisticsOf(column, aside));
  const totals = lone.filter(({ row }) => summarises(columns, statistics, row));
  const foot = columns[0].forms.length - lone.length;
  return { totals, doubtful: lone.filter((candidate) => candidate.row >= foot && !totals.includes(candidate)) };
}
