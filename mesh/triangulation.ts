import Delaunator from "delaunator";
import { orient2d } from "robust-predicates";
import { isInCircle } from "./in-circle.js";

export function next(side: number): number {
  return side % 3 === 2 ? side - 2 : side + 1;
}

export function previous(side: number): number {
  return side % 3 === 0 ? side + 2 : side - 1;
}

function grown(array: Int32Array, length: number): Int32Array {
  const larger = new Int32Array(length);
  larger.set(array);
  return larger;
}

/**
 * A triangulation that can be edited. Triangle t has the sides 3t, 3t + 1 and 3t + 2, anticlockwise. Side h starts at
 * vertex `origin[h]`, lies against side `twin[h]` (−1 on the rim) and is part of the wall `wall[h]` (−1 if free).
 */
export class Triangulation {
  points: Float64Array;
  origin: Int32Array;
  twin: Int32Array;
  wall: Int32Array;
  vertexCount: number;
  sideCount: number;

  /** The Delaunay triangulation of distinct points. */
  constructor(points: Float64Array) {
    // Delaunator's triangles run clockwise, so it is shown a mirror image.
    const mirrored = new Float64Array(points.length);
    for (let i = 0; i < points.length; i++) mirrored[i] = points[i ^ 1];
    const { triangles, halfedges } = new Delaunator(mirrored);
    this.points = points;
    this.origin = new Int32Array(triangles.buffer, triangles.byteOffset, triangles.length);
    this.twin = halfedges;
    this.wall = new Int32Array(triangles.length).fill(-1);
    this.vertexCount = points.length / 2;
    this.sideCount = triangles.length;
  }

  /** Positive if (x, y) is left of the line from vertex a to vertex b; the sign is exact. */
  leftOf(a: number, b: number, x: number, y: number): number {
    const p = this.points;
    return -orient2d(p[2 * a], p[2 * a + 1], p[2 * b], p[2 * b + 1], x, y);
  }

  /** Is (x, y) strictly inside the circumcircle of the triangle that has this side? */
  inCircle(side: number, x: number, y: number): boolean {
    const p = this.points;
    const a = 2 * this.origin[side];
    const b = 2 * this.origin[next(side)];
    const c = 2 * this.origin[previous(side)];
    return isInCircle(p, a, b, c, x, y);
  }

  /** Is this a free side that breaks the Delaunay rule? */
  isIllegal(side: number): boolean {
    if (this.twin[side] < 0 || this.wall[side] >= 0) return false;
    const far = 2 * this.origin[previous(this.twin[side])];
    return this.inCircle(side, this.points[far], this.points[far + 1]);
  }

  /** Swaps the diagonal: with `side` = ab in abc and its twin in bad, `side` becomes db and the twin becomes ca. */
  flip(side: number): void {
    const { origin, twin, wall } = this;
    const other = twin[side];
    const before = previous(side);
    const otherBefore = previous(other);
    origin[side] = origin[otherBefore];
    origin[other] = origin[before];
    this.join(side, twin[otherBefore], wall[otherBefore]);
    this.join(other, twin[before], wall[before]);
    this.join(before, otherBefore, -1);
  }

  /** Adds a vertex inside the triangle of this side. Returns the sides that face it, one for each new triangle. */
  insert(side: number, x: number, y: number): number[] {
    const vertex = this.addVertex(x, y);
    const [second, third] = [next(side), previous(side)];
    const right = this.copyOut(second, vertex);
    const left = this.copyOut(third, vertex);
    this.origin[third] = vertex;
    this.join(second, right + 2, -1);
    this.join(right + 1, left + 2, -1);
    this.join(left + 1, third, -1);
    return this.legaliseAround([side, right, left]);
  }

  /** Adds a vertex on a side. Returns the sides that face it, one for each new triangle. */
  split(side: number, x: number, y: number): number[] {
    const vertex = this.addVertex(x, y);
    const other = this.twin[side];
    const wall = this.wall[side];
    const added = this.splitTriangle(side, vertex);
    if (other < 0) {
      this.join(added + 2, -1, wall);
      return this.legaliseAround([added, previous(side)]);
    }
    const otherAdded = this.splitTriangle(other, vertex);
    this.join(side, otherAdded + 2, wall);
    this.join(other, added + 2, wall);
    return this.legaliseAround([added, previous(side), otherAdded, previous(other)]);
  }

  /** Drops the triangles that are not flagged. */
  keepOnly(kept: Uint8Array): void {
    const { origin, twin, wall } = this;
    const moved = new Int32Array(this.sideCount);
    let count = 0;
    for (let side = 0; side < this.sideCount; side++) moved[side] = kept[(side / 3) | 0] ? count++ : -1;
    for (let side = 0; side < this.sideCount; side++) {
      if (moved[side] < 0) continue;
      origin[moved[side]] = origin[side];
      wall[moved[side]] = wall[side];
      twin[moved[side]] = twin[side] < 0 ? -1 : moved[twin[side]];
    }
    this.sideCount = count;
  }

  private join(side: number, other: number, wall: number): void {
    this.twin[side] = other;
    this.wall[side] = wall;
    if (other < 0) return;
    this.twin[other] = side;
    this.wall[other] = wall;
  }

  private addVertex(x: number, y: number): number {
    if (2 * this.vertexCount === this.points.length) {
      const larger = new Float64Array(2 * (this.vertexCount + (this.vertexCount >> 1)));
      larger.set(this.points);
      this.points = larger;
    }
    if (this.sideCount + 6 > this.origin.length) {
      const length = this.origin.length + (this.origin.length >> 1) + 6;
      this.origin = grown(this.origin, length);
      this.twin = grown(this.twin, length);
      this.wall = grown(this.wall, length);
    }
    this.points[2 * this.vertexCount] = x;
    this.points[2 * this.vertexCount + 1] = y;
    return this.vertexCount++;
  }

  /** Starts a new triangle from `side` to the vertex. Its first side, which is returned, takes over that neighbour. */
  private copyOut(side: number, vertex: number): number {
    const first = this.sideCount;
    this.sideCount += 3;
    this.origin[first] = this.origin[side];
    this.origin[first + 1] = this.origin[next(side)];
    this.origin[first + 2] = vertex;
    this.join(first, this.twin[side], this.wall[side]);
    return first;
  }

  /** With `side` = ab in abc, makes avc and a new triangle bcv, whose first side is returned. */
  private splitTriangle(side: number, vertex: number): number {
    const added = this.copyOut(next(side), vertex);
    this.origin[next(side)] = vertex;
    this.join(next(side), added + 1, -1);
    return added;
  }

  /** Lawson's flips, outwards from a new vertex. */
  private legaliseAround(pending: number[]): number[] {
    const facing: number[] = [];
    for (let side = pending.pop(); side !== undefined; side = pending.pop()) {
      if (!this.isIllegal(side)) {
        facing.push(side);
        continue;
      }
      pending.push(side, next(this.twin[side]));
      this.flip(side);
    }
    return facing;
  }
}
