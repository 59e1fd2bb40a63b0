// A coefficient learned from a column is applied to a raster, so the two must be one quantity in one unit.
import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf, formatNumber } from "../base/text.js";
import type { Frame } from "../geo/frame.js";
import type { Raster } from "../geo/grid.js";
import { rasterSampler } from "../geo/sample.js";
import { clamp, dot, mean, quantile, standardDeviation } from "../numeric/statistics.js";
import { rowsWhere } from "../table/numbers.js";
import { quoted } from "../table/table.js";
import { type Covariate, isMissingAt, type Rasters, rasterFor, sampleCovariate } from "./covariates.js";
import { selectCovariate } from "./design.js";
import { LEAST_PLACES } from "./network.js";

const MOST_COMPARED = 2000;
const FEET_PER_METRE = 1 / 0.3048;
/** How far past a range a value must lie, in widths of that range, to be no value of the same quantity. */
export const FAR_WIDTHS = 3;

/** What rasters hold in place of a value: a run of nines, the end of an integer type, or a huge float. */
export function isVoidMarker(value: number): boolean {
  const size = Math.abs(value);
  return size >= 1e20 || (Number.isInteger(size) && /^(?:9{3,}|3276[6-8]|6553[45]|214748364[78])$/.test(`${size}`));
}

