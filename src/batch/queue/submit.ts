import { setTimeout as sleep } from "node:timers/promises";
import type { Queue } from "bullmq";
import release from "../../../package.json" with { type: "json" };
import type { RunOptions } from "../../base/control.js";
import type { Table } from "../../table/table.js";
import { digest } from "../digest.js";
import type { FitOutcome, FitPlan } from "../fit/task.js";
import type { Inputs } from "../on-pool.js";
import * as wire from "./connection.js";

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

  constructor(
    private readonly connection: wire.Connection,
    private readonly plan: FitPlan,
    private readonly run: RunOptions,
  ) {
    this.planKey = `${wire.QUEUE_NAME}:plan:${digest([release.version, plan])}`;
    const kept = { age: wire.KEEP_SECONDS };
    this.queue = new connection.bullmq.Queue(wire.QUEUE_NAME, {
      connection: connection.redis,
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
      throw wire.unreachable(this.connection.place, wire.causeOf(error));
    }
  }

  /** Gives the job's id. */
  async add(table: Table): Promise<string> {
    const { redis } = this.connection;
    if (!(await this.call(redis.expire(this.planKey, wire.KEEP_SECONDS)))) {
      await this.call(redis.set(this.planKey, wire.pack(this.plan), "EX", wire.KEEP_SECONDS));
    }
    const jobId = `group-${digest([this.planKey, table])}`;
    const data = { release: release.version, plan: this.planKey, table: wire.pack(table) };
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
        const message = `No worker could finish it (${job.failedReason}). Look at the workers' logs and memory, then run again.`;
        return { error: { code: "worker-failed", message } };
      }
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
  tables: Inputs<Table>,
  run: RunOptions,
): AsyncGenerator<FitOutcome> {
  if (tables.count === 0) return;
  const jobs = new Submission(await wire.connect(url, run.signal), plan, run);
  try {
    const ids: string[] = [];
    for (let done = 0; done < tables.count; ) {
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
  } finally {
    jobs.close();
  }
}
