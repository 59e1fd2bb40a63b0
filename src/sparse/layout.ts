// Where everything lies in a factor's memory.
import { frontTree, planTotals, TILE_BYTES, writeBlockOffsets } from "./plan.js";
import { type Schedule, scheduleFronts } from "./schedule.js";

/** The threads' notice board lies below this address. */
export const LAYOUT_ADDRESS = 512;
/** Vectors are solved this many at a time. */
export const SOLVE_GROUP = 4;
/** Strips that kernels/assembly/inverse-strips.ts packs at a time. */
const PACKED_STRIPS = 8;

/** Byte addresses and sizes. Everything from `values` on is scratch. */
export interface Layout {
  threads: number;
  schedule: Schedule;
  plan: number;
  subtrees: number;
  crown: number;
  factor: number;
  values: number;
  common: number;
  lanes: number;
  laneBytes: number;
  /** Solves reuse the scratch of the factorisation. */
  vectors: number;
  solveWork: number;
  bytes: number;
}

function after(address: number, bytes: number): number {
  return Math.ceil((address + bytes) / TILE_BYTES) * TILE_BYTES;
}

export function layOut(plan: Int32Array, size: number, entries: number, threads: number): Layout {
  const tree = frontTree(plan);
  const { slots, tiles } = planTotals(plan);
  const schedule = scheduleFronts(tree, threads);
  const longestStrip = tree.pivotTiles.reduce((most, pivots, i) => Math.max(most, pivots + tree.lowerTiles[i]), 0);
  const laneBytes = (schedule.stackTiles + PACKED_STRIPS * longestStrip) * TILE_BYTES;
  const planAddress = LAYOUT_ADDRESS + TILE_BYTES;
  const subtrees = after(planAddress, plan.byteLength);
  const crown = after(subtrees, schedule.subtrees.byteLength);
  const factor = after(crown, schedule.crown.byteLength);
  const values = after(factor, tiles * TILE_BYTES);
  const common = after(values, 8 * entries);
  const lanes = after(common, schedule.commonTiles * TILE_BYTES);
  const solveWork = after(values, 8 * SOLVE_GROUP * size);
  const bytes = Math.max(lanes + threads * laneBytes, after(solveWork, 8 * SOLVE_GROUP * slots + TILE_BYTES));
  const addresses = { plan: planAddress, subtrees, crown, factor, values, common, lanes, vectors: values, solveWork };
  return { threads, schedule, ...addresses, laneBytes, bytes };
}

/** Writes the plan, the schedule and the `Layout` record of kernels/assembly/state.ts. */
export function install(buffer: ArrayBuffer, layout: Layout, plan: Int32Array): void {
  const { subtrees, crown, updateOffsets, inverseOffsets, stackTiles } = layout.schedule;
  const words = new Int32Array(buffer);
  words.set(plan, layout.plan / 4);
  writeBlockOffsets(words.subarray(layout.plan / 4), updateOffsets, inverseOffsets);
  words.set(subtrees, layout.subtrees / 4);
  words.set(crown, layout.crown / 4);
  const areas = [layout.plan, layout.factor, layout.values, layout.common];
  const lanes = [layout.lanes, layout.laneBytes, stackTiles * TILE_BYTES];
  const lists = [layout.subtrees, subtrees.length / 2, layout.crown, crown.length];
  words.set([...areas, ...lanes, ...lists], LAYOUT_ADDRESS / 4);
}