export function rangeOf(values: Float64Array): [number, number] {
  return [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
}

export function describeRange(values: Float64Array): string {
  return [...new Set(rangeOf(values).map((value) => formatNumber(value)))].join(" to ");
}

/** How a raster's values differ from a column's, where coarse cells cannot explain it; else null. */
function difference(column: Float64Array, raster: Float64Array): string | null {
  const misfitOf = (expected: (value: number) => number): number =>
    Math.sqrt(mean(raster.map((value, i) => (value - expected(column[i])) ** 2)));
  const [columnMean, rasterMean] = [mean(column), mean(raster)];
  const [columnSd, rasterSd] = [standardDeviation(column), standardDeviation(raster)];
  const centred = column.map((value) => value - columnMean);
  const slope = dot(centred, raster) / dot(centred, centred);
  const correlation = rasterSd > 1e-9 * Math.abs(rasterMean) ? clamp((slope * columnSd) / rasterSd, -1, 1) : 0;
  const misfit = misfitOf((value) => value);
  const scatter = misfitOf((value) => rasterMean + slope * (value - columnMean));
  if (!(columnSd > 0 && misfit > columnSd / 4)) return null;
  // Terrain in cells of 9 km over fjords has a misfit of 1.3 sd and a correlation of 0.7, and must pass.
  const chance = 2 / Math.sqrt(column.length - 3);
  const isGross = misfit > (1.8 + chance) * Math.min(columnSd, rasterSd);
  const isSystematic = correlation > 0.9 && misfit > (3 + 2 * chance) * scatter;
  const isUnrelated = Math.atanh(correlation) + chance < Math.atanh(0.5);
  if (!isGross && !isSystematic && !isUnrelated) return null;
  if (correlation < 0.5) return `does not follow the column (correlation ${correlation.toFixed(2)})`;
  const [factor, shift] = [dot(column, raster) / dot(column, column), rasterMean - columnMean];
  if (misfitOf((value) => value + shift) < misfitOf((value) => factor * value)) {
    return `is ${formatNumber(Math.abs(shift))} ${shift > 0 ? "above" : "below"} the column`;
  }
  const isFeet = Math.abs(Math.abs(Math.log(factor)) - Math.log(FEET_PER_METRE)) < 0.15;
  return `is ${formatNumber(factor)} times the column${isFeet ? ", as with feet and metres" : ""}`;
}

function numbersDiffer(column: Float64Array, raster: Float64Array): string | null {
  const [low, high] = rangeOf(column);
  const reach = FAR_WIDTHS * (high - low);
  const gaps = raster.map((value, i) => Math.abs(value - column[i]));
  const wild = raster.filter((_, i) => gaps[i] > reach);
  // A few wild cells would spoil the moments, and hide that the other stations agree.
  if (reach > 0 && wild.length > 0 && quantile(gaps, 0.5) < standardDeviation(column)) {
    return `is far from the column at ${wild.length} of them, where it holds ${describeRange(wild)}`;
  }
  const found = difference(column, raster);
  return found && `${found}: it holds ${describeRange(raster)}, and the column ${describeRange(column)}`;
}

function disagreement(column: Covariate, raster: Covariate): string | null {
  if (column.kind === "numeric" && raster.kind === "numeric") return numbersDiffer(column.values, raster.values);
  const [own, sampled] = [column, raster].map((covariate) =>
    covariate.kind === "category" ? Array.from(covariate.levels.index, (level) => covariate.levels.names[level]) : [],
  );
  const differing = own.filter((level, i) => level !== sampled[i]).length;
  // Two classes that are drawn at random agree half of the time.
  return differing > own.length / 2 ? `has another level than the column at ${differing} of them` : null;
}

/** Warns when a covariate's raster contradicts the values that the stations have. `isCompared` chooses rows. */
export async function rasterMismatch(
  covariate: Covariate,
  rasters: Rasters,
  { frame, inputPoints }: { frame: Frame; inputPoints: Float64Array },
  isCompared: (row: number) => boolean = () => true,
): Promise<Warning[]> {
  const { name, kind } = covariate;
  const raster = rasterFor(rasters, name);
  if (!raster) return [];
  const known = rowsWhere(inputPoints.length / 2, (row) => isCompared(row) && !isMissingAt(covariate, row));
  const step = Math.max(1, known.length / MOST_COMPARED);
  const rows = known.subarray(0, MOST_COMPARED).map((_, i) => known[Math.floor(i * step)]);
  const points = Float64Array.from({ length: 2 * rows.length }, (_, i) => inputPoints[2 * rows[i >> 1] + (i & 1)]);
  const sampled = await sampleCovariate(name, kind, raster, frame, points);
  const covered = rowsWhere(rows.length, (i) => !isMissingAt(sampled, i));
  if (covered.length < LEAST_PLACES) return [];
  const paired = covered.map((i) => rows[i]);
  const found = disagreement(selectCovariate(covariate, paired), selectCovariate(sampled, covered));
  if (!found) return [];
  const message =
    `At ${countOf(covered.length, "station")} the raster of ${quoted(name)} ${found}. What is predicted from it will be wrong. ` +
    `Check its unit, scale and no-data value, and its system (${option("rasterCrs")}).`;
  return [{ code: "raster-disagrees", message }];
}

/** With no column to compare a raster with, warns of stations in or beside cells that hold an undeclared no-data value. */
async function voidsAtStations(name: string, raster: Raster, frame: Frame, points: Float64Array): Promise<Warning[]> {
  const markers = new Set<number>();
  const isVoid = (value: number): boolean => isVoidMarker(value) && markers.add(value).size > 0;
  const sound = (await rasterSampler(raster, frame, { isVoid }))(points).filter(Number.isFinite);
  const [low, high] = rangeOf(sound);
  const far = [...markers].filter((marker) => Math.max(low - marker, marker - high) > high - low);
  if (far.length === 0 || sound.length === 0) return [];
  const message =
    `The raster of ${quoted(name)} holds ${formatNumber(far[0], 10)} at or beside some stations, and otherwise ${describeRange(sound)}. ` +
    `If that stands for no data, the fit is wrong: declare it with ${option("rasterNodata", { [name]: far[0] })}.`;
  return [{ code: "raster-voids", message }];
}

/** Checks the raster of a covariate that is about to be fitted. */
export async function checkRasterAtStations(
  covariate: Covariate,
  rasters: Rasters,
  stations: { frame: Frame; inputPoints: Float64Array },
): Promise<Warning[]> {
  if (covariate.column >= 0) return rasterMismatch(covariate, rasters, stations);
  const raster = rasterFor(rasters, covariate.name);
  return raster && covariate.kind === "numeric"
    ? voidsAtStations(covariate.name, raster, stations.frame, stations.inputPoints)
    : [];
}
