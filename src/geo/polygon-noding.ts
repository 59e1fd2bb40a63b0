import { AnisofieldError } from "../base/errors.js";
import { boxIndex } from "../numeric/box-index.js";
import { type Ring, turn } from "./polygon.js";
import { PointPool } from "./polygon-pool.js";

/** A straight piece of outline between two numbered points, run along `count` times more forwards than backwards. */
export interface Piece {
  from: number;
  to: number;
  count: number;
  /** Already compared with every other settled piece. */
  settled: boolean;
}

/** Pieces that meet only at their ends. */
export interface NodedRings {
  points: number[];
  pieces: Piece[];
  /** A point keeps about this far from the pieces that it does not belong to. */
  clearance: number;
}

type Cuts = Map<Piece, Set<number>>;

/** What is left of the work allowed. Real outlines need a small part of it; a scribble would need hours. */
interface Budget {
  comparisons: number;
  coordinates: number;
}

const PATIENT_ROUNDS = 16;
const MOST_ROUNDS = 40;

function tooTangled(): AnisofieldError {
  return new AnisofieldError(
    "invalid-region",
    "The outline crosses or doubles back on itself too often to be untangled. " +
      "Check that its vertices are in order along the boundary, or simplify it in a GIS.",
  );
}

/** Adds up pieces that join the same two points, and drops those that cancel. */
function combine(pieces: Piece[]): Piece[] {
  const byEnds = new Map<number, Piece>();
  for (const piece of pieces) {
    if (piece.from === piece.to) continue;
    const key = Math.min(piece.from, piece.to) * 2 ** 26 + Math.max(piece.from, piece.to);
    const known = byEnds.get(key);
    if (known) known.count += known.from === piece.from ? piece.count : -piece.count;
    else byEnds.set(key, piece);
  }
  return [...byEnds.values()].filter((piece) => piece.count !== 0);
}

function along(p: number[], { from, to }: Piece, point: number): number {
  const dx = p[2 * to] - p[2 * from];
  const dy = p[2 * to + 1] - p[2 * from + 1];
  return ((p[2 * point] - p[2 * from]) * dx + (p[2 * point + 1] - p[2 * from + 1]) * dy) / (dx * dx + dy * dy);
}

/** Is the point within `reach` of the piece, and at an obtuse angle, so that going by way of it gives shorter pieces? */
function grazes(p: number[], { from, to }: Piece, point: number, reach: number): boolean {
  const ax = p[2 * from] - p[2 * point];
  const ay = p[2 * from + 1] - p[2 * point + 1];
  const bx = p[2 * to] - p[2 * point];
  const by = p[2 * to + 1] - p[2 * point + 1];
  return ax * bx + ay * by < 0 && (ax * by - ay * bx) ** 2 < reach * reach * ((bx - ax) ** 2 + (by - ay) ** 2);
}

function addCut(cuts: Cuts, piece: Piece, point: number): void {
  if (point !== piece.from && point !== piece.to) cuts.set(piece, (cuts.get(piece) ?? new Set<number>()).add(point));
}

function cutWhereGrazed(p: number[], piece: Piece, other: Piece, reach: number, cuts: Cuts): void {
  if (grazes(p, piece, other.from, reach)) addCut(cuts, piece, other.from);
  if (grazes(p, piece, other.to, reach)) addCut(cuts, piece, other.to);
}

