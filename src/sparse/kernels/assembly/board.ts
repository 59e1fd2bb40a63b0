// The notice board, at the start of memory. The leading thread posts one step at a time, cut into chunks, and every
// thread claims chunks of it. A notice stands until all its chunks are finished.
import type { Front } from "./front";
import { packingRoom } from "./state";

/** Chunks that nobody has taken; CLOSED between operations. */
const UNCLAIMED: usize = 64;
const UNFINISHED: usize = 128;
/** The lowest slot whose pivot failed, unsigned, so that −1 is none. */
export const FAILED: usize = 192;
const NOTICE: usize = 256;
export const LANES_TAKEN: usize = 320;
const CLOSED = -1;

/** Looks at a flag this many times before sleeping on it: steps follow each other faster than a thread wakes. */
const SPINS = 100000;

@unmanaged
export class Notice {
  step: i32;
  front: Front;
  detail: i32;
  room: usize;
  from: i32;
  to: i32;
  chunk: i32;
}

// @inline
export function posted(): Notice {
  return changetype<Notice>(NOTICE);
}

export function post(step: i32, front: Front, detail: i32, from: i32, to: i32, chunk: i32): void {
  const notice = posted();
  const chunks = (to - from + chunk - 1) / chunk;
  notice.step = step;
  notice.front = front;
  notice.detail = detail;
  notice.room = packingRoom();
  notice.from = from;
  notice.to = to;
  notice.chunk = chunk;
  atomic.store<i32>(UNFINISHED, chunks);
  atomic.store<i32>(UNCLAIMED, chunks);
  if (chunks > 1) atomic.notify(UNCLAIMED);
}

/** Takes a chunk from the end, where strips are longest. Returns its start, or −1 if none is left. */
export function claim(): i32 {
  for (let left = atomic.load<i32>(UNCLAIMED); left > 0; left = atomic.load<i32>(UNCLAIMED)) {
    if (atomic.cmpxchg<i32>(UNCLAIMED, left, left - 1) === left) return posted().from + (left - 1) * posted().chunk;
  }
  return -1;
}

export function finishChunk(): void {
  if (atomic.sub<i32>(UNFINISHED, 1) === 1) atomic.notify(UNFINISHED);
}

export function awaitFinished(): void {
  for (let left = atomic.load<i32>(UNFINISHED); left > 0; left = atomic.load<i32>(UNFINISHED)) {
    awaitChange(UNFINISHED, left);
  }
}

/** Returns once there may be a chunk to claim, or the board is closed. */
export function awaitNotice(): void {
  awaitChange(UNCLAIMED, 0);
}

function awaitChange(flag: usize, value: i32): void {
  for (let spin = 0; spin < SPINS; spin++) if (atomic.load<i32>(flag) !== value) return;
  atomic.wait<i32>(flag, value, -1);
}

/** Call before inviting helpers. */
export function open(): void {
  atomic.store<i32>(UNCLAIMED, 0);
}

export function isOpen(): bool {
  return atomic.load<i32>(UNCLAIMED) !== CLOSED;
}

export function close(): void {
  atomic.store<i32>(UNCLAIMED, CLOSED);
  atomic.notify(UNCLAIMED);
}
