// Checks a finished mesh against the coast that it stands for.
import type { Warning } from "../src/base/errors.js";
import { option } from "../src/base/mentions.js";
import { countOf, formatNumber, listSome } from "../src/base/text.js";
import { type Frame, fromModel } from "../src/geo/frame.js";
import { boundsOf, type Region, regionContains, ringSegments } from "../src/geo/polygon.js";
import { median } from "../src/numeric/statistics.js";
import { cleanedCoast, DETOUR } from "./coast.js";
import { SegmentTree } from "./distance.js";
import { longestSide } from "./ground.js";
import type { Locator, Mesh } from "./mesh.js";
import { dividedRing, type Narrow, narrowsOf } from "./narrows.js";

/** Polygons this close, in edges, were meant to touch. */
const HAIRLINE = 1e-5;
const PROBES = 15;

/** The longest side of a usual triangle in the places' box. */
function usualEdge(mesh: Mesh, locator: Locator, places: Float64Array): number {
  const { west, south, east, north } = boundsOf(places);
  const probes = new Float64Array(2 * PROBES ** 2).map((_, p) =>
    p % 2 === 0
      ? west + ((((p >> 1) % PROBES) + 0.5) * (east - west)) / PROBES
      : south + ((Math.floor((p >> 1) / PROBES) + 0.5) * (north - south)) / PROBES,
  );
  const held = [...locator.locate(probes).triangle].filter((t) => t >= 0);
  return median(held.map((t) => longestSide(mesh, t)));
}

/** The straits and isthmuses among some places whose middle the mesh has as the other kind, one for each stretch. */
function lostNarrows(
  mesh: Mesh,
  locator: Locator,
  region: Region,
  places: Float64Array,
): (Narrow & { isLand: boolean })[] {
  const edge = usualEdge(mesh, locator, places);
  if (!(edge > 0)) return [];
  const { west, south, east, north } = boundsOf(places);
  const box = Float64Array.of(west - 5 * edge, south - 5 * edge, east + 5 * edge, north + 5 * edge);
  const rings = cleanedCoast(region.flat(), box, HAIRLINE * edge, 0.001 * edge).map((ring) =>
    dividedRing(ring, () => edge / 2),
  );
  const [coast, isLand] = [new SegmentTree(ringSegments(rings)), regionContains([rings])];
  const narrows = narrowsOf(rings, () => edge, 0.7, 2 * DETOUR).filter(
    ({ middle: [x, y], width }) =>
      x > west && x < east && y > south && y < north && width > 0 && coast.distance(x, y, width) > 0.45 * width,
  );
  const { triangle } = locator.locate(Float64Array.from(narrows.flatMap(({ middle }) => middle)));
  const lost: (Narrow & { isLand: boolean })[] = [];
  narrows.forEach((narrow, k) => {
    const [x, y] = narrow.middle;
    const own = { ...narrow, isLand: isLand(x, y) };
    if (triangle[k] < 0 || own.isLand === (mesh.rangeShares?.[triangle[k]] ?? 1) < 1) return;
    if (!lost.some(({ middle }) => Math.hypot(middle[0] - x, middle[1] - y) < 3 * edge)) lost.push(own);
  });
  return lost;
}

/** `places` are what the mesh is for, and like the region are in the model's coordinates. */
export function coastWarnings(
  mesh: Mesh,
  locator: Locator,
  { region, places, frame }: { region: Region; places: Float64Array; frame: Frame },
): Warning[] {
  const lost = lostNarrows(mesh, locator, region, places);
  const described = (isLand: boolean, verb: string, what: string): string[] => {
    const own = lost.filter((narrow) => narrow.isLand === isLand);
    const where = own.map(({ middle, width }) => {
      const [x, y] = fromModel(frame, Float64Array.from(middle));
      return `${formatNumber(width, 2)} ${frame.lengthUnit} wide at (${formatNumber(x, 6)}, ${formatNumber(y, 6)})`;
    });
    return own.length > 0 ? [`${verb} ${what} in ${countOf(own.length, "place")} (${listSome(where, 3)})`] : [];
  };
  const changes = [
    ...described(true, "lets correlation through", "thin land"),
    ...described(false, "closes", "a channel"),
  ];
  if (changes.length === 0) return [];
  const message = `The mesh ${changes.join(", and ")}. If that matters, give a shorter ${option("edge")} or a ${option("mesh")} that follows the coast, or draw those places wider in ${option("barrier")}.`;
  return [{ code: "coast-changed", message }];
}
