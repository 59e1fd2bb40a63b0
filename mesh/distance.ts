import type { Segments } from "../src/geo/polygon-winding.js";

const LEAF_SIZE = 4;

/** How far along the segment from (ax, ay) to (bx, by) it comes nearest to (x, y), from 0 to 1. */
export function shareAlong(x: number, y: number, ax: number, ay: number, bx: number, by: number): number {
  const dx = bx - ax;
  const dy = by - ay;
  const along = (x - ax) * dx + (y - ay) * dy;
  return along <= 0 ? 0 : Math.min(1, along / (dx * dx + dy * dy));
}

/** The squared distance from (x, y) to the segment from (ax, ay) to (bx, by). */
export function squareToSegment(x: number, y: number, ax: number, ay: number, bx: number, by: number): number {
  const share = shareAlong(x, y, ax, ay, bx, by);
  const ex = ax + share * (bx - ax) - x;
  const ey = ay + share * (by - ay) - y;
  return ex * ex + ey * ey;
}

/** A tree of boxes over segments, for the distance to the nearest one. */
export class SegmentTree {
  private west = Infinity;
  private south = Infinity;
  private east = -Infinity;
  private north = -Infinity;
  private readonly segments: Segments;
  /** Offsets of a leaf's segments. */
  private readonly members: number[] = [];
  private readonly low: SegmentTree | null = null;
  private readonly high: SegmentTree | null = null;

  constructor(segments: Segments, members = Array.from({ length: segments.length / 4 }, (_, i) => 4 * i)) {
    this.segments = segments;
    for (const s of members) {
      this.west = Math.min(this.west, segments[s], segments[s + 2]);
      this.south = Math.min(this.south, segments[s + 1], segments[s + 3]);
      this.east = Math.max(this.east, segments[s], segments[s + 2]);
      this.north = Math.max(this.north, segments[s + 1], segments[s + 3]);
    }
    if (members.length <= LEAF_SIZE) {
      this.members = members;
      return;
    }
    const axis = this.east - this.west > this.north - this.south ? 0 : 1;
    const middle = (s: number): number => segments[s + axis] + segments[s + axis + 2];
    members.sort((a, b) => middle(a) - middle(b));
    this.low = new SegmentTree(segments, members.slice(0, members.length >> 1));
    this.high = new SegmentTree(segments, members.slice(members.length >> 1));
  }

  /** The distance to the nearest segment, or `limit` if that is less. */
  distance(x: number, y: number, limit = Infinity): number {
    const square = this.nearest(x, y, limit * limit);
    return square < limit * limit ? Math.sqrt(square) : limit;
  }

  private squareToBox(x: number, y: number): number {
    const dx = Math.max(0, this.west - x, x - this.east);
    const dy = Math.max(0, this.south - y, y - this.north);
    return dx * dx + dy * dy;
  }

  private nearest(x: number, y: number, limit: number): number {
    const { low, high, segments: p } = this;
    let least = limit;
    if (!low || !high) {
      for (const s of this.members) least = Math.min(least, squareToSegment(x, y, p[s], p[s + 1], p[s + 2], p[s + 3]));
      return least;
    }
    const toLow = low.squareToBox(x, y);
    const toHigh = high.squareToBox(x, y);
    if (Math.min(toLow, toHigh) < least) least = (toLow < toHigh ? low : high).nearest(x, y, least);
    if (Math.max(toLow, toHigh) < least) least = (toLow < toHigh ? high : low).nearest(x, y, least);
    return least;
  }
}
