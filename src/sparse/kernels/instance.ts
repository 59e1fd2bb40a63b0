import { AnisofieldError } from "../../base/errors.js";
import { createMemory, PAGE } from "../../base/wasm-memory.js";
import { BINARY, MEMORY_FLAGS_AT } from "./binary.generated.js";

/** The exports of assembly/index.ts. Addresses above 2 GiB come back negative. */
export interface Kernels {
  allocate(bytes: number): number;
  freeFrom(address: number): void;
  firstBadColumn(size: number, entries: number, columnStart: number, rowIndex: number): number;
  analyse(size: number, denseCount: number, columnStart: number, rowIndex: number, points: number): number;
  attach(layout: number, thread: number): void;
  open(): void;
  close(): void;
  factorise(): number;
  invert(): void;
  diagonalMantissa(): number;
  diagonalExponent(): number;
  solve(vectors: number, count: number, work: number, forward: boolean): void;
}

/** The kernels, bound to a memory of their own. */
export interface Instance {
  kernels: Kernels;
  memory: WebAssembly.Memory;
  module: WebAssembly.Module;
  /**
   * The garbage collector does not count shared memory, and would let dead factors pile up. It does count this
   * buffer of the same size, whose pages are never touched and so cost nothing.
   */
  ballast?: ArrayBuffer;
}

const SHARED_FLAG = 2;

/** The kernels in base64, and the place of the byte that says whether their memory is shared. */
export interface Binary {
  text: string;
  memoryFlagsAt: number;
}

const PLAIN: Binary = { text: BINARY, memoryFlagsAt: MEMORY_FLAGS_AT };
const modules = new Map<Binary, WebAssembly.Module[]>();

/** A module links to shared or to unshared memory; the two differ in one bit. */
function compiled(binary: Binary, shared: boolean): WebAssembly.Module {
  const known = modules.get(binary) ?? [];
  modules.set(binary, known);
  if (!known[Number(shared)]) {
    const text = atob(binary.text);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    if (shared) bytes[binary.memoryFlagsAt] |= SHARED_FLAG;
    known[Number(shared)] = new WebAssembly.Module(bytes);
  }
  return known[Number(shared)];
}

export function tooLarge(bytes?: number): AnisofieldError {
  const need = bytes === undefined ? "more memory than" : `${(bytes / 2 ** 30).toFixed(2)} GiB, which is more than`;
  const message = `The sparse factor needs ${need} WebAssembly can have here (4 GiB at most, and less under a cap on memory).`;
  return new AnisofieldError("too-large", `${message} Use a coarser mesh, with fewer vertices.`, { bytes });
}

function allocating<T>(bytes: number, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw error instanceof RangeError ? tooLarge(bytes) : error;
  }
}

function outOfMemory(): never {
  throw tooLarge();
}

/** Without `mostBytes`, the kernels may grow the memory as far as the machine allows. */
export function createInstance(bytes: number, mostBytes?: number, shared = false, binary = PLAIN): Instance {
  const ballast = shared ? allocating(bytes, () => new ArrayBuffer(bytes)) : undefined;
  const memory = allocating(bytes, () => createMemory(bytes, mostBytes, shared));
  const module = compiled(binary, shared);
  const { exports } = new WebAssembly.Instance(module, { env: { memory }, arrays: { outOfMemory } });
  return { kernels: exports as unknown as Kernels, memory, module, ballast };
}

export function growTo({ memory }: Instance, bytes: number): void {
  const missing = Math.ceil((bytes - memory.buffer.byteLength) / PAGE);
  if (missing > 0) allocating(bytes, () => memory.grow(missing));
}
