import { AnisofieldError } from "./errors.js";

export const PAGE = 65_536;
/** One page short of 4 GiB, so that the end of every block is an address too. */
export const MOST_BYTES = 2 ** 32 - PAGE;
/** Where even this little is refused, no mesh is to blame. */
const SMALL_BYTES = 2 ** 24;

let growthLimit = MOST_BYTES;

/** A memory reserves the addresses of its largest size at once, so where addresses are scarce that size must be modest. */
export function limitGrowth(bytes: number): void {
  growthLimit = Math.min(bytes, MOST_BYTES);
}

/** A memory that may grow to `mostBytes`. Throws a RangeError if it is too large for the machine. */
export function createMemory(bytes: number, mostBytes = growthLimit, shared = false): WebAssembly.Memory {
  const initial = Math.max(1, Math.ceil(bytes / PAGE));
  try {
    return new WebAssembly.Memory({ initial, maximum: Math.max(initial, Math.ceil(mostBytes / PAGE)), shared });
  } catch (error) {
    if (!(error instanceof RangeError) || bytes > SMALL_BYTES) throw error;
    throw new AnisofieldError(
      "address-space",
      "WebAssembly was refused even a small memory, as under a cap on address space (ulimit -v). " +
        "Raise the cap, or start Node with NODE_OPTIONS=--disable-wasm-trap-handler.",
    );
  }
}
