import { extname, join } from "node:path";
import { AnisofieldError } from "../../base/errors.js";
import type { Failure } from "../../batch/failure.js";
import { SUMMARY_FILE } from "../../batch/folder.js";
import { datedPoints } from "../../batch/predict/dated-points.js";
import { narrowed, predictSeries } from "../../batch/predict/predict-each.js";
import { batchSeries, replicateSeries, type Series } from "../../batch/predict/series.js";
import { seriesCsv, seriesNetcdf, seriesRows, withBlanks } from "../../batch/predict/series-output.js";
import type { SliceOutcome } from "../../batch/predict/task.js";
import { WarningTally } from "../../batch/warning-tally.js";
import type { Fit } from "../../fit/fit.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { median } from "../../numeric/statistics.js";
import { oddDates } from "../../table/groups.js";
import { listNames, quoted } from "../../table/table.js";
import { reportFailures } from "../fit/batch-run.js";
import type { PredictFlags } from "./flags.js";
import { handOver, type Notes, type Output, type PredictCall, pointsOutput } from "./output.js";

type Outcomes = AsyncIterable<SliceOutcome & { name: string }>;

/** More names than this that are no dates are no slips, and all the maps are kept on an axis of groups. */
const MOST_ODD_SHARE = 0.1;

/** Takes note of the slices as they go by. */
class Watcher {
  readonly failed: { name: string; error: Failure }[] = [];
  readonly tally = new WarningTally();
  private describes: Notes["describes"] = "place";
  private converged = true;
  private readonly ranges: number[] = [];

  async *watch(outcomes: Outcomes): Outcomes {
    for await (const outcome of outcomes) {
      const { name } = outcome;
      if ("prediction" in outcome) {
        this.describes = outcome.prediction.describes;
        if (outcome.prediction.ensembleRange) this.ranges.push(outcome.prediction.ensembleRange);
        this.converged &&= outcome.converged;
        this.tally.add(name, outcome.prediction.warnings);
      } else if (outcome.error.code === "fit-failed") {
        // The fit has reported it already, and predicting again cannot mend it.
        this.tally.add(name, [
          { code: "fit-failed", message: `The fit failed, so it has no values. ${outcome.error.message}` },
        ]);
      } else this.failed.push({ name, error: outcome.error });
      yield outcome;
    }
  }

  readonly notes = (): Notes & { failed: Watcher["failed"] } => {
    const { describes, converged, failed } = this;
    const ensembleRange = this.ranges.length > 0 ? median(this.ranges) : undefined;
    return { describes, ensembleRange, converged, failed, warnings: this.tally.warnings };
  };
}

/** One name that is no date must not cost all the others their time axis. */
function onTimeAxis(series: Series, { tally }: Watcher): Series {
  const odd = new Set(oddDates(series.slices.map(({ name }) => name)));
  if (odd.size > Math.max(1, MOST_ODD_SHARE * series.slices.length)) return series;
  const message =
    "It is no date, so it is left off the time axis. Map it with --replicate, or correct it and fit again.";
  for (const name of odd) tally.add(name, [{ code: "odd-dates", message }]);
  return { ...series, slices: series.slices.filter(({ name }) => !odd.has(name)) };
}

function checkFormat({ column, slices, source }: Series, { out, like, json, ...flags }: PredictFlags): void {
  const grid = flags.grid ?? like;
  const isWritable = out === undefined ? !(json && grid) : [".csv", ".nc"].includes(extname(out).toLowerCase());
  if (isWritable) return;
  const names = listNames(
    slices.map(({ name }) => name),
    4,
  );
  const one = "fit" in source ? "give --replicate" : "name its folder";
  throw new AnisofieldError(
    "usage",
    `There is a map for each ${quoted(column)} (${names}). Give --out a .csv${grid ? " or .nc" : ""} file for all of them, or ${one} for one.`,
  );
}

function seriesOutput({ column, slices }: Series, outcomes: Outcomes): Omit<Output, "prediction"> {
  const predictions = withBlanks(outcomes);
  const labels = slices.map(({ name }) => name);
  return {
    csv: () => seriesCsv(column, predictions),
    json: async () => ({ rows: await seriesRows(column, predictions) }),
    async write(path, _inputs, signal) {
      await writeWhole(
        path,
        /\.nc$/i.test(path) ? seriesNetcdf(column, labels, predictions) : seriesCsv(column, predictions),
        signal,
      );
      return [path];
    },
  };
}

/** `predict` for every group of a batch's folder, or every replicate of a fit. */
export async function runSeries(source: string | Fit, call: PredictCall): Promise<void> {
  const { flags, options } = call;
  if (typeof source === "string" && flags.out !== undefined) {
    refuseOverwritingInputs([flags.out], [join(source, SUMMARY_FILE)]);
  }
  const whole = typeof source === "string" ? await batchSeries(source) : replicateSeries(source, options.sum);
  const watcher = new Watcher();
  const asked = narrowed(whole, options.replicate);
  const series = /\.nc$/i.test(flags.out ?? "") ? onTimeAxis(asked, watcher) : asked;
  const dated = datedPoints(series, options);
  if (dated && "manifest" in series.source && flags.total === undefined) {
    const prediction = await dated.gather(watcher.watch(predictSeries(dated.series, options)));
    const notes = watcher.notes();
    notes.warnings.push(...prediction.warnings);
    await handOver(pointsOutput(prediction, series.source.manifest.frame.crs), () => notes, call);
  } else {
    checkFormat(series, flags);
    const own = dated && flags.total !== undefined ? dated.series : series;
    await handOver(seriesOutput(own, watcher.watch(predictSeries(own, options))), watcher.notes, call);
  }
  reportFailures(watcher.failed);
}