function cutWhereCrossed(pool: PointPool, a: Piece, b: Piece, reach: number, cuts: Cuts): void {
  const p = pool.points;
  const start = turn(p, 2 * b.from, 2 * b.to, 2 * a.from);
  const end = turn(p, 2 * b.from, 2 * b.to, 2 * a.to);
  if (Math.sign(start) * Math.sign(end) >= 0) return;
  if (Math.sign(turn(p, 2 * a.from, 2 * a.to, 2 * b.from)) * Math.sign(turn(p, 2 * a.from, 2 * a.to, 2 * b.to)) >= 0)
    return;
  const share = start / (start - end);
  const x = p[2 * a.from] + share * (p[2 * a.to] - p[2 * a.from]);
  const y = p[2 * a.from + 1] + share * (p[2 * a.to + 1] - p[2 * a.from + 1]);
  // Pieces of one straight line seem to cross by rounding alone, at a place that is not on both.
  const outside =
    (x - p[2 * b.from]) * (x - p[2 * b.to]) + (y - p[2 * b.from + 1]) * (y - p[2 * b.to + 1]) > reach * reach;
  if (outside) return;
  const point = pool.add(x, y, reach);
  addCut(cuts, a, point);
  addCut(cuts, b, point);
}

function findCuts(pool: PointPool, pieces: Piece[], reach: number, budget: Budget): Cuts {
  const p = pool.points;
  const box = ({ from, to }: Piece, pad: number): [number, number, number, number] => [
    Math.min(p[2 * from], p[2 * to]) - pad,
    Math.min(p[2 * from + 1], p[2 * to + 1]) - pad,
    Math.max(p[2 * from], p[2 * to]) + pad,
    Math.max(p[2 * from + 1], p[2 * to + 1]) + pad,
  ];
  const index = boxIndex(pieces.length, (k) => box(pieces[k], 0));
  const cuts: Cuts = new Map();
  const crossings: Cuts = new Map();
  for (const [i, piece] of pieces.entries()) {
    if (piece.settled) continue;
    const near = index.search(...box(piece, reach));
    for (const j of near) {
      if (j >= i && !pieces[j].settled) continue;
      cutWhereGrazed(p, piece, pieces[j], reach, cuts);
      cutWhereGrazed(p, pieces[j], piece, reach, cuts);
    }
    // A grazed piece is about to move, so its crossings wait for the next round.
    for (const j of cuts.has(piece) ? [] : near) {
      if (!cuts.has(pieces[j])) cutWhereCrossed(pool, piece, pieces[j], reach, crossings);
    }
    budget.comparisons -= near.length;
    if (budget.comparisons < 0 || p.length > budget.coordinates) throw tooTangled();
  }
  for (const [piece, points] of crossings) for (const point of points) addCut(cuts, piece, point);
  return cuts;
}

function cutPiece(p: number[], piece: Piece, cuts: Set<number> | undefined): Piece[] {
  if (!cuts) return [{ ...piece, settled: true }];
  const stops = [piece.from, ...[...cuts].sort((a, b) => along(p, piece, a) - along(p, piece, b) || a - b), piece.to];
  return stops.slice(1).map((to, k) => ({ from: stops[k], to, count: piece.count, settled: false }));
}

/** Merges vertices closer than `tolerance`, and cuts the rings' edges where they cross or pass close by a vertex. */
export function nodeRings(rings: readonly Ring[], tolerance: number): NodedRings {
  const pool = new PointPool(tolerance);
  let pieces = rings.flatMap((ring) => {
    const ids = Array.from({ length: ring.length / 2 }, (_, i) => pool.add(ring[2 * i], ring[2 * i + 1]));
    return ids.map((from, i) => ({ from, to: ids[(i + 1) % ids.length], count: 1, settled: false }));
  });
  const budget = { comparisons: 1e8 + 50 * pieces.length, coordinates: 100_000 + 6 * pieces.length };
  let clearance = tolerance / 2;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    pieces = combine(pieces);
    const cuts: Cuts = pieces.length > 0 ? findCuts(pool, pieces, clearance, budget) : new Map();
    if (cuts.size === 0) return { points: pool.points, pieces, clearance };
    pieces = pieces.flatMap((piece) => cutPiece(pool.points, piece, cuts.get(piece)));
    // Detours can chase each other round a knot; a shorter reach lets them settle.
    if (round >= PATIENT_ROUNDS) clearance *= 0.7;
  }
  throw tooTangled();
}
