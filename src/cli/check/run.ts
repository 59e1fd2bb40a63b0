import { extname, join } from "node:path";
import { AnisofieldError } from "../../base/errors.js";
import { checkBatch } from "../../batch/check.js";
import { SUMMARY_FILE } from "../../batch/folder.js";
import type { GaugeCheck } from "../../checks/gauges/types.js";
import { commandLine } from "../../io/command-line.js";
import { type FileData, refuseOverwritingInputs, writeTogether } from "../../io/files.js";
import { csvCell } from "../../table/csv-writer.js";
import type { CommonFlags } from "../flags.js";
import type { Terminal } from "../terminal.js";
import { checkText } from "./text.js";

const GAUGE_COLUMNS = ["id", "x", "y", "readings", "observed", "expected", "score"] as const;
const FINDING_COLUMNS = ["code", "from", "to", "message"] as const;

/** A row for each finding, and one for each gauge that has none. */
function* gaugesCsv({ stations }: GaugeCheck): Generator<string> {
  yield `${[...GAUGE_COLUMNS, ...FINDING_COLUMNS].join(",")}\n`;
  for (const gauge of stations) {
    for (const finding of gauge.findings.length > 0 ? gauge.findings : [undefined]) {
      const cells = [...GAUGE_COLUMNS.map((key) => gauge[key]), ...FINDING_COLUMNS.map((key) => finding?.[key])];
      yield `${cells.map(csvCell).join(",")}\n`;
    }
  }
}

const WRITERS: Record<string, (result: GaugeCheck) => FileData | Promise<FileData>> = {
  ".html": async (result) => (await import("../../api/report.js")).renderCheck(result, { command: commandLine() }),
  ".csv": gaugesCsv,
  ".txt": ({ exclude }) => exclude.map((item) => `${item}\n`).join(""),
};

const endingOf = (path: string): string => extname(path).toLowerCase();

function pathsFor(out: string | undefined): string[] {
  if (out === undefined) return [];
  if (endingOf(out) in WRITERS) return [out];
  if (/^\.(?:json|geojson|xlsx|pdf|png|svg)$/.test(endingOf(out)))
    throw new AnisofieldError("usage", `check writes a folder, or one .html, .csv or .txt file, not "${out}".`);
  return ["gauges.html", "gauges.csv", "exclude.txt"].map((name) => join(out, name));
}

export async function runCheck(path: string, flags: CommonFlags & { out?: string }, terminal: Terminal): Promise<void> {
  const paths = pathsFor(flags.out);
  refuseOverwritingInputs(paths, [path, join(path, SUMMARY_FILE), join(path, "stations.csv")]);
  const result = await checkBatch(path, terminal.run);
  const files: { path: string; data: FileData }[] = [];
  for (const file of paths) files.push({ path: file, data: await WRITERS[endingOf(file)](result) });
  await writeTogether(files);
  const stations = result.stations.map(({ series: _series, ...gauge }) => gauge);
  await (flags.json
    ? terminal.printJson({ ...result, stations, files: paths })
    : terminal.print(checkText(result, paths)));
  terminal.warn(result.warnings);
}
