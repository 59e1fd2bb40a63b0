import type { RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkNumber, FINITE, invalidOption, unsupported, wholeBetween } from "../../base/option-checks.js";
import { countOf, listSome } from "../../base/text.js";
import { traitsOf } from "../../fit/declared.js";
import { checkFit, type Fit, type FitState, gaugesAlone, stateOf } from "../../fit/fit.js";
import { toModel } from "../../geo/frame.js";
import { areaScale } from "../../geo/geometry.js";
import { MOST_GRID_CELLS } from "../../geo/grid.js";
import { containsOn } from "../../geo/ground.js";
import { boundsOf, joinPoints, regionPoints } from "../../geo/polygon.js";
import type { RegionCells } from "../../geo/region-cells.js";
import type { CovariateRows } from "../../inference/regression.js";
import type { ModelData, Support } from "../../model/model-data.js";
import { quantile } from "../../numeric/statistics.js";
import {
  type Answers,
  answerAt,
  answerNames,
  emptyAnswers,
  type Question,
  SUMMARY_NAMES,
} from "../../predict/answers.js";
import { partAt } from "../../predict/parts-of-eta.js";
import type { Predictor } from "../../predict/predictor.js";
import { predictorOf } from "../../predict/predictor-of.js";
import type { Rasters } from "../../stations/covariates.js";
import { covariatesAt } from "../../stations/design.js";
import { LEAST_PLACES } from "../../stations/network.js";
import { labelFor } from "../../table/dates.js";
import { rowsWhere } from "../../table/numbers.js";
import { listNames, listRows, quoted, type Table } from "../../table/table.js";
import { splitAtGaps } from "./background.js";
import type { Block } from "./block.js";
import type { CovariateGuards } from "./covariate-guards.js";
import { ensembleAsked, writeMembers } from "./ensemble.js";
import { withNewGroups } from "./extra.js";
import type { AreaOptions, GridOptions, Prediction, PredictOptions } from "./options.js";
import { Periods, type Span } from "./periods.js";
import { withNewStation, withStations } from "./stations.js";

export const MOST_DRAWS = 10_000;
const MOST_VALUES = 8 * MOST_GRID_CELLS;
/** Every output of a fit repeats these warnings. */
const LASTING_WARNINGS = ["not-converged", "all-dry", "background-unused"];

/** Whether each replicate has enough gauges to be fitted alone, and all of them dry. */
function dryReplicatesOf({ replicate, replicateCount, dry }: ModelData): boolean[] {
  const counts = new Float64Array(replicateCount);
  replicate?.forEach((r, row) => {
    counts[r] += dry?.[row] ? 1 : -Infinity;
  });
  return Array.from(counts, (count) => count >= LEAST_PLACES);
}

/** One fit, ready to answer questions. Its solver starts on first use; release it when done. */
export class PredictJob {
  readonly fit: Fit;
  readonly state: FitState;
  readonly run: RunOptions;
  /** The places that tell whether points and polygons are in the right system: the stations, or a batch's on all its days. */
  readonly network: Float64Array;
  /** Those of the prediction that is being made. */
  guards: CovariateGuards | undefined;
  /** The fit without its background, if it has one. */
  readonly alone: PredictJob | null;
  /** How many places of that prediction lack the background. */
  gapCount = 0;
  /** The range of its members' detail in each replicate. */
  readonly ensembleRanges = new Map<number, number>();
  /** Null unless the fit is in time. */
  readonly periods: Periods | null;
  /** Whether a place, in the model's coordinates, is on the barrier. */
  private readonly isBarred: (x: number, y: number) => boolean;
  /** For a fit of a batch: its own name, and those of all its slices, which may be the only dates that it has. */
  batch: { names: string[]; group: string } | undefined;
  private targets: Support | undefined;
  private started: Predictor | undefined;
  private dryReplicates: boolean[] | undefined;

  constructor(
    fit: Fit,
    { signal, onProgress, seed, threads }: RunOptions,
    network?: Float64Array,
    periods?: Periods | null,
  ) {
    checkFit(fit, "predict");
    this.fit = fit;
    const state = stateOf(fit);
    this.periods = periods ?? (fit.model.time ? new Periods(fit, fit.model.time) : null);
    // The periods' names grow with the times that are asked for.
    const replicates = state.replicates && { ...state.replicates, ...(this.periods && { names: this.periods.names }) };
    this.state = { ...state, replicates };
    this.network = network ?? fit.stations.points;
    const { frame, barrier } = this.state;
    this.isBarred = barrier ? containsOn(frame.geometry, barrier.region) : () => false;
    this.run = { signal, onProgress, seed, threads };
    const alone = gaugesAlone(this.state);
    this.alone = alone && new PredictJob({ ...fit, state: alone }, this.run, network, this.periods);
  }

