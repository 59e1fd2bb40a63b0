import { gridFrom } from "../../api/predict/grid-layout.js";
import type {
  AreaOptions,
  AreaPrediction,
  GridOptions,
  GridPrediction,
  PointOptions,
  PointPrediction,
  PredictOptions,
} from "../../api/predict/options.js";
import { checkPredictOptions } from "../../api/predict/predict.js";
import { checkpoint } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption } from "../../base/option-checks.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { type Region, regionPoints } from "../../geo/polygon.js";
import { fitPath, readFitFile } from "../../io/fits.js";
import { withoutReaders } from "../../io/rasters-by-date/stored-series.js";
import { labelFor } from "../../table/dates.js";
import { listNames, quoted } from "../../table/table.js";
import { onPool } from "../on-pool.js";
import { datedPoints } from "./dated-points.js";
import { seedFor } from "./day-seed.js";
import type { GroupPrediction } from "./group-prediction.js";
import { batchFolder, batchSeries, replicateSeries, type Series } from "./series.js";
import {
  type AnyPrediction,
  type PredictPlan,
  predictSliceTask,
  releasePlan,
  type SliceInput,
  type SliceOutcome,
} from "./task.js";

/** A waiting map may be large. */
const AHEAD = 2;

async function fittedBoundary({ slices }: Series): Promise<Region | null> {
  for (const { path, error } of slices) {
    const fit = error ? null : await readFitFile(path as string).catch(() => null);
    if (fit) return stateOf(fit).boundary;
  }
  return null;
}

/** Gauges come and go, so a batch's grid is laid once: over the boundary, or else over the gauges of all its groups. */
async function withCommonGrid(series: Series, options: PredictOptions): Promise<PredictOptions> {
  if (!("manifest" in series.source && "grid" in options && options.grid && "cell" in options.grid)) return options;
  const { frame, outline } = series.source.manifest;
  const stations = Float64Array.from(outline);
  const region = options.boundary
    ? (await areasInInputCoordinates(options.boundary, frame, stations)).areas.flatMap(({ region }) => region)
    : await fittedBoundary(series);
  const grid = await gridFrom(options.grid, {
    frame,
    points: region ? regionPoints(region) : stations,
    isOutline: !!region || frame.geometry === "sphere",
  });
  return { ...options, grid };
}

/** The series, or its one slice of this name. */
export function narrowed(series: Series, name: string | undefined): Series {
  const names = series.slices.map((slice) => slice.name);
  const wanted = name === undefined ? null : labelFor(String(name), names);
  const slices = series.slices.filter((slice) => wanted === null || slice.name === wanted);
  if (slices.length > 0) return { ...series, slices };
  const known = listNames(names, 4);
  throw invalidOption(
    option("replicate"),
    `is ${quoted(String(name))}, which was never fitted: give one ${quoted(series.column)} of ${known}`,
  );
}

/** Faults that one group's own fit can have, whatever is asked. */
const OWN_FAULTS = ["unknown-level", "not-positive-definite"];

function isAskedWrongly(code: string, hasAnswered: boolean): boolean {
  return code === "missing-covariate" || (!hasAnswered && !OWN_FAULTS.includes(code));
}

/** The slices' outcomes in order. A fault in what is asked, which every slice would repeat, is thrown. */
export async function* predictSeries(
  series: Series & { slices: SliceInput[] },
  asked: PredictOptions,
): AsyncGenerator<SliceOutcome & { name: string }> {
  checkPredictOptions(asked);
  const { signal, onProgress, threads, ...options } = await withCommonGrid(series, asked);
  const { slices, source } = series;
  const common = { options: { ...options, rasters: undefined }, rasters: withoutReaders(options.rasters) };
  const plan: PredictPlan =
    "fit" in source
      ? { ...common, fit: source.fit }
      : { ...common, fit: null, network: Float64Array.from(source.manifest.outline), names: source.names };
  const inputs = { count: slices.length, at: (k: number) => slices[k] };
  let done = 0;
  let hasAnswered = false;
  try {
    for await (const outcome of onPool(predictSliceTask, plan, inputs, { signal, threads, ahead: AHEAD })) {
      if ("unread" in outcome && !outcome.unread && isAskedWrongly(outcome.error.code, hasAnswered)) {
        throw new AnisofieldError(outcome.error.code, outcome.error.message);
      }
      hasAnswered ||= "prediction" in outcome;
      yield { ...outcome, name: slices[done++].name };
      await checkpoint({ signal, onProgress }, { stage: "Predicting", done, total: slices.length });
    }
  } finally {
    releasePlan(plan);
  }
}

/**
 * Predicts at the same points for every group of a batch's folder, or for every replicate of a fit. If the points have
 * the groups' column, only the groups that they name are given, each with its own rows.
 */
export function predictEach(
  source: string | Fit,
  options: PointOptions,
): AsyncGenerator<GroupPrediction<PointPrediction>, void, undefined>;
/** Predicts on one grid for every group or replicate, holding only a few maps at a time. */
export function predictEach(
  source: string | Fit,
  options: GridOptions,
): AsyncGenerator<GroupPrediction<GridPrediction>, void, undefined>;
/** Predicts each area's average for every group or replicate. */
export function predictEach(
  source: string | Fit,
  options: AreaOptions,
): AsyncGenerator<GroupPrediction<AreaPrediction>, void, undefined>;
export async function* predictEach(
  source: string | Fit,
  options: PredictOptions,
): AsyncGenerator<GroupPrediction<AnyPrediction>, void, undefined> {
  const folder = typeof source === "string" ? batchFolder(source) : null;
  const series =
    folder === null
      ? replicateSeries(typeof source === "string" ? await readFitFile(source) : source, options?.sum)
      : await batchSeries(folder);
  checkPredictOptions(options);
  const asked = narrowed(series, options.replicate);
  if (folder !== null && options.sum !== undefined)
    throw invalidOption(option("sum"), `needs one fit in time, and this is a batch. Fit with ${option("time")}`);
  const dated = options.sum === undefined ? datedPoints(asked, options) : null;
  const seed = seedFor(typeof source === "string" && folder === null ? fitPath(source) : undefined, options);
  for await (const outcome of predictSeries(dated?.series ?? asked, { ...options, seed })) {
    const { name } = outcome;
    if (dated && "prediction" in outcome) outcome.prediction.warnings.push(...dated.warnings);
    yield "error" in outcome ? { name, error: outcome.error } : { name, prediction: outcome.prediction };
  }
}
