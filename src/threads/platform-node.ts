import { availableParallelism } from "node:os";
import { parentPort, Worker } from "node:worker_threads";
import { limitGrowth } from "../base/wasm-memory.js";
import { addressSpaceCap, roomUnder } from "./address-space.js";
import { runApart } from "./apart-node.js";
import type { Platform, WorkerEvents, WorkerHandle } from "./platform.js";
import { enableSharedHelpers } from "./shared-node.js";
import { workerFile } from "./worker-file.js";

enableSharedHelpers();
const room = roomUnder(addressSpaceCap(), availableParallelism());
limitGrowth(room.growthBytes);

/**
 * A young generation this small is swept before the short-lived arrays of a fit add up to a full collection, each of
 * which throws away compiled code.
 */
const YOUNG_MB = 6;

export function startNodeWorker(file: URL, events: WorkerEvents): WorkerHandle {
  // The parent's flags are not passed on: some, such as --input-type, stop a worker from loading a file.
  const worker = new Worker(file, { execArgv: [], resourceLimits: { maxYoungGenerationSizeMb: YOUNG_MB } });
  worker.on("message", events.reply);
  worker.on("messageerror", (error) => events.lost(error.message));
  worker.on("error", (error) => events.lost(error instanceof Error ? error.message : String(error)));
  worker.on("exit", (status) => events.lost(`exit status ${status}`));
  return {
    post: (request) => worker.postMessage(request),
    hold: (held) => (held ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

export const platform: Platform = {
  cores: availableParallelism,
  // The calling thread takes one share too.
  mostThreads: Math.max(1, room.threads - 1),
  callerHelps: true,
  runApart,
  turn: () => new Promise((resolve) => setImmediate(resolve)),
  startWorker: (events) => startNodeWorker(workerFile(), events),
  parentPort: () => ({
    post: (reply) => parentPort?.postMessage(reply),
    listen: (receive) => parentPort?.on("message", receive),
  }),
};
