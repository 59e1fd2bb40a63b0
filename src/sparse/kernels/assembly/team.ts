// Shares a factorisation or an inverse between threads. Each thread takes whole subtrees, and all work together on
// each front of the crown above them.
import { awaitFinished, awaitNotice, claim, FAILED, finishChunk, isOpen, LANES_TAKEN, post, posted } from "./board";
import { factoriseFront } from "./factor";
import type { Front } from "./front";
import { invertFront } from "./inverse";
import { attach, type Layout, layout, plan } from "./state";
import { lead, performChunk, Step } from "./steps";

/** A helper's whole part in an operation. A helper and its replacement may overlap, and must not share a lane. */
export function help(to: Layout, thread: i32): void {
  if (atomic.xchg<u8>(LANES_TAKEN + thread, 1)) return;
  attach(to, thread);
  while (isOpen()) {
    takeChunks();
    awaitNotice();
  }
  atomic.store<u8>(LANES_TAKEN + thread, 0);
}

function takeChunks(): void {
  for (let start = claim(); start >= 0; start = claim()) {
    const step = posted().step;
    if (step === Step.FactoriseSubtrees || step === Step.InvertSubtrees) doSubtree(step, start);
    else performChunk(start);
    finishChunk();
  }
}

function doSubtrees(step: Step): void {
  if (layout.subtreeCount > 1) {
    post(step, changetype<Front>(0), 0, 0, layout.subtreeCount, 1);
    takeChunks();
    awaitFinished();
  } else if (layout.subtreeCount === 1) doSubtree(step, 0);
}

function doSubtree(step: Step, index: i32): void {
  const first = layout.subtrees[2 * index];
  const last = layout.subtrees[2 * index + 1];
  if (step === Step.FactoriseSubtrees) factoriseFronts(first, last);
  else invertFronts(first, last);
}

function factoriseFronts(first: i32, last: i32): void {
  for (let index = first; index <= last; index++) {
    const slot = <u32>factoriseFront(plan.front(index));
    if (<i32>slot < 0) continue;
    for (let known = atomic.load<u32>(FAILED); slot < known; known = atomic.load<u32>(FAILED)) {
      atomic.cmpxchg<u32>(FAILED, known, slot);
    }
    return;
  }
}

function invertFronts(first: i32, last: i32): void {
  for (let index = last; index >= first; index--) invertFront(plan.front(index));
}

/** Returns the first unknown, in the order of elimination, whose pivot is not positive; or −1. */
export function factorise(): i32 {
  store<i32>(FAILED, -1);
  doSubtrees(Step.FactoriseSubtrees);
  lead(true);
  for (let i = 0; i < layout.crownCount; i++) {
    const index = layout.crown[i];
    if (<u32>plan.front(index).firstSlot < load<u32>(FAILED)) factoriseFronts(index, index);
  }
  lead(false);
  const failed = load<i32>(FAILED);
  for (let i = 0; failed >= 0 && i < plan.size; i++) if (plan.slotOf[i] === failed) return i;
  return -1;
}

export function invert(): void {
  lead(true);
  for (let i = layout.crownCount - 1; i >= 0; i--) invertFront(plan.front(layout.crown[i]));
  lead(false);
  doSubtrees(Step.InvertSubtrees);
}
