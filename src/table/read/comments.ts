// What the comments above a table say about it: a list of its stations, and the code for a trace of rain.
import { idColumns } from "../names.js";
import { kindOf, namesCoordinates } from "./header.js";

/** The comment lines at the top without their marks, and then the other lines. */
function linesOf(start: string): { lines: string[]; comments: number } {
  const lines = start.split(/\r\n?|\n/);
  const comments = lines.findIndex((line) => !/^\s*(?:#|$)/.test(line));
  return { lines, comments: comments < 0 ? lines.length : comments };
}

const uncommented = (line: string): string => line.replace(/^\s*#+/, (mark) => " ".repeat(mark.length));
const wordsOf = (line: string): string[] =>
  uncommented(line)
    .split(/[\s,;|"]+/)
    .filter(Boolean);
const numberCount = (line: string): number => wordsOf(line).filter((word) => kindOf(word) === "number").length;
const isLegend = (line: string): boolean => /^\s*#+\s*\S+\s+[:=]\s/.test(line);

/** A commented list of stations with their coordinates, and the text without it. Both keep the file's line numbers. */
export function stationBlock(start: string): { text: string; without: string } | null {
  const { lines, comments } = linesOf(start);
  const isRow = (at: number): boolean => at < comments && numberCount(lines[at]) > 1 && !isLegend(lines[at]);
  const from = lines.findIndex(
    (line, at) => isRow(at + 1) && isRow(at + 2) && !isRow(at) && namesCoordinates(wordsOf(line)),
  );
  let to = from + 1;
  while (from >= 0 && isRow(to)) to++;
  // Without a header of their own below, the rows there continue a table whose first rows were commented out.
  const header = lines.slice(to, comments + 1).findLast((line) => numberCount(line) === 0 && wordsOf(line).length > 1);
  if (from < 0 || header === undefined || namesCoordinates(wordsOf(header))) return null;
  const names = wordsOf(lines[from]);
  const endsInName = !/[,;|]/.test(lines[from]) && idColumns(names).includes(names.length - 1);
  const rows = lines.slice(from + 1, to).map((line) => {
    const row = uncommented(line).replace(/^(\s*\w+):(?=\s)/, "$1 ");
    const [, figures, name] =
      (endsInName && new RegExp(`^(\\s*(?:\\S+\\s+){${names.length - 1}})(.*)`).exec(row)) || [];
    return figures ? `${figures}"${name.trim().replaceAll('"', "")}"` : row;
  });
  return {
    text: "\n".repeat(from) + [uncommented(lines[from]), ...rows].join("\n"),
    without: lines.map((line, at) => (at >= from && at < to ? "" : line)).join("\n"),
  };
}

/** The columns whose legend, as in "RH : daily rain (-1 for <0.05 mm)", gives a code for amounts too small to measure. */
export function traceLegend(start: string, names: readonly string[]): [name: string, code: string][] {
  const { lines, comments } = linesOf(start);
  return lines.slice(0, comments).flatMap((line): [string, string][] => {
    const code = /(-\d{1,4})\s?(?:for|voor|für|=)\s?(?:<\s?0[.,]\d|trace)/i.exec(line)?.[1];
    const name = code && wordsOf(line)[0].replace(/[:=]$/, "");
    return code && name && names.includes(name) ? [[name, code]] : [];
  });
}
