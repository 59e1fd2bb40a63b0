// The selected inverse Z, by Takahashi's recurrence on tiles, from the root down:
//   Z_ij = Σ_{k>j} Z_ik Y_kj (+ L_jj⁻ᵀ L_jj⁻¹ if i = j),  where Y_kj = −L_kj L_jj⁻¹.
// A front's block of Z is a full square of strips. It lives only until its children have taken their parts.
import { type Front, TILE, triangleBytes } from "./front";
import { BLOCK_TILES, blockRow, recurColumn, stripBytes } from "./inverse-strips";
import { blockAt, layout, packingRoom, panelOf, plan } from "./state";
import { Step, share } from "./steps";
import { ASSIGN, multiply, transpose } from "./tile";

export function invertFront(front: Front): void {
  const tiles = front.pivotTiles;
  const strips = tiles + front.lowerTiles;
  front.block = blockAt(front.inverseOffset);
  if (front.parent >= 0) share(Step.Gather, front, 0, 0, front.lowerTiles);
  for (let first = (tiles - 1) & -BLOCK_TILES; first >= 0; first -= BLOCK_TILES) {
    const end = min(first + BLOCK_TILES, tiles);
    share(Step.Pack, front, first, first, end);
    share(Step.Recur, front, first, end, strips);
    for (let j = end - 1; j >= first; j--) {
      if (j + 1 < end) recurColumn(front, packingRoom(), first, j, j + 1, end);
      recurDiagonal(front, packingRoom(), first, j);
    }
  }
  storeEntries(front);
}

function recurDiagonal(front: Front, room: usize, first: i32, j: i32): void {
  const bytes = stripBytes(front);
  const column = <usize>j * TILE;
  const tile = front.block + <usize>j * bytes + column;
  // With L_jj⁻ᵀ at the head of both strips, one product gives both terms.
  transpose(panelOf(front) + triangleBytes(j) + column, tile);
  multiply(tile, room + <usize>(j - first) * bytes + column, bytes - column, tile, ASSIGN);
  for (let c: usize = 0; c < 3; c++) {
    for (let r = c + 1; r < 4; r++) store<f64>(tile + 32 * r + 8 * c, load<f64>(tile + 32 * c + 8 * r));
  }
}

function storeEntries(front: Front): void {
  const places = plan.entryPlace;
  const sources = plan.entrySource;
  const values = layout.values;
  for (let at = front.firstEntry, end = front.endEntry; at < end; at++) {
    const place = places[at];
    values[sources[at]] = load<f64>(blockRow(front, place & 0xffff) + <usize>(place >>> 16) * 32);
  }
}
