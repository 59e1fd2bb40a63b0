import { join } from "node:path";
import { declaredBy } from "../../api/fit/model-spec.js";
import type { FitOptions } from "../../api/fit/options.js";
import { fitSettings } from "../../api/fit/settings.js";
import { checkpoint, DEFAULT_SEED, type RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { invalidOption } from "../../base/option-checks.js";
import { stationColumnNames } from "../../fit/station-columns.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { withoutReaders } from "../../io/rasters-by-date/stored-series.js";
import { refuseColumnClash } from "../../table/csv-writer.js";
import type { Table, TableData } from "../../table/table.js";
import * as store from "../folder.js";
import { type FolderLock, lockFolder } from "../folder-lock.js";
import { folderNames } from "../folder-names.js";
import { type Inputs, onPool } from "../on-pool.js";
import { type Groups, splitDatedGroups } from "./groups.js";
import { type Planned, planBatch } from "./plan.js";
import { type SummaryEntry, summaryCsv } from "./summary.js";
import { type FitOutcome, type FitPlan, fitGroupTask } from "./task.js";

/** The options of `fit`, and how to run it for many groups. `method: "auto"` means the mode, or a quick average for a group of few readings. */
export interface FitEachOptions extends FitOptions {
  /** The column whose values are the groups. With `wide`, it is "date". */
  each: string;
  /** A folder for the results. Groups that it already holds are not fitted again. */
  out?: string;
  /** Also draws each group's map.png and report.html into `out`. */
  report?: boolean;
  /** A Redis URL. The groups are then fitted by `anisofield worker` or `serveQueue`, on any machine. */
  queue?: string;
}

/** A group's turn. `outcome` is null when the folder already held its fit. */
export interface Step {
  entry: SummaryEntry;
  outcome: FitOutcome | null;
}

export interface Batch {
  column: string;
  /** About the batch as a whole. */
  warnings: Warning[];
  /** The groups in order. The summary is written after the last. The folder is locked until they end or are left. */
  steps: AsyncGenerator<Step>;
}

type Fitter = (plan: FitPlan, tables: Inputs<Table>, run: RunOptions) => AsyncGenerator<FitOutcome>;

/** Days differ tenfold in cost, and a waiting result is small. */
const AHEAD = 16;

async function fitterFor(queue: string | undefined, groups: Groups, signal?: AbortSignal): Promise<Fitter> {
  if (queue === undefined) return (plan, tables, run) => onPool(fitGroupTask, plan, tables, { ...run, ahead: AHEAD });
  const { checkQueue, onQueue } = await import("../queue/submit.js");
  await checkQueue(queue, signal);
  const allTables = { count: groups.names.length, at: groups.tableOf };
  return (plan, tables, run) => onQueue(queue, plan, { tables, allTables }, run);
}

function checkOwnOptions({ each, out, report }: Pick<FitEachOptions, "each" | "out" | "report">): void {
  if (typeof each !== "string") throw invalidOption(option("each"), "must name the column of groups");
  if (out !== undefined && (typeof out !== "string" || out === ""))
    throw invalidOption(option("out"), "must name a folder");
  if (report && out === undefined)
    throw invalidOption(option("report"), `needs ${option("out")}, the folder to write into`);
}

async function keptEntry(folder: string, key: string): Promise<store.GroupRecord> {
  const record = await store.readRecord(folder, key);
  if (record) return record;
  throw new AnisofieldError(
    "cannot-read",
    `${folder} changed during the run. Give each running batch its own ${option("out")}.`,
  );
}

async function* stepsOf(
  groups: Groups,
  { manifest, plan }: Planned,
  { out, lock, fitter, run }: { out: string | undefined; lock?: FolderLock; fitter: Fitter; run: RunOptions },
): AsyncGenerator<Step> {
  const folders = folderNames(groups.names);
  const waiting: number[] = [];
  for (const [group, { key }] of manifest.groups.entries()) {
    if (out === undefined || !(await store.isDone(join(out, folders[group]), key, plan.report))) waiting.push(group);
  }
  const outcomes = fitter(plan, { count: waiting.length, at: (k) => groups.tableOf(waiting[k]) }, run);
  const entries: SummaryEntry[] = [];
  let next = 0;
  try {
    for (const [group, { name, key }] of manifest.groups.entries()) {
      await checkpoint(run, { stage: "Fitting the groups", done: group, total: folders.length });
      const path = join(out ?? "", folders[group]);
      const outcome: FitOutcome | null = waiting[next] === group ? (await outcomes.next()).value : null;
      if (outcome) next++;
      if (outcome && lock) {
        await lock.confirm();
        await store.writeGroup(path, key, outcome);
      }
      const known = outcome ?? (await keptEntry(path, key));
      const result = "error" in known ? { error: known.error } : { summary: store.lastingSummary(known.summary) };
      const entry = { name, folder: folders[group], ...result };
      if (out !== undefined) entries.push(entry);
      yield { entry, outcome };
    }
    // The queue lets go of a result only when the next is asked for.
    await outcomes.next();
  } finally {
    await outcomes.return(undefined);
  }
  await lock?.confirm();
  if (out !== undefined) await writeWhole(join(out, store.SUMMARY_FILE), summaryCsv(groups.column, entries));
}

async function* thenRelease(steps: AsyncGenerator<Step>, lock: FolderLock | undefined): AsyncGenerator<Step> {
  try {
    yield* steps;
  } finally {
    await lock?.release();
  }
}

/** Checks the options and the table, and chooses the mesh. `inputs` are files that must not be overwritten. */
export async function startBatch(data: TableData, options: FitEachOptions, inputs: string[] = []): Promise<Batch> {
  const { each, out, report = false, queue, ...fitOptions } = options ?? {};
  checkOwnOptions({ each, out, report });
  const settings = fitSettings(fitOptions);
  const { signal, onProgress, threads, seed = DEFAULT_SEED } = settings;
  const run = { signal, onProgress, threads };
  const asksForDraws = settings.draws !== undefined || settings.proposal === "gaussian";
  const method = settings.method === "auto" && !asksForDraws ? "mode" : settings.method;
  const groups = await splitDatedGroups(data, each, { ...settings, seed, method });
  refuseColumnClash(groups.tableOf(0), stationColumnNames(declaredBy(settings).traits));
  if (out !== undefined) {
    const inGroups = folderNames(groups.names).flatMap((folder) => store.GROUP_FILES.map((name) => join(folder, name)));
    const outputs = [store.BATCH_FILE, store.SUMMARY_FILE, ...inGroups].map((name) => join(out, name));
    if (inputs.length > 0) refuseOverwritingInputs(outputs, inputs);
  }
  const fitter = await fitterFor(queue, groups, signal);
  const lock = out === undefined ? undefined : await lockFolder(out, run);
  try {
    const found = out === undefined ? { earlier: null, warnings: [] } : await store.manifestToReplace(out);
    const planned = await planBatch(groups, {
      ...run,
      earlier: found.earlier,
      report,
      isAutomatic: method !== settings.method,
    });
    // A queue's workers may be on machines that lack the files.
    if (report && queue === undefined) planned.plan.mapRasters = withoutReaders(settings.rasters);
    await lock?.confirm();
    if (out !== undefined) await store.writeManifest(out, planned.manifest);
    const steps = thenRelease(stepsOf(groups, planned, { out, lock, fitter, run }), lock);
    return { column: groups.column, warnings: [...found.warnings, ...planned.warnings], steps };
  } catch (error) {
    await lock?.release();
    throw error;
  }
}
