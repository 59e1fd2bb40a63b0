import { once } from "node:events";
import release from "../../../package.json" with { type: "json" };
import { option } from "../../base/mentions.js";
import { between, checkKnownOptions, checkNumber } from "../../base/option-checks.js";
import type { Table } from "../../table/table.js";
import { resolveThreads, streamTasks } from "../../threads/pool.js";
import { type FitOutcome, type FitPlan, fitGroupTask } from "../fit/task.js";
import * as wire from "./connection.js";
import { describeFault } from "./faults.js";
import { readPlan } from "./stored-plan.js";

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
const REPEAT_MS = 60_000;

/** The same object comes back each time, so that its mesh is analysed once a thread. */
function planFrom(plans: Map<string, Promise<FitPlan>>, connection: wire.Connection, key: string): Promise<FitPlan> {
  const plan = plans.get(key) ?? readPlan(connection, key);
  plans.delete(key);
  plans.set(key, plan);
  if (plans.size > PLANS_KEPT) plans.delete([...plans.keys()][0]);
  plan.catch(() => plans.delete(key));
  return plan;
}

/** Never on this thread, whose timers renew the jobs' locks. */
async function fitOne(plan: FitPlan, table: Table, threads: number): Promise<FitOutcome> {
  const outcomes: FitOutcome[] = [];
  for await (const outcome of streamTasks(fitGroupTask, plan, [table], { threads, sparesCaller: true }))
    outcomes.push(outcome);
  return outcomes[0];
}

/** A log that says each line at most once a minute. */
function sparing(log: (line: string) => void): (line: string) => void {
  const said = new Set<string>();
  return (line) => {
    if (said.has(line)) return;
    said.add(line);
    setTimeout(() => said.delete(line), REPEAT_MS).unref();
    log(line);
  };
}

function describeError(error: Error): string {
  return /could not renew lock|Missing lock|Lock mismatch/.test(error.message)
    ? `This worker was silent for longer than a group's lock lasts, so the group is fitted again. If that recurs, raise ${option("lockSeconds")}.`
    : `A request to Redis failed ${describeFault(error)}`;
}

/** Fits the groups that `fitEach` or `fit --each` puts on a queue, until the signal is aborted. It uses no disk. */
export async function serveQueue(options: ServeOptions): Promise<void> {
  checkKnownOptions("serveQueue", options, ["queue", "lockSeconds", "onLog"]);
  const { signal = new AbortController().signal, onLog: log = () => undefined } = options;
  const threads = resolveThreads(options.threads);
  const lockSeconds = checkNumber(option("lockSeconds"), options.lockSeconds, between(1, 86_400));
  const lockDuration = Math.round(1000 * (lockSeconds ?? DEFAULT_LOCK_SECONDS));
  const connection = await wire.connect(options.queue, signal);
  const { bullmq, redis, prefix, place } = connection;
  const plans = new Map<string, Promise<FitPlan>>();
  const note = sparing(log);
  const worker = new bullmq.Worker<wire.GroupJob, string>(
    wire.QUEUE_NAME,
    async ({ id, data }) => {
      if (data.release !== release.version) {
        throw new Error(`a worker has anisofield ${release.version}, and the batch needs ${data.release}`);
      }
      if (data.node !== wire.NODE_VERSION) {
        note(
          `The batch runs on Node ${data.node} and this worker on Node ${wire.NODE_VERSION}, so results may differ in their last digits.`,
        );
      }
      log(`Started ${id}.`);
      return wire.pack(await fitOne(await planFrom(plans, connection, data.plan), wire.unpack(data.table), threads));
    },
    {
      connection: redis,
      prefix,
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
  worker.on("error", (error) => isConnected && note(describeError(error)));
  // A plan may hold a large raster, which an idle worker need not keep.
  worker.on("drained", () => plans.clear());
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
