import { basename, dirname, extname, resolve } from "node:path";
import { BASELINE_NAME, checkCompareOptions, compare } from "../../api/compare/compare.js";
import type { ComparedModel, Comparison, ScoresByReading } from "../../api/compare/types.js";
import { AnisofieldError } from "../../base/errors.js";
import { batchFolder } from "../../batch/predict/series.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { fitPath, readFitFile } from "../../io/fits.js";
import { csvCell } from "../../table/csv-writer.js";
import type { Terminal } from "../terminal.js";
import type { CompareFlags } from "./flags.js";
import { comparisonText } from "./text.js";

type Column = [name: string, values: ArrayLike<number | string>];

/** Each fit's folder or file name; where those do not tell the fits apart, their paths, numbered if need be. */
function namesFromPaths(paths: string[]): string[] {
  const short = paths.map((path) => {
    const file = resolve(fitPath(path));
    return basename(file) === "fit.json" ? basename(dirname(file)) : basename(file, ".json");
  });
  const areDistinct = (names: string[]): boolean => new Set([...names, BASELINE_NAME, ""]).size === names.length + 2;
  return [short, paths].find(areDistinct) ?? short.map((name, k) => `${name}-${k + 1}`);
}

function modelColumns({ name, byReading }: ComparedModel): Column[] {
  const columnsOf = (scores: ScoresByReading | null, suffix: string): Column[] =>
    Object.entries<Float64Array>({ ...scores })
      .filter(([, values]) => values.some(Number.isFinite))
      .map(([score, values]) => [`${name}_${score.replace(/[A-Z]/g, (c) => `_${c.toLowerCase()}`)}${suffix}`, values]);
  return [
    [`${name}_prediction`, byReading.prediction],
    ...columnsOf(byReading.scores, ""),
    ...columnsOf(byReading.differences, "_difference"),
  ];
}

function* readingsCsv({ readings, models }: Comparison, first: Fit): Generator<string> {
  const { columns: names, replicates } = stateOf(first);
  const { ids, points, values, fold } = readings;
  const columns: Column[] = [
    [names.id ?? "id", ids],
    [names.x, values.map((_, i) => points[2 * i])],
    [names.y, values.map((_, i) => points[2 * i + 1])],
  ];
  if (replicates && readings.replicates) columns.push([replicates.column, readings.replicates]);
  columns.push([names.value, values]);
  if (fold) columns.push(["fold", fold]);
  columns.push(...models.flatMap(modelColumns));
  yield `${columns.map(([name]) => csvCell(name)).join(",")}\n`;
  for (let row = 0; row < values.length; row++) yield `${columns.map(([, cells]) => csvCell(cells[row])).join(",")}\n`;
}

export async function runCompare(paths: string[], flags: CompareFlags, terminal: Terminal): Promise<void> {
  const { folds, blocks, baseline, out, names = namesFromPaths(paths) } = flags;
  const options = { ...terminal.run, names, folds, blocks, baseline };
  checkCompareOptions(options);
  if (out !== undefined) {
    if (extname(out).toLowerCase() !== ".csv") throw new AnisofieldError("usage", `compare writes .csv, not "${out}".`);
    refuseOverwritingInputs([out], paths.map(fitPath));
  }
  const batch = paths.find(batchFolder);
  if (batch !== undefined)
    throw new AnisofieldError(
      "usage",
      `compare takes single fits, and ${batch} is a batch. Name the folder of one of its groups.`,
    );
  const fits: Fit[] = [];
  for (const path of paths) fits.push(await readFitFile(path));
  const comparison = await compare(fits, options);
  if (out !== undefined) await writeWhole(out, readingsCsv(comparison, fits[0]));
  terminal.warn(comparison.warnings);
  if (!flags.json) return terminal.print(comparisonText(comparison, out));
  const { readings: _readings, models, ...summary } = comparison;
  const scores = models.map(({ byReading: _byReading, ...model }) => model);
  await terminal.printJson({ ...summary, models: scores, files: out === undefined ? [] : [out] });
}
