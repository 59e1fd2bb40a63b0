import { boundsOf } from "../src/geo/polygon.js";
import type { Settings } from "./settings.js";
import type { Sizing } from "./sizing.js";

/** Rounds up from here rather than from a half, where round numbers would sit on the fence. */
const ROUNDING_POINT = 0.5129;

/** Rounds to about a millionth, so that rounding errors in the input seldom reach a decision. */
export function snap(value: number, steps = 2 ** 20): number {
  return Math.floor(value * steps + (1 - ROUNDING_POINT)) / steps;
}

/** For what the mesh need not follow exactly: the coarser the step, the rarer that noise carries a value over one. */
export function snapCoarsely(value: number): number {
  return snap(value, 256);
}

export function sizingOf({ margin, buffer, outerEdge, grading }: Settings, edge: number): Sizing {
  const inEdges = (length: number): number => snapCoarsely(length / edge);
  return { margin: inEdges(margin), buffer: inEdges(buffer), outerEdge: inEdges(outerEdge), grading };
}

/** The mesher's own coordinates: centred on the input, in units of the fine edge, and snapped. */
export class Units {
  private readonly centre: [number, number];
  private readonly edge: number;
  /** The user's coordinates of remembered points, by their snapped x and y. */
  private readonly originals = new Map<number, Map<number, [number, number]>>();

  constructor({ hull, edge }: Settings) {
    const { west, south, east, north } = boundsOf(hull);
    this.centre = [(west + east) / 2, (south + north) / 2];
    this.edge = edge;
  }

  fromUser(points: Float64Array, round: (value: number) => number = snap): Float64Array {
    return points.map((value, i) => round((value - this.centre[i & 1]) / this.edge));
  }

  toUser(points: Float64Array): Float64Array {
    const { centre, edge } = this;
    const moved = new Float64Array(points.length);
    for (let i = 0; i < points.length; i++) moved[i] = centre[i & 1] + points[i] * edge;
    return moved;
  }

  /** A new triangle has two equal sides, so noise in the wanted edge would choose which is refined first. */
  edgesFromUser(edgeAt: (x: number, y: number) => number): (x: number, y: number) => number {
    return (x, y) => snap(edgeAt(...this.restore(x, y)) / this.edge);
  }

  /** As `fromUser`, and `restore` will give these points back to the last bit. */
  remember(points: Float64Array): Float64Array {
    const snapped = this.fromUser(points);
    for (let i = 0; i < points.length; i += 2) {
      const column = this.originals.get(snapped[i]) ?? new Map<number, [number, number]>();
      this.originals.set(snapped[i], column);
      const known = column.get(snapped[i + 1]);
      const earlier = !known || (points[i] - known[0] || points[i + 1] - known[1]) < 0;
      if (earlier) column.set(snapped[i + 1], [points[i], points[i + 1]]);
    }
    return snapped;
  }

  restore(x: number, y: number): [number, number] {
    return this.originals.get(x)?.get(y) ?? [this.centre[0] + x * this.edge, this.centre[1] + y * this.edge];
  }
}
