// Degrees that are written with their minutes: packed into one number, or spread over several columns.
import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { writtenText } from "../table/column.js";
import { nameWords } from "../table/names.js";
import { readNumbers, type Source } from "../table/numbers.js";
import { letteredForm, unpackAngle } from "../table/packed-angles.js";
import { listRows, quoted } from "../table/table.js";

/** Decimal degrees pass for minutes by chance less often than this. */
const BY_CHANCE = 1e-4;

/** Adds the minutes and seconds of columns such as lat_min and lat_sec to whole degrees, and the sign of lat_dir. */
export function addAngleParts(source: Source, column: number, degrees: Float64Array): void {
  const { names, columns } = source.table;
  const [stem] = nameWords(names[column].replace(/deg(?:rees?)?|grad|graus/i, " "));
  const sibling = (part: string): number =>
    names.findIndex((name) => new RegExp(`^(?:${stem}(?:${part})|(?:${part})${stem})$`).test(nameWords(name).join("")));
  const parts = ["m|min|mins|minute[sn]?|minutos", "s|se[ckg]|secs|seconds?|sekunden|segundos"].map(sibling);
  if (parts[0] >= 0 && degrees.every((value) => !(Math.abs(value % 1) > 0))) {
    const [minutes, seconds] = parts.map((part) => (part < 0 ? null : readNumbers(source, part, "degrees")));
    degrees.forEach((value, row) => {
      // "-0" carries a sign too.
      const sign = value < 0 || Object.is(columns[column].numbers[row], -0) ? -1 : 1;
      degrees[row] += sign * (Math.abs(Number(minutes?.[row])) / 60 + Math.abs(seconds?.[row] || 0) / 3600);
    });
  }
  const side = columns[sibling("dir|direction|hem|hemi|hemisphere|ns|ew")];
  for (let row = 0; side && row < degrees.length; row++) {
    if (/^[SW]/i.test(writtenText(side, row))) degrees[row] = -Math.abs(degrees[row]);
  }
}

/** Whether no fraction reaches .60, in a network whose decimal degrees would have many that do. */
function lookLikeMinutes(points: Float64Array): boolean {
  const cells = new Set<number>();
  const tenths = [new Set<number>(), new Set<number>()];
  for (let i = 0; i < points.length; i += 2) {
    if (Number.isNaN(points[i])) continue;
    const [x, y] = [points[i], points[i + 1]].map((value) => Math.floor(10 * Math.abs(value) + 1e-9));
    if (x % 10 > 5 || y % 10 > 5) return false;
    cells.add(4000 * x + y);
    tenths[0].add(x);
    tenths[1].add(y);
  }
  // Of the tenths of a degree that an axis spans, the share that minutes can fill.
  const [x, y] = tenths.map((axis) => {
    const [from, to] = [Math.min(...axis), Math.max(...axis)];
    return 1 - (4 * (Math.floor(to / 10) - Math.floor(from / 10))) / (to - from + 1);
  });
  // A lattice of half degrees has no high fractions either.
  const digits = new Set([...tenths[0], ...tenths[1]].map((tenth) => tenth % 10));
  return digits.size > 4 && (x * y) ** cells.size < BY_CHANCE;
}

/** Turns interleaved coordinates into decimal degrees, by the form that the user gives or the cells prove. */
export function unpackAngles(source: Source, columns: [x: number, y: number], points: Float64Array): void {
  const { table } = source;
  const lettered = letteredForm(columns.map((column) => table.columns[column]));
  const form = lettered ?? source.angles;
  if (form === undefined && lookLikeMinutes(points)) {
    source.warnings.push({
      code: "could-be-minutes",
      message: `None of the ${points.length} coordinates has a fraction above .59, so they look like degrees and minutes, but are read as decimal degrees. If 49.30 means 49°30′, give ${option("angles", "dm")}, or ${option("angles", "dms")} if seconds follow. Otherwise give ${option("angles", "decimal")}.`,
    });
  }
  if (form === undefined || form === "decimal") return;
  const packed = points.some((value) => Math.abs(value) > 360);
  points.forEach((value, i) => {
    const [column, row] = [columns[i & 1], i >> 1];
    const text = writtenText(table.columns[column], row);
    // A cell such as 49°30' has been read by its own marks.
    if (Number.isNaN(value) || (lettered ? !/^\D*\d{4}/.test(text) : /\d[^\d.,]+\d/.test(text))) return;
    points[i] = unpackAngle(value, form, packed || lettered !== undefined);
    if (!Number.isNaN(points[i])) return;
    throw new AnisofieldError(
      "invalid-coordinates",
      `${quoted(text)} in column ${quoted(table.names[column])} at ${listRows(table, source.idColumn, [row])} has 60 or more minutes or seconds. Correct it${lettered ? "" : `, or check ${option("angles")}`}.`,
    );
  });
}

/** The form in which all these numbers are valid packed degrees, if there is one. */
export function packedForm(points: Float64Array): "dm" | "dms" | undefined {
  return (["dm", "dms"] as const).find((form) =>
    points.every((value, i) => Number.isNaN(value) || Math.abs(unpackAngle(value, form, true)) <= (i & 1 ? 90 : 360)),
  );
}
