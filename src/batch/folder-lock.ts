// One run at a time writes a batch's folder. The lock of a run that was killed must not hold up its rerun.

import { randomUUID } from "node:crypto";
import { readFileSync, readlinkSync, writeFileSync } from "node:fs";
import { mkdir, readFile, rm, rmdir, stat, utimes } from "node:fs/promises";
import { hostname } from "node:os";
import { dirname, join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { checkpoint, type RunOptions } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { fileError, isRunning } from "../io/files.js";

export const LOCK_FILE = ".batch.lock";
const HEARTBEAT_MS = 500;
/** A lock whose process cannot be looked up is taken over once it has not been touched for this long. */
const SILENCE_MS = 15_000;
/** Longer than two machines' clocks differ. */
const LONG_AGO_MS = 600_000;

interface Owner {
  host: string;
  /** Containers on one host count their processes apart. */
  namespace: string | null;
  pid: number;
  started: string | null;
}

export interface FolderLock {
  /** Throws if another run has taken the folder. Call it before each write. */
  confirm(): Promise<void>;
  /** Also removes the folder, if it was made for the lock and is still empty. */
  release(): Promise<void>;
}

function orNull<Value>(read: () => Value): Value | null {
  try {
    return read();
  } catch {
    return null;
  }
}

/** On Linux, tells a process from a later one with its id, and from its own remains. */
function startOf(pid: number): string | null {
  const fields = orNull(() =>
    readFileSync(`/proc/${pid}/stat`, "latin1")
      .replace(/^.*\) /s, "")
      .split(" "),
  );
  return fields && (fields[0] === "Z" ? "ended" : fields[19]);
}

function thisProcess(): Owner {
  const namespace = orNull(() => readlinkSync("/proc/self/ns/pid"));
  return { host: hostname(), namespace, pid: process.pid, started: startOf(process.pid) };
}

async function hasHeartbeat(path: string, run: RunOptions): Promise<boolean> {
  const touched = (): Promise<number | undefined> =>
    stat(path).then(
      ({ mtimeMs }) => mtimeMs,
      () => undefined,
    );
  const first = await touched();
  if (first === undefined || Date.now() - first > LONG_AGO_MS) return false;
  for (let waited = 0; waited < SILENCE_MS; waited += HEARTBEAT_MS) {
    await checkpoint(run, { stage: "Checking that the folder's last run has ended", done: 0 });
    await sleep(HEARTBEAT_MS);
    const latest = await touched();
    if (latest !== first) return latest !== undefined;
  }
  return false;
}

async function isInUse(path: string, owner: Owner | null, run: RunOptions): Promise<boolean> {
  const { host, namespace } = thisProcess();
  if (owner?.host === host && owner.namespace === namespace) {
    if (!isRunning(owner.pid)) return false;
    const started = startOf(owner.pid);
    if (started !== null) return started === owner.started;
  }
  return hasHeartbeat(path, run);
}

function busy(folder: string, how: string): AnisofieldError {
  return new AnisofieldError(
    "folder-in-use",
    `Another batch ${how} ${folder}. Wait for it to end, or give each batch its own ${option("out")}.`,
  );
}

async function createLock(path: string, text: string, run: RunOptions): Promise<void> {
  for (;;) {
    try {
      return writeFileSync(path, text, { flag: "wx" });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const owner = orNull<Owner>(() => JSON.parse(readFileSync(path, "utf8")));
    if (await isInUse(path, owner, run)) {
      throw busy(dirname(path), `${owner ? `(process ${owner.pid} on ${owner.host}) ` : ""}is writing into`);
    }
    await rm(path, { force: true });
  }
}

/** Removes empty folders from `folder` up to `top`. */
async function removeEmpty(folder: string, top: string): Promise<void> {
  await rmdir(folder);
  if (folder !== top) await removeEmpty(dirname(folder), top);
}

/** Takes the folder for this run, or throws `folder-in-use`. */
export async function lockFolder(folder: string, run: RunOptions): Promise<FolderLock> {
  const path = join(folder, LOCK_FILE);
  const text = JSON.stringify({ ...thisProcess(), run: randomUUID() });
  let made: string | undefined;
  try {
    made = await mkdir(resolve(folder), { recursive: true });
    await createLock(path, text, run);
  } catch (error) {
    throw fileError(error, "write", `into ${folder}`);
  }
  const heartbeat = setInterval(() => utimes(path, new Date(), new Date()).catch(() => undefined), HEARTBEAT_MS);
  heartbeat.unref();
  const isHeld = async (): Promise<boolean> => (await readFile(path, "utf8").catch(() => null)) === text;
  return {
    async confirm() {
      if (!(await isHeld())) throw busy(folder, "has taken over, or something has emptied,");
    },
    async release() {
      clearInterval(heartbeat);
      if (await isHeld()) await rm(path, { force: true });
      if (made) await removeEmpty(resolve(folder), made).catch(() => undefined);
    },
  };
}
