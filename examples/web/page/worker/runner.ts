import type { Progress } from "anisofield";
import type { jobs } from "./jobs.js";
import type { Answer, Call } from "./worker.js";

type Jobs = typeof jobs;

export class Cancelled extends Error {}

/** Runs jobs in a worker, so that the page stays free. */
export class Runner {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, { hear(answer: Answer): void; reject(error: Error): void }>();
  private calls = 0;

  run<Name extends keyof Jobs>(
    name: Name,
    request: Parameters<Jobs[Name]>[0],
    onProgress?: (progress: Progress) => void,
  ): Promise<Awaited<ReturnType<Jobs[Name]>>> {
    const id = this.calls++;
    this.worker ??= this.start();
    this.worker.postMessage({ id, name, request } satisfies Call);
    return new Promise((resolve, reject) => {
      const hear = (answer: Answer): void => {
        if ("progress" in answer) onProgress?.(answer.progress);
        else if ("error" in answer) reject(new Error(answer.error));
        else resolve(answer.result as Awaited<ReturnType<Jobs[Name]>>);
        if (!("progress" in answer)) this.waiting.delete(id);
      };
      this.waiting.set(id, { hear, reject });
    });
  }

  /** Ends the worker, which stops even a long factorisation at once. An idle one is kept. */
  cancel(): void {
    if (this.waiting.size > 0) this.stop(new Cancelled());
  }

  private stop(reason: Error): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const { reject } of this.waiting.values()) reject(reason);
    this.waiting.clear();
  }

  private start(): Worker {
    const worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Answer>) => this.waiting.get(data.id)?.hear(data);
    worker.onerror = () =>
      this.stop(new Error("The computation could not run. Reload the page; if it happens again, try a newer browser."));
    return worker;
  }
}

/**
 * Makes a function that repeats `step` while `isBehind`, and resolves when it has caught up. One step runs at a time, and
 * then one for the latest wish, so that quick changes build no queue.
 */
export function catchingUp(isBehind: () => boolean, step: () => Promise<void>): () => Promise<void> {
  let running: Promise<void> | undefined;
  return async () => {
    while (isBehind()) {
      running ??= step().finally(() => {
        running = undefined;
      });
      await running;
    }
  };
}
