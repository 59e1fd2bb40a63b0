import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import release from "../../../package.json" with { type: "json" };
import type { RunOptions } from "../../base/control.js";
import type { Table } from "../../table/table.js";
import { digest } from "../digest.js";
import type { FitOutcome, FitPlan } from "../fit/task.js";
import type { Inputs } from "../on-pool.js";
import * as wire from "./connection.js";
import { type CroppedPlan, cropRasters } from "./cropped-rasters.js";
import { unreachable } from "./faults.js";
import { hasPlan, PLAN_GONE, planFields, planKeyOf } from "./stored-plan.js";

/** Jobs in Redis at once, which bounds its memory however many groups there are. */
const MOST_JOBS = 1000;
/** How long Redis may be away, as for a restart, before the run gives up. */
const PATIENCE_MS = 30_000;
const POLL_MS = { first: 10, most: 250 };
const ATTEMPTS = 3;

/** Refuses at once a queue that cannot be used. */
export async function checkQueue(url: string, signal?: AbortSignal): Promise<void> {
  (await wire.connect(url, signal)).redis.disconnect();
}

/** One batch's jobs. A job's id is a hash of its content, so adding it again does nothing. */
class Submission {
  private readonly queue: Queue<wire.GroupJob, string>;
  private readonly planKey: string;
  /** Jobs that have failed once for want of the plan. */
  private readonly retried = new Set<string>();

  constructor(
    private readonly connection: wire.Connection,
    private readonly plan: CroppedPlan,
    private readonly run: RunOptions,
  ) {
    this.planKey = planKeyOf(plan);
    const kept = { age: wire.KEEP_SECONDS };
    this.queue = new connection.bullmq.Queue(wire.QUEUE_NAME, {
      connection: connection.redis,
      prefix: connection.prefix,
      // Each "completed" event holds a copy of the result, and nothing here reads events.
      streams: { events: { maxLen: 10 } },
      defaultJobOptions: { attempts: ATTEMPTS, backoff: 1000, removeOnComplete: kept, removeOnFail: kept },
    });
    // A lost connection shows itself in the call that waits for it.
    this.queue.on("error", () => undefined);
  }

  private async call<Value>(request: Promise<Value>): Promise<Value> {
    try {
      return await wire.within(request, PATIENCE_MS, this.run.signal);
    } catch (error) {
      this.run.signal?.throwIfAborted();
      throw unreachable(this.connection.place, error);
    }
  }

  /** Stores the plan unless it is there. Redis may lose it, and another run with the same plan removes it at its end. */
  async providePlan(): Promise<void> {
    const { redis } = this.connection;
    const keep = (): Promise<number> => this.call(redis.expire(this.planKey, wire.KEEP_SECONDS));
    if ((await keep()) && (await this.call(hasPlan(this.connection, this.planKey)))) return;
    for (const [field, text] of planFields(this.plan)) {
      await this.call(redis.hset(this.planKey, field, text));
      await keep();
    }
  }

  async removePlan(): Promise<void> {
    await this.call(this.connection.redis.unlink(this.planKey));
  }

  /** Gives the job's id. */
  async add(table: Table): Promise<string> {
    const jobId = `group-${digest([this.planKey, table])}`;
    const data = { release: release.version, node: wire.NODE_VERSION, plan: this.planKey, table: wire.pack(table) };
    await this.call(this.queue.add("fit", data, { jobId }));
    return jobId;
  }

  /** Null if the job is gone. It asks rather than listens, since an event is missed while Redis restarts. */
  async outcome(id: string): Promise<FitOutcome | null> {
    for (let pause = POLL_MS.first; ; pause = Math.min(2 * pause, POLL_MS.most)) {
      const state = await this.call(this.queue.getJobState(id));
      if (state === "unknown") return null;
      if (state === "completed" || state === "failed") {
        const job = await this.call(this.queue.getJob(id));
        if (!job?.finishedOn) return null;
        if (state === "completed") return wire.unpack(job.returnvalue);
        if (job.failedReason === PLAN_GONE && !this.retried.has(id)) {
          this.retried.add(id);
          await this.remove(id);
          return null;
        }
        const message = `No worker could finish it (${job.failedReason}). Look at the workers' logs and memory, then run again.`;
        return { error: { code: "worker-failed", message } };
      }
      await this.providePlan();
      if (pause === POLL_MS.most && (await this.call(this.queue.getActiveCount())) === 0) {
        this.run.onProgress?.({ stage: 'Waiting for a worker: start "anisofield worker" on this queue', done: 0 });
      }
      await sleep(pause);
    }
  }

  async remove(id: string): Promise<void> {
    await this.call(this.queue.remove(id));
  }

  close(): void {
    this.queue.close().catch(() => undefined);
    this.connection.redis.disconnect();
  }
}

/**
 * Outcomes in order, from the queue's workers. A result stays in Redis until the caller asks for the next,
 * so a run that is killed finds it there again.
 */
export async function* onQueue(
  url: string,
  plan: FitPlan,
  { tables, allTables }: { tables: Inputs<Table>; allTables: Inputs<Table> },
  run: RunOptions,
): AsyncGenerator<FitOutcome> {
  if (tables.count === 0) return;
  // Cropped for the groups that are done too, so that a rerun has the same jobs.
  const cropped = await cropRasters(plan, allTables, run);
  const jobs = new Submission(await wire.connect(url, run.signal), cropped, run);
  try {
    const ids: string[] = [];
    for (let done = 0; done < tables.count; ) {
      if (ids.length === done) await jobs.providePlan();
      while (ids.length < Math.min(tables.count, done + MOST_JOBS)) ids.push(await jobs.add(tables.at(ids.length)));
      const outcome = await jobs.outcome(ids[done]);
      if (outcome) {
        yield outcome;
        await jobs.remove(ids[done++]);
      } else {
        // Redis lost its data, or a run of the same batch took the result: all that is owed is added again.
        ids.length = done;
      }
    }
    await jobs.removePlan();
  } finally {
    jobs.close();
  }
}
