import { AnisofieldError, hasCode, type Warning } from "../base/errors.js";
import { countOf, formatNumber, listSome } from "../base/text.js";
import {
  type Bounds,
  boundsOf,
  orientRing,
  type Polygon,
  type Ring,
  regionArea,
  regionContains,
  roundingSlack,
  signedArea,
} from "./polygon.js";
import { nodeRings } from "./polygon-noding.js";
import { uniteRings } from "./polygon-union.js";

/** Digitised coasts often have tiny loops. Up to this share of a polygon's area may be wound wrongly. */
const HARMLESS_SHARE = 1e-4;
const LARGEST_COORDINATE = 1e50;

export function invalidRegion(place: string, fault: string): AnisofieldError {
  return new AnisofieldError("invalid-region", `${place[0].toUpperCase()}${place.slice(1)} ${fault}`, { place });
}

/** The distance under which two places within the bounds are taken for one. */
export function resolution(bounds: Bounds, share = 1e-9): number {
  const extent = Math.max(bounds.east - bounds.west, bounds.north - bounds.south);
  return Math.max(share * extent, 512 * roundingSlack(bounds), 1 / LARGEST_COORDINATE);
}

/** Drops repeated vertices and the closing one. */
function openRing(ring: Ring, place: string): Ring {
  const bad = ring.findIndex((value) => !(Math.abs(value) < LARGEST_COORDINATE));
  if (bad >= 0 || ring.length % 2 !== 0) {
    const position = 1 + ((bad >= 0 ? bad : ring.length) >> 1);
    throw invalidRegion(place, `has a bad coordinate at position ${position}. Give two finite numbers, x then y.`);
  }
  const same = (i: number, j: number): boolean => ring[i] === ring[j] && ring[i + 1] === ring[j + 1];
  const open = ring.filter((_, i) => !same(i & ~1, ((i & ~1) + 2) % ring.length));
  if (open.length < 6) {
    throw invalidRegion(place, "has zero area: it has fewer than three distinct vertices. Remove or redraw it.");
  }
  return open;
}

/** The area that the rings wind about positively, each place counted once. */
function coveredArea(rings: Ring[], place: string): number {
  try {
    return regionArea([uniteRings(rings, resolution(boundsOf(rings[0])))]);
  } catch (error) {
    throw hasCode(error, "invalid-region") ? invalidRegion(place, `cannot be used. ${error.message}`) : error;
  }
}

function crossingPlace(ring: Ring): string {
  const { points, pieces } = nodeRings([ring], resolution(boundsOf(ring)));
  const visits = new Int32Array(points.length / 2);
  const junction = pieces.find(({ from }) => ++visits[from] > 1)?.from;
  if (junction === undefined) return "";
  return ` near (${formatNumber(points[2 * junction], 7)}, ${formatNumber(points[2 * junction + 1], 7)})`;
}

/** Refuses a flat or self-crossing ring, given anticlockwise. Tells whether it has harmless loops. */
function checkRing(ring: Ring, place: string, outerArea: number): boolean {
  const covered = coveredArea([ring], place);
  if (covered <= 0) throw invalidRegion(place, "has zero area: its vertices lie on one line. Remove or redraw it.");
  const miswound = Math.abs(covered - signedArea(ring));
  if (miswound > HARMLESS_SHARE * Math.max(covered, outerArea)) {
    const remedy = "Put its vertices in order along the boundary, or split it into separate polygons.";
    throw invalidRegion(place, `crosses itself${crossingPlace(ring)}, like a bow-tie. ${remedy}`);
  }
  return miswound > 1e-8 * covered;
}

function checkHoles(polygon: Polygon, place: string): void {
  if (Math.abs(coveredArea(polygon, place) - regionArea([polygon])) <= HARMLESS_SHARE * signedArea(polygon[0])) return;
  const contains = regionContains([[polygon[0]]]);
  const stray = polygon.findIndex((ring) => ring.some((x, i) => i % 2 === 0 && !contains(x, ring[i + 1])));
  if (stray < 0) throw invalidRegion(place, "has holes that overlap each other or its outer ring. Merge or trim them.");
  const remedy = "Every ring after the first is a hole: give an island its own polygon, in a MultiPolygon.";
  throw invalidRegion(`${place}, ring ${stray + 1}`, `lies outside the outer ring. ${remedy}`);
}

/** Opens, orients and checks a polygon's rings. The names of rings with harmless loops are added to `looped`. */
export function cleanPolygon(rings: readonly Ring[], place: string, looped: string[]): Polygon {
  const polygon: Polygon = [];
  let outerArea = 0;
  for (const [index, given] of rings.entries()) {
    const name = `${place}, ring ${index + 1}`;
    const ring = orientRing(openRing(given, name), true);
    if (checkRing(ring, name, outerArea)) looped.push(name);
    if (index === 0) outerArea = signedArea(ring);
    polygon.push(orientRing(ring, index === 0));
  }
  if (polygon.length > 1) checkHoles(polygon, place);
  return polygon;
}

export function loopWarnings(looped: string[]): Warning[] {
  if (looped.length === 0) return [];
  const message =
    `Tiny loops where the outline crosses itself were ignored in ${countOf(looped.length, "ring")} ` +
    `(${listSome(looped, 3)}). Repair the geometry in a GIS if they matter.`;
  return [{ code: "region-loops-ignored", message }];
}
