// Multifrontal Cholesky. Diagonal tiles hold the inverse of the factor's tile, so that every solve is a product.
import { panelRow } from "./extend-add";
import { BLOCK_TILES, eliminateStrip } from "./factor-strips";
import { type Front, TILE, triangleBytes } from "./front";
import { blockAt, layout, panelOf, plan } from "./state";
import { Step, share } from "./steps";
import { invertFactor, multiply, SUBTRACT } from "./tile";

/** Returns the slot of the first pivot that is not positive, or −1. */
export function factoriseFront(front: Front): i32 {
  const tiles = front.pivotTiles;
  const strips = tiles + front.lowerTiles;
  front.block = blockAt(front.updateOffset);
  share(Step.Clear, front, 0, 0, strips);
  loadEntries(front);
  passChildren(Step.AddToPanel, front);
  for (let first = 0; first < tiles; first += BLOCK_TILES) {
    const end = min(first + BLOCK_TILES, tiles);
    const failed = factoriseDiagonal(panelOf(front), first, end);
    if (failed >= 0) return front.firstSlot + failed;
    share(Step.Eliminate, front, first, end, strips);
  }
  share(Step.Update, front, 0, 0, front.lowerTiles);
  passChildren(Step.AddToUpdate, front);
  return -1;
}

// @inline
function passChildren(step: Step, front: Front): void {
  for (let child = front.lastChild; child >= 0; child = plan.front(child).previousSibling) {
    share(step, front, child, 0, plan.front(child).lowerTiles);
  }
}

function loadEntries(front: Front): void {
  const panel = panelOf(front);
  const tiles = front.pivotTiles;
  const places = plan.entryPlace;
  const sources = plan.entrySource;
  const values = layout.values;
  for (let at = front.firstEntry, end = front.endEntry; at < end; at++) {
    const place = places[at];
    store<f64>(panelRow(panel, tiles, place >>> 16) + <usize>(place & 0xffff) * 32, values[sources[at]]);
  }
  for (let pad = front.width; pad & 3; pad++) store<f64>(panelRow(panel, tiles, pad) + <usize>pad * 32, 1);
}

function factoriseDiagonal(panel: usize, first: i32, end: i32): i32 {
  for (let i = first; i < end; i++) {
    const strip = panel + triangleBytes(i);
    const bytes = <usize>i * TILE;
    if (i > first) eliminateStrip(strip, panel, first, i);
    if (i > 0) multiply(strip, strip, bytes, strip + bytes, SUBTRACT);
    const failed = invertFactor(strip + bytes);
    if (failed >= 0) return 4 * i + failed;
  }
  return -1;
}

/** The product of the diagonal of L⁻¹ is the result times 2 ** `diagonalExponent`. */
export function diagonalMantissa(): f64 {
  let mantissa: f64 = 1;
  let exponent: i64 = 0;
  for (let index = 0; index < plan.frontCount; index++) {
    const front = plan.front(index);
    for (let i = 0; i < front.width; i++) {
      const value = load<f64>(panelRow(panelOf(front), front.pivotTiles, i) + <usize>i * 32);
      const bits = reinterpret<i64>(mantissa * value);
      const shift = (bits >> 52) - 1023;
      exponent += shift;
      mantissa = reinterpret<f64>(bits - (shift << 52));
    }
  }
  latestExponent = <f64>exponent;
  return mantissa;
}

let latestExponent: f64 = 0;

export function diagonalExponent(): f64 {
  return latestExponent;
}
