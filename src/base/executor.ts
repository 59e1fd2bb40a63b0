import { checkpoint, type RunOptions } from "./control.js";

/**
 * Work that can run on any thread. `shared`, inputs and outputs are plain data. `prepare` runs once per thread
 * and `shared` object; an output must depend on `shared` and its own input alone.
 */
export interface Task<Shared, Input, Output> {
  /** The key under which workers find the task. */
  name: string;
  prepare(shared: Shared): (input: Input, run: RunOptions) => Output | Promise<Output>;
}

export interface MapOptions extends RunOptions {
  /** Progress is reported under this name, as inputs done. */
  stage: string;
}

export interface Executor {
  readonly threads: number;
  /** Outputs in the order of the inputs. */
  map<Shared extends object, Input, Output>(
    task: Task<Shared, Input, Output>,
    shared: Shared,
    inputs: readonly Input[],
    options: MapOptions,
  ): Promise<Output[]>;
}

const runners = new WeakMap<object, Map<string, unknown>>();

/** The task's runner for this `shared` object, prepared on first use and kept as long as the object lives. */
export function runnerFor<Shared extends object, Input, Output>(
  task: Task<Shared, Input, Output>,
  shared: Shared,
): ReturnType<Task<Shared, Input, Output>["prepare"]> {
  const byName = runners.get(shared) ?? new Map<string, unknown>();
  runners.set(shared, byName);
  if (!byName.has(task.name)) byName.set(task.name, task.prepare(shared));
  return byName.get(task.name) as ReturnType<Task<Shared, Input, Output>["prepare"]>;
}

/** Runs every input on the calling thread. */
export const inlineExecutor: Executor = {
  threads: 1,
  async map(task, shared, inputs, options) {
    const runOne = runnerFor(task, shared);
    const outputs = [];
    for (const input of inputs) {
      outputs.push(await runOne(input, { signal: options.signal }));
      await checkpoint(options, { stage: options.stage, done: outputs.length, total: inputs.length });
    }
    return outputs;
  },
};
