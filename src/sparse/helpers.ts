// What a platform may add to the solver: threads, and faster kernels.
import type { Binary } from "./kernels/instance.js";

/** Asks a thread to instantiate `module` on `memory`, then call its export `help(layout, thread)`. */
export interface Invitation {
  module: WebAssembly.Module;
  memory: WebAssembly.Memory;
  layout: number;
}

/** Threads that can work inside a shared memory. The platform provides them, if it can. */
export interface Helpers {
  /** Invites threads 1 to `count`. It must not wait for them: the work is finished whether they come or not. */
  invite(invitation: Invitation, count: number): void;
  /** A memory is no longer in use, and the helpers must let go of it. */
  forget(): void;
}

let registered: Helpers | undefined;

export function registerHelpers(helpers: Helpers | undefined): void {
  registered = helpers;
}

export function availableHelpers(): Helpers | undefined {
  return registered;
}

/** Under this, compiling a second module costs more than it saves. It is a mesh of about 25,000 vertices. */
const LEAST_FUSED_FLOPS = 5e8;

let provideFused: (() => Binary | undefined) | undefined;

export function registerFusedKernels(provide: typeof provideFused): void {
  provideFused = provide;
}

/** Fused multiply-adds round differently, so the choice depends on the matrix and the engine, never on the threads. */
export function fusedKernelsFor(flops: number): Binary | undefined {
  return flops >= LEAST_FUSED_FLOPS ? provideFused?.() : undefined;
}
