import FlatQueue from "flatqueue";
import { squareToSegment } from "./distance.js";
import type { Walled } from "./domain.js";
import { ROW_HEIGHT, SMALLEST_ANGLE } from "./sizing.js";
import { next, previous, type Triangulation } from "./triangulation.js";
import type { Walls } from "./walls.js";

/** The largest circumradius, in wanted edges. It keeps every edge under 1.5 of them. */
const LARGEST_RADIUS = 0.745;
/** A triangle is too thin when its circumradius is over this many of its shortest sides. */
const THINNEST = 1 / (2 * Math.sin(SMALLEST_ANGLE));
/** The height, in bases, of a new triangle whose apex has an angle of 30°. */
const TALLEST = 0.5 / Math.tan(Math.PI / 12);
/** Nothing shorter is split or mended, so refinement ends whatever the input. */
const SHORTEST_SIDE = 2e-5;

/** The wanted edge at a place, where that is shorter than the sizing says. */
export type LocalEdge = (x: number, y: number) => number;

/**
 * Delaunay refinement after Ruppert, with Üngör's off-centres. Bad triangles are taken by their shortest side, and
 * each new vertex makes a well-shaped triangle on that side, so the mesh advances from fine to coarse like a front.
 */
class Refiner {
  private readonly mesh: Triangulation;
  private readonly domain: Walled;
  private readonly walls: Walls;
  private readonly localEdge: LocalEdge | undefined;
  /** The shortest sides of suspect triangles, by squared length. */
  private readonly queue = new FlatQueue<number>();

  constructor(mesh: Triangulation, domain: Walled, walls: Walls, localEdge?: LocalEdge) {
    this.localEdge = localEdge;
    this.mesh = mesh;
    this.domain = domain;
    this.walls = walls;
  }

  run(maxVertices: number): boolean {
    const { mesh, queue } = this;
    for (let side = 0; side < mesh.sideCount; side += 3) this.consider(side);
    while (queue.length > 0 && mesh.vertexCount <= maxVertices) {
      const square = queue.peekValue();
      const side = queue.pop() as number;
      if (this.square(side) === square && this.shortestSide(side) === side) this.mend(side);
    }
    return mesh.vertexCount <= maxVertices;
  }

  private square(side: number): number {
    const { points: p, origin } = this.mesh;
    const a = 2 * origin[side];
    const b = 2 * origin[next(side)];
    return (p[b] - p[a]) * (p[b] - p[a]) + (p[b + 1] - p[a + 1]) * (p[b + 1] - p[a + 1]);
  }

  private shortestSide(side: number): number {
    const first = side - (side % 3);
    const a = this.square(first);
    const b = this.square(first + 1);
    const c = this.square(first + 2);
    return first + (a <= b && a <= c ? 0 : b <= c ? 1 : 2);
  }

  /** The cotangent of the angle under which (x, y) sees a side; Infinity or of the wrong sign unless on its left. */
  private cotangent(side: number, x: number, y: number): number {
    const { points: p, origin } = this.mesh;
    const a = 2 * origin[side];
    const b = 2 * origin[next(side)];
    const dot = (p[a] - x) * (p[b] - x) + (p[a + 1] - y) * (p[b + 1] - y);
    return dot / Math.abs((p[a] - x) * (p[b + 1] - y) - (p[a + 1] - y) * (p[b] - x));
  }

  /** How far the circumcentre lies above a side, in lengths of that side. */
  private centreHeight(side: number): number {
    const apex = 2 * this.mesh.origin[previous(side)];
    return this.cotangent(side, this.mesh.points[apex], this.mesh.points[apex + 1]) / 2;
  }

  private consider(anySide: number): void {
    const side = this.shortestSide(anySide);
    const square = this.square(side);
    const ratioSquare = this.centreHeight(side) ** 2 + 0.25;
    const suspect = this.localEdge || ratioSquare > THINNEST ** 2 || ratioSquare * square > LARGEST_RADIUS ** 2;
    if (suspect && square > SHORTEST_SIDE ** 2) this.queue.push(side, square);
  }

  private wantedEdge(x: number, y: number): number {
    const edge = this.domain.edgeAt(x, y);
    return this.localEdge ? Math.min(edge, this.localEdge(x, y)) : edge;
  }

