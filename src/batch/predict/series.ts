// The maps that a batch or a pooled fit holds, one for each day.

import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { PredictJob } from "../../api/predict/job.js";
import type { SumSpan } from "../../api/predict/options.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { compareLabels } from "../../table/groups.js";
import type { Failure } from "../failure.js";
import { BATCH_FILE, type Manifest, readManifest, readRecord } from "../folder.js";
import { folderNames } from "../folder-names.js";

export interface Slice {
  name: string;
  /** The saved fit, in a batch. */
  path?: string;
  /** The hash that this file was written with. */
  hash?: string;
  replicate?: string;
  /** Why there is no fit. */
  error?: Failure;
}

export interface Series {
  /** What the names are values of. */
  column: string;
  slices: Slice[];
  /** `names` are those of all the batch's slices, however few are asked for. */
  source: { fit: Fit } | { manifest: Manifest; names: string[] };
}

const UNFINISHED = {
  code: "not-fitted",
  message: "The batch stopped before this group was fitted. Run the same fit command again.",
};

/** The folder, if the path is a batch's folder or its batch.json. */
export function batchFolder(path: string): string | null {
  if (basename(path) === BATCH_FILE) return dirname(path);
  if (!existsSync(join(path, BATCH_FILE))) return null;
  if (!existsSync(join(path, "fit.json"))) return path;
  throw new AnisofieldError(
    "usage",
    `${path} holds both a batch and a single fit. Name its batch.json or its fit.json.`,
  );
}

/** With `sum`, the slices are the months or years of a fit in time. */
export function replicateSeries(fit: Fit, sum?: SumSpan): Series {
  const spans = sum === undefined ? null : new PredictJob(fit, {}).periodsFor("sum").spans(sum);
  const replicates = fit && stateOf(fit)?.replicates;
  if (!replicates) {
    throw new AnisofieldError(
      "invalid-fit",
      "Give a batch's folder, or a fit with replicates. Use predict for one map.",
    );
  }
  const slices = (spans?.map(({ name }) => name) ?? replicates.names).map((name) => ({ name, replicate: name }));
  return { column: replicates.column, slices, source: { fit } };
}

/** Where groups have replicates, such as the days of each month, those are the slices. */
export async function batchSeries(folder: string): Promise<Series> {
  const manifest = await readManifest(folder);
  if (!manifest) {
    throw new AnisofieldError(
      "damaged-batch",
      `${join(folder, BATCH_FILE)} is missing or damaged. Fit into the folder again, with ${option("each")}.`,
    );
  }
  const { column, groups } = manifest;
  const folders = folderNames(groups.map(({ name }) => name));
  const slices: Slice[] = [];
  for (const [group, { name, key, replicates }] of groups.entries()) {
    const record = await readRecord(join(folder, folders[group]), key);
    const failed = record && "error" in record ? { code: "fit-failed", message: record.error.message } : undefined;
    const hash = record && "files" in record ? record.files["fit.json"] : undefined;
    const slice = { name, path: join(folder, folders[group], "fit.json"), hash, error: record ? failed : UNFINISHED };
    for (const replicate of replicates?.names ?? [undefined]) slices.push({ ...slice, replicate });
  }
  const inner = groups.find(({ replicates }) => replicates)?.replicates?.column;
  const sourceOf = (): Series["source"] => ({ manifest, names: slices.map(({ name }) => name) });
  if (inner === undefined) return { column, slices, source: sourceOf() };
  const isDistinct = new Set(slices.map(({ name, replicate }) => replicate ?? name)).size === slices.length;
  for (const slice of slices) {
    if (slice.replicate !== undefined) slice.name = isDistinct ? slice.replicate : `${slice.name}/${slice.replicate}`;
  }
  if (isDistinct) slices.sort((a, b) => compareLabels(a.name, b.name));
  return { column: isDistinct ? inner : `${column}/${inner}`, slices, source: sourceOf() };
}
