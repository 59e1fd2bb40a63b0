import { runnerFor, type Task } from "../base/executor.js";

export type Outcome = { output: unknown } | { error: unknown };

/** One input and, once some thread has run it, its outcome. */
export interface Slot {
  input: unknown;
  outcome?: Outcome;
}

export interface JobSettings {
  task: Task<never, never, unknown>;
  shared: object;
  threads: number;
  /** The calling thread takes short inputs too, and may repeat one that a worker is slow to return. */
  callerHelps: boolean;
  /** Even a job of one thread runs on a worker. */
  sparesCaller?: boolean;
  signal?: AbortSignal;
}

/** An input longer than this is left to workers: it would block the caller, and it repays a worker's start. */
export const SHORT_INPUT_MS = 200;
/** A new worker is worth starting for about this much waiting work. */
const WORK_PER_WORKER_MS = 100;
const WORKERS_BEFORE_TIMING = 3;
const MANY_INPUTS_PER_THREAD = 16;

/** The state of one call: its waiting inputs, how long they take, and whether anyone still wants them. */
export class Job {
  /** Set when no worker can run the task. */
  inline: boolean;
  closed = false;
  private waiting: Slot[] = [];
  private taken = 0;
  private callerRuns = 0;
  private callerMs = 0;
  private callerBusySince: number | undefined;
  private readonly controller = new AbortController();
  private resume: (() => void) | undefined;

  constructor(readonly settings: JobSettings) {
    this.inline = settings.threads === 1 && !settings.sparesCaller;
    settings.signal?.addEventListener("abort", this.wake);
  }

  /** Makes `until` look at its condition again. */
  readonly wake = (): void => this.resume?.();

  async until(condition: () => boolean): Promise<void> {
    this.settings.signal?.throwIfAborted();
    while (!condition()) {
      await new Promise<void>((resolve) => {
        this.resume = resolve;
      });
      this.settings.signal?.throwIfAborted();
    }
  }

  get waitingCount(): number {
    return this.waiting.length - this.taken;
  }

  add(input: unknown): Slot {
    const slot = { input };
    this.waiting.push(slot);
    return slot;
  }

  take(): Slot | undefined {
    const slot = this.waiting[this.taken++];
    // Taken slots hold their outputs, so a long stream must let go of them.
    if (2 * this.taken >= this.waiting.length) this.replaceWaiting(this.waiting.slice(this.taken));
    return slot;
  }

  /** Puts back, at the front, inputs that a worker will not answer. */
  putBack(slots: Slot[]): void {
    if (!this.closed) this.replaceWaiting(slots.filter((slot) => !slot.outcome).concat(this.waiting.slice(this.taken)));
  }

  settle(slot: Slot, outcome: Outcome): void {
    slot.outcome ??= outcome;
    this.wake();
  }

  async runOnCaller(slot: Slot): Promise<void> {
    const { task, shared } = this.settings;
    try {
      const run = runnerFor(task, shared as never);
      this.callerBusySince = performance.now();
      const output = await run(slot.input as never, { signal: this.controller.signal });
      this.callerMs += performance.now() - this.callerBusySince;
      this.callerRuns++;
      this.settle(slot, { output });
    } catch (error) {
      this.settle(slot, { error });
    }
    this.callerBusySince = undefined;
  }

  /** Whether the caller counts as one of the job's threads. */
  get callerWorks(): boolean {
    return this.inline || (this.settings.callerHelps && this.inputMs < SHORT_INPUT_MS);
  }

  /** How many of the pool's workers the job may use, given how many have been started. */
  workersWanted(started: number): number {
    if (this.inline) return 0;
    const { threads } = this.settings;
    if (!this.callerWorks) return this.callerBusySince === undefined ? threads : threads - 1;
    return Math.min(threads - 1, Math.max(started, this.workersWorthStarting));
  }

  close(): void {
    this.closed = true;
    this.replaceWaiting([]);
    this.settings.signal?.removeEventListener("abort", this.wake);
    if (this.callerBusySince !== undefined) this.controller.abort(this.settings.signal?.reason);
  }

  private get workersWorthStarting(): number {
    if (this.callerRuns > 0) return Math.floor((this.waitingCount * this.inputMs) / WORK_PER_WORKER_MS);
    // Of many inputs, one can be spared for timing. A few may well be long, so workers start at once.
    return this.waitingCount >= MANY_INPUTS_PER_THREAD * this.settings.threads ? 0 : WORKERS_BEFORE_TIMING;
  }

  /** The mean time of an input on the caller; until one has ended, how long the first has run. */
  private get inputMs(): number {
    if (this.callerRuns > 0) return this.callerMs / this.callerRuns;
    return this.callerBusySince === undefined ? 0 : performance.now() - this.callerBusySince;
  }

  private replaceWaiting(slots: Slot[]): void {
    this.waiting = slots;
    this.taken = 0;
  }
}

export function outputOf(slot: Slot): unknown {
  const outcome = slot.outcome as Outcome;
  if ("error" in outcome) throw outcome.error;
  return outcome.output;
}
