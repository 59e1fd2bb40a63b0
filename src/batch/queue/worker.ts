import { once } from "node:events";
import release from "../../../package.json" with { type: "json" };
import { option } from "../../base/mentions.js";
import { between, checkKnownOptions, checkNumber } from "../../base/option-checks.js";
import type { Table } from "../../table/table.js";
import { resolveThreads, streamTasks } from "../../threads/pool.js";
import { type FitOutcome, type FitPlan, fitGroupTask } from "../fit/task.js";
import * as wire from "./connection.js";

/** Options of {@link serveQueue}. */
export interface ServeOptions {
  /** A Redis URL. */
  queue: string;
  /** Groups fitted at once. Default: the machine's cores. */
  threads?: number;
  /** A group goes to another worker when this one has been silent for so long. Default 30. */
  lockSeconds?: number;
  /** Stops the worker, once the groups in hand are done. */
  signal?: AbortSignal;
  /** Receives a line for each thing that happens. No line holds the URL's credentials. */
  onLog?: (line: string) => void;
}

const DEFAULT_LOCK_SECONDS = 30;
const PLANS_KEPT = 4;
/** A group that has killed this many workers is given up. */
const MOST_STALLS = 3;
const STOP_POLL_MS = 100;

/** Reads plans from Redis. The same object comes back each time, so that its mesh is analysed once a thread. */
function planReader({ redis }: wire.Connection): (key: string) => Promise<FitPlan> {
  const plans = new Map<string, FitPlan>();
  return async (key) => {
    const text = plans.has(key) ? null : await redis.get(key);
    const plan = plans.get(key) ?? (text === null ? null : wire.unpack<FitPlan>(text));
    if (!plan) throw new Error("the batch's mesh and options are no longer in Redis");
    plans.delete(key);
    plans.set(key, plan);
    if (plans.size > PLANS_KEPT) plans.delete([...plans.keys()][0]);
    return plan;
  };
}

async function fitOne(plan: FitPlan, table: Table, threads: number): Promise<FitOutcome> {
  const outcomes: FitOutcome[] = [];
  for await (const outcome of streamTasks(fitGroupTask, plan, [table], { threads })) outcomes.push(outcome);
  return outcomes[0];
}

/** Fits the groups that `fitEach` or `fit --each` puts on a queue, until the signal is aborted. It uses no disk. */
export async function serveQueue(options: ServeOptions): Promise<void> {
  checkKnownOptions("serveQueue", options, ["queue", "lockSeconds", "onLog"]);
  const { signal = new AbortController().signal, onLog: log = () => undefined } = options;
  const threads = resolveThreads(options.threads);
  const lockSeconds = checkNumber(option("lockSeconds"), options.lockSeconds, between(1, 86_400));
  const lockDuration = Math.round(1000 * (lockSeconds ?? DEFAULT_LOCK_SECONDS));
  const connection = await wire.connect(options.queue, signal);
  const { bullmq, redis, place } = connection;
  const planAt = planReader(connection);
  const worker = new bullmq.Worker<wire.GroupJob, string>(
    wire.QUEUE_NAME,
    async ({ id, data }) => {
      if (data.release !== release.version) {
        throw new Error(`a worker has anisofield ${release.version}, and the batch needs ${data.release}`);
      }
      log(`Started ${id}.`);
      return wire.pack(await fitOne(await planAt(data.plan), wire.unpack(data.table), threads));
    },
    {
      connection: redis,
      concurrency: threads,
      lockDuration,
      stalledInterval: Math.min(lockDuration, 5000),
      maxStalledCount: MOST_STALLS,
      runRetryDelay: 1000,
    },
  );
  let isConnected = true;
  redis.on("reconnecting", () => {
    if (isConnected) log(`Lost Redis at ${place}. Trying again until it is back.`);
    isConnected = false;
  });
  redis.on("ready", () => {
    if (!isConnected) log(`Redis at ${place} is back.`);
    isConnected = true;
  });
  worker.on("error", (error) => isConnected && log(`A request to Redis failed (${wire.causeOf(error)}).`));
  worker.on("completed", ({ id }) => log(`Finished ${id}.`));
  worker.on("failed", (job, error) => log(`Gave up ${job?.id}: ${error.message}`));
  log(`Waiting for groups from ${place}, ${threads} at a time.`);

  if (!signal.aborted) await once(signal, "abort");
  await stop(worker, connection);
}

/** Waits for the groups in hand, but not for a Redis that is away. */
async function stop(worker: import("bullmq").Worker, { redis }: wire.Connection): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const lost = new Promise<void>((resolve) => {
    timer = setInterval(() => redis.status === "ready" || resolve(), STOP_POLL_MS);
  });
  await Promise.race([worker.close(redis.status !== "ready"), lost]);
  clearInterval(timer);
  redis.disconnect();
}
