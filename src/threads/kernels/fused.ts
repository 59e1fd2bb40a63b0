// The solver's kernels with fused multiply-adds. Browsers do without, which keeps a second binary out of their bundle.
import { createRequire } from "node:module";
import { BINARY, MEMORY_FLAGS_AT } from "./binary.generated.js";

const FUSED = { text: BINARY, memoryFlagsAt: MEMORY_FLAGS_AT };
let isSupported: boolean | undefined;

/** Node 20 has the standard's relaxed SIMD behind a flag, which only lets more modules compile. Later ones have it on. */
function canFuse(): boolean {
  if (process.versions.v8.startsWith("11.3."))
    createRequire(import.meta.url)("node:v8").setFlagsFromString("--experimental-wasm-relaxed-simd");
  return WebAssembly.validate(Buffer.from(BINARY, "base64"));
}

/** Undefined where the engine cannot run them. */
export function fusedKernels(): typeof FUSED | undefined {
  isSupported ??= canFuse();
  return isSupported ? FUSED : undefined;
}
