import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { labelsOf } from "../table/groups.js";
import { findName, nameWords } from "../table/names.js";
import { countByCode, rowsWhere, type Source } from "../table/numbers.js";
import { listRows, quoted } from "../table/table.js";
import type { StationOptions } from "./options.js";
import { parseCondition } from "./where.js";

const FLAG_WORD = /^(?:q|qc|qa|qf|(?:qc?)?flags?|attributes|[qk][uvw]alit\w*|calidad|qualidade)$/;
/** A column of more values than this holds measurements, whatever its name. */
const MOST_FLAGS = 12;

/** Whether a name says that its column flags the readings: "quality" or "PRCP_ATTRIBUTES", but not "TMAX_ATTRIBUTES". */
function flagsColumn(name: string, value: string): boolean {
  const words = nameWords(name);
  const own = [...nameWords(value), "code", "data", "control"];
  return (
    // Météo-France flags RR in QRR.
    name === `Q${value}` ||
    (name.length > 1 &&
      words.some((word) => FLAG_WORD.test(word)) &&
      words.every((word) => FLAG_WORD.test(word) || own.includes(word)))
  );
}

/** Names the rows whose quality flag is not the usual one, unless the user has dealt with that column. */
export function noteQualityFlags(source: Source, value: string, options: StationOptions): void {
  const { table } = source;
  const { where = [], covariates = [], categories = [] } = options;
  const used = [value, ...where.map((text) => parseCondition(text).name), ...covariates, ...categories].map(String);
  table.names.forEach((name, column) => {
    if (!flagsColumn(name, value) || used.some((other) => findName([name], other) === 0)) return;
    const { names, index } = labelsOf(table.columns[column]);
    // NOAA's attributes are "measurement,quality,source,time", and an empty quality flag means that no check failed.
    const inParts = /attributes/i.test(name) && names.some((cell) => cell.includes(","));
    const flags = inParts ? names.map((cell) => cell.split(",")[1]?.trim() ?? "") : names;
    if (new Set(flags).size > MOST_FLAGS) return;
    const counts = new Int32Array(names.length);
    for (const label of index) counts[label]++;
    const usual = inParts || flags.includes("") ? "" : flags[counts.indexOf(Math.max(...counts))];
    const rows = rowsWhere(table.rowCount, (row) => flags[index[row]] !== usual);
    if (rows.length === 0) return;
    source.warnings.push({
      code: "quality-flags",
      message: `Column ${quoted(name)} gives ${countOf(rows.length, "row")} a quality flag${usual && ` other than ${quoted(usual)}`} (${countByCode(table.columns[column], rows)}), and all are fitted: ${listRows(table, source.idColumn, rows)}. To leave them out, give ${option("where", [`${name}${inParts ? "[2]" : ""}=${usual}`])}.`,
    });
  });
}
