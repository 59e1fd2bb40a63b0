// The loops over a mesh run in WebAssembly, since JavaScript takes most of a small fit to warm up. The kernels keep no
// state: arrays are copied in and out, which costs little beside the loops.
import { AnisofieldError } from "../../base/errors.js";
import { createMemory } from "../../base/wasm-memory.js";
import { BINARY } from "./binary.generated.js";

/** The exports of assembly/index.ts. */
type Kernel =
  | "vertexPattern"
  | "addElements"
  | "operatorValues"
  | "operatorSlopes"
  | "fullRows"
  | "squaredPattern"
  | "precisionValues"
  | "precisionAdjoint"
  | "symmetricProducts"
  | "addRankOnes"
  | "rowProducts"
  | "pairProducts"
  | "sandwichDiagonal"
  | "lowerFactor"
  | "invertLower"
  | "unpack"
  | "packedProducts"
  | "packedSandwich"
  | "symmetricTimesSparse"
  | "transposedSandwich"
  | "innerProducts";

type Numbers = Int32Array | Float64Array;

interface Machine {
  exports: Record<Kernel | "allocate" | "freeFrom", (...numbers: number[]) => number>;
  memory: WebAssembly.Memory;
  ints: Int32Array;
  doubles: Float64Array;
}

/** A memory cannot shrink, so one that has grown past this is left to the garbage collector between calls. */
const KEPT_BYTES = 32 * 2 ** 20;
export const FIRST_ADDRESS = 64;

let compiled: WebAssembly.Module | undefined;
let small: Machine | undefined;
let large: WeakRef<Machine> | undefined;

export function outOfMemory(): never {
  throw new AnisofieldError(
    "too-large",
    "The mesh needs more memory than WebAssembly can have here. Use a coarser one.",
  );
}

function newMachine(): Machine {
  compiled ??= compileKernels(BINARY);
  const memory = createMemory(2 ** 21);
  const { exports } = new WebAssembly.Instance(compiled, { env: { memory }, arrays: { outOfMemory } });
  return { exports: exports as Machine["exports"], memory, ints: new Int32Array(0), doubles: new Float64Array(0) };
}

export function compileKernels(base64: string): WebAssembly.Module {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new WebAssembly.Module(bytes);
}

/** The whole memory as numbers of the array's kind. Growing the memory empties earlier views. */
function heapFor(machine: Machine, array: Numbers): Numbers {
  if (machine.ints.length === 0) {
    machine.ints = new Int32Array(machine.memory.buffer);
    machine.doubles = new Float64Array(machine.memory.buffer);
  }
  return array.BYTES_PER_ELEMENT === 4 ? machine.ints : machine.doubles;
}

/** Calls a kernel with its numbers, the arrays that it reads, and those that it writes, which start as zeros. */
export function runKernel(kernel: Kernel, numbers: number[], reads: Numbers[], writes: Numbers[]): number {
  const machine = small ?? large?.deref() ?? newMachine();
  const { exports } = machine;
  const parameters = numbers.slice();
  exports.freeFrom(FIRST_ADDRESS);
  for (const array of reads) {
    const address = exports.allocate(array.byteLength) >>> 0;
    heapFor(machine, array).set(array, address / array.BYTES_PER_ELEMENT);
    parameters.push(address);
  }
  const results = writes.map((array) => {
    const address = exports.allocate(array.byteLength) >>> 0;
    const first = address / array.BYTES_PER_ELEMENT;
    heapFor(machine, array).fill(0, first, first + array.length);
    parameters.push(address);
    return first;
  });
  const result = exports[kernel](...parameters);
  for (const [k, array] of writes.entries())
    array.set(heapFor(machine, array).subarray(results[k], results[k] + array.length));
  small = machine.ints.byteLength <= KEPT_BYTES ? machine : undefined;
  large = small ? undefined : new WeakRef(machine);
  return result;
}
