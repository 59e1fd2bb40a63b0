// Bands other than a prediction's, at the places that `predict` takes, and with its handling of covariates.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkKnownOptions } from "../../base/option-checks.js";
import { checkFit, type Fit, stateOf } from "../../fit/fit.js";
import type { Band, Grid } from "../../geo/grid.js";
import type { Answers, Question } from "../../predict/answers.js";
import type { Predictor } from "../../predict/predictor.js";
import type { Table } from "../../table/table.js";
import { PredictJob } from "../predict/job.js";
import type { GridOptions, PointOptions, PointPrediction, Prediction } from "../predict/options.js";
import { checkPredictOptions, predictWith } from "../predict/predict.js";

type Shared = "rasters" | "replicate" | "seed" | "threads" | "signal" | "onProgress";
export type AtPoints = Pick<PointOptions, Shared | "at" | "x" | "y" | "missing" | "decimal" | "angles" | "dateOrder">;
export type OnGrid = Pick<GridOptions, Shared | "grid" | "boundary" | "holdCovariates">;

/** A raster, which `writeRaster` takes. */
export interface GridBands {
  grid: Grid;
  bands: Band[];
  warnings: Warning[];
}

export interface PointBands {
  /** The input's rows. */
  table: Table;
  /** x0, y0, x1, y1, … in the coordinates of the fit's stations. */
  points: Float64Array;
  bands: Band[];
  warnings: Warning[];
}

type Block = Parameters<PredictJob["answer"]>[0];

export interface BandSource {
  names: string[];
  /** Whether the bands describe the model itself, and so are the same on a dry day and where a background has no value. */
  isOfModel?: boolean;
  /** The bands at a block of places, in any order, each with its place among the names. `key` tells blocks apart. */
  valuesAt(predictor: Predictor, block: Block, question: Question, key: number): AsyncIterable<[number, Float64Array]>;
}

const PLACE_OPTIONS = "at x y missing decimal angles dateOrder grid boundary holdCovariates rasters replicate".split(
  " ",
);

class BandsJob extends PredictJob {
  private readonly source: BandSource;

  constructor(fit: Fit, options: AtPoints | OnGrid, source: BandSource) {
    super(fit, options);
    this.source = source;
  }

  override replicateIndex(name: string | undefined): number {
    return name === undefined ? 0 : super.replicateIndex(name);
  }

  override answersFor(_: Question, count: number): Answers {
    return this.emptyBands(this.source.names, count);
  }

  protected override isDryReplicate(replicate: number): boolean {
    return !this.source.isOfModel && super.isDryReplicate(replicate);
  }

  override answer(...[block, question, into]: Parameters<PredictJob["answer"]>): Promise<number> {
    if (!this.source.isOfModel) return super.answer(block, question, into);
    return this.answerFrom(this, { ...block, points: this.offBarrier(block.points) }, question, into);
  }

  protected override async answerFrom(
    job: PredictJob,
    ...[block, question, into]: Parameters<PredictJob["answer"]>
  ): Promise<number> {
    const predictor = job.predictorFor(question.replicate);
    if (!predictor) return super.answerFrom(job, block, question, into);
    const { answers, rows } = into;
    job.guards?.see(block.covariates);
    const { outside } = predictor.places(block).basis;
    const outputs = [...answers.values()];
    for await (const [band, values] of this.source.valuesAt(predictor, block, question, rows[0]))
      for (const [i, row] of rows.entries()) if (!outside[i]) outputs[band][row] = values[i];
    return outside.filter((isOutside, i) => isOutside && Number.isFinite(block.points[2 * i])).length;
  }

  override result(answers: Answers, describes: Prediction["describes"], warnings: Warning[]): Prediction {
    const none = new Float64Array(0);
    const bands = [...answers].map(([name, values]) => ({ name, values }));
    return { describes, mean: none, sd: none, median: none, lower: none, upper: none, bands, warnings };
  }
}

/** `more` are the caller's own options, which `predict` must know too. */
export async function bandsFrom(
  fit: Fit,
  options: AtPoints | OnGrid,
  { caller, more = [] }: { caller: string; more?: string[] },
  sourceFor: () => BandSource,
): Promise<GridBands | PointBands> {
  checkKnownOptions(caller, options, [...PLACE_OPTIONS, ...more]);
  if (!("at" in options) && !("grid" in options))
    throw new AnisofieldError("invalid-option", `Say where with one of ${option("at")} and ${option("grid")}.`);
  checkPredictOptions(options);
  checkFit(fit, caller);
  if (!stateOf(fit).posterior)
    throw new AnisofieldError("no-draws", "Every gauge was dry, so this fit has no parameters. Use another day's fit.");
  const job = new BandsJob(fit, options, sourceFor());
  try {
    const result = await predictWith(job, options);
    const { bands, warnings } = result;
    if ("grid" in result) return { grid: result.grid, bands, warnings };
    const { table, points } = result as PointPrediction;
    return { table, points, bands, warnings };
  } finally {
    job.release();
  }
}
