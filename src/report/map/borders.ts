import { isGeographic, transformer } from "../../geo/crs.js";
import { LON_LAT } from "../../geo/crs-name.js";
import { cellCentres, type Grid, gridBounds } from "../../geo/grid.js";
import { longitudeArc, nearLongitude } from "../../geo/longitude.js";
import { type Bounds, boundsOf } from "../../geo/polygon.js";
import { KM_PER_DEGREE } from "../../geo/stereographic.js";
import type { Borders } from "./picture.js";

/** The lines are up to a few km out, which would show on a smaller map. */
const SMALLEST_MAP_KM = 60;
const SAMPLES_PER_SIDE = 16;

/**
 * A packed line is its steps in longitude and latitude, in turn. A step n is the whole number 2n, or −2n − 1 if it is
 * negative, in digits of base 32 from the lowest. The last digit d has the character code 48 + d, and the others 93 + d.
 */
function unpack(text: string, stepsPerDegree: number): Float64Array {
  const steps: number[] = [];
  for (let at = 0, whole = 0, shift = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    whole |= (code - (code < 93 ? 48 : 93)) << shift;
    shift += 5;
    if (code >= 93) continue;
    steps.push((steps[steps.length - 2] ?? 0) + (whole & 1 ? ~(whole >> 1) : whole >> 1));
    whole = shift = 0;
  }
  return new Float64Array(steps).map((step) => step / stepsPerDegree);
}

let world: Promise<Record<keyof Borders, { line: Float64Array; bounds: Bounds }[]>> | undefined;

function loadWorld(): NonNullable<typeof world> {
  world ??= import("./borders.generated.js").then(({ COUNTRY_LINES, STATE_LINES, STEPS_PER_DEGREE }) => {
    const [countries, states] = [COUNTRY_LINES, STATE_LINES].map((packed) =>
      packed
        .split(" ")
        .map((text) => unpack(text, STEPS_PER_DEGREE))
        .map((line) => ({ line, bounds: boundsOf(line) })),
    );
    return { countries, states };
  });
  return world;
}

/** The longitudes and latitudes that a grid covers, with a margin. Null if it lies nowhere on Earth. */
async function extentInDegrees(grid: Grid): Promise<Bounds | null> {
  const { west, south, east, north } = gridBounds(grid);
  const [cellWidth, cellHeight] = [east - west, north - south].map((side) => side / SAMPLES_PER_SIDE);
  const lattice = { ...grid, cellWidth, cellHeight, columns: SAMPLES_PER_SIDE, rows: SAMPLES_PER_SIDE };
  const points = (await transformer(grid.crs, LON_LAT))(cellCentres(lattice)).filter(Number.isFinite);
  if (points.length === 0) return null;
  const { middle, span } = longitudeArc(points);
  const bounds = boundsOf(points);
  const [reach, margin] = [0.6 * span, 0.1 * (bounds.north - bounds.south)];
  return { west: middle - reach, east: middle + reach, south: bounds.south - margin, north: bounds.north + margin };
}

function widthInKm({ west, south, east, north }: Bounds): number {
  return KM_PER_DEGREE * Math.max(north - south, (east - west) * Math.cos(((south + north) * Math.PI) / 360));
}

/** The coasts and borders near a grid, in its coordinates. Undefined if its system is unknown, or it is too small. */
export async function bordersOn(grid: Grid): Promise<Borders | undefined> {
  const extent = grid.crs === null ? null : await extentInDegrees(grid);
  if (!extent || widthInKm(extent) < SMALLEST_MAP_KM) return undefined;
  const [all, toGrid, degrees] = await Promise.all([
    loadWorld(),
    transformer(LON_LAT, grid.crs),
    isGeographic(grid.crs),
  ]);
  const gridMiddle = grid.west + (grid.columns * grid.cellWidth) / 2;
  const turnTo = (longitude: number, centre: number): number => nearLongitude(longitude, centre) - longitude;
  const [countries, states] = [all.countries, all.states].map((pieces) =>
    pieces.flatMap(({ line, bounds: { west, south, east, north } }) => {
      const turn = turnTo((west + east) / 2, (extent.west + extent.east) / 2);
      if (east + turn < extent.west || west + turn > extent.east || north < extent.south || south > extent.north)
        return [];
      const placed = toGrid(line);
      if (!placed.every(Number.isFinite)) return [];
      // A line moves as a whole, so that none is torn at the date line.
      const shift = degrees ? turnTo(placed[0], gridMiddle) : 0;
      return [placed.map((value, index) => (index % 2 === 0 ? value + shift : value))];
    }),
  );
  return { countries, states };
}
