import { checkpoint, type RunOptions } from "../base/control.js";
import type { Executor, Task } from "../base/executor.js";
import { outputOf, type Slot } from "./job.js";
import type { Scheduler } from "./scheduler.js";

export interface StreamOptions extends RunOptions {
  /** Progress is reported under this name, as outputs given. */
  stage?: string;
  /** The number of inputs, if it is known. */
  total?: number;
  /** The most inputs that are read but not yet given back as outputs. Default: twice the threads. */
  lookAhead?: number;
  /** Uses a worker even for one thread, so that the caller's timers keep running. */
  sparesCaller?: boolean;
}

/** Outcomes are read in the inputs' order, so progress and the first error are those of an inline run. */
export function executorOn(scheduler: Scheduler, threads: number): Executor {
  return {
    threads,
    async map<Shared extends object, Input, Output>(
      task: Task<Shared, Input, Output>,
      shared: Shared,
      inputs: readonly Input[],
      options: RunOptions & { stage: string },
    ): Promise<Output[]> {
      const { signal, stage } = options;
      signal?.throwIfAborted();
      const job = scheduler.open({ task, shared, threads, signal, callerHelps: scheduler.platform.callerHelps });
      try {
        const slots = inputs.map((input) => job.add(input));
        scheduler.dispatch();
        const outputs: Output[] = [];
        for (const slot of slots) {
          await job.until(() => slot.outcome !== undefined);
          outputs.push(outputOf(slot) as Output);
          await checkpoint(options, { stage, done: outputs.length, total: slots.length });
        }
        return outputs;
      } finally {
        scheduler.close(job);
      }
    },
  };
}

export async function* streamOn<Shared extends object, Input, Output>(
  scheduler: Scheduler,
  task: Task<Shared, Input, Output>,
  shared: Shared,
  inputs: Iterable<Input> | AsyncIterable<Input>,
  options: StreamOptions & { threads: number },
): AsyncGenerator<Output> {
  const { signal, threads, stage = task.name, total, lookAhead = threads === 1 ? 1 : 2 * threads } = options;
  signal?.throwIfAborted();
  const job = scheduler.open({ task, shared, threads, signal, callerHelps: false, sparesCaller: options.sparesCaller });
  const slots: Slot[] = [];
  let roomMade = (): void => {};
  let exhausted = false;

  // Reading runs beside the loop below, so that a slow source never holds back a finished output.
  async function readInputs(): Promise<void> {
    try {
      for await (const input of inputs) {
        if (job.closed) break;
        slots.push(job.add(input));
        scheduler.dispatch();
        while (slots.length >= Math.max(1, lookAhead) && !job.closed) {
          await new Promise<void>((resolve) => {
            roomMade = resolve;
          });
        }
        if (job.closed) break;
      }
    } catch (error) {
      slots.push({ input: undefined, outcome: { error } });
    }
    exhausted = true;
    job.wake();
  }

  try {
    void readInputs();
    for (let done = 1; ; done++) {
      await job.until(() => (slots.length > 0 ? slots[0].outcome !== undefined : exhausted));
      if (slots.length === 0) return;
      const output = outputOf(slots[0]) as Output;
      await checkpoint(options, { stage, done, total });
      yield output;
      slots.shift();
      roomMade();
    }
  } finally {
    scheduler.close(job);
    roomMade();
  }
}
