import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { runProgram } from "../../scripts/snippets.js";
import { AnisofieldError } from "../../src/base/errors.js";
import { inlineExecutor } from "../../src/base/executor.js";
import { executorOn, streamOn } from "../../src/threads/calls.js";
import type { Request } from "../../src/threads/messages.js";
import type { WorkerHandle } from "../../src/threads/platform.js";
import { platform, startNodeWorker } from "../../src/threads/platform-node.js";
import { executorFor, resolveThreads } from "../../src/threads/pool.js";
import { Scheduler } from "../../src/threads/scheduler.js";
import { type Answer, multiply, type Order, THIS_THREAD } from "./fixtures/tasks.js";

const folder = mkdtempSync(join(tmpdir(), "anisofield-threads-"));
const stage = { stage: "test" };
const orders = (count: number, busyMs = 0) => Array.from({ length: count }, (_, value) => ({ value, busyMs }));
const products = (answers: Answer[]) => answers.map((answer) => answer.product);
const distinct = (answers: Answer[], key: keyof Answer) => new Set(answers.map((answer) => answer[key]));
const counters = () => new Int32Array(new SharedArrayBuffer(8));
const PATIENT = { timeout: 60_000 };

beforeAll(async () => {
  const entryPoints = {
    "anisofield-worker": "test/threads/fixtures/worker.ts",
    caller: "test/threads/fixtures/caller.ts",
  };
  await build({ entryPoints, outdir: folder, bundle: true, platform: "node", format: "esm" });
  copyFileSync("src/threads/package.json", join(folder, "package.json"));
});
afterAll(() => rmSync(folder, { recursive: true }));

/** A pool of real threads, with a record of what they are sent. */
function pool({ threads = 2, callerHelps = false, file = "anisofield-worker.js" } = {}) {
  const log = { sent: [] as Request[], started: [] as WorkerHandle[], ended: 0 };
  onTestFinished(() => {
    for (const handle of log.started) handle.terminate();
  });
  const scheduler = new Scheduler({
    ...platform,
    callerHelps,
    startWorker(events) {
      const handle = startNodeWorker(pathToFileURL(join(folder, file)), events);
      log.started.push(handle);
      return {
        ...handle,
        post: (request) => void (log.sent.push(request) && handle.post(request)),
        terminate: () => void (++log.ended && handle.terminate()),
      };
    },
  });
  const stream = (inputs: Iterable<Order> | AsyncIterable<Order>, options = {}) =>
    streamOn(scheduler, multiply, { factor: 2 }, inputs, { threads, ...options });
  const count = (kind: Request["kind"]) => log.sent.filter((request) => request.kind === kind).length;
  return { executor: executorOn(scheduler, threads), stream, log, count };
}

