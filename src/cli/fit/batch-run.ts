import { join } from "node:path";
import { withFlags } from "../../base/flag-spelling.js";
import { countOf, formatNumber } from "../../base/text.js";
import type { Failure } from "../../batch/failure.js";
import { type FitEachOptions, startBatch } from "../../batch/fit/run.js";
import type { SummaryEntry } from "../../batch/fit/summary.js";
import { SUMMARY_FILE } from "../../batch/folder.js";
import { WarningTally } from "../../batch/warning-tally.js";
import { quoted, type Table } from "../../table/table.js";
import type { Terminal } from "../terminal.js";
import { alignColumns } from "../text-table.js";

type Row = SummaryEntry & { status: "fitted" | "kept" | "failed" };

/** With a summary file to look in, a longer table is not printed. */
const MOST_ROWS_PRINTED = 40;

/** Names every group that failed, and sets the exit status. */
export function reportFailures(failures: readonly { name: string; error: Failure }[]): void {
  for (const { name, error } of failures)
    process.stderr.write(`failed (${error.code}): ${quoted(name)}: ${withFlags(error.message)}\n`);
  if (failures.length > 0) process.exitCode = 1;
}

function groupTable(column: string, rows: readonly Row[]): string {
  const shown = (value: number | null | undefined): string => (Number.isFinite(value) ? formatNumber(value ?? 0) : "-");
  const lines = rows.map((row) => {
    const name = quoted(row.name).slice(1, -1);
    if ("error" in row) return [name, "failed"];
    const { observations, parameters, scores, directionFound } = row.summary;
    const { range, ratio, azimuthDegrees, sigmaField, sigmaNoise, dispersion } = parameters;
    const estimates = [range, ratio, directionFound ? azimuthDegrees : null, sigmaField, dispersion ?? sigmaNoise];
    return [name, String(observations), ...estimates.map((value) => shown(value?.estimate)), shown(scores.crps)];
  });
  const hasDispersion = rows.some((row) => !("error" in row) && row.summary.parameters.dispersion);
  return alignColumns([
    [
      column,
      "readings",
      "range",
      "ratio",
      "direction",
      "sigma field",
      hasDispersion ? "dispersion" : "sigma noise",
      "CRPS",
    ],
    ...lines,
  ]);
}

/** `fit --each`. */
export async function runBatch(
  table: Table,
  options: FitEachOptions,
  { inputs, json, terminal }: { inputs: string[]; json?: boolean; terminal: Terminal },
): Promise<void> {
  const started = performance.now();
  const batch = await startBatch(table, options, inputs);
  const rows: Row[] = [];
  const tally = new WarningTally();
  for await (const { entry, outcome } of batch.steps) {
    rows.push({ ...entry, status: "error" in entry ? "failed" : outcome ? "fitted" : "kept" });
    if ("summary" in entry) tally.add(entry.name, entry.summary.warnings);
  }
  const { column } = batch;
  const [fitted, kept, failed] = ["fitted", "kept", "failed"].map(
    (kind) => rows.filter(({ status }) => status === kind).length,
  );
  const seconds = (performance.now() - started) / 1000;
  const summaryFile = options.out === undefined ? null : join(options.out, SUMMARY_FILE);
  const warnings = [...batch.warnings, ...tally.warnings];
  if (json) {
    const groups = rows.map((row) => {
      const { name, folder, status } = row;
      return { name, folder, status, ...("error" in row ? { error: row.error } : row.summary) };
    });
    await terminal.printJson({ column, fitted, kept, failed, seconds, summaryFile, groups, warnings });
  } else {
    const lines = [
      ...(summaryFile && rows.length > MOST_ROWS_PRINTED ? [] : [groupTable(column, rows), ""]),
      `${countOf(rows.length, "group")} by ${column}: ${fitted} fitted, ${kept} already done, ${failed} failed, in ${formatNumber(seconds, 2)} s.`,
      summaryFile ? `Wrote ${summaryFile}, and a folder for each group beside it.` : "Give --out DIR to keep the fits.",
    ];
    await terminal.print(`${lines.join("\n")}\n`);
  }
  terminal.warn(warnings);
  reportFailures(rows.filter((row) => "error" in row));
}
