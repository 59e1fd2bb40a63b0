// Triangular solves with four right-hand sides, interleaved by slot: they form one more strip of the factor.
import { eliminateStrip } from "./factor-strips";
import { type Front, TILE, triangleBytes } from "./front";
import { panelOf, plan } from "./state";
import { ASSIGN, combine, isZero, multiply, putColumn, SUBTRACT } from "./tile";

/** X = L⁻¹ X over one front. */
export function forwardFour(front: Front, x: usize): void {
  const own = x + <usize>front.firstSlot * 32;
  const bytes = <usize>front.pivotTiles * TILE;
  const spare = x + <usize>plan.slotCount * 32;
  if (isZero(own, bytes)) return;
  eliminateStrip(own, panelOf(front), 0, front.pivotTiles);
  let strip = panelOf(front) + triangleBytes(front.pivotTiles);
  let rows = plan.rowSlot.from(front.firstRow);
  for (let i = front.lowerTiles; i > 0; i--, strip += bytes, rows = rows.from(4)) {
    multiply(own, strip, <usize>front.width * 32, spare, ASSIGN);
    putColumn(x + <usize>rows[0] * 32, v128.load(spare), v128.load(spare, 16), SUBTRACT);
    putColumn(x + <usize>rows[1] * 32, v128.load(spare, 32), v128.load(spare, 48), SUBTRACT);
    putColumn(x + <usize>rows[2] * 32, v128.load(spare, 64), v128.load(spare, 80), SUBTRACT);
    putColumn(x + <usize>rows[3] * 32, v128.load(spare, 96), v128.load(spare, 112), SUBTRACT);
  }
}

/** X = L⁻ᵀ X over one front. */
export function backwardFour(front: Front, x: usize): void {
  const own = x + <usize>front.firstSlot * 32;
  const bytes = <usize>front.pivotTiles * TILE;
  const depth = <usize>front.width * 32;
  let strip = panelOf(front) + triangleBytes(front.pivotTiles);
  let rows = plan.rowSlot.from(front.firstRow);
  for (let i = front.lowerTiles; i > 0; i--, strip += bytes, rows = rows.from(4)) {
    const row0 = x + <usize>rows[0] * 32;
    const row1 = x + <usize>rows[1] * 32;
    multiplyTransposed(strip, depth, row0, row1, x + <usize>rows[2] * 32, x + <usize>rows[3] * 32, own, SUBTRACT);
  }
  for (let j = front.pivotTiles - 1; j >= 0; j--) {
    const before = <usize>j * TILE;
    const next = own + before;
    strip = panelOf(front) + triangleBytes(j);
    multiplyTransposed(strip + before, TILE, next, next + 32, next + 64, next + 96, next, ASSIGN);
    multiplyTransposed(strip, before, next, next + 32, next + 64, next + 96, own, SUBTRACT);
  }
}

/** out = Sᵀ X or out −= Sᵀ X, for a strip S and the four rows of X at the given addresses. */
// @inline
function multiplyTransposed(
  strip: usize,
  bytes: usize,
  row0: usize,
  row1: usize,
  row2: usize,
  row3: usize,
  out: usize,
  mode: i32,
): void {
  const top0 = v128.load(row0);
  const top1 = v128.load(row1);
  const top2 = v128.load(row2);
  const top3 = v128.load(row3);
  const low0 = v128.load(row0, 16);
  const low1 = v128.load(row1, 16);
  const low2 = v128.load(row2, 16);
  const low3 = v128.load(row3, 16);
  for (let at: usize = 0; at < bytes; at += 32) {
    const column = strip + at;
    putColumn(out + at, combine(top0, top1, top2, top3, column), combine(low0, low1, low2, low3, column), mode);
  }
}