describe("map", () => {
  test("gives the outputs and the progress of an inline run, whichever input ends first", async () => {
    const inputs = orders(20).map((order) => ({ ...order, busyMs: (order.value * 7) % 11 }));
    const runs = [];
    for (const executor of [inlineExecutor, pool().executor, pool({ threads: 3, callerHelps: true }).executor]) {
      const progress: unknown[] = [];
      const answers = await executor.map(multiply, { factor: 3 }, inputs, {
        ...stage,
        onProgress: (p) => progress.push(p),
      });
      runs.push({ progress, products: products(answers) });
    }
    expect(runs[1]).toEqual(runs[0]);
    expect(runs[2]).toEqual(runs[0]);
  });

  test("reuses workers, and sends and prepares a shared object once for each", async () => {
    const { executor, log, count } = pool();
    const shared = { factor: 2 };
    const answers = [];
    for (let call = 0; call < 3; call++) answers.push(...(await executor.map(multiply, shared, orders(6), stage)));
    expect([log.started.length, count("share"), distinct(answers, "preparation").size]).toEqual([2, 2, 2]);
    expect(distinct(answers, "thread")).not.toContain(THIS_THREAD);
    expect([...distinct(answers, "threadsInside")]).toEqual([1]);
  });

  test("workers keep only a few shared objects, and get a dropped one again", async () => {
    const { executor, count } = pool();
    const shared = Array.from({ length: 10 }, (_, factor) => ({ factor }));
    for (const one of [...shared, shared[1]]) {
      expect(products(await executor.map(multiply, one, [{ value: 5 }], stage))).toEqual([5 * one.factor]);
    }
    expect(count("share") - count("drop")).toBe(4);
  });

  test("starts no worker for no input, or for one that the caller can take", async () => {
    const { executor, log } = pool({ callerHelps: true });
    expect(await executor.map(multiply, { factor: 1 }, [], stage)).toEqual([]);
    expect((await executor.map(multiply, { factor: 1 }, orders(1), stage))[0].thread).toBe(THIS_THREAD);
    expect(log.started).toEqual([]);
  });

  test("the caller finishes short inputs without waiting for a worker that is slow to start", async () => {
    const startWorker = () => ({ post() {}, hold() {}, terminate() {} });
    const executor = executorOn(new Scheduler({ ...platform, startWorker }), 4);
    expect(products(await executor.map(multiply, { factor: 2 }, orders(5), stage))).toEqual([0, 2, 4, 6, 8]);
  });

  test("many short inputs start a worker once the first shows that they add up", async () => {
    const { executor, log } = pool({ callerHelps: true });
    const call = executor.map(multiply, { factor: 2 }, orders(40, 5), stage);
    expect(log.started).toHaveLength(0);
    await call;
    expect(log.started.length).toBeGreaterThan(0);
  });

  test("the caller leaves long inputs to workers, after its first", async () => {
    const answers = await pool({ callerHelps: true }).executor.map(multiply, { factor: 2 }, orders(4, 220), stage);
    expect(answers.map((answer) => answer.thread === THIS_THREAD)).toEqual([true, false, false, false]);
  });

  test.for([false, true])("concurrent calls share the workers (caller helps: %s)", async (callerHelps) => {
    const { executor, log } = pool({ callerHelps });
    const factors = [1, 2, 3, 4, 5, 6, 7, 8];
    const all = await Promise.all(factors.map((factor) => executor.map(multiply, { factor }, orders(4, 2), stage)));
    expect(all.map(products)).toEqual(factors.map((factor) => [0, factor, 2 * factor, 3 * factor]));
    expect(log.started.length).toBeLessThanOrEqual(2);
  });

  test("idle workers retire, and others start when needed", async () => {
    const { executor, log } = pool();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true });
    onTestFinished(() => void vi.useRealTimers());
    await executor.map(multiply, { factor: 2 }, orders(2), stage);
    vi.advanceTimersByTime(60_000);
    expect(log.ended).toBe(2);
    expect(products(await executor.map(multiply, { factor: 2 }, orders(2), stage))).toEqual([0, 2]);
  });
});

describe("failure", () => {
  test("the first failing input's error crosses with its class, code and details", async () => {
    const inputs: Order[] = [
      { value: 1, act: "refuse", busyMs: 150 },
      { value: 2, act: "refuse" },
    ];
    const error = await pool()
      .executor.map(multiply, { factor: 1 }, inputs, stage)
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(AnisofieldError);
    expect(error).toMatchObject({ code: "refused", message: "No 1.", details: { value: 1 } });
  });

  test("other errors, a worker's death and what cannot be sent all reject, and the pool goes on", async () => {
    const { executor } = pool();
    const run = (order: Order) => executor.map(multiply, { factor: 2 }, [order], stage);
    await expect(run({ value: 0, act: "throw" })).rejects.toThrow(RangeError);
    await expect(run({ value: 0, act: "return a function" })).rejects.toThrow(/cloned/);
    await expect(run({ value: run as never })).rejects.toThrow(/cloned/);
    await expect(run({ value: 0, act: "exit" })).rejects.toMatchObject({
      code: "worker-failed",
      message: expect.stringContaining("status 7"),
    });
    expect(products(await run({ value: 4 }))).toEqual([8]);
  });

  test.for(["wait", "spin"] as const)("an abort stops a task that would %s for ever", async (act) => {
    const { executor, log } = pool({ threads: 2 });
    const [controller, seen] = [new AbortController(), counters()];
    const call = executor.map(multiply, { factor: 1, seen }, [{ value: 0, act }], {
      ...stage,
      signal: controller.signal,
    });
    await vi.waitUntil(() => Atomics.load(seen, 0) === 1, PATIENT);
    controller.abort("enough");
    await expect(call).rejects.toBe("enough");
    await vi.waitUntil(() => (act === "wait" ? Atomics.load(seen, 1) : log.ended) === 1, PATIENT);
    expect(products(await executor.map(multiply, { factor: 2 }, orders(3), stage))).toEqual([0, 2, 4]);
  });

  test("tasks run inline when workers cannot start, or do not know them", async () => {
    const missing = await pool({ file: "absent.js" }).executor.map(multiply, { factor: 2 }, orders(3), stage);
    const unknown = await pool().executor.map({ ...multiply, name: "other" }, { factor: 2 }, orders(3), stage);
    for (const answers of [missing, unknown]) {
      expect(products(answers)).toEqual([0, 2, 4]);
      expect([...distinct(answers, "thread")]).toEqual([THIS_THREAD]);
    }
  });

  test("a number of threads must be a whole number, and one thread is inline", () => {
    for (const threads of [0, -1, 1.5, Number.NaN, 1e6]) expect(() => resolveThreads(threads)).toThrow(/threads must/);
    expect(executorFor(1)).toBe(inlineExecutor);
  });
});

