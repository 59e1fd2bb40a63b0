import { AnisofieldError } from "../base/errors.js";
import type { Job, Slot } from "./job.js";
import { type Reply, unpackError } from "./messages.js";
import type { Platform, WorkerHandle } from "./platform.js";

export interface ThreadEvents {
  /** The thread may have room for another input. */
  changed(): void;
  ended(thread: Thread, couldNotStart: boolean): void;
}

const RETIRE_AFTER_MS = 10_000;
/** How long a cancelled task has to reach a checkpoint and clean up, before its thread is ended. */
const CANCEL_GRACE_MS = 500;
/** The collector cannot see the memory that workers hold for an object, so it may come too late. */
const MOST_SHARED_KEPT = 4;

/** One worker, seen from the pool. It holds inputs of one job at a time. */
export class Thread {
  job: Job | undefined;
  /** Sent and not yet answered, oldest first. */
  readonly slots: Slot[] = [];
  private ready = false;
  /** Whether it has answered since it was sent its newest shared object. */
  private warm = false;
  private ended = false;
  private readonly handle: WorkerHandle;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Keys of the shared objects that the worker has, least recently used first. */
  private readonly sharedKeys = new Set<number>();

  constructor(
    platform: Platform,
    private readonly events: ThreadEvents,
  ) {
    this.handle = platform.startWorker({ reply: (reply) => this.receive(reply), lost: (reason) => this.lose(reason) });
    this.rest();
  }

  send(job: Job, slot: Slot, key: number): void {
    try {
      this.share(key, job.settings.shared);
      this.handle.post({ kind: "run", task: job.settings.task.name, key, input: slot.input });
    } catch (error) {
      job.settle(slot, { error });
      return;
    }
    clearTimeout(this.timer);
    this.hold();
    this.job = job;
    this.slots.push(slot);
  }

  /** An input that the caller would finish no later: one that waits behind another, or behind the worker's start. */
  get delayedSlot(): Slot | undefined {
    return this.slots.findLast((slot, index) => !slot.outcome && (index > 0 || !this.warm));
  }

  /** Keeps the process alive until the worker is free, for a job that waits for it. */
  hold(): void {
    this.handle.hold(true);
  }

  drop(key: number): void {
    if (this.sharedKeys.delete(key)) this.handle.post({ kind: "drop", key });
  }

  cancel(): void {
    this.handle.post({ kind: "cancel" });
    // Work that the caller may repeat has no side effects, so the process need not wait for it.
    if (this.job?.settings.callerHelps) this.handle.hold(false);
    this.endAfter(CANCEL_GRACE_MS);
  }

  private share(key: number, shared: object): void {
    if (!this.sharedKeys.delete(key)) {
      this.handle.post({ kind: "share", key, shared });
      this.warm = false;
    }
    this.sharedKeys.add(key);
    if (this.sharedKeys.size > MOST_SHARED_KEPT) this.drop([...this.sharedKeys][0]);
  }

  private receive(reply: Reply): void {
    if (this.ended) return;
    if (reply.kind === "ready") this.ready = true;
    else {
      this.warm = true;
      const job = this.job as Job;
      const slot = this.slots.shift() as Slot;
      if (reply.kind === "output") job.settle(slot, { output: reply.output });
      else if (reply.kind === "error") job.settle(slot, { error: unpackError(reply.error) });
      else {
        job.inline = true;
        job.putBack([slot]);
      }
      if (this.slots.length === 0) this.rest();
    }
    this.events.changed();
  }

  private lose(reason: string): void {
    if (this.ended) return;
    if (this.ready && this.job) {
      const message = `A worker thread stopped (${reason}). If memory ran out, use fewer threads or a coarser mesh.`;
      this.job.settle(this.slots[0], { error: new AnisofieldError("worker-failed", message) });
    }
    this.job?.putBack(this.slots);
    this.end(!this.ready);
  }

  private rest(): void {
    this.job = undefined;
    this.handle.hold(false);
    this.endAfter(RETIRE_AFTER_MS);
  }

  private endAfter(ms: number): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.end(false), ms);
    this.timer.unref?.();
  }

  private end(couldNotStart: boolean): void {
    this.ended = true;
    clearTimeout(this.timer);
    this.handle.terminate();
    this.events.ended(this, couldNotStart);
  }
}
