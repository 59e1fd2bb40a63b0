// The steps of a factorisation that work on some strips of one front, and so can be shared between threads.
import { type Front, stripOf, TILE, triangleBytes } from "./front";
import { panelOf } from "./state";
import { ASSIGN, CACHED_BYTES, clearTiles, multiply, multiplyByTriangle, SUBTRACT } from "./tile";

/** Column tiles eliminated together, so that their strips stay in cache while the rows below pass by. */
export const BLOCK_TILES = 8;

export function clearStrips(front: Front, from: i32, to: i32): void {
  clearTiles(stripOf(panelOf(front), front.pivotTiles, from), stripOf(panelOf(front), front.pivotTiles, to));
}

/** L_ij = (A_ij − Σ_{k<j} L_ik L_jkᵀ) L_jj⁻ᵀ for the tiles j in [first, end) of one strip. */
export function eliminateStrip(strip: usize, panel: usize, first: i32, end: i32): void {
  let pivots = panel + triangleBytes(first);
  for (let bytes = <usize>first * TILE; bytes < <usize>end * TILE; bytes += TILE) {
    if (bytes > 0) multiply(strip, pivots, bytes, strip + bytes, SUBTRACT);
    multiplyByTriangle(strip + bytes, pivots + bytes);
    pivots += bytes + TILE;
  }
}

export function eliminateStrips(front: Front, first: i32, from: i32, to: i32): void {
  const panel = panelOf(front);
  const tiles = front.pivotTiles;
  const end = min(first + BLOCK_TILES, tiles);
  for (let i = from; i < to; i++) eliminateStrip(stripOf(panel, tiles, i), panel, first, end);
}

/** Strips [from, to) of L Lᵀ over the lower rows. */
export function updateStrips(front: Front, from: i32, to: i32): void {
  const bytes = <usize>front.pivotTiles * TILE;
  const lower = panelOf(front) + triangleBytes(front.pivotTiles);
  const cached = max(<i32>(CACHED_BYTES / bytes), 4);
  for (let first = 0; first < to; first += cached) {
    for (let i = max(from, first); i < to; i++) {
      const out = front.block + triangleBytes(i) + <usize>first * TILE;
      const count = min(cached, i + 1 - first);
      multiplyStrips(
        lower + <usize>i * bytes,
        lower + <usize>first * bytes,
        <usize>front.width * 32,
        bytes,
        out,
        count,
      );
    }
  }
}

function multiplyStrips(strip: usize, others: usize, bytes: usize, stride: usize, out: usize, count: i32): void {
  for (const end = out + <usize>count * TILE; out < end; out += TILE, others += stride) {
    multiply(strip, others, bytes, out, ASSIGN);
  }
}
