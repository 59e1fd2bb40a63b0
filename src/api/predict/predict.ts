import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkChoice, checkKnownOptions, invalidOption, unsupported } from "../../base/option-checks.js";
import type { Fit } from "../../fit/fit.js";
import { exceedName } from "../../predict/answers.js";
import type { Rasters } from "../../stations/covariates.js";
import { hasDatedRaster, unmatchedBands } from "../../stations/dated/given.js";
import { hasTimingOption, TIMING_OPTIONS } from "../../stations/dated/options.js";
import { checkTimingOptions } from "../../stations/dated/timing.js";
import { placeRasters } from "../../stations/rasters.js";
import { checkUnit } from "../map-options.js";
import { predictAreas } from "./areas.js";
import { gapsNote, refuseWithoutBackground } from "./background.js";
import { CovariateGuards } from "./covariate-guards.js";
import { type RastersOfDate, rastersOfDate, refuseSumOfDatedRasters } from "./dated-rasters.js";
import { predictGrid } from "./grid.js";
import { PredictJob } from "./job.js";
import type {
  AreaOptions,
  AreaPrediction,
  FillOptions,
  ForOneDate,
  GridOptions,
  GridPrediction,
  PointOptions,
  PointPrediction,
  Prediction,
  PredictOptions,
} from "./options.js";
import { predictPoints } from "./points.js";
import { checkTerrain, withTerrainReach } from "./terrain.js";

const COMMON_OPTIONS = ["rasters", "terrain", "exceed", "draws", "ensemble", "ensembleRange", "replicate", "sum"];
const SPANS = ["month", "year", "all"] as const;
const KINDS = ["at", "grid", "areas"] as const;
const OWN_OPTIONS = {
  at: ["x", "y", "reading", "part", "link", "total", "missing", "decimal", "angles", "dateOrder"],
  grid: ["boundary", "unit", "standardName", "reading", "part", "link", "holdCovariates"],
  areas: ["holdCovariates"],
};

/** Predicts at points, in the order given. */
export function predict(model: Fit, options: PointOptions): Promise<PointPrediction>;
/** Fills the gaps of a fit in time. */
export function predict(model: Fit, options: FillOptions): Promise<PointPrediction>;
/** Predicts on a grid. */
export function predict(model: Fit, options: GridOptions): Promise<GridPrediction>;
/** Predicts the average over each area. */
export function predict(model: Fit, options: AreaOptions): Promise<AreaPrediction>;
export async function predict(
  model: Fit,
  options: PredictOptions | FillOptions,
): Promise<PointPrediction | GridPrediction | AreaPrediction> {
  const isFill = asksToFill(options);
  if (isFill) checkFillOptions(options);
  else checkPredictOptions(options);
  const job = new PredictJob(model, options);
  try {
    return await (isFill ? (await import("./fill.js")).predictFill(job, options) : predictWith(job, options));
  } finally {
    job.release();
  }
}

function asksToFill(options: PredictOptions | FillOptions): options is FillOptions {
  return (options as FillOptions)?.fill === true;
}

function checkFillOptions(options: FillOptions): void {
  checkKnownOptions("predict with fill", options, ["fill", "exceed", "draws", "sum"]);
  checkChoice("sum", options.sum, SPANS);
}

function kindOf(options: PredictOptions): keyof typeof OWN_OPTIONS {
  const given = KINDS.filter((kind) => (options as Partial<Record<typeof kind, unknown>>)?.[kind] !== undefined);
  if (given.length === 1) return given[0];
  throw new AnisofieldError(
    "invalid-option",
    `Say where to predict with exactly one of ${option("at")}, ${option("grid")} and ${option("areas")}.`,
  );
}