test("a stream of one thread leaves its caller free only when asked to", async () => {
  for (const sparesCaller of [false, true]) {
    const { value } = await pool({ threads: 1 }).stream(orders(1), { sparesCaller }).next();
    expect(value.thread !== THIS_THREAD).toBe(sparesCaller);
  }
});

describe.for([1, 2])("a stream on %i threads", (threads) => {
  test("keeps the order, reads a bounded way ahead, and closes an endless source", async () => {
    let [read, given, closed] = [0, 0, false];
    function* endless() {
      try {
        for (;;) yield { value: read++, busyMs: read % 3 };
      } finally {
        closed = true;
      }
    }
    for await (const answer of pool({ threads }).stream(endless())) {
      expect(answer.product).toBe(2 * given);
      expect(read - given).toBeLessThanOrEqual(2 * threads);
      if (++given === 20) break;
    }
    await vi.waitUntil(() => closed, PATIENT);
  });

  test("gives an output while the source waits, then the source's error", async () => {
    let release = () => {};
    async function* source() {
      yield { value: 3 };
      await new Promise<void>((resolve) => {
        release = resolve;
      });
      throw new Error("unreadable");
    }
    const outputs = pool({ threads }).stream(source(), { lookAhead: 4 });
    expect((await outputs.next()).value.product).toBe(6);
    release();
    await expect(outputs.next()).rejects.toThrow("unreadable");
  });
});

describe("a program run with --input-type=module -e", () => {
  const run = (cwd: string, body: string) => {
    const program = `import * as pool from "./caller.js";
      const shared = { factor: 2 }, inputs = [{ value: 1 }, { value: 2 }];
      ${body}
      // Anything that kept the process alive would let this timer fire.
      setTimeout(() => process.exit(9), 5000).unref();`;
    return runProgram(process.execPath, ["--input-type=module", "-e", program], cwd);
  };
  const STREAM = `for await (const { product, thread } of pool.streamTasks(pool.multiply, shared, inputs, { threads: 2 })) {
    console.log(JSON.stringify([product, thread === pool.THIS_THREAD]));
  }`;

  test("uses workers, and ends while they idle", async () => {
    const map = `await pool.executorFor(2).map(pool.multiply, shared, inputs, { stage: "" });`;
    expect(await run(folder, STREAM + map)).toBe("[2,false]\n[4,false]\n");
  });

  test("stays alive for a call that waits for the workers of an aborted one", async () => {
    const aborted = `const long = [{ busyMs: 250 }, { act: "spin" }, { act: "spin" }], signal = AbortSignal.timeout(700);
      await pool.executorFor(2).map(pool.multiply, shared, long, { stage: "", signal }).catch(() => {});`;
    expect(await run(folder, aborted + STREAM)).toBe("[2,false]\n[4,false]\n");
  });

  test("runs inline when it was bundled without the worker's file", async () => {
    const alone = join(folder, "alone");
    mkdirSync(alone);
    copyFileSync(join(folder, "caller.js"), join(alone, "caller.js"));
    expect(await run(alone, STREAM)).toBe("[2,true]\n[4,true]\n");
  });
});
