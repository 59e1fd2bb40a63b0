// File names that hold their dates, such as radar/%Y/%j.tif or chirps-*.tif.
import { existsSync, readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { DAY, stampIn } from "../../table/periods.js";

const FIELDS: Record<string, string> = {
  Y: "\\d{4}",
  y: "\\d\\d",
  m: "\\d\\d",
  d: "\\d\\d",
  j: "\\d{3}",
  H: "\\d\\d",
  M: "\\d\\d",
  S: "\\d\\d",
};
const TOKEN = /(%[YymdjHMS]|\*|\{date\})/;
const SIDECAR = /\.(?:aux\.xml|msk|ovr|prj|tfw|tifw|wld)$/i;
const MOST_FILES = 200_000;

export function isPattern(path: string): boolean {
  return TOKEN.test(path) && !existsSync(path);
}

type Fields = Record<string, string>;

/** The fields of a name, or null if it does not match. Wildcards are matched leftmost, so that no name can make this slow. */
function matcherOf(segment: string): (name: string) => Fields | null {
  const runs = segment.split(/\*|\{date\}/).map((run) => run.split(/(%[YymdjHMS])/));
  const expressions = runs.map((parts, k) => {
    const source = parts.map((part, p) => (p % 2 ? `(${FIELDS[part[1]]})` : part.replace(/[^\w\s]/g, "\\$&"))).join("");
    return new RegExp(`${k === 0 ? "^" : ""}${source}${k === runs.length - 1 ? "$" : ""}`);
  });
  return (name) => {
    const fields: Fields = {};
    let rest = name;
    for (const [k, expression] of expressions.entries()) {
      const match = expression.exec(rest);
      if (!match) return null;
      for (const [p, value] of match.slice(1).entries()) fields[runs[k][2 * p + 1][1]] = value;
      rest = rest.slice(match.index + match[0].length);
    }
    return fields;
  };
}

function stampFrom({ Y, y, m, d, j, H, M = "00" }: Fields): string | null {
  const year = Y ?? (y && `${Number(y) < 50 ? 20 : 19}${y}`);
  if (!year) return null;
  const date = j
    ? new Date(Date.UTC(Number(year), 0) + (Number(j) - 1) * DAY).toISOString().slice(0, 10)
    : [year, m, d].filter(Boolean).join("-");
  return H ? `${date}T${H}:${M}` : date;
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder || ".").sort();
  } catch {
    return [];
  }
}

/** The files that match, each with the date that its name holds, if any. */
export function filesOf(pattern: string): { path: string; stamp: string | null }[] {
  const segments = pattern.split(sep === "/" ? "/" : /[\\/]/);
  const plain = segments.findIndex((segment) => TOKEN.test(segment));
  const root = segments
    .slice(0, plain)
    .map((segment) => segment + sep)
    .join("");
  let found = [{ path: "", fields: {} as Fields }];
  for (const segment of segments.slice(plain).filter(Boolean)) {
    const fieldsOf = matcherOf(segment);
    found = found.flatMap(({ path, fields }) =>
      namesIn(join(root, path)).flatMap((name) => {
        const own = name.startsWith(".") || SIDECAR.test(name) ? null : fieldsOf(name);
        return own ? [{ path: join(path, name), fields: { ...fields, ...own } }] : [];
      }),
    );
    if (found.length > MOST_FILES)
      throw new AnisofieldError(
        "too-large",
        `Over ${countOf(MOST_FILES, "file")} match ${pattern}. Narrow the pattern.`,
      );
  }
  if (found.length === 0) throw new AnisofieldError("file-not-found", `No file matches ${pattern}. Check the pattern.`);
  // Beside a wildcard, fields such as a folder's %Y may be only a part of the date.
  const fuller = (a: string | null, b: string | null): string | null =>
    (b?.length ?? 0) > (a?.length ?? 0) && /\*|\{/.test(pattern) ? b : a;
  return found.map(({ path, fields }) => ({ path: root + path, stamp: fuller(stampFrom(fields), stampIn(path)) }));
}
