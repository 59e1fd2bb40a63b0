// The steps of the selected inverse that work on some strips of one front, and so can be shared between threads.
// inverse.ts defines Z and Y.
import { type Front, stripOf, TILE, triangleBytes } from "./front";
import { panelOf, plan } from "./state";
import { ASSIGN, CACHED_BYTES, multiply, multiplyByNegatedRows, putColumn, transpose } from "./tile";

/** Column tiles of Y packed at a time. Mirrored by src/sparse/layout.ts. */
export const BLOCK_TILES = 8;

// @inline
export function stripBytes(front: Front): usize {
  return <usize>(front.pivotTiles + front.lowerTiles) * TILE;
}

/** Copies lower strips [from, to), up to the diagonal, out of the parent's block, and mirrors them. */
export function gatherStrips(front: Front, from: i32, to: i32): void {
  for (let i = from; i < to; i++) gatherStrip(front, i);
}

function gatherStrip(front: Front, strip: i32): void {
  const parent = plan.front(front.parent);
  const bytes = stripBytes(front);
  const corner = front.block + <usize>front.pivotTiles * (bytes + TILE);
  let columns = plan.rowInParent.from(front.firstRow);
  const row0 = blockRow(parent, columns[4 * strip]);
  const row1 = blockRow(parent, columns[4 * strip + 1]);
  const row2 = blockRow(parent, columns[4 * strip + 2]);
  const row3 = blockRow(parent, columns[4 * strip + 3]);
  let tile = corner + <usize>strip * bytes;
  let mirror = corner + <usize>strip * TILE;
  for (let j = 0; j <= strip; j++, tile += TILE, mirror += bytes) {
    gatherColumns(row0, row1, row2, row3, <usize>columns[0] * 32, <usize>columns[1] * 32, tile, mirror);
    gatherColumns(row0, row1, row2, row3, <usize>columns[2] * 32, <usize>columns[3] * 32, tile + 64, mirror + 16);
    columns = columns.from(4);
  }
}

// @inline
function gatherColumns(
  row0: usize,
  row1: usize,
  row2: usize,
  row3: usize,
  first: usize,
  second: usize,
  out: usize,
  mirror: usize,
): void {
  const top0 = pair(row0 + first, row1 + first);
  const low0 = pair(row2 + first, row3 + first);
  const top1 = pair(row0 + second, row1 + second);
  const low1 = pair(row2 + second, row3 + second);
  putColumn(out, top0, low0, ASSIGN);
  putColumn(out + 32, top1, low1, ASSIGN);
  v128.store(mirror, f64x2.shuffle(top0, top1, 0, 2));
  v128.store(mirror, f64x2.shuffle(top0, top1, 1, 3), 32);
  v128.store(mirror, f64x2.shuffle(low0, low1, 0, 2), 64);
  v128.store(mirror, f64x2.shuffle(low0, low1, 1, 3), 96);
}

// @inline
function pair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

// @inline
export function blockRow(front: Front, row: i32): usize {
  return front.block + <usize>(row >> 2) * stripBytes(front) + <usize>(row & 3) * 8;
}

/** Column tiles [from, to) of Y, each transposed into a strip, with L_jj⁻ᵀ in the diagonal's place. */
export function packColumns(front: Front, room: usize, first: i32, from: i32, to: i32): void {
  const panel = panelOf(front);
  const tiles = front.pivotTiles;
  const strips = tiles + front.lowerTiles;
  for (let j = from; j < to; j++) {
    const packed = room + <usize>(j - first) * stripBytes(front);
    const column = <usize>j * TILE;
    const diagonal = panel + triangleBytes(j) + column;
    transpose(diagonal, packed + column);
    for (let k = j + 1; k < strips; k++) {
      multiplyByNegatedRows(stripOf(panel, tiles, k) + column, diagonal, packed + <usize>k * TILE);
    }
  }
}

export function recurStrips(front: Front, room: usize, first: i32, from: i32, to: i32): void {
  const end = min(first + BLOCK_TILES, front.pivotTiles);
  const cached = max(<i32>(CACHED_BYTES / stripBytes(front)), 4);
  for (let i = from; i < to; i += cached) {
    for (let j = end - 1; j >= first; j--) recurColumn(front, room, first, j, i, min(i + cached, to));
  }
}

/** Z_ij and its mirror image, for i in [from, to). */
export function recurColumn(front: Front, room: usize, first: i32, j: i32, from: i32, to: i32): void {
  const bytes = stripBytes(front);
  const after = <usize>(j + 1) * TILE;
  const depth = <usize>(4 * front.pivotTiles + front.height) * 32 - after;
  const packed = room + <usize>(j - first) * bytes + after;
  let tile = front.block + <usize>from * bytes + after - TILE;
  let mirror = front.block + <usize>j * bytes + <usize>from * TILE;
  for (const end = mirror + <usize>(to - from) * TILE; mirror < end; mirror += TILE, tile += bytes) {
    multiply(tile + TILE, packed, depth, tile, ASSIGN);
    transpose(tile, mirror);
  }
}
