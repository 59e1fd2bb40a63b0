// A batch's folder: batch.json, and for each group a folder whose group.json is written last and removed first.

import { readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { decodeText } from "../bytes/text.js";
import type { FitSummary } from "../fit/fit.js";
import type { Frame } from "../geo/frame.js";
import { fileError, writeTogether, writeWhole } from "../io/files.js";
import { digest, fileDigest } from "./digest.js";
import type { Failure } from "./failure.js";
import type { GroupReplicates } from "./fit/survey.js";
import type { FitOutcome } from "./fit/task.js";

export const BATCH_FILE = "batch.json";
export const SUMMARY_FILE = "summary.csv";
export const RECORD_FILE = "group.json";
export const GROUP_FILES = [RECORD_FILE, "fit.json", "stations.csv", "map.png", "report.html"];
export const BATCH_VERSION = 1;
const FORMAT = { format: "anisofield-batch", version: BATCH_VERSION };

/** What batch.json holds. */
export interface Manifest {
  column: string;
  /** A hash of the options and the release. */
  options: string;
  /** The limit in use, where it was left to the data. */
  dryBelow: number | null;
  frame: Frame;
  /** The hull of the stations, in input coordinates. */
  outline: number[];
  shared: { frame: Frame; edge: number | null; vertices: number[]; triangles: number[]; rangeShares?: number[] } | null;
  /** `data` is a hash of the group's cells, and `key` of all that its result depends on. */
  groups: { name: string; data: string; key: string; replicates: GroupReplicates }[];
}

export type GroupSummary = Omit<FitSummary, "seconds">;

/** What group.json holds. `files` has the hashes of the other files. */
export type GroupRecord = { key: string } & (
  | { summary: GroupSummary; files: Record<string, string> }
  | { error: Failure }
);

/** JSON with a hash of itself, so that a damaged or edited file is never believed. */
function sealed(content: object): string {
  const whole = { ...FORMAT, ...content };
  return `${JSON.stringify({ ...whole, checksum: digest(JSON.stringify(whole)) })}\n`;
}

type Json = Record<string, unknown> | null;

/** How a sealed file begins, also after an editor has laid it out anew. */
const OPENING = /^\s*\{\s*"format":\s*"anisofield-batch"(?:,\s*"version":\s*(\d+))?/;
const SUMMARY_HEADER = /^[^\n]*\bfolder\W+status\W[^\n]*\berror_code\W+error\b/;

/** Null if there is no such file. */
async function readText(path: string): Promise<string | null> {
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    if (["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "")) return null;
    throw fileError(error, "read", path);
  }
}

/** A file of ours that is no longer JSON still tells its format and version. */
function jsonOf(text: string | null): Json {
  try {
    return JSON.parse(text ?? "");
  } catch {
    const opening = OPENING.exec(text ?? "");
    return opening && { format: FORMAT.format, version: Number(opening[1]) };
  }
}

/** Null if the file is absent or damaged. One of a later version is refused, so that no rerun overwrites it. */
function unsealed<Content>(json: Json, path: string): Content | null {
  const { checksum, ...whole } = json ?? {};
  const { format, version } = whole;
  if (format === FORMAT.format && typeof version === "number" && version > BATCH_VERSION) {
    throw new AnisofieldError(
      "newer-batch",
      `${path} has format version ${version}, and this anisofield reads up to version ${BATCH_VERSION}. Upgrade anisofield, or use another folder.`,
      { version, supported: BATCH_VERSION },
    );
  }
  return version === BATCH_VERSION && checksum === digest(JSON.stringify(whole)) ? (whole as Content) : null;
}

async function remove(path: string): Promise<void> {
  try {
    await rm(path, { force: true });
  } catch (error) {
    throw fileError(error, "write", path);
  }
}

export async function readManifest(out: string): Promise<Manifest | null> {
  const path = join(out, BATCH_FILE);
  return unsealed(jsonOf(await readText(path)), path);
}

function notOurs(path: string): AnisofieldError {
  return new AnisofieldError(
    "cannot-write",
    `${path} was not written by anisofield, or is damaged past recognition. Move it, or give ${option("out")} another folder.`,
  );
}

/** The manifest that a run will replace. Files of the batch's names that another program wrote are refused. */
export async function manifestToReplace(out: string): Promise<{ earlier: Manifest | null; warnings: Warning[] }> {
  const path = join(out, BATCH_FILE);
  const text = await readText(path);
  if (text === null) {
    const summary = await readText(join(out, SUMMARY_FILE));
    if (summary !== null && !SUMMARY_HEADER.test(summary)) throw notOurs(join(out, SUMMARY_FILE));
    return { earlier: null, warnings: [] };
  }
  const json = jsonOf(text);
  if (json?.format !== FORMAT.format) throw notOurs(path);
  const earlier = unsealed<Manifest>(json, path);
  const message = `${path} was damaged or edited, so it is written anew and the mesh is chosen again. Groups that were fitted on another mesh are fitted again.`;
  return { earlier, warnings: earlier ? [] : [{ code: "damaged-batch", message }] };
}

/** Starts a run. The summary of an earlier one goes, since it no longer tells what the folder holds. */
export async function writeManifest(out: string, manifest: Manifest): Promise<void> {
  await remove(join(out, SUMMARY_FILE));
  await writeWhole(join(out, BATCH_FILE), sealed(manifest));
}

/** Null unless the folder holds the outcome for this key. */
export async function readRecord(folder: string, key: string): Promise<GroupRecord | null> {
  const path = join(folder, RECORD_FILE);
  const record = unsealed<GroupRecord>(jsonOf(await readText(path).catch(() => null)), path);
  return record?.key === key ? record : null;
}

/** Whether the folder holds a fit for this key, with every file as it was written. */
export async function isDone(folder: string, key: string, report: boolean): Promise<boolean> {
  const record = await readRecord(folder, key);
  if (!record || "error" in record || (report && !("map.png" in record.files))) return false;
  for (const [name, hash] of Object.entries(record.files)) {
    if ((await readFile(join(folder, name)).then(fileDigest, () => null)) !== hash) return false;
  }
  return true;
}

/** A summary without its timing, so that equal fits give equal files. */
export function lastingSummary({ seconds: _seconds, ...summary }: GroupSummary & { seconds?: number }): GroupSummary {
  return summary;
}

function recordOf(key: string, outcome: FitOutcome): GroupRecord {
  if ("error" in outcome) return { key, error: outcome.error };
  const hashes = Object.entries(outcome.files).map(([name, data]) => [name, fileDigest(data)]);
  return { key, summary: lastingSummary(outcome.summary), files: Object.fromEntries(hashes) };
}

/** Replaces what the folder held of an earlier fit. Only files of known names are written, whoever sent them. */
export async function writeGroup(folder: string, key: string, outcome: FitOutcome): Promise<void> {
  for (const name of GROUP_FILES) await remove(join(folder, name));
  const files = Object.entries("files" in outcome ? outcome.files : {}).filter(([name]) => GROUP_FILES.includes(name));
  files.push([RECORD_FILE, sealed(recordOf(key, outcome))]);
  await writeTogether(files.map(([name, data]) => ({ path: join(folder, name), data })));
}