  /** With a level of its own, nothing bounds how dry such a replicate is. It gets the zeros of a dry day fitted alone. */
  protected isDryReplicate(replicate: number): boolean {
    const data = this.state.posterior?.data;
    if (!data?.freeLevel || !data.dry) return false;
    this.dryReplicates ??= dryReplicatesOf(data);
    return this.dryReplicates[replicate];
  }

  /** Null when every gauge of that replicate was dry. */
  predictorFor(replicate: number): Predictor | null {
    if (!this.state.posterior || this.isDryReplicate(replicate)) return null;
    const { posterior } = this.state;
    if (replicate >= (this.started?.source.data.replicateCount ?? Infinity)) this.aimAt(this.targets);
    this.started ??= predictorOf(
      this.periods ? withStations(this.periods.extended(posterior), this.targets) : posterior,
      this.run,
      this.targets,
    );
    return this.started;
  }

  /** Points that belong to groups must be known before the solver starts. */
  aimAt(targets: Support | undefined): void {
    this.release();
    [this.started, this.targets] = [undefined, targets];
    this.alone?.aimAt(targets);
  }

  /** Of replicates that are all dry, and of times without readings. */
  dryNote(replicates: number[]): Warning[] {
    const names = replicates.filter((r) => this.isDryReplicate(r)).map((r) => this.state.replicates?.names[r] ?? "");
    const message = `Every gauge is dry in ${listNames(names)}, so the map is zero everywhere, with no uncertainty. Showers between the gauges cannot be seen.`;
    return [...(names.length > 0 ? [{ code: "all-dry", message }] : []), ...(this.periods?.notes(replicates) ?? [])];
  }

  replicateIndex(name: string | undefined): number {
    const { replicates } = this.state;
    if (!replicates) {
      if (name === undefined) return 0;
      throw invalidOption(option("replicate"), "is given, but this fit has no replicates");
    }
    const index =
      name === undefined && replicates.names.length === 1
        ? 0
        : replicates.names.indexOf(labelFor(String(name), replicates.names));
    if (index >= 0) return index;
    if (this.periods && name !== undefined) return this.periods.indexOf(String(name));
    const problem = name === undefined ? "is needed" : `is ${quoted(String(name))}, which the fit never saw`;
    throw invalidOption(
      option("replicate"),
      `${problem}: give one ${quoted(replicates.column)} of ${listNames(replicates.names, 4)}`,
    );
  }

  /** Only a fit in time knows which errors last, and which times a record has. */
  periodsFor(asked: "sum" | "fill"): Periods {
    if (this.periods) return this.periods;
    throw invalidOption(
      option(asked),
      `needs a fit in time. Fit with ${option("time")} and ${option("lasting", ["field", "station"])}`,
    );
  }

  /** For a map or some areas, which are of one replicate, or of one span of periods. */
  questionOfOne(options: GridOptions | AreaOptions): Question & { span?: Span } {
    const { sum, replicate } = options;
    if (sum === undefined) return this.question(options, this.replicateIndex(replicate));
    const span = this.periodsFor("sum").span(sum, replicate);
    return { ...this.question(options, span.periods[0]), span };
  }

  question(options: PredictOptions, replicate: number): Question {
    const exceed = [options.exceed ?? []].flat();
    for (const threshold of exceed) checkNumber(option("exceed"), threshold ?? Number.NaN, FINITE);
    const draws = checkNumber(option("draws"), options.draws, wholeBetween(0, MOST_DRAWS)) ?? 0;
    const { part = "all", link = false } = options as GridOptions;
    if (this.state.posterior?.amount && (link || part !== "all")) {
      throw unsupported(
        `A delta model and ${link ? option("link") : option("part", part)}`,
        "It has two linear predictors: fit the presence and the amounts one by one",
      );
    }
    return {
      part,
      link: link || part === "field",
      reading: "reading" in options && options.reading === true,
      exceed: [...new Set(exceed)],
      draws,
      ...(((options.ensemble ?? 0) !== 0 || options.ensembleRange !== undefined) && ensembleAsked(this.fit, options)),
      replicate,
    };
  }

