// Node threads that join a large factorisation inside its shared memory.
import { isMainThread, Worker } from "node:worker_threads";
import { type Helpers, type Invitation, registerFusedKernels, registerHelpers } from "../sparse/helpers.js";
import { fusedKernels } from "./kernels/fused.js";

/** Source text rather than a file, so that it survives bundling and starts without loading anything. */
const HELPER_SOURCE = `
const { parentPort, workerData: thread } = require("node:worker_threads");
const instances = new Map();
parentPort.on("message", (message) => {
  if (message === null) return parentPort.close();
  const { id, module, memory, layout } = message;
  if (module) instances.set(id, new WebAssembly.Instance(module, { env: { memory }, arrays: { outOfMemory() {} } }));
  instances.get(id).exports.help(layout, thread);
});`;

/** Finalisers run only between tasks, so helpers are also replaced after meeting this many memories. */
const MOST_MEMORIES = 6;

interface Helper {
  worker: Worker;
  /** The helper's number for each memory that it has been sent. */
  ids: WeakMap<WebAssembly.Memory, number>;
  memories: number;
}

class NodeHelpers implements Helpers {
  private helpers: Helper[] = [];
  private unavailable = false;

  invite(invitation: Invitation, count: number): void {
    const { memory, layout } = invitation;
    if (this.helpers.some((helper) => helper.memories >= MOST_MEMORIES && !helper.ids.has(memory))) this.forget();
    while (this.helpers.length < count && !this.unavailable) this.start();
    for (const helper of this.helpers.slice(0, count)) {
      const known = helper.ids.get(memory);
      const id = known ?? helper.memories++;
      helper.ids.set(memory, id);
      helper.worker.postMessage(known === undefined ? { id, ...invitation } : { id, layout });
    }
  }

  /** An idle thread never collects garbage, so only its end frees a memory. It is asked to end, never stopped mid-work. */
  forget(): void {
    for (const { worker } of this.helpers) worker.postMessage(null);
    this.helpers = [];
  }

  /** Where threads are forbidden or exhausted, the calling thread does all the work, with the same result. */
  private start(): void {
    try {
      const worker = new Worker(HELPER_SOURCE, {
        eval: true,
        workerData: this.helpers.length + 1,
        execArgv: [],
        env: {},
      });
      worker.on("error", () => {
        this.unavailable = true;
      });
      worker.unref();
      this.helpers.push({ worker, ids: new WeakMap(), memories: 0 });
    } catch {
      this.unavailable = true;
    }
  }
}

const helpers = new NodeHelpers();

/** Lets `Cholesky` use fused kernels and, outside a worker, its `threads` option. Nothing starts until a matrix needs it. */
export function enableSharedHelpers(): void {
  registerFusedKernels(fusedKernels);
  if (isMainThread) registerHelpers(helpers);
}
