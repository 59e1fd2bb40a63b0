import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { listSome } from "../base/text.js";
import type { Frame } from "../geo/frame.js";
import type { Raster } from "../geo/grid.js";
import { rasterSampler } from "../geo/sample.js";
import { isFillCode } from "../table/codes.js";
import { type Column, normalText, TEXT } from "../table/column.js";
import { type Labels, labelsOf, relabel } from "../table/groups.js";
import { findName, nameKey, requireColumn } from "../table/names.js";
import { isMissingWord, parseNumber } from "../table/number-text.js";
import { missingCodes, readNumbers, type Source } from "../table/numbers.js";
import { quoted } from "../table/table.js";

/** A covariate at each row: numbers (NaN where missing) or levels (−1 where missing). */
export type Covariate = { name: string /** −1 when it came from a raster. */; column: number } & (
  | { kind: "numeric"; values: Float64Array }
  | { kind: "category"; levels: Labels }
);

export type Rasters = Record<string, Raster>;

export function rasterFor<Given>(rasters: Record<string, Given> | undefined, name: string): Given | undefined {
  return Object.values(rasters ?? {})[findName(Object.keys(rasters ?? {}), name)];
}

export function isMissingAt(covariate: Covariate, row: number): boolean {
  return covariate.kind === "numeric" ? Number.isNaN(covariate.values[row]) : covariate.levels.index[row] < 0;
}

/** Whether a column holds text and no number, codes for missing values aside. */
function holdsOnlyText(column: Column, codes: Set<string | number>): boolean {
  let words = false;
  for (let row = 0; row < column.forms.length; row++) {
    const text = normalText(column, row);
    if (text === "" || isMissingWord(text) || codes.has(text.toLowerCase())) continue;
    const number = column.forms[row] === TEXT ? parseNumber(text) : column.numbers[row];
    if (Number.isNaN(number)) words = true;
    else if (!isFillCode(number, codes)) return false;
  }
  return words;
}

/** Words that differ only in case, spacing or a full stop are one level. Short codes such as Ah and AH are not. */
export function levelKey(level: string): string {
  return level.length > 3 ? nameKey(level).replace(/\.$/, "") : level;
}

/** Gives each level its commonest spelling. */
function mergeSpellings(levels: Labels, name: string, warnings: Warning[]): Labels {
  const counts = new Int32Array(levels.names.length);
  for (const level of levels.index) counts[level]++;
  const keys = levels.names.map(levelKey);
  const commonest = new Map<string, number>();
  keys.forEach((key, level) => {
    if (counts[level] >= counts[commonest.get(key) ?? level]) commonest.set(key, level);
  });
  if (commonest.size === keys.length) return levels;
  const renamed = keys.map((key, level) => levels.names[commonest.get(key) ?? level]);
  const merges = levels.names.flatMap((level, i) =>
    level === renamed[i] ? [] : [`${quoted(level)} as ${quoted(renamed[i])}`],
  );
  warnings.push({
    code: "merged-levels",
    message: `In ${quoted(name)}, spellings of one level are merged: ${listSome(merges)}.`,
  });
  return relabel(levels, renamed);
}

/** Numbered classes are named by their value, so that "01", "1.0" and a raster's 1 agree. */
function readLevels(column: Column, codes: Set<string | number>): Labels {
  const labels = labelsOf(column);
  const renamed = labels.names.map((text) => {
    const number = parseNumber(text, column.mark ?? ".");
    const absent = text === "" || (isMissingWord(text) && !/^none$/i.test(text)) || codes.has(text.toLowerCase());
    if (absent || isFillCode(number, codes)) return null;
    return Number.isNaN(number) ? text.replace(/\s+/g, " ") : String(number);
  });
  return relabel(labels, renamed);
}

export async function sampleCovariate(
  name: string,
  kind: Covariate["kind"],
  raster: Raster,
  frame: Frame,
  inputPoints: Float64Array,
  isVoid?: (value: number) => boolean,
): Promise<Covariate> {
  const sample = await rasterSampler(raster, frame, { nearest: kind === "category", isVoid });
  return sampledCovariate(name, kind, sample(inputPoints));
}

export function sampledCovariate(name: string, kind: Covariate["kind"], values: Float64Array): Covariate {
  if (kind === "numeric") return { name, column: -1, kind, values };
  const known = new Map<number, number>();
  const index = Int32Array.from(values, (value) => {
    if (!known.has(value)) known.set(value, known.size);
    return known.get(value) ?? -1;
  });
  // Seven digits undo the rounding of a class such as 1.1 to single precision.
  const names = [...known.keys()].map((value) =>
    Number.isNaN(value) ? null : String(Number.isInteger(value) ? value : Number(value.toPrecision(7))),
  );
  return { name, column: -1, kind, levels: relabel({ names: [], index }, names) };
}

export interface CovariateRequest {
  name: string;
  /** Left out, the cells decide. */
  kind?: Covariate["kind"];
  rasters?: Rasters;
  frame: Frame;
  inputPoints: Float64Array;
  /** Further values of a raster that are no data. */
  isVoid?: (value: number) => boolean;
}

/** From the table's column, else from the raster of that name. */
export async function readCovariate(source: Source, request: CovariateRequest): Promise<Covariate> {
  const { table } = source;
  const raster = rasterFor(request.rasters, request.name);
  if (raster && findName(table.names, request.name) < 0) {
    const { name, kind = "numeric", frame, inputPoints, isVoid } = request;
    return sampleCovariate(name, kind, raster, frame, inputPoints, isVoid);
  }
  const remedy = /\.(?:tiff?|asc|nc4?)$/i.test(request.name)
    ? `A raster needs a name: put one in place of this path, and give ${option("rasters", { NAME: request.name })}.`
    : `The model needs this covariate: add the column, or give ${option("rasters", { [request.name]: "FILE" })}.`;
  const column = requireColumn(table, request.name, option("covariates"), remedy);
  const name = table.names[column];
  const codes = missingCodes(source);
  const kind = request.kind ?? (holdsOnlyText(table.columns[column], codes) ? "category" : "numeric");
  return kind === "numeric"
    ? { name, column, kind, values: readNumbers(source, column, "covariate") }
    : { name, column, kind, levels: mergeSpellings(readLevels(table.columns[column], codes), name, source.warnings) };
}