  answersFor(question: Question, count: number, withWet = this.fit.model.dryBelow !== null && !question.link): Answers {
    return this.emptyBands(answerNames(question, withWet), count);
  }

  protected emptyBands(names: string[], count: number): Answers {
    if (names.length * count <= MOST_VALUES) return emptyAnswers(names, count);
    throw new AnisofieldError(
      "too-large",
      `${countOf(count, "place")} with ${names.length} values each is past the limit of ${countOf(MOST_VALUES, "value")}. Ask for fewer ${option("draws")}, or larger cells.`,
    );
  }

  /** The covariates at places that carry none of their own. */
  async covariatesAt(
    inputPoints: Float64Array,
    options: { rasters?: Rasters; holdCovariates?: boolean },
  ): Promise<{ covariates: Float64Array; warnings: Warning[] }> {
    const { covariates, heldAtMean } = await covariatesAt(
      this.state.design,
      this.state.frame,
      inputPoints,
      options.rasters,
    );
    if (heldAtMean.length === 0 || !this.state.posterior) return { covariates, warnings: [] };
    const lack = `There is no raster of ${listSome(heldAtMean.map(quoted))}`;
    const them = heldAtMean.length > 1 ? "them" : "it";
    const remedy = `Give ${option("rasters", { [heldAtMean[0]]: "FILE" })}`;
    if (!options.holdCovariates) {
      throw new AnisofieldError(
        "missing-covariate",
        `${lack}, which the fit uses. ${remedy}, or ${option("holdCovariates")} to hold ${them} at the stations' mean.`,
      );
    }
    return {
      covariates,
      warnings: [
        { code: "covariate-held", message: `${lack}, so the map holds ${them} at the stations' mean. ${remedy}.` },
      ],
    };
  }

  /** A dry day has no mesh. Its zeros reach past the stations and the boundary by half their span, in the model's coordinates. */
  nearStations(): (x: number, y: number) => boolean {
    const covered = joinPoints([this.fit.stations.points, regionPoints(this.state.boundary ?? [])]);
    const { west, south, east, north } = boundsOf(toModel(this.state.frame, covered));
    const reach = Math.hypot(east - west, north - south) / 2;
    return (x, y) => x >= west - reach && x <= east + reach && y >= south - reach && y <= north + reach;
  }

  /** The cells of a region that are off the barrier, with their areas on the ground. */
  inWater({ points, areas }: RegionCells): RegionCells {
    if (!this.state.barrier && !this.state.frame.geometry) return { points, areas };
    const { geometry } = this.state.frame;
    const kept = [...areas.keys()].filter((i) => !this.isBarred(points[2 * i], points[2 * i + 1]));
    return {
      points: Float64Array.from(kept.flatMap((i) => [points[2 * i], points[2 * i + 1]])),
      areas: Float64Array.from(kept, (i) => areas[i] * areaScale(geometry, points[2 * i], points[2 * i + 1])),
    };
  }

  /** The same points, where those on the barrier have no place. */
  offBarrier(points: Float64Array): Float64Array {
    if (!this.state.barrier) return points;
    const kept = points.slice();
    for (let p = 0; p < points.length; p += 2)
      if (this.isBarred(points[p], points[p + 1])) kept.fill(Number.NaN, p, p + 2);
    return kept;
  }

  barrierNote(points: Float64Array, table: Table): Warning[] {
    const rows = rowsWhere(this.state.barrier ? table.rowCount : 0, (i) =>
      this.isBarred(points[2 * i], points[2 * i + 1]),
    );
    if (rows.length === 0) return [];
    return [
      {
        code: "on-barrier",
        message: `No answer for ${countOf(rows.length, "point")} on the barrier: ${listRows(table, -1, rows)}.`,
      },
    ];
  }

  /** Answers at a block of places, in the model's coordinates; place i goes to row `rows[i]`. Gives the number outside the mesh. */
  async answer(
    given: CovariateRows & Support,
    question: Question,
    into: { answers: Answers; rows: Int32Array; mixOnMesh: boolean },
  ): Promise<number> {
    const block = { ...given, points: this.offBarrier(given.points) };
    await this.answerMembers(block, question, into);
    if (!this.alone) return this.answerFrom(this, block, question, into);
    const parts = splitAtGaps(this.state, block);
    let outside = 0;
    for (const [k, job] of [this, this.alone].entries()) {
      const rows = parts[k].rows.map((i) => into.rows[i]);
      const beyond = rows.length > 0 ? await this.answerFrom(job, parts[k].block, question, { ...into, rows }) : 0;
      if (job === this.alone) this.gapCount += rows.length - beyond;
      outside += beyond;
    }
    return outside;
  }

