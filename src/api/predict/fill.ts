// The fitted record with every gap filled: each station at each time, with a prediction where it has no reading.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { type Answers, exceedName, type Question } from "../../predict/answers.js";
import { type Cells, type SeriesOutline, stationKey } from "../../stations/series.js";
import { refuseColumnClash } from "../../table/csv-writer.js";
import { toTable } from "../../table/to-table.js";
import type { PredictJob } from "./job.js";
import type { FillOptions, PointPrediction } from "./options.js";
import { predictPoints } from "./points.js";

const MOST_ROWS = 5_000_000;
const FLAG = "filled";

/** A row for each station and period, station by station. */
function recordOf(job: PredictJob, series: SeriesOutline): { cells: Cells; observed: Float64Array } {
  const { columns } = job.state;
  const periods = job.periodsFor("fill");
  const whole = periods.whole();
  const { stations, gaps } = series;
  const count = stations[columns.x].length * whole.length;
  if (count > MOST_ROWS) {
    throw new AnisofieldError(
      "too-large",
      `The filled record would have ${countOf(count, "row")}, and the limit is ${countOf(MOST_ROWS, "row")}. Ask for some of them with ${option("at")} and ${option("reading")}.`,
    );
  }
  const cells: Cells = Object.fromEntries(
    Object.entries(stations).map(([name, own]) => [name, own.flatMap((cell) => whole.map(() => cell))]),
  );
  cells[periods.column] = stations[columns.x].flatMap(() => whole.map((r) => periods.names[r]));
  const rank = new Map(whole.map((r, k) => [r, k]));
  const ofTime = series.times.map((name) => rank.get(periods.find(name)));
  for (const [k, station] of gaps.station.entries()) {
    const time = ofTime[gaps.time[k]];
    for (const [name, own] of time === undefined ? [] : Object.entries(gaps.cells))
      cells[name][station * whole.length + (time as number)] = own[k];
  }
  const ids = columns.id === null ? null : stations[columns.id];
  const known = new Map(stations[columns.x].map((x, s) => [stationKey(ids?.[s], x, stations[columns.y][s]), s]));
  const [observed, readings] = [new Float64Array(count), new Float64Array(count)];
  const { points, values, ids: own } = job.fit.stations;
  for (let i = 0; i < values.length; i++) {
    const station = known.get(stationKey(ids && own[i], points[2 * i], points[2 * i + 1])) as number;
    const row = station * whole.length + (rank.get(job.state.posterior?.data.replicate?.[i] ?? 0) as number);
    observed[row] += values[i];
    readings[row]++;
  }
  // Repeated readings are averaged, and 0/0 marks a gap.
  return { cells, observed: observed.map((total, row) => total / readings[row]) };
}

/** A reading that was made is certain. */
function answerObserved(answers: Answers, observed: Float64Array, { exceed }: Question, dryBelow: number | null): void {
  const special = new Map<string, (value: number) => number>([
    ["sd", () => 0],
    ["p_wet", (value) => Number(value >= (dryBelow ?? 0))],
    ...exceed.map((threshold) => [exceedName(threshold), (value: number) => Number(value > threshold)] as const),
  ]);
  for (const [name, column] of answers) {
    const answer = special.get(name) ?? ((value: number) => value);
    for (const [row, value] of observed.entries()) if (!Number.isNaN(value)) column[row] = answer(value);
  }
}

export async function predictFill(
  job: PredictJob,
  { fill: _asked, ...options }: FillOptions,
): Promise<PointPrediction> {
  const { columns, series, posterior } = job.state;
  const { column: time } = job.periodsFor("fill");
  if (!series || !posterior)
    throw new AnisofieldError(
      "invalid-fit",
      `${option("fill")} needs a record with some rain in it. Every gap of this one is dry.`,
    );
  const { cells, observed } = recordOf(job, series);
  const asked = { ...options, reading: true, angles: "decimal" as const, x: columns.x, y: columns.y };
  if (options.sum !== undefined) return predictPoints(job, { ...asked, at: cells }, observed);
  const pickRows = (own: Cells, rows: number[]): Cells =>
    Object.fromEntries(Object.entries(own).map(([name, all]) => [name, rows.map((row) => all[row])]));
  const gaps = [...observed.keys()].filter((row) => Number.isNaN(observed[row]));
  const question = job.question(asked as never, 0);
  const answers = job.answersFor(question, observed.length);
  const filled = gaps.length > 0 ? await predictPoints(job, { ...asked, at: pickRows(cells, gaps) }) : null;
  for (const { name, values } of filled?.bands ?? []) {
    const column = answers.get(name) as Float64Array;
    for (const [k, row] of gaps.entries()) column[row] = values[k];
  }
  answerObserved(answers, observed, question, job.fit.model.dryBelow);
  const result = job.result(answers, "reading", []);
  const kept = [columns.id ?? [], columns.x, columns.y, time].flat();
  refuseColumnClash({ names: [...kept, columns.value] }, [FLAG]);
  // Under heavy tails a reading may have no mean.
  const values = Array.from(result.mean, (mean, row) => (Number.isNaN(mean) ? result.median[row] : mean));
  const table = toTable({
    ...Object.fromEntries(kept.map((name) => [name, cells[name]])),
    [columns.value]: values.map((value) => (Number.isNaN(value) ? null : value)),
    [FLAG]: values.map((value, row) => (Number.isNaN(value) ? null : Number(Number.isNaN(observed[row])))),
  });
  const points = new Float64Array(2 * observed.length).map((_, p) =>
    Number(cells[p % 2 ? columns.y : columns.x][p >> 1]),
  );
  return { ...result, warnings: filled?.warnings ?? result.warnings, table, points };
}
