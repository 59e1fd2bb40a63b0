// The layout of Geo-EAS, GSLIB and SGeMS: a title, the number of columns, a line for each one's name, and the rows.
import { kindOf } from "./header.js";

const MOST_COLUMNS = 1000;
const LONGEST_NAME = 200;

/** A name may be followed by its unit or a description, after a wide gap or a colon. */
function nameOf(line: string): string {
  const [name, rest = ""] = line
    .slice(0, LONGEST_NAME)
    .trim()
    .replace(/[,;]+$/, "")
    .split(/\s{2,}|\t|\s*:\s/);
  return /^(?:k?m|ft|feet|(?:kilo)?met(?:er|re)s?)$/i.test(rest) && /^(?:[xy]|east|north)/i.test(name)
    ? `${name} (${rest})`
    : name;
}

/** The start of a file with its names on one line, and its line numbers kept. Text in another layout is unchanged. */
export function withHeaderLine(start: string): string {
  const lines = start.split(/\r\n?|\n/, MOST_COLUMNS + 8);
  const count = Number.parseInt(lines[1], 10);
  const first = lines.slice(2 + count).find((line) => line.trim() !== "");
  if (!(count > 1 && count <= MOST_COLUMNS) || first === undefined) return start;
  const names = lines.slice(2, 2 + count).map(nameOf);
  const separator = [";", ",", " "].find(
    (candidate) =>
      first
        .trim()
        .split(candidate === " " ? /\s+/ : candidate)
        .filter(Boolean).length === count,
  );
  const holdsNumbers = (line: string): boolean =>
    line.split(/[\s,;]+/).filter((cell) => kindOf(cell) === "number").length > 1;
  if (
    !separator ||
    !holdsNumbers(first) ||
    names.some((name) => name === "" || (/^[-+.\d]/.test(name) && holdsNumbers(name)))
  )
    return start;
  const header = names.map((name) => `"${name.replaceAll('"', "")}"`).join(separator);
  const preamble = new RegExp(`^(?:[^\\r\\n]*(?:\\r\\n|\\r(?!\\n)|\\n)){${2 + count}}`);
  return start.replace(preamble, () => `sep=${separator}${"\n".repeat(1 + count)}${header}\n`);
}
