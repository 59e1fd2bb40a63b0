// One instance serves every chain of a thread, since the kernels keep nothing from one move to the next.
import { createMemory } from "../../../../base/wasm-memory.js";
import { compileKernels, FIRST_ADDRESS, outOfMemory } from "../../../../fem/kernels/run.js";
import type { Random } from "../../../../numeric/random.js";
import { logMixingAtLogit, logMixingDensity, mixingCdf } from "../../../../stable/mixing.js";
import { BINARY } from "./binary.generated.js";

/** The exports of assembly/index.ts. */
type Kernel =
  | "allocate"
  | "freeFrom"
  | "setLaw"
  | "drawGivenNoise"
  | "holdPosterior"
  | "isOnTrack"
  | "relocate"
  | "redraw"
  | "toForm"
  | "sweepPatch";

/** What assembly/host.ts is answered from. */
export interface Host {
  alpha: number;
  random: Random;
  column?(vertex: number, out: Float64Array): void;
}

export interface Kernels {
  call: Record<Kernel, (...numbers: number[]) => number>;
  /** Copies an array in, and gives its address. */
  put(array: Int32Array | Float64Array): number;
  /** Copies numbers out. */
  get(address: number, length: number): Float64Array;
}

/** The edges of the cells of A's law, as logits. */
const EDGES = Float64Array.of(-Infinity, ...Array.from({ length: 40 }, (_, k) => k - 3), Infinity);
const TAILS = EDGES.map((logit) => 1 / (1 + Math.exp(logit)));

let host: Host;
let kernels: Kernels | undefined;

function newKernels(): Kernels {
  const memory = createMemory(2 ** 21);
  const { exports } = new WebAssembly.Instance(compileKernels(BINARY), {
    env: { memory },
    arrays: { outOfMemory },
    host: {
      exp: Math.exp,
      log: Math.log,
      uniform: () => host.random.uniform(),
      mixingAtTail: (tail: number) => Math.exp(logMixingAtLogit(host.alpha, Math.log((1 - tail) / tail))),
      logJumpPrior: (mixing: number, cut: number) =>
        logMixingDensity(host.alpha, Math.log(mixing)) - Math.log(mixingCdf(host.alpha, cut)),
      solveColumn: (vertex: number, address: number) =>
        host.column?.(vertex, new Float64Array(memory.buffer, address >>> 0)),
    },
  });
  const call = exports as Kernels["call"];
  return {
    call,
    put(array) {
      const address = call.allocate(array.byteLength) >>> 0;
      new Uint8Array(memory.buffer, address).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
      return address;
    },
    get: (address, length) => new Float64Array(memory.buffer, address, length).slice(),
  };
}

/** The kernels with an empty memory, ready to draw from A's law at the host's α. */
export function kernelsFor(given: Host): Kernels {
  host = given;
  kernels ??= newKernels();
  const { call, put } = kernels;
  call.freeFrom(FIRST_ADDRESS);
  const edges = EDGES.map((logit) => Math.exp(logMixingAtLogit(given.alpha, logit)));
  call.setLaw(EDGES.length, put(edges), put(TAILS));
  return kernels;
}
