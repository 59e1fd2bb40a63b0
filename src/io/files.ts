import { type Stats, statSync } from "node:fs";
import { mkdir, open, readdir, readFile, realpath, rename, rm, stat, writeFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";

export type FileData = Uint8Array | string | Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

export const LARGEST_INPUT_BYTES = 2 ** 30;

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder. Check the path",
  EISDIR: "it is a folder. Name a file",
  ENOTDIR: "part of the path is a file, not a folder. Check the path",
  EEXIST: "part of the path is a file, not a folder. Check the path",
  EACCES: "permission is denied. Check who may use it",
  EPERM: "permission is denied. Check who may use it, and that no other program has it open",
  EROFS: "the disk is read-only. Choose another place",
  ENOSPC: "the disk is full. Free some space",
  EDQUOT: "the disk quota is used up. Free some space",
  EFBIG: "the file has reached the largest size allowed. Raise the limit (ulimit -f), or use another disk",
  ENAMETOOLONG: "the name is too long. Shorten it",
  ELOOP: "its links go round in a circle. Check the path",
};

/** A failure of the file system as our own error. Anything else, such as an abort, passes through. */
export function fileError(error: unknown, action: "read" | "write", what: string): unknown {
  const { code = "", syscall, message } = (error ?? {}) as NodeJS.ErrnoException;
  if (!syscall) return error;
  const kind = action === "write" ? "cannot-write" : code === "ENOENT" ? "file-not-found" : "cannot-read";
  return new AnisofieldError(kind, `Cannot ${action} ${what}: ${CAUSES[code] ?? message}.`);
}

/** A whole file. `what` names it for people: "the boundary". */
export async function readInput(path: string, what: string): Promise<Uint8Array> {
  try {
    const { size } = await stat(path);
    if (size > LARGEST_INPUT_BYTES) {
      throw new AnisofieldError(
        "too-large",
        `Cannot read ${what} ${path}: it is ${Math.ceil(size / 2 ** 20)} MiB, and the limit is ` +
          `${LARGEST_INPUT_BYTES / 2 ** 20} MiB. Cut it down to the region of the stations.`,
      );
    }
    const data = await readFile(path);
    return new Uint8Array(data.buffer, data.byteOffset, data.length);
  } catch (error) {
    throw fileError(error, "read", `${what} ${path}`);
  }
}

/** Writes a file whole or not at all, and creates its folder. */
export async function writeWhole(path: string, data: FileData, signal?: AbortSignal): Promise<void> {
  await writeTogether([{ path, data }], signal);
}

/** Writes files that belong together. None takes its name until all are complete. */
export async function writeTogether(
  files: readonly { path: string; data: FileData }[],
  signal?: AbortSignal,
): Promise<void> {
  const staged: { partial: string; target: string }[] = [];
  let current = "";
  try {
    for (const { path, data } of files) {
      current = path;
      const existing = statOrNull(path);
      if (existing && !existing.isFile()) {
        // Renaming would replace a pipe or a device such as /dev/stdout. A folder is refused here.
        await writeFile(path, data, { signal });
        continue;
      }
      const target = existing ? await realpath(path) : path;
      const partial = await preparePartial(target);
      staged.push({ partial, target });
      await writeDurably(partial, data, { mode: existing?.mode, signal });
    }
    signal?.throwIfAborted();
    for (const { partial, target } of staged) await rename(partial, target);
  } catch (error) {
    await Promise.allSettled(staged.map(({ partial }) => rm(partial, { force: true })));
    signal?.throwIfAborted();
    throw fileError(error, "write", current);
  }
}

/** A hidden name beside the target, unique to this write. Removes what dead processes left for the same target. */
async function preparePartial(target: string): Promise<string> {
  const folder = dirname(target);
  await mkdir(folder, { recursive: true });
  // 50 characters take at most 200 bytes, which keeps the name under the usual limit of 255.
  const prefix = `.${Array.from(basename(target)).slice(0, 50).join("")}.`;
  for (const name of await readdir(folder)) {
    const owner = name.startsWith(prefix) && /^(\d+)-(\w+)-\w+\.partial$/.exec(name.slice(prefix.length));
    if (owner && !isWriting(Number(owner[1]), owner[2])) await rm(join(folder, name), { force: true });
  }
  return join(folder, `${prefix}${process.pid}-${STARTED}-${Math.random().toString(36).slice(2, 10)}0.partial`);
}

/** Tells this process from a dead one with the same id, as in a restarted container. Threads share it. */
const STARTED = Math.round(Date.now() - 1000 * process.uptime()).toString(36);

function isWriting(processId: number, started: string): boolean {
  if (processId === process.pid) return Math.abs(Number.parseInt(started, 36) - Number.parseInt(STARTED, 36)) < 100;
  return isRunning(processId);
}

export function isRunning(processId: number): boolean {
  try {
    process.kill(processId, 0);
    return true;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

async function writeDurably(
  path: string,
  data: FileData,
  { mode, signal }: { mode?: number; signal?: AbortSignal },
): Promise<void> {
  const file = await open(path, "wx", mode);
  try {
    await writeFile(file, data, { signal });
    await file.datasync();
  } finally {
    await file.close();
  }
}

function statOrNull(path: string): Stats | null {
  try {
    return statSync(path);
  } catch {
    return null;
  }
}

/** The same for every name of one file, whether through symbolic or hard links. */
function identity(path: string): string | null {
  if (!statOrNull(path)?.isFile()) return null;
  const { dev, ino } = statSync(path, { bigint: true });
  return `${dev}:${ino}`;
}

export function refuseOverwritingInputs(outputs: readonly string[], inputs: readonly string[]): void {
  const known = new Map(inputs.map((input) => [identity(input), input]));
  known.delete(null);
  for (const output of outputs) {
    const input = known.get(identity(output)) ?? inputs.find((path) => resolve(path) === resolve(output));
    if (input === undefined) continue;
    throw new AnisofieldError(
      "overwrites-input",
      `Writing ${output} would overwrite the input ${input}. Choose another place with ${option("out")}.`,
    );
  }
}
