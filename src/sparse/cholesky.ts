import { checkKeys } from "../base/checks.js";
import { AnisofieldError } from "../base/errors.js";
import { MOST_BYTES } from "../base/wasm-memory.js";
import type { Analysis } from "./analyse.js";
import { availableHelpers, fusedKernelsFor } from "./helpers.js";
import type { Instance } from "./kernels/instance.js";
import { type Layout, layOut, SOLVE_GROUP } from "./layout.js";
import { Workspace } from "./workspace.js";

export interface CholeskyOptions {
  /** The most threads that a factorisation or selected inverse may use. Results do not depend on it. Default 1. */
  threads?: number;
}

/** A thread with less work than this costs more to start and wake than it saves. */
const FLOPS_PER_THREAD = 1.6e7;
/** The bookkeeping for one unknown, as arithmetic that takes as long. */
const FLOPS_PER_UNKNOWN = 2000;
const MOST_THREADS = 8;

function chooseLayout({ plan, size, entries, flops }: Analysis, wanted: number): Layout {
  const busy = Math.floor((flops + FLOPS_PER_UNKNOWN * size) / FLOPS_PER_THREAD);
  const useful = availableHelpers() ? Math.min(wanted, MOST_THREADS, busy) : 1;
  for (let threads = useful; threads > 1; threads >>= 1) {
    const layout = layOut(plan, size, entries, threads);
    if (layout.bytes <= MOST_BYTES) return layout;
  }
  return layOut(plan, size, entries, 1);
}

/** The factor A = L Lᵀ of a sparse positive definite matrix. Results are copies, in the caller's order of unknowns. */
export class Cholesky {
  readonly #size: number;
  readonly #entries: number;
  readonly #workspace: Workspace;
  #factorised = false;

  constructor(analysis: Analysis, options: CholeskyOptions = {}) {
    checkKeys("Cholesky", options, ["threads"]);
    const { threads = 1 } = options;
    if (!ArrayBuffer.isView(analysis?.plan)) {
      throw new AnisofieldError(
        "invalid-argument",
        "Cholesky needs an analysis. Pass it the result of analyse(pattern).",
      );
    }
    if (!Number.isInteger(threads) || threads < 1) {
      throw new AnisofieldError("invalid-argument", `threads must be a whole number from 1 up, not ${threads}.`);
    }
    this.#size = analysis.size;
    this.#entries = analysis.entries;
    this.#workspace = new Workspace(chooseLayout(analysis, threads), analysis.plan, fusedKernelsFor(analysis.flops));
  }

  /**
   * Factorises the matrix with these values, in the pattern's order, replacing any earlier factor.
   * Throws `not-positive-definite`, also for NaN or infinite values; the object can then be given other values.
   */
  factorise(values: Float64Array): void {
    if (values?.length !== this.#entries) {
      const message = `factorise needs ${this.#entries} values, one for each entry of the pattern, not ${values?.length}.`;
      throw new AnisofieldError("invalid-argument", message);
    }
    const { kernels, memory } = this.#workspace.enter();
    this.#factorised = false;
    new Float64Array(memory.buffer, this.#workspace.layout.values, this.#entries).set(values);
    const pivot = this.#workspace.withHelpers(kernels.factorise);
    if (pivot >= 0) {
      const message = `The matrix is not positive definite: the pivot of unknown ${pivot} is not a positive number.`;
      const remedy = "Look for values that are not finite, or add to the diagonal.";
      throw new AnisofieldError("not-positive-definite", `${message} ${remedy}`, { pivot });
    }
    this.#factorised = true;
  }

  /** log det A. */
  logDeterminant(): number {
    const { kernels } = this.#factor();
    const mantissa = kernels.diagonalMantissa();
    return 0 - 2 * (Math.log(mantissa) + Math.LN2 * kernels.diagonalExponent());
  }

  /** A⁻¹b for each of the vectors b, which lie one after another. */
  solve(rightHandSides: Float64Array): Float64Array {
    return this.#substitute(rightHandSides, true);
  }

  /** Turns vectors of independent standard normals, one after another, into draws with covariance A⁻¹. */
  sample(normals: Float64Array): Float64Array {
    return this.#substitute(normals, false);
  }

  /** The entries of A⁻¹ that lie in the pattern, in the pattern's order, in `out` or a new array. The factor is kept. */
  selectedInverse(out: Float64Array = new Float64Array(this.#entries)): Float64Array {
    if (!(out instanceof Float64Array) || out.length !== this.#entries) {
      const message = `selectedInverse writes into a Float64Array of ${this.#entries} values, one for each entry of the pattern.`;
      throw new AnisofieldError("invalid-argument", message);
    }
    const { kernels, memory } = this.#factor();
    this.#workspace.withHelpers(kernels.invert);
    out.set(new Float64Array(memory.buffer, this.#workspace.layout.values, this.#entries));
    return out;
  }

  /** Drops the factor now, so that its memory can go sooner. Never required; `factorise` works again afterwards. */
  release(): void {
    this.#factorised = false;
    this.#workspace.release();
  }

  #factor(): Instance {
    if (this.#factorised) return this.#workspace.enter();
    throw new AnisofieldError(
      "not-factorised",
      "There is no factor. Call factorise with a positive definite matrix first.",
    );
  }

  #substitute(vectors: Float64Array, forward: boolean): Float64Array {
    const size = this.#size;
    if (vectors?.length % size !== 0) {
      const message = `Expected vectors of ${size} numbers each, one after another, but the length is ${vectors?.length}.`;
      throw new AnisofieldError("invalid-argument", message);
    }
    const { kernels, memory } = this.#factor();
    const { layout } = this.#workspace;
    const result = new Float64Array(vectors);
    for (let start = 0; start < result.length; start += SOLVE_GROUP * size) {
      const group = result.subarray(start, start + SOLVE_GROUP * size);
      const inside = new Float64Array(memory.buffer, layout.vectors, group.length);
      inside.set(group);
      kernels.solve(layout.vectors, group.length / size, layout.solveWork, forward);
      group.set(inside);
    }
    return result;
  }
}
