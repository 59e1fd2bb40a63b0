import type { Command } from "commander";
import { hasCode } from "../base/errors.js";
import { withFlags } from "../base/flag-spelling.js";
import { type CommonFlags, toNumber, withCommonFlags } from "./flags.js";
import { writeOutput } from "./standard-output.js";
import { inTerminal, type Terminal } from "./terminal.js";

interface WorkerFlags extends CommonFlags {
  queue: string;
  lockSeconds?: number;
}

async function runWorker({ queue, lockSeconds, threads, quiet, json }: WorkerFlags, terminal: Terminal): Promise<void> {
  const { serveQueue } = await import("../batch/queue/worker.js");
  const onLog = quiet ? undefined : (line: string): void => void process.stderr.write(`${withFlags(line)}\n`);
  await serveQueue({ queue, lockSeconds, threads, onLog, signal: terminal.run.signal }).catch((error) => {
    if (!hasCode(error, "interrupted")) throw error;
  });
  // Being interrupted is how a worker ends, and the terminal prints nothing after that.
  if (json) await writeOutput(`${JSON.stringify({ stopped: true })}\n`);
}

export function registerWorker(program: Command): void {
  const command = program
    .command("worker")
    .description("fit the groups that fit --each --queue puts on a queue, until it is stopped")
    .requiredOption("--queue <URL>", "the Redis server, such as redis://HOST:6379")
    .option("--lock-seconds <S>", "how long a dead worker keeps its group from the others (default: 30)", toNumber);
  withCommonFlags(command).action((flags: WorkerFlags) => inTerminal(flags, (terminal) => runWorker(flags, terminal)));
}
