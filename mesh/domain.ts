import { AnisofieldError, type Warning } from "../src/base/errors.js";
import { countOf, formatNumber } from "../src/base/text.js";
import { convexHull, joinPoints, type Ring, regionContains, ringSegments } from "../src/geo/polygon.js";
import type { Segments } from "../src/geo/polygon-winding.js";
import { SegmentTree } from "./distance.js";
import { outerRing } from "./outer-ring.js";
import { type Outline, patchOutline, prepareOutline } from "./outline.js";
import type { Settings } from "./settings.js";
import { edgeAt, RIM, type Sizing } from "./sizing.js";
import { sizingOf, snapCoarsely, type Units } from "./units.js";

/** The geometry to be meshed, in the mesher's units. */
export interface Domain {
  /** Segments that become edges of the mesh. Each has mesh on its left. */
  walls: Segments;
  /** Whether there is mesh on both sides of the region's outline. */
  banded: boolean;
  /** The core is the region, or the points' hull; edges grow with the distance from it. */
  inCore(x: number, y: number): boolean;
  coreOutline: SegmentTree;
  /** The lattice reaches this far past the core. */
  latticeReach: number;
  sizing: Sizing;
  warnings: Warning[];
  edgeAt(x: number, y: number): number;
}

/** All that triangulating and refining need of a domain. Triangles on land may be of any shape. */
export type Walled = Pick<Domain, "walls" | "banded" | "edgeAt"> & { isLand?(x: number, y: number): boolean };

function coreOf(rings: Ring[]): Pick<Domain, "inCore" | "coreOutline"> {
  return { inCore: regionContains([rings]), coreOutline: new SegmentTree(ringSegments(rings)) };
}

function pointsOutside(rings: Ring[], points: Float64Array): Float64Array {
  const contains = regionContains([rings]);
  return points.filter((_, i) => !contains(points[i & ~1], points[i | 1]));
}

/** The unit squares that come within `reach` of the points, in a fixed order. */
function patchesOver(points: Float64Array, reach: number): Ring[] {
  const squares = new Map<string, Ring>();
  for (let i = 0; i < points.length; i += 2) {
    for (let x = Math.floor(points[i] - reach); x < points[i] + reach; x++) {
      for (let y = Math.floor(points[i + 1] - reach); y < points[i + 1] + reach; y++) {
        squares.set(`${x} ${y}`, Float64Array.of(x, y, x + 1, y, x + 1, y + 1, x, y + 1));
      }
    }
  }
  return [...squares.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

/** The points, in the mesher's units, that the rings miss once they are back in the user's. */
function uncovered(rings: Ring[], points: Float64Array, units: Units): Float64Array {
  const restored = rings.map((ring) => ring.map((_, i) => units.restore(ring[i & ~1], ring[i | 1])[i & 1]));
  return units.fromUser(pointsOutside(restored, points));
}

/** Without a band, the outline itself must grow to take in every point. */
function coverPoints(outline: Outline, points: Float64Array, units: Units, warnings: Warning[]): Ring[] {
  let rings = outline.rings;
  let missed = uncovered(rings, points, units);
  if (missed.length > 0) {
    const message =
      `Patches were added to the mesh for ${countOf(missed.length / 2, "point")} outside the region's outline. ` +
      "A patch may be cut off from the rest: give a buffer to join them.";
    warnings.push({ code: "points-outside-region", message });
  }
  for (let reach = 0.3; missed.length > 0; reach *= 1.5) {
    rings = patchOutline({ ...outline, rings }, patchesOver(missed, reach));
    missed = uncovered(rings, points, units);
  }
  return rings;
}

function simplifiedWarning({ region, edge }: Settings, { rings, tolerance }: Outline): Warning {
  const size = (all: Ring[]): string =>
    `${countOf(joinPoints(all).length / 2, "vertex", "vertices")} in ${countOf(all.length, "ring")}`;
  const message =
    `The region's outline was simplified from ${size(region.flat())} to ${size(rings)}, dropping detail under about ` +
    `${formatNumber(tolerance * edge)}. Use a shorter edge to keep more.`;
  return { code: "outline-simplified", message };
}

function regionDomain(settings: Settings, units: Units, sizing: Sizing): Omit<Domain, "edgeAt"> {
  const given = settings.region.flat().map((ring) => units.remember(ring));
  const outline = prepareOutline(given);
  const warnings = outline.simplified ? [simplifiedWarning(settings, outline)] : [];
  const common = { sizing, warnings, latticeReach: sizing.margin > 0 ? sizing.margin + RIM : 0 };
  if (outline.rings.length === 0) {
    const message = `The region is too narrow to mesh with an edge of ${formatNumber(settings.edge)}. Use a shorter edge.`;
    throw new AnisofieldError("invalid-region", message);
  }
  if (settings.buffer === 0) {
    const rings = coverPoints(outline, settings.points, units, warnings);
    return { ...common, ...coreOf(rings), walls: ringSegments(rings), banded: false };
  }
  const points = units.fromUser(settings.points);
  const hull = convexHull(joinPoints([points, ...given, ...outline.rings]).map(snapCoarsely));
  const core = coreOf(outline.rings.concat(patchesOver(pointsOutside(outline.rings, points), 0.3)));
  return { ...common, ...core, walls: ringSegments([outerRing(hull, sizing), ...outline.rings]), banded: true };
}

function hullDomain(settings: Settings, units: Units, sizing: Sizing): Omit<Domain, "edgeAt"> {
  const hull = convexHull(units.fromUser(settings.points, snapCoarsely));
  const walls = ringSegments([outerRing(hull, sizing)]);
  return { ...coreOf([hull]), walls, banded: true, latticeReach: sizing.margin + RIM, sizing, warnings: [] };
}

export function domainOf(settings: Settings, units: Units): Domain {
  const sizing = sizingOf(settings, settings.edge);
  const domain = (settings.region.length > 0 ? regionDomain : hullDomain)(settings, units, sizing);
  const { banded, inCore, coreOutline } = domain;
  return { ...domain, edgeAt: (x, y) => (!banded || inCore(x, y) ? 1 : edgeAt(sizing, coreOutline.distance(x, y))) };
}
