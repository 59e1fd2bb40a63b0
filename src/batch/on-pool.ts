import type { RunOptions } from "../base/control.js";
import { hasCode } from "../base/errors.js";
import type { Task } from "../base/executor.js";
import { resolveThreads, streamTasks } from "../threads/pool.js";
import { type Failure, failureOf } from "./failure.js";

/** Inputs that are made only when their turn comes. */
export interface Inputs<Input> {
  count: number;
  at(index: number): Input;
}

function* inputsFrom<Input>(inputs: Inputs<Input>, first: number): Generator<Input> {
  for (let index = first; index < inputs.count; index++) yield inputs.at(index);
}

/**
 * Outputs in order, from this machine's threads. An input that kills its thread fails alone.
 * `ahead` outputs a thread may wait behind a slow one.
 */
export async function* onPool<Shared extends object, Input, Output>(
  task: Task<Shared, Input, Output>,
  shared: Shared,
  inputs: Inputs<Input>,
  { signal, threads, ahead }: RunOptions & { ahead: number },
): AsyncGenerator<Output | { error: Failure }> {
  const count = Math.min(resolveThreads(threads), Math.max(inputs.count, 1));
  const options = { signal, threads: count, lookAhead: count === 1 ? 1 : ahead * count };
  let done = 0;
  while (done < inputs.count) {
    try {
      for await (const output of streamTasks(task, shared, inputsFrom(inputs, done), options)) {
        done++;
        yield output;
      }
    } catch (error) {
      if (!hasCode(error, "worker-failed")) throw error;
      done++;
      yield { error: failureOf(error) };
    }
  }
}
