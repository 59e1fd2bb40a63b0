import { boundsOf, type Region, type Ring, regionContains, signedArea } from "./polygon.js";
import { type NodedRings, nodeRings, type Piece } from "./polygon-noding.js";
import { windingCounter } from "./polygon-winding.js";

/** The pieces that have positive winding on one side only, turned to have it on their left. */
function borderPieces({ points: p, pieces, clearance }: NodedRings): Piece[] {
  const forwards = pieces.map((e) => (e.count > 0 ? e : { ...e, from: e.to, to: e.from, count: -e.count }));
  const segments = new Float64Array(4 * forwards.reduce((total, piece) => total + piece.count, 0));
  const degree = new Int32Array(p.length / 2);
  let filled = 0;
  for (const { from, to, count } of forwards) {
    degree[from]++;
    degree[to]++;
    for (let k = 0; k < count; k++)
      segments.set([p[2 * from], p[2 * from + 1], p[2 * to], p[2 * to + 1]], 4 * filled++);
  }
  const winding = windingCounter(segments);
  let left = 0;
  return forwards.filter(({ from, to, count }, i) => {
    // The winding beside a chain changes only at a junction.
    if (degree[from] > 2 || forwards[i - 1]?.to !== from) {
      const dx = p[2 * to] - p[2 * from];
      const dy = p[2 * to + 1] - p[2 * from + 1];
      const aside = clearance / 256 / Math.hypot(dx, dy);
      left = winding(p[2 * from] + dx / 2 - aside * dy, p[2 * from + 1] + dy / 2 + aside * dx);
    }
    return left > 0 && left <= count;
  });
}

function leftTurn(p: number[], { from, to }: Piece, next: Piece): number {
  const [ux, uy] = [p[2 * to] - p[2 * from], p[2 * to + 1] - p[2 * from + 1]];
  const [wx, wy] = [p[2 * next.to] - p[2 * to], p[2 * next.to + 1] - p[2 * to + 1]];
  return Math.atan2(ux * wy - uy * wx, ux * wx + uy * wy);
}

/** Turns left at every junction, so that parts which touch at a point get separate rings. */
function traceRings(p: number[], pieces: Piece[]): Ring[] {
  const leaving = new Map<number, Piece[]>();
  for (const piece of pieces) leaving.set(piece.from, [...(leaving.get(piece.from) ?? []), piece]);
  const unused = new Set(pieces);
  const rings: Ring[] = [];
  for (const first of unused) {
    const ring: number[] = [];
    for (let piece = first; unused.delete(piece); ) {
      ring.push(p[2 * piece.from], p[2 * piece.from + 1]);
      const last = piece;
      piece = (leaving.get(last.to) ?? [first]).reduce((a, b) => (leftTurn(p, last, b) > leftTurn(p, last, a) ? b : a));
    }
    rings.push(Float64Array.from(ring));
  }
  return rings;
}

/**
 * The outline of all that the rings wind about positively, as rings that do not cross and have the inside on their
 * left. Gaps and strips narrower than about `tolerance` close up.
 */
export function uniteRings(rings: readonly Ring[], tolerance: number): Ring[] {
  const network = nodeRings(rings, tolerance);
  return traceRings(network.points, borderPieces(network));
}

/** Gives each clockwise ring to the smallest anticlockwise ring around it. The rings must not cross. */
export function nestRings(rings: readonly Ring[]): Region {
  const measured = rings.map((ring) => ({ ring, area: signedArea(ring) })).sort((a, b) => a.area - b.area);
  const shells = measured
    .filter(({ area }) => area > 0)
    .map(({ ring }) => ({ polygon: [ring], bounds: boundsOf(ring), contains: regionContains([[ring]]) }));
  for (const { ring } of measured.filter(({ area }) => area < 0)) {
    const [x, y] = [(ring[0] + ring[2]) / 2, (ring[1] + ring[3]) / 2];
    shells.find(({ bounds, contains }) => x > bounds.west && x < bounds.east && contains(x, y))?.polygon.push(ring);
  }
  return shells.map(({ polygon }) => polygon).reverse();
}
