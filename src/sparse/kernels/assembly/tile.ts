// Dense arithmetic on 4 × 4 tiles. Nearly all of the solver's time is spent in `multiply`.
import { TILE } from "./front";

/** Strips that are read again and again are taken in blocks of this size, which any second-level cache holds. */
export const CACHED_BYTES: usize = 262144;

export const ASSIGN = 0;
export const SUBTRACT = 1;

/** The kernels are compiled twice, since an engine refuses a whole module for one instruction that it lacks. */
// @inline
function plusProduct(sum: v128, a: v128, b: v128): v128 {
  if (ASC_FEATURE_RELAXED_SIMD) return f64x2.relaxed_madd(a, b, sum);
  return f64x2.add(sum, f64x2.mul(a, b));
}

/**
 * out = A Bᵀ or out −= A Bᵀ, for strips A and B of `bytes` > 0 bytes. `out` may lie in either.
 * Do not unroll the loop: V8 then moves the loads to the top and spills the sums.
 */
// @inline
export function multiply(a: usize, b: usize, bytes: usize, out: usize, mode: i32): void {
  let top0 = f64x2.splat(0);
  let low0 = top0;
  let top1 = top0;
  let low1 = top0;
  let top2 = top0;
  let low2 = top0;
  let top3 = top0;
  let low3 = top0;
  let left = a;
  let right = b;
  const end = a + bytes;
  do {
    const top = v128.load(left);
    const low = v128.load(left, 16);
    let factor = v128.load64_splat(right);
    top0 = plusProduct(top0, top, factor);
    low0 = plusProduct(low0, low, factor);
    factor = v128.load64_splat(right, 8);
    top1 = plusProduct(top1, top, factor);
    low1 = plusProduct(low1, low, factor);
    factor = v128.load64_splat(right, 16);
    top2 = plusProduct(top2, top, factor);
    low2 = plusProduct(low2, low, factor);
    factor = v128.load64_splat(right, 24);
    top3 = plusProduct(top3, top, factor);
    low3 = plusProduct(low3, low, factor);
    left += 32;
    right += 32;
  } while (left !== end);
  putColumn(out, top0, low0, mode);
  putColumn(out + 32, top1, low1, mode);
  putColumn(out + 64, top2, low2, mode);
  putColumn(out + 96, top3, low3, mode);
}

// @inline
export function putColumn(out: usize, top: v128, low: v128, mode: i32): void {
  v128.store(out, mode === ASSIGN ? top : f64x2.sub(v128.load(out), top));
  v128.store(out, mode === ASSIGN ? low : f64x2.sub(v128.load(out, 16), low), 16);
}

/** tile = tile · Mᵀ, for a lower triangular M. */
// @inline
export function multiplyByTriangle(tile: usize, m: usize): void {
  halfByTriangle(tile, m);
  halfByTriangle(tile + 16, m);
}

// @inline
function halfByTriangle(half: usize, m: usize): void {
  const x0 = v128.load(half);
  const x1 = v128.load(half, 32);
  const x2 = v128.load(half, 64);
  const x3 = v128.load(half, 96);
  v128.store(half, scaled(x0, m));
  v128.store(half, f64x2.add(scaled(x0, m + 8), scaled(x1, m + 40)), 32);
  v128.store(half, f64x2.add(f64x2.add(scaled(x0, m + 16), scaled(x1, m + 48)), scaled(x2, m + 80)), 64);
  const early = f64x2.add(scaled(x0, m + 24), scaled(x1, m + 56));
  v128.store(half, f64x2.add(early, f64x2.add(scaled(x2, m + 88), scaled(x3, m + 120))), 96);
}

// @inline
export function scaled(pair: v128, factorAt: usize): v128 {
  return f64x2.mul(pair, v128.load64_splat(factorAt));
}

// @inline
export function transpose(tile: usize, out: usize): void {
  transposeQuarter(tile, out);
  transposeQuarter(tile + 16, out + 64);
  transposeQuarter(tile + 64, out + 16);
  transposeQuarter(tile + 80, out + 80);
}

// @inline
function transposeQuarter(from: usize, to: usize): void {
  const first = v128.load(from);
  const second = v128.load(from, 32);
  v128.store(to, f64x2.shuffle(first, second, 0, 2));
  v128.store(to, f64x2.shuffle(first, second, 1, 3), 32);
}

