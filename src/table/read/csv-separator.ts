import { axisOf } from "../names.js";
import { CsvScanner } from "./csv-scanner.js";
import { HEADER_SEARCH, kindOf, namesCoordinates } from "./header.js";

/** In order of preference. A space stands for any run of spaces and tabs. */
const SEPARATORS = ["\t", ";", "|", ",", " "];
const JUDGED_LINES = 16;
const JUDGED_CHARACTERS = 500;

function split(line: string, separator: string): string[] {
  const scanner = new CsvScanner(separator, JUDGED_CHARACTERS);
  scanner.scan(line, 0, true);
  return scanner.cells(line);
}

/** The separator that puts numbers under the names of coordinates, if one does. */
function provenSeparator(lines: string[]): string | undefined {
  for (const [position, line] of lines.entries()) {
    if (!/[xy]|l[oa]|east/i.test(line)) continue;
    for (const separator of SEPARATORS.slice(0, -1).filter((candidate) => line.includes(candidate))) {
      const names = split(line, separator);
      if (!namesCoordinates(names)) continue;
      const fits = (row: string): boolean => {
        const cells = split(row, separator);
        return names.every((name, column) => !axisOf(name) || kindOf(cells[column] ?? "") === "number");
      };
      if (lines.slice(position + 1, position + 5).some(fits)) return separator;
    }
  }
  return undefined;
}

/** The numbers that a separator sets free in the lines, less the cells that it leaves with a rival at their edge. */
function score(lines: string[], separator: string): number {
  const cells = lines.map((line) => split(line, separator)).flatMap((row) => (row.length > 1 ? row : []));
  return (
    cells.filter((cell) => kindOf(cell) === "number").length - cells.filter((cell) => /^[,;|]|[,;|]$/.test(cell)).length
  );
}

/** Judged from the start of a file. */
export function findSeparator(text: string): string {
  const starts = text.split(/[\r\n]+/, 1.5 * HEADER_SEARCH).map((line) => line.slice(0, JUDGED_CHARACTERS));
  const proven = provenSeparator(starts);
  if (proven) return proven;
  // Titles come first and may be many, so the last lines with digits speak for the data.
  const figures = starts.filter((line) => /\d/.test(line)).slice(-JUDGED_LINES);
  const lines = figures.length > 0 ? figures : starts;
  const present = SEPARATORS.filter((separator) => lines.some((line) => line.includes(separator)));
  if (present.length < 2) return present[0] ?? ",";
  const scores = present.map((separator) => score(lines, separator));
  // Names hold spaces too, so spaces give way to any rival that frees numbers, except to what look like decimal commas.
  const splitsWords = (separator: string): boolean =>
    starts.some((line) => !/\d/.test(line) && line.split(separator).length > 2);
  const rival = present.some(
    (separator, i) =>
      separator !== " " &&
      scores[i] >= lines.length / 2 &&
      (separator !== "," || splitsWords(",") || !splitsWords(" ")),
  );
  if (rival && present.at(-1) === " ") scores.pop();
  return present[scores.indexOf(Math.max(...scores))];
}