  /** Writes the members alone, where the replicate has a model. */
  async answerMembers(block: Block, question: Question, into: { answers: Answers; rows: Int32Array }): Promise<void> {
    if (question.ensemble) await writeMembers(this, block, question, into);
  }

  /** `job` is this one, or that of the gauges alone. */
  protected async answerFrom(
    job: PredictJob,
    ...[block, question, into]: Parameters<PredictJob["answer"]>
  ): Promise<number> {
    const predictor = job.predictorFor(question.replicate);
    const isPlaced = (_: number, i: number): boolean => Number.isFinite(block.points[2 * i]);
    if (!predictor) {
      const isNear = this.nearStations();
      const near = into.rows.filter((_, i) => isNear(block.points[2 * i], block.points[2 * i + 1]));
      // A day without a model has no linear predictor.
      if (!question.link) answerDry(into.answers, question, near);
      return into.rows.filter(isPlaced).length - near.length;
    }
    job.guards?.see(block.covariates);
    const hasGroups = question.reading && (job.fit.terms || job.periods);
    const rows = hasGroups ? withNewStation(withNewGroups(job.fit, block), predictor.source) : block;
    const whole = predictor.places(rows);
    const places = question.link || (question.part ?? "all") !== "all" ? partAt(predictor, whole, question) : whole;
    await answerAt(predictor, places, question, { ...into, run: this.run });
    return places.basis.outside.reduce((total, outside, i) => total + (outside && isPlaced(0, i) ? 1 : 0), 0);
  }

  result(answers: Answers, describes: Prediction["describes"], warnings: Warning[]): Prediction {
    const [mean, sd, median, lower, upper] = SUMMARY_NAMES.map((name) => answers.get(name) as Float64Array);
    const lasting = this.fit.warnings.filter(({ code }) => LASTING_WARNINGS.includes(code));
    const notes = [
      describes === "link" || describes === "total" ? null : negativeNote(this.fit, median),
      momentNote(this.fit, describes),
    ].filter((note) => note !== null);
    const bands = [...answers].map(([name, values]) => ({ name, values }));
    const ranges = [...this.ensembleRanges.values()];
    const result = { describes, mean, sd, median, lower, upper, bands, warnings: [...lasting, ...warnings, ...notes] };
    return ranges.length === 0 ? result : { ...result, ensembleRange: quantile(ranges, 0.5) };
  }

  release(): void {
    this.started?.release();
    this.alone?.release();
  }
}

/** The answers of a day on which every gauge was dry. */
export function answerDry(answers: Answers, { exceed }: Question, rows: Iterable<number>): void {
  const certain = new Set(exceed.filter((threshold) => threshold < 0).map((threshold) => `p_exceed_${threshold}`));
  for (const [name, values] of answers) for (const row of rows) values[row] = certain.has(name) ? 1 : 0;
}

export function outsideNote(count: number, what: string): Warning[] {
  if (count === 0) return [];
  const message = `No answer for ${countOf(count, what)} outside the mesh. To reach further, fit with ${option("boundary")} or a larger ${option("buffer")}.`;
  return [{ code: "outside-mesh", message }];
}

function negativeNote({ value }: Fit, median: Float64Array): Warning | null {
  const count = value.minimum >= 0 ? median.reduce((total, amount) => total + (amount < 0 ? 1 : 0), 0) : 0;
  if (count === 0) return null;
  const message = `The prediction is negative at ${countOf(count, "place")}, though no reading is. For amounts such as rain, fit with ${option("rain")}.`;
  return { code: "negative-predictions", message };
}

function momentNote(fit: Fit, describes: Prediction["describes"]): Warning | null {
  const { placeLacks, readingLacks } = traitsOf(fit);
  const subject = placeLacks ?? (describes === "reading" ? readingLacks : undefined);
  const message = `${subject} no sd, and no mean if α ≤ 1 or the values were transformed, so those are left empty. Use the median and the quantiles.`;
  return subject ? { code: "no-moments", message } : null;
}

export function subjectOf({ reading, link }: Question): Prediction["describes"] {
  return reading ? "reading" : link ? "link" : "place";
}
