import { platform } from "#platform";
import { AnisofieldError } from "../base/errors.js";
import { type Executor, inlineExecutor, type Task } from "../base/executor.js";
import { executorOn, type StreamOptions, streamOn } from "./calls.js";
import { Scheduler } from "./scheduler.js";

const MOST_THREADS = 256;
let scheduler: Scheduler | undefined;
let insideWorker = false;

/** The pool's own workers start no more threads. */
export function stayOnThisThread(): void {
  insideWorker = true;
}

/** Later calls get new workers, which run this code. The present ones finish their work, and end when idle. */
export function replaceWorkers(source: string): void {
  platform.useWorkerSource?.(source);
  scheduler = undefined;
}

/** The number of threads that a call uses: the machine's cores unless told. */
export function resolveThreads(threads?: number): number {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS)) {
    throw new AnisofieldError(
      "invalid-option",
      `threads must be a whole number from 1 to ${MOST_THREADS}, not ${String(threads)}. Leave it out to use every core.`,
    );
  }
  return insideWorker ? 1 : Math.min(threads ?? platform.cores(), platform.mostThreads ?? Infinity, MOST_THREADS);
}

/**
 * An executor on the process's pool of workers. Tasks must be free of side effects: an input may be run twice.
 * A task that workers do not know runs inline, as do all tasks where workers cannot start.
 */
export function executorFor(threads?: number): Executor {
  const count = resolveThreads(threads);
  if (count === 1) return inlineExecutor;
  scheduler ??= new Scheduler(platform);
  return executorOn(scheduler, count);
}

/** Runs long inputs, each exactly once, and gives their outputs in order. It reads only a few inputs ahead. */
export function streamTasks<Shared extends object, Input, Output>(
  task: Task<Shared, Input, Output>,
  shared: Shared,
  inputs: Iterable<Input> | AsyncIterable<Input>,
  options: StreamOptions = {},
): AsyncGenerator<Output> {
  scheduler ??= new Scheduler(platform);
  return streamOn(scheduler, task, shared, inputs, { ...options, threads: resolveThreads(options.threads) });
}
