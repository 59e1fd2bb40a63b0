import { checkKeys } from "../base/checks.js";
import { AnisofieldError } from "../base/errors.js";
import { MOST_BYTES } from "../base/wasm-memory.js";
import { createInstance, type Instance, tooLarge } from "./kernels/instance.js";
import { layOut } from "./layout.js";
import type { SymmetricPattern } from "./pattern.js";
import { copyPlan, planTotals } from "./plan.js";

export interface AnalyseOptions {
  /** Interleaved x and y of every unknown but the dense ones. They guide the ordering and never change the answer. */
  coordinates?: Float64Array;
  /** How many of the last unknowns have dense rows. They are eliminated last. Default 0. */
  denseCount?: number;
}

/** The ordering and structure of a factor. Plain data; it serves every matrix with the same pattern. */
export interface Analysis {
  readonly size: number;
  /** Entries in the pattern, and so the length of a matrix's values. */
  readonly entries: number;
  /** Non-zero entries in the Cholesky factor, the diagonal included. */
  readonly factorEntries: number;
  /** Floating-point operations in one factorisation: the sum of the squared column counts. */
  readonly flops: number;
  /** Memory that a `Cholesky` takes on one thread, solves and selected inverse included. */
  readonly bytes: number;
  /** Instructions for the kernels. Their format is private, and may change in any version. */
  readonly plan: Int32Array;
}

/** A memory cannot shrink, so one that has grown past this is left to the garbage collector. */
const KEPT_BYTES = 32 * 2 ** 20;
/** Address zero stands for "no coordinates". */
const FIRST_ADDRESS = 64;

let spare: Instance | undefined;

/**
 * Orders the unknowns to keep the factor sparse, and works out its structure.
 * Throws `invalid-pattern`, `invalid-argument`, or `too-large` if the factor cannot fit in 4 GiB.
 */
export function analyse(pattern: SymmetricPattern, options: AnalyseOptions = {}): Analysis {
  checkShape(pattern);
  const { size, columnStart, rowIndex } = pattern;
  checkKeys("analyse", options, ["coordinates", "denseCount"]);
  const { coordinates, denseCount = 0 } = options;
  checkOptions(size, denseCount, coordinates);
  const instance = spare ?? createInstance(2 ** 20);
  const { kernels, memory } = instance;
  spare = undefined;
  kernels.freeFrom(FIRST_ADDRESS);
  const starts = copyIn(instance, columnStart);
  const rows = copyIn(instance, rowIndex);
  const badColumn = kernels.firstBadColumn(size, rowIndex.length, starts, rows);
  if (badColumn >= 0) {
    const rule = `must hold its diagonal entry, then rows in ascending order and below ${size}`;
    throw invalidPattern(`Column ${badColumn} of the pattern ${rule}.`, { column: badColumn });
  }
  const address = kernels.analyse(size, denseCount, starts, rows, coordinates ? copyIn(instance, coordinates) : 0);
  const plan = copyPlan(memory.buffer, address >>> 0);
  if (memory.buffer.byteLength <= KEPT_BYTES) spare = instance;
  const { bytes } = layOut(plan, size, rowIndex.length, 1);
  if (bytes > MOST_BYTES) throw tooLarge(bytes);
  const { factorEntries, flops } = planTotals(plan);
  return { size, entries: rowIndex.length, factorEntries, flops, bytes, plan };
}

function copyIn({ kernels, memory }: Instance, array: Int32Array | Float64Array): number {
  const address = kernels.allocate(array.byteLength) >>> 0;
  new Uint8Array(memory.buffer, address, array.byteLength).set(
    new Uint8Array(array.buffer, array.byteOffset, array.byteLength),
  );
  return address;
}

function invalidPattern(cause: string, details?: Record<string, unknown>): AnisofieldError {
  return new AnisofieldError("invalid-pattern", `${cause} fromTriplets builds a valid pattern.`, details);
}

/** Unlike instanceof, this holds for arrays from another frame or context. */
function isArrayOf(kind: string, value: unknown): boolean {
  return Object.prototype.toString.call(value) === `[object ${kind}]`;
}

function checkShape(pattern: SymmetricPattern): void {
  if (!isArrayOf("Int32Array", pattern?.columnStart) || !isArrayOf("Int32Array", pattern.rowIndex)) {
    throw invalidPattern("A pattern needs columnStart and rowIndex, both Int32Array.");
  }
  const { size, columnStart, rowIndex } = pattern;
  if (!Number.isInteger(size) || size < 1) {
    throw invalidPattern(`The pattern's size must be a whole number from 1 up, not ${size}.`);
  }
  if (columnStart.length !== size + 1 || columnStart[0] !== 0 || columnStart[size] !== rowIndex.length) {
    throw invalidPattern(
      `columnStart must have ${size + 1} items, from 0 up to rowIndex's length, ${rowIndex.length}.`,
    );
  }
}

function checkOptions(size: number, denseCount: number, coordinates: Float64Array | undefined): void {
  if (!Number.isInteger(denseCount) || denseCount < 0 || denseCount > size) {
    throw new AnisofieldError(
      "invalid-argument",
      `denseCount must be a whole number from 0 to ${size}, not ${denseCount}.`,
    );
  }
  if (coordinates === undefined) return;
  const length = 2 * (size - denseCount);
  if (!isArrayOf("Float64Array", coordinates) || coordinates.length !== length) {
    const message = `coordinates must be a Float64Array of ${length} numbers: x and y of each unknown but the dense ones.`;
    throw new AnisofieldError("invalid-argument", message);
  }
  const bad = coordinates.findIndex((value) => !Number.isFinite(value));
  if (bad >= 0) {
    const message = `Unknown ${bad >> 1} has the coordinate ${coordinates[bad]}. Give finite coordinates, or none at all.`;
    throw new AnisofieldError("invalid-argument", message, { index: bad >> 1 });
  }
}