export function checkPredictOptions(options: PredictOptions): void {
  const kind = kindOf(options);
  checkKnownOptions(`predict with ${kind}`, options, [
    kind,
    ...OWN_OPTIONS[kind],
    ...COMMON_OPTIONS,
    ...TIMING_OPTIONS,
  ]);
  if (hasTimingOption(options)) checkTimingOptions(options);
  const { unit, standardName = "name" } = options as GridOptions;
  checkUnit(unit);
  if (!/^[a-z]\w{0,199}$/i.test(standardName))
    throw invalidOption(option("standardName"), "must be a CF standard name, such as air_temperature");
  const { reading, part, link, total } = options as PointOptions;
  checkChoice("part", part, ["all", "field", "fixed"]);
  if (total !== undefined && typeof total !== "string") throw invalidOption(option("total"), "must name a column");
  const onLink = link ? option("link") : part === "field" && option("part", part);
  const ofPlaces = onLink || (part === "fixed" && option("part", part)) || (total !== undefined && option("total"));
  if (checkChoice("sum", options.sum, SPANS) && ofPlaces)
    throw unsupported(`${option("sum")} and ${ofPlaces}`, "A total over time is of whole values, place by place");
  if (reading && ofPlaces)
    throw unsupported(`${option("reading")} and ${ofPlaces}`, "A reading is one whole value in the data's unit");
  if (onLink && total !== undefined)
    throw unsupported(`${option("total")} and ${onLink}`, "A total is in the data's unit");
  const grid = (options as GridOptions).grid;
  if (typeof grid === "object" && grid !== null && !("columns" in grid))
    checkKnownOptions("a grid", grid, ["cell", "crs", "origin", "extent"]);
}

/** Answers checked options, and leaves the job ready for more. */
export async function predictWith(
  job: PredictJob,
  given: PredictOptions,
): Promise<PointPrediction | GridPrediction | AreaPrediction> {
  const { frame, design } = job.state;
  const covariates = design.terms.map(({ column }) => column).concat(job.fit.model.background ?? []);
  const isDated = hasDatedRaster(given.rasters);
  if (isDated) refuseSumOfDatedRasters(job, given);
  const ofDate: RastersOfDate = isDated
    ? await rastersOfDate(job, given)
    : {
        fixed: { ...given.rasters } as Rasters,
        dated: {},
        sampleDated: undefined,
        warnings: unmatchedBands(given.rasters),
      };
  const { rasters, warnings } = await placeRasters(ofDate.fixed, covariates, frame, job.fit.stations.points);
  warnings.push(...(await checkTerrain(job.fit, given.terrain)));
  const options = { ...given, rasters: { ...rasters, ...ofDate.dated }, sampleDated: ofDate.sampleDated };
  job.guards = new CovariateGuards(job.fit);
  const kind = kindOf(options);
  if (kind !== "at" && design.background) refuseWithoutBackground(job.state, options);
  job.gapCount = 0;
  job.ensembleRanges.clear();
  const result = await (kind === "at"
    ? predictPoints(job, options as ForOneDate<PointOptions>)
    : kind === "grid"
      ? predictGrid(job, options as ForOneDate<GridOptions>)
      : predictAreas(job, options as ForOneDate<AreaOptions>));
  result.warnings = result.warnings.map((warning) => withTerrainReach(job.fit, warning));
  result.warnings.push(
    ...ofDate.warnings,
    ...warnings,
    ...(job.gapCount > 0 ? gapsNote(job.state, job.gapCount, kind === "at" ? null : options.rasters) : []),
    ...(await job.guards.warnings(options)),
    ...zeroThresholdNote(job.fit, result),
  );
  return result;
}

/** An average is above zero wherever rain is possible at all, and a reading may be a trace under the dry limit. */
function zeroThresholdNote({ model }: Fit, { describes, bands }: Prediction): Warning[] {
  if (model.dryBelow === null || describes === "link" || !bands.some(({ name }) => name === exceedName(0))) return [];
  const message =
    describes === "reading"
      ? "p_exceed_0 counts traces under the dry limit, which a gauge reports as dry. The probability of rain at a gauge is p_wet."
      : "p_exceed_0 is for an average, which is above zero wherever rain is possible. The probability of rain at a gauge is p_wet; for an area, give a small threshold.";
  return [{ code: "zero-threshold", message }];
}
