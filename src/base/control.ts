/** How far a long call has come. `total` is absent when the number of steps is not known. */
export interface Progress {
  stage: string;
  done: number;
  total?: number;
}

/** What every long call accepts. */
export interface RunOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  /** One seed gives one answer, for any number of threads. Default 1. */
  seed?: number;
  /** Default: the machine's cores. */
  threads?: number;
}

export const DEFAULT_SEED = 1;
const YIELD_INTERVAL_MS = 50;
let lastYield = 0;

/** Reports progress, lets the event loop turn about every 50 ms, and throws the signal's reason once it is aborted. */
export async function checkpoint(run: RunOptions, progress?: Progress): Promise<void> {
  if (progress) run.onProgress?.(progress);
  if (performance.now() - lastYield > YIELD_INTERVAL_MS) {
    // A timer takes a millisecond or more, so Node's quicker way is used where it exists.
    await new Promise((resolve) => (globalThis.setImmediate ?? setTimeout)(resolve));
    lastYield = performance.now();
  }
  run.signal?.throwIfAborted();
}