  /** Does the triangle span a sharp corner, with all its vertices on the two walls, and need no splitting for size? */
  private fillsSharpCorner(first: number): boolean {
    const { segments: s, partners } = this.walls;
    if (partners.size === 0) return false;
    const { points: p, origin, wall } = this.mesh;
    const sides = [first, next(first), previous(first)];
    if (sides.some((side) => this.square(side) > (2 * LARGEST_RADIUS) ** 2)) return false;
    return sides.some((side) => {
      const apex = 2 * origin[previous(side)];
      const holdsApex = (w: number): boolean =>
        squareToSegment(p[apex], p[apex + 1], s[4 * w], s[4 * w + 1], s[4 * w + 2], s[4 * w + 3]) < 1e-14;
      return partners.get(wall[side])?.some(holdsApex);
    });
  }

  private mend(side: number): void {
    const { points: p, origin } = this.mesh;
    const a = 2 * origin[side];
    const b = 2 * origin[next(side)];
    const c = 2 * origin[previous(side)];
    const length = Math.sqrt(this.square(side));
    const centre = this.centreHeight(side);
    const ratio = Math.sqrt(centre * centre + 0.25);
    const middleX = (p[a] + p[b] + p[c]) / 3;
    const middleY = (p[a + 1] + p[b + 1] + p[c + 1]) / 3;
    if (ratio <= THINNEST) {
      if (ratio * length <= LARGEST_RADIUS * this.wantedEdge(middleX, middleY)) return;
    } else if (this.domain.isLand?.(middleX, middleY)) {
      // A thin wall would otherwise need edges as short as it is wide.
      const longest = Math.sqrt(Math.max(this.square(next(side)), this.square(previous(side))));
      if (longest <= 2 * LARGEST_RADIUS * this.wantedEdge(middleX, middleY)) return;
    }
    if (this.fillsSharpCorner(side)) return;
    const x = (p[a] + p[b]) / 2;
    const y = (p[a + 1] + p[b + 1]) / 2;
    const upX = p[a + 1] - p[b + 1];
    const upY = p[b] - p[a];
    const ideal = (ROW_HEIGHT * this.wantedEdge(x + upX / 2, y + upY / 2)) / length;
    const height = Math.min(centre, TALLEST, Math.max(ideal, ROW_HEIGHT));
    this.place(side, x + height * upX, y + height * upY);
  }

  /** Inserts a vertex that lies in the circumcircle of `start`'s triangle, or splits a wall that it would crowd. */
  private place(start: number, x: number, y: number): void {
    const { mesh } = this;
    const cavity = [start - (start % 3)];
    let home = -1;
    for (const first of cavity) {
      let inside = true;
      for (let side = first; side < first + 3; side++) {
        const left = mesh.leftOf(mesh.origin[side], mesh.origin[next(side)], x, y);
        if (left < 0) inside = false;
        if (mesh.wall[side] < 0) {
          const beyond = mesh.twin[side] - (mesh.twin[side] % 3);
          if (!cavity.includes(beyond) && mesh.inCircle(beyond, x, y)) cavity.push(beyond);
        } else if (left <= 0 || this.cotangent(side, x, y) < -0.2) {
          this.splitWall(side, start);
          return;
        }
      }
      if (inside) home = first;
    }
    if (home >= 0) for (const side of mesh.insert(home, x, y)) this.consider(side);
  }

  /** Halves a stretch. Next to a wall's end the cut is a power of two from it, so that acute corners come to rest. */
  private splitWall(side: number, waiting: number): void {
    const { points: p, origin } = this.mesh;
    const [a, b] = [origin[side], origin[next(side)]];
    const length = Math.sqrt(this.square(side));
    if (length < 2 * SHORTEST_SIDE) return;
    const shell = 2 ** Math.round(Math.log2(length / 2)) / length;
    const [fromEnd, toEnd] = [a < this.walls.endCount, b < this.walls.endCount];
    const share = fromEnd === toEnd ? 0.5 : fromEnd ? shell : 1 - shell;
    const x = p[2 * a] + share * (p[2 * b] - p[2 * a]);
    const y = p[2 * a + 1] + share * (p[2 * b + 1] - p[2 * a + 1]);
    for (const facing of this.mesh.split(side, x, y)) this.consider(facing);
    this.consider(waiting);
  }
}

/** Adds vertices until no triangle is too large or too thin. Returns false if that takes over `maxVertices`. */
export function refine(
  mesh: Triangulation,
  domain: Walled,
  walls: Walls,
  maxVertices: number,
  localEdge?: LocalEdge,
): boolean {
  return new Refiner(mesh, domain, walls, localEdge).run(maxVertices);
}
