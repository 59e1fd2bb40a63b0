import type { Reply, Request } from "./messages.js";

export interface WorkerEvents {
  reply(reply: Reply): void;
  /** The worker could not start, or has died. May come more than once. */
  lost(reason: string): void;
}

export interface WorkerHandle {
  post(request: Request): void;
  /** Whether the worker keeps the process alive. */
  hold(held: boolean): void;
  terminate(): void;
}

/** A worker's side of the channel. */
export interface ParentPort {
  post(reply: Reply): void;
  listen(receive: (request: Request) => void): void;
}

/** What a process may spend before it is ended. */
export interface Budget {
  cpuSeconds: number;
  bytes: number;
}

/** All that differs between Node and browsers. */
export interface Platform {
  cores(): number;
  /** How many threads the process has room for, whatever is asked. */
  mostThreads?: number;
  /** Whether the calling thread may take short inputs. A page's must stay free to draw. */
  callerHelps: boolean;
  /** Lets replies and timers through, between two inputs on the calling thread. */
  turn(): Promise<void>;
  /** Throws, or reports `lost`, where workers cannot start. */
  startWorker(events: WorkerEvents): WorkerHandle;
  /** Workers that start from now on run this code. */
  useWorkerSource?(source: string): void;
  parentPort(): ParentPort;
  /** Runs one of the workers' tasks in a process of its own. Null if that crashed or went past the budget. */
  runApart?: <Output>(task: string, input: unknown, budget: Budget) => Promise<Output | null>;
}
