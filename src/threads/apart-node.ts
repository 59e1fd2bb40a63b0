// A library that reads a damaged file may loop for ever or fill the heap, which in a thread would end the whole process.
import { AnisofieldError } from "../base/errors.js";
import { type Reply, type Request, unpackError } from "./messages.js";
import type { Budget } from "./platform.js";
import { workerFile } from "./worker-file.js";

/** The other process: it passes messages to one of our workers, and ends when that overspends or the caller is gone. */
const KEEPER_SOURCE = `
const [file, seconds, bytes] = process.argv.slice(1);
const worker = new (require("node:worker_threads").Worker)(new URL(file), { execArgv: [] });
const end = () => process.kill(process.pid, "SIGKILL");
worker.on("message", (reply) => process.send(reply)).on("exit", end);
process.on("message", (request) => worker.postMessage(request)).on("disconnect", end);
setInterval(() => (process.cpuUsage().user > 1e6 * seconds || process.memoryUsage.rss() > bytes) && end(), 20);`;

function notStarted(task: string): AnisofieldError {
  return new AnisofieldError(
    "worker-failed",
    `A process for the task ${task} could not start. It needs an up-to-date anisofield-worker.js beside the library, and permission to start Node.`,
  );
}

export async function runApart<Output>(task: string, input: unknown, budget: Budget): Promise<Output | null> {
  const { spawn } = await import("node:child_process");
  const flags = process.execArgv.filter((flag) => flag.endsWith("disable-wasm-trap-handler"));
  const file = await Promise.resolve()
    .then(workerFile)
    .catch(() => Promise.reject(notStarted(task)));
  const words = [file.href, String(budget.cpuSeconds), String(budget.bytes)];
  const child = spawn(process.execPath, [...flags, "-e", KEEPER_SOURCE, ...words], {
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    serialization: "advanced",
  });
  // A process that has ended takes no more requests, and its exit tells why.
  const post = (request: Request): boolean => child.send(request, () => undefined);
  let isReady = false;
  return new Promise<Output | null>((resolve, reject) => {
    child.on("message", (reply: Reply) => {
      if (reply.kind === "ready") {
        isReady = true;
        post({ kind: "share", key: 1, shared: {} });
        post({ kind: "run", task, key: 1, input });
      } else if (reply.kind === "output") resolve(reply.output as Output);
      else reject(reply.kind === "error" ? unpackError(reply.error) : notStarted(task));
    });
    child.on("error", () => reject(notStarted(task)));
    child.on("exit", (_, signal) => {
      if (signal === "SIGINT" || signal === "SIGTERM") reject(new AnisofieldError("interrupted", "Interrupted."));
      else if (isReady) resolve(null);
      else reject(notStarted(task));
    });
  }).finally(() => child.kill("SIGKILL"));
}
