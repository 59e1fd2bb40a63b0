import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import type { Frame } from "../geo/frame.js";
import { mean } from "../numeric/statistics.js";
import { selectLabels } from "../table/groups.js";
import { listNames, quoted } from "../table/table.js";
import { type BackgroundScale, backgroundVoids, onReadingsScale } from "./background.js";
import { type Covariate, levelKey, type Rasters, rasterFor, sampleCovariate } from "./covariates.js";

export type Term =
  | { kind: "numeric"; column: string; mean: number }
  /** `levels` are sorted, and the first is the baseline. `shares` are the stations' in each level. */
  | { kind: "category"; column: string; levels: string[]; shares: number[] };

/** The covariates of a model, without intercept or trend. */
export interface Design {
  terms: Term[];
  /** One for each design column: "altitude_m", "soil=clay". */
  names: string[];
  /** Present if the last term is a background. */
  background?: BackgroundScale;
}

const MOST_DESIGN_COLUMNS = 200;

function termNames(term: Term): string[] {
  return term.kind === "numeric" ? [term.column] : term.levels.slice(1).map((level) => `${term.column}=${level}`);
}

export function selectCovariate(covariate: Covariate, rows: Int32Array): Covariate {
  return covariate.kind === "numeric"
    ? { ...covariate, values: Float64Array.from(rows, (row) => covariate.values[row]) }
    : { ...covariate, levels: selectLabels(covariate.levels, rows) };
}

function termOf(covariate: Covariate): Term {
  const column = covariate.name;
  if (covariate.kind === "numeric") return { kind: "numeric", column, mean: mean(covariate.values) };
  const { names, index } = covariate.levels;
  if (names.length > MOST_DESIGN_COLUMNS || (names.length > 5 && names.length > index.length / 2)) {
    throw new AnisofieldError(
      "too-many-levels",
      `${quoted(column)} is read as a category, and has ${countOf(names.length, "level")} (${listNames(names, 3)}) among ${countOf(index.length, "row")}: too many to estimate. Merge levels, or write plain numbers if it is a quantity.`,
    );
  }
  const counts = names.map(() => 0);
  for (const level of index) counts[level]++;
  return { kind: "category", column, levels: names, shares: counts.map((count) => count / index.length) };
}

/** From covariates without missing values. */
export function designOf(covariates: Covariate[]): Design {
  const terms = covariates.map(termOf);
  const names = terms.flatMap(termNames);
  if (names.length > MOST_DESIGN_COLUMNS) {
    throw new AnisofieldError(
      "too-many-covariates",
      `The covariates make ${names.length} coefficients, and the limit is ${MOST_DESIGN_COLUMNS}. Give fewer to ${option("covariates")} and ${option("categories")}.`,
    );
  }
  return { terms, names };
}

/** Each label's place among the fit's levels: as spelt, else whatever its case. */
function matchLevels(column: string, levels: string[], labels: string[]): number[] {
  return labels.map((label) => {
    const alike = levels.includes(label) ? [label] : levels.filter((level) => levelKey(level) === levelKey(label));
    if (alike.length === 1) return levels.indexOf(alike[0]);
    throw new AnisofieldError(
      "unknown-level",
      `${quoted(column)} holds the level ${quoted(label)}, which the fit never saw; it knows ${listNames(levels)}. Use one of those, or leave the value empty.`,
      { column, level: label },
    );
  });
}

/** For the term that is a background, the values that mark its gaps. Undefined for any other term. */
export function voidsOf({ terms, background }: Design, term: Term): ((value: number) => boolean) | undefined {
  return background && term === terms.at(-1) ? backgroundVoids(background.floor !== null) : undefined;
}

/** Row-major; NaN where a covariate is missing. A null covariate is held at the stations' mean, and a null background is missing. */
export function designMatrix(design: Design, covariates: (Covariate | null)[], rowCount: number): Float64Array {
  const width = design.names.length;
  const matrix = new Float64Array(rowCount * width);
  let next = 0;
  const fill = (valueAt: (row: number) => number): void => {
    for (let row = 0; row < rowCount; row++) matrix[row * width + next] = valueAt(row);
    next++;
  };
  design.terms.forEach((term, position) => {
    const covariate = covariates[position];
    const isVoid = voidsOf(design, term);
    if (isVoid) {
      const scale = design.background as BackgroundScale;
      const values = covariate?.kind === "numeric" ? covariate.values : null;
      fill((row) => (!values || isVoid(values[row]) ? Number.NaN : onReadingsScale(scale, values[row])));
    } else if (term.kind === "numeric") {
      fill(covariate?.kind === "numeric" ? (row) => covariate.values[row] : () => term.mean);
    } else if (covariate?.kind === "category") {
      const { names, index } = covariate.levels;
      const matched = matchLevels(term.column, term.levels, names);
      for (let level = 1; level < term.levels.length; level++) {
        fill((row) => (index[row] < 0 ? Number.NaN : Number(matched[index[row]] === level)));
      }
    } else for (const share of term.shares.slice(1)) fill(() => share);
  });
  return matrix;
}

/** The design's columns at any points, from rasters. Terms without a raster are held at the stations' mean. */
export async function covariatesAt(
  design: Design,
  frame: Frame,
  inputPoints: Float64Array,
  rasters: Rasters = {},
): Promise<{ covariates: Float64Array; heldAtMean: string[] }> {
  const sampled: (Covariate | null)[] = [];
  for (const term of design.terms) {
    const { column, kind } = term;
    const raster = rasterFor(rasters, column);
    sampled.push(
      raster ? await sampleCovariate(column, kind, raster, frame, inputPoints, voidsOf(design, term)) : null,
    );
  }
  return {
    covariates: designMatrix(design, sampled, inputPoints.length / 2),
    heldAtMean: design.terms
      .filter((term, position) => !sampled[position] && !voidsOf(design, term))
      .map((term) => term.column),
  };
}
