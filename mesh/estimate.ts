import { AnisofieldError } from "../src/base/errors.js";
import { countOf, formatNumber } from "../src/base/text.js";
import { boundsOf, diameter, perimeter, type Ring, regionArea, roundingSlack, signedArea } from "../src/geo/polygon.js";
import type { Settings } from "./settings.js";
import { edgeAt, RIM, ROW_HEIGHT, type Sizing } from "./sizing.js";
import { sizingOf } from "./units.js";

/** Refinement packs vertices this much closer than a perfect lattice would (measured). */
const CROWDING = 1.1;
/** Snapped coordinates stay exact up to this many edges from the centre. */
const MOST_EDGES_ACROSS = 1e8;

/** The length of a ring as measured with dividers set to `step`. */
function coarseLength(ring: Ring, step: number): number {
  const kept = [ring[0], ring[1]];
  for (let i = 2; i < ring.length; i += 2) {
    const apart = Math.hypot(ring[i] - kept[kept.length - 2], ring[i + 1] - kept[kept.length - 1]);
    if (apart >= step) kept.push(ring[i], ring[i + 1]);
  }
  return perimeter(Float64Array.from(kept));
}

/** ∫ (P + 2πd) / (area per vertex at d) dd over the band about a hull of perimeter P, and half the outer ring. */
function bandVertices(sizing: Sizing, around: number): number {
  const reach = Math.max(sizing.buffer, RIM);
  let count = (around + 2 * Math.PI * reach) / edgeAt(sizing, reach) / 2;
  for (let out = 0; out < reach - sizing.margin; ) {
    const step = Math.min(reach - sizing.margin - out, 0.25 + 0.1 * out);
    const distance = sizing.margin + out + step / 2;
    count += (CROWDING * step * (around + 2 * Math.PI * distance)) / (ROW_HEIGHT * edgeAt(sizing, distance) ** 2);
    out += Math.max(step, 0.25);
  }
  return count;
}

/** About how many vertices the mesh would have with this fine edge. */
export function countVertices(settings: Settings, edge: number): number {
  const { hull, region } = settings;
  const sizing = sizingOf({ ...settings, outerEdge: Math.max(edge, settings.outerEdge) }, edge);
  const grown = (area: number, length: number): number => area + sizing.margin * (length + Math.PI * sizing.margin);
  const around = perimeter(hull) / edge;
  const hullArea = grown(signedArea(hull) / edge ** 2, around);
  const atPoints = settings.vertexAtPoints
    ? Math.min(settings.points.length / 2, hullArea * (edge / settings.cutoff) ** 2 || 0)
    : 0;
  if (region.length === 0) return Math.ceil(hullArea / ROW_HEIGHT + bandVertices(sizing, around) + atPoints);
  const coast = region.flat().reduce((total, ring) => total + coarseLength(ring, edge / 4), 0) / edge;
  const fineArea = Math.min(hullArea, grown(regionArea(region) / edge ** 2, coast));
  const inside = fineArea / ROW_HEIGHT + 1.5 * coast + atPoints;
  if (settings.buffer === 0) return Math.ceil(inside);
  // Bays, holes and straits: graded from their shores, unless they are too narrow or too wide for that.
  const sea = (hullArea - fineArea) / ROW_HEIGHT;
  const shores = Math.max(0, coast - around) / (ROW_HEIGHT * sizing.grading + 1e-9);
  return Math.ceil(inside + bandVertices(sizing, around) + Math.min(sea, shores + sea / sizing.outerEdge ** 2));
}

/** The refusal of a mesh with about `vertices` vertices, with an edge that would fit. */
export function tooLarge(settings: Settings, vertices: number): AnisofieldError {
  const { edge, maxVertices } = settings;
  const room = (0.9 * maxVertices * countVertices(settings, edge)) / vertices;
  const widest = diameter(settings.hull) + settings.buffer;
  let fitting = edge;
  while (fitting <= widest && countVertices(settings, fitting) > room) {
    fitting *= Math.max(1.06, (countVertices(settings, fitting) / room) ** 0.4);
  }
  fitting = Number((1.05 * fitting).toPrecision(2));
  const remedy =
    fitting <= widest ? `Use an edge of ${formatNumber(fitting)} or more` : "Raise the limit, or use fewer points";
  const message =
    `A mesh with edge ${formatNumber(edge)} would have about ${countOf(Number(vertices.toPrecision(3)), "vertex", "vertices")}, ` +
    `over the limit of ${countOf(maxVertices, "vertex", "vertices")}. ${remedy}, and check that the edge is in the coordinates' unit.`;
  return new AnisofieldError("mesh-too-large", message, {
    vertices,
    maxVertices,
    edge: fitting <= widest ? fitting : null,
  });
}

/** Refuses, before any work, a mesh that is too large or finer than its coordinates can express. */
export function checkFeasible(settings: Settings): void {
  const { edge, hull, buffer } = settings;
  const vertices = countVertices(settings, edge);
  if (vertices > settings.maxVertices) throw tooLarge(settings, vertices);
  const shortest = Math.max((diameter(hull) + buffer) / MOST_EDGES_ACROSS, 1e4 * roundingSlack(boundsOf(hull)));
  if (edge >= shortest) return;
  throw new AnisofieldError(
    "invalid-mesh-options",
    `An edge of ${formatNumber(edge)} is lost in rounding beside these coordinates and a buffer of ${formatNumber(buffer)}. ` +
      `Use an edge of ${formatNumber(1.01 * shortest)} or more, a smaller buffer, or coordinates nearer zero.`,
  );
}