/** Not memory.fill, which leaves compiled code, and on shared memory goes byte by byte. */
export function clearTiles(from: usize, to: usize): void {
  const zero = f64x2.splat(0);
  for (let tile = from; tile < to; tile += TILE) {
    putColumn(tile, zero, zero, ASSIGN);
    putColumn(tile + 32, zero, zero, ASSIGN);
    putColumn(tile + 64, zero, zero, ASSIGN);
    putColumn(tile + 96, zero, zero, ASSIGN);
  }
}

/** A sparse right-hand side is zero on most fronts, and a forward solve can pass those by. */
// @inline
export function isZero(from: usize, bytes: usize): bool {
  let at = from;
  while (at < from + bytes && !v128.any_true(v128.load(at))) at += 16;
  return at === from + bytes;
}

// @inline
function isPivot(value: f64): bool {
  return value > 0 && value < Infinity;
}

/** Replaces a symmetric tile by the inverse of its Cholesky factor. Returns the first bad pivot, or −1. */
export function invertFactor(tile: usize): i32 {
  // As L D Lᵀ with a unit L, which keeps the square roots out of the chain of dependent steps.
  const d0 = load<f64>(tile);
  if (!isPivot(d0)) return 0;
  const a10 = load<f64>(tile, 8);
  const a20 = load<f64>(tile, 16);
  const a30 = load<f64>(tile, 24);
  const l10 = a10 / d0;
  const l20 = a20 / d0;
  const l30 = a30 / d0;
  const d1 = load<f64>(tile, 40) - l10 * a10;
  if (!isPivot(d1)) return 1;
  const a21 = load<f64>(tile, 48) - l20 * a10;
  const a31 = load<f64>(tile, 56) - l30 * a10;
  const l21 = a21 / d1;
  const l31 = a31 / d1;
  const d2 = load<f64>(tile, 80) - l20 * a20 - l21 * a21;
  if (!isPivot(d2)) return 2;
  const a32 = load<f64>(tile, 88) - l30 * a20 - l31 * a21;
  const l32 = a32 / d2;
  const d3 = load<f64>(tile, 120) - l30 * a30 - l31 * a31 - l32 * a32;
  if (!isPivot(d3)) return 3;
  const top = f64x2.div(f64x2.splat(1), f64x2.sqrt(f64x2(d0, d1)));
  const low = f64x2.div(f64x2.splat(1), f64x2.sqrt(f64x2(d2, d3)));
  const m20 = l21 * l10 - l20;
  const zero = f64x2.splat(0);
  putColumn(tile, f64x2.mul(top, f64x2(1, -l10)), f64x2.mul(low, f64x2(m20, l31 * l10 - l30 - l32 * m20)), ASSIGN);
  putColumn(tile + 32, f64x2.mul(top, f64x2(0, 1)), f64x2.mul(low, f64x2(-l21, l32 * l21 - l31)), ASSIGN);
  putColumn(tile + 64, zero, f64x2.mul(low, f64x2(1, -l32)), ASSIGN);
  putColumn(tile + 96, zero, f64x2.mul(low, f64x2(0, 1)), ASSIGN);
  return -1;
}

/** out = −(tile · M)ᵀ, for a lower triangular M. */
// @inline
export function multiplyByNegatedRows(tile: usize, m: usize, out: usize): void {
  halfByNegatedRows(tile, m, out);
  halfByNegatedRows(tile + 16, m, out + 64);
}

// @inline
function halfByNegatedRows(half: usize, m: usize, out: usize): void {
  const x0 = f64x2.neg(v128.load(half));
  const x1 = f64x2.neg(v128.load(half, 32));
  const x2 = f64x2.neg(v128.load(half, 64));
  const x3 = f64x2.neg(v128.load(half, 96));
  const y0 = combine(x0, x1, x2, x3, m);
  const y1 = f64x2.add(f64x2.add(scaled(x1, m + 40), scaled(x2, m + 48)), scaled(x3, m + 56));
  const y2 = f64x2.add(scaled(x2, m + 80), scaled(x3, m + 88));
  const y3 = scaled(x3, m + 120);
  putColumn(out, f64x2.shuffle(y0, y1, 0, 2), f64x2.shuffle(y2, y3, 0, 2), ASSIGN);
  putColumn(out + 32, f64x2.shuffle(y0, y1, 1, 3), f64x2.shuffle(y2, y3, 1, 3), ASSIGN);
}

/** Σ x_i · weights_i. */
// @inline
export function combine(x0: v128, x1: v128, x2: v128, x3: v128, weights: usize): v128 {
  const early = f64x2.add(scaled(x0, weights), scaled(x1, weights + 8));
  return f64x2.add(early, f64x2.add(scaled(x2, weights + 16), scaled(x3, weights + 24)));
}
