import type { Segments } from "../src/geo/polygon-winding.js";
import type { Stretch } from "./constrain.js";
import { numberEnds, segmentLength, sharpCorners } from "./corners.js";
import type { Walled } from "./domain.js";

/** The walls of a domain, cut into stretches about as long as the edges beside them. */
export interface Walls {
  segments: Segments;
  /** The walls' ends, then the cuts. */
  points: number[];
  endCount: number;
  stretches: Stretch[];
  /** For a wall, those that it meets in a sharp corner. */
  partners: Map<number, number[]>;
}

const LONGEST_STRETCH = 1.2;

/** Distances from a wall's start at which to cut it. Cuts from a sharp corner pair up with those on its other side. */
function cutsAlong(length: number, edge: number, sharpStart: boolean, sharpEnd: boolean): number[] {
  const count = Math.ceil(length / (LONGEST_STRETCH * edge));
  if (sharpStart === sharpEnd) return Array.from({ length: count - 1 }, (_, k) => ((k + 1) * length) / count);
  const cuts = Array.from({ length: Math.max(0, Math.ceil(length / edge - 1.4)) }, (_, k) => (k + 1) * edge);
  return sharpStart ? cuts : cuts.map((cut) => length - cut).reverse();
}

export function cutWalls({ walls: segments, edgeAt }: Walled): Walls {
  const { points, ends } = numberEnds(segments);
  const walls: Walls = { segments, points, endCount: points.length / 2, stretches: [], partners: new Map() };
  const sharp = new Uint8Array(ends.length);
  for (const [arriving, leaving] of sharpCorners(segments, ends)) {
    sharp[2 * arriving + 1] = 1;
    sharp[2 * leaving] = 1;
    walls.partners.set(arriving, [...(walls.partners.get(arriving) ?? []), leaving]);
    walls.partners.set(leaving, [...(walls.partners.get(leaving) ?? []), arriving]);
  }
  for (let wall = 0; wall < segments.length / 4; wall++) {
    const [ax, ay, bx, by] = segments.subarray(4 * wall, 4 * wall + 4);
    const length = segmentLength(segments, wall);
    const edge = edgeAt(ax, ay);
    let from = ends[2 * wall];
    for (const cut of cutsAlong(length, edge, sharp[2 * wall] === 1, sharp[2 * wall + 1] === 1)) {
      const to = points.push(ax + (cut / length) * (bx - ax), ay + (cut / length) * (by - ay)) / 2 - 1;
      walls.stretches.push({ from, to, wall });
      from = to;
    }
    walls.stretches.push({ from, to: ends[2 * wall + 1], wall });
  }
  return walls;
}
