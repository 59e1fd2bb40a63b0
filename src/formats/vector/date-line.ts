// RFC 7946, section 3.1.9: a polygon that crosses the date line is written as one part on each side.
import { nearLongitude } from "../../geo/longitude.js";
import { boundsOf, orientRing, type Polygon, type Region, type Ring } from "../../geo/polygon.js";
import { nestRings, uniteRings } from "../../geo/polygon-union.js";
import { clamp } from "../../numeric/statistics.js";

/** In degrees: a tenth of the last digit that is written. */
const TOLERANCE = 1e-8;

/** The ring with no jump in longitude, starting near `start`. One that goes round a pole is closed along that pole. */
function unbroken(ring: Ring, start: number): Ring {
  const result = ring.slice();
  for (let i = 0; i < ring.length; i += 2) result[i] = nearLongitude(ring[i], i === 0 ? start : result[i - 2]);
  const [x, y] = result;
  const end = nearLongitude(x, result[ring.length - 2]);
  const pole = 90 * Math.sign(y);
  return Math.abs(end - x) < 180 ? result : Float64Array.from([...result, end, y, end, pole, x, pole]);
}

/** Clockwise, so that it takes away what it covers. */
function eraser(west: number, east: number): Ring {
  return orientRing(Float64Array.of(west, -91, east, -91, east, 91, west, 91), false);
}

function cutPolygon(polygon: Polygon, mayJump: boolean): Region {
  if (polygon.some((ring) => ring.some(Number.isNaN))) return [polygon];
  const given = boundsOf(polygon[0]);
  if (given.west >= -180 && given.east <= 180 && given.east - given.west < 180) return [polygon];
  const whole = mayJump ? unbroken : (ring: Ring): Ring => ring;
  const shell = whole(polygon[0], 0);
  const { west, east } = boundsOf(shell);
  const holes = polygon.slice(1).map((hole) => orientRing(whole(hole, (west + east) / 2), false));
  const parts: Ring[] = [];
  for (let middle = 360 * Math.round(west / 360); middle - 180 < east; middle += 360) {
    const outside = [eraser(middle - 900, middle - 180), eraser(middle + 180, middle + 900)];
    const moved = (ring: Ring): Ring =>
      ring.map((value, i) => (i % 2 === 0 ? clamp(value - middle, -180, 180) : value));
    parts.push(...uniteRings([orientRing(shell, true), ...holes, ...outside], TOLERANCE).map(moved));
  }
  // Uniting the parts again closes the seam of a cap round a pole.
  return nestRings(uniteRings(parts, TOLERANCE));
}

/**
 * A region in lon/lat as polygons between −180 and 180. With `mayJump`, as after a projection is undone, an edge of
 * over 180° is a jump across the date line. Otherwise it is as long as it looks, like that of a box round the world.
 */
export function cutAtDateLine(region: Region, mayJump = true): Region {
  return region.flatMap((polygon) => cutPolygon(polygon, mayJump));
}
