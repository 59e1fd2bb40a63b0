// Cluster schedulers cap a job's address space (ulimit -v), which Node reserves far more of than it uses.
import { readFileSync } from "node:fs";

/** What Node reserves to start, and what a thread needs for its heap, its code and its WebAssembly memories. */
const START_BYTES = 2 ** 30;
const THREAD_BYTES = 2 ** 30;
/** A thread has two memories that grow on demand, and they may reserve half of its share together. */
const GROWING_SHARE = 1 / 4;

/** In bytes. Infinity where there is none, or the system does not tell. */
export function addressSpaceCap(): number {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync("/proc/self/limits", "latin1"))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** How many threads a cap has room for, and how far one WebAssembly memory of each may grow. */
export function roomUnder(cap: number, cores: number): { threads: number; growthBytes: number } {
  const free = Math.max(cap - START_BYTES, THREAD_BYTES);
  const threads = Math.floor(free / THREAD_BYTES);
  return { threads, growthBytes: (GROWING_SHARE * free) / Math.min(threads, cores + 1) };
}
