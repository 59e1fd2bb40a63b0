import { boundsOf } from "../geo/polygon.js";
import { median, quantile } from "../numeric/statistics.js";
import { rowsWhere } from "../table/numbers.js";

/** Points closer than this share of the network's extent are one place. */
const SAME_PLACE = 1e-6;
const CELL_IN_TOLERANCES = 16;

/** Numbers the distinct places in order of appearance, in linear time. */
export function numberPlaces(points: Float64Array, leastTolerance: number): { place: Int32Array; count: number } {
  const { west, south, east, north } = boundsOf(points);
  const roundOff = 1e-12 * Math.max(-west, -south, east, north);
  const tolerance = Math.max(SAME_PLACE * Math.max(east - west, north - south), roundOff, leastTolerance, 1e-300);
  const perCell = 1 / (CELL_IN_TOLERANCES * tolerance);
  const place = new Int32Array(points.length / 2);
  // A hash table of chains, each holding the first points of places; 0 ends a chain.
  const bits = Math.max(4, Math.ceil(Math.log2(place.length + 1)));
  const head = new Int32Array(2 ** bits);
  const next = new Int32Array(place.length);
  const slot = (i: number, j: number): number => Math.imul(Math.imul(i, 0x85ebca6b) + j, 0x9e3779b1) >>> (32 - bits);
  const cell = (offset: number): number => Math.floor(offset * perCell + 0.5);
  const find = (x: number, y: number): number => {
    for (let i = cell(x - west - tolerance); i <= cell(x - west + tolerance); i++) {
      for (let j = cell(y - south - tolerance); j <= cell(y - south + tolerance); j++) {
        for (let k = head[slot(i, j)] - 1; k >= 0; k = next[k] - 1) {
          if (Math.abs(points[2 * k] - x) <= tolerance && Math.abs(points[2 * k + 1] - y) <= tolerance) return k;
        }
      }
    }
    return -1;
  };
  let count = 0;
  for (let row = 0; row < place.length; row++) {
    const x = points[2 * row];
    const y = points[2 * row + 1];
    const twin = find(x, y);
    place[row] = twin >= 0 ? place[twin] : count++;
    if (twin >= 0) continue;
    const home = slot(cell(x - west), cell(y - south));
    next[row] = head[home];
    head[home] = row + 1;
  }
  return { place, count };
}

/** The largest power of ten that divides every value. */
function decimalStep(values: Float64Array): number {
  for (let power = 6; power > -4; power--) {
    const step = Number(`1e${power}`);
    if (values.every((value) => Math.abs(value / step - Math.round(value / step)) < 1e-7)) return step;
  }
  return 0;
}

/** The step to which coordinates seem rounded, if it is over half the stations' spacing and they form no lattice; else 0. */
export function roundingOf(points: Float64Array, placeCount: number): number {
  const axes = [0, 1].map((axis) => points.filter((_, i) => i % 2 === axis));
  const [xStep, yStep] = axes.map(decimalStep);
  const step = Math.max(xStep, yStep);
  const { west, south, east, north } = boundsOf(points);
  if (!(2 * step > Math.sqrt(((east - west) * (north - south)) / placeCount) && east > west && north > south)) return 0;
  const [columns, rows] = axes.map((axis) => new Set(axis).size);
  // Rounding makes stations collide, or coarsens the larger coordinate alone, as 5.03E+06 does.
  const collide = axes[0].length - placeCount > 1;
  return collide || (xStep !== yStep && 2 * placeCount < columns * rows && placeCount > 9) ? step : 0;
}

/** The points' spread across their main axis over that along it. */
export function thinness(points: Float64Array): number {
  const count = points.length / 2;
  let [sx, sy, xx, xy, yy] = [0, 0, 0, 0, 0];
  for (let i = 0; i < count; i++) {
    const x = points[2 * i] - points[0];
    const y = points[2 * i + 1] - points[1];
    sx += x;
    sy += y;
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  const [a, b, c] = [xx - (sx * sx) / count, xy - (sx * sy) / count, yy - (sy * sy) / count];
  const gap = Math.hypot(a - c, 2 * b);
  return Math.sqrt(Math.max(0, a + c - gap) / (a + c + gap));
}

/** In radii of the rest of the network: from here a station is remote, and from here it cannot be meshed with it. */
const REMOTE = 3;
const STRAY = 20;
const SAMPLE_SIZE = 500;
const LOST_SIGN = "a minus sign seems lost or added";

export interface FarStations {
  /** Rows whose coordinates are taken to be wrong, with the slip that explains the first. */
  stray: number[];
  slip: string | null;
  /** Rows that are far off, yet may be right. */
  remote: number[];
}

type Distance = (x: number, y: number) => number;

/** Distance from the median point; for degrees, on a plane that touches there, with longitudes wrapped. */
function distanceFromCentre(sample: number[][], degrees: boolean): Distance {
  const y0 = median(sample.map(([, y]) => y));
  if (!degrees) {
    const x0 = median(sample.map(([x]) => x));
    return (x, y) => Math.sqrt((x - x0) ** 2 + (y - y0) ** 2);
  }
  const radian = Math.PI / 180;
  const [sine, cosine] = [Math.sin, Math.cos].map((part) => median(sample.map(([x]) => part(x * radian))));
  const x0 = Math.atan2(sine, cosine) / radian;
  const shrink = Math.cos(y0 * radian);
  return (x, y) => Math.sqrt(((x - x0 - 360 * Math.round((x - x0) / 360)) * shrink) ** 2 + (y - y0) ** 2);
}

/** The usual slip that, undone, would put a point among the rest. */
function slipOf(x: number, y: number, isNear: (x: number, y: number) => boolean): string | null {
  if (x === 0 && y === 0) return "(0, 0) usually stands for unknown coordinates";
  if (isNear(-x, y) || isNear(x, -y) || isNear(-x, -y)) return LOST_SIGN;
  if (isNear(y, x)) return "the two coordinates seem swapped";
  const rescaled = [1000, 0.001].some((factor) => isNear(x * factor, y * factor));
  return rescaled ? "the unit seems to differ by a factor of 1000" : null;
}

/** Finds the few stations that lie beyond a wide gap. `points` may hold NaN. */
export function farStations(points: Float64Array, degrees: boolean): FarStations {
  const far: FarStations = { stray: [], slip: null, remote: [] };
  const rows = rowsWhere(points.length / 2, (row) => !Number.isNaN(points[2 * row]));
  if (rows.length < 6) return far;
  const size = Math.min(rows.length, SAMPLE_SIZE);
  const sample = Array.from({ length: size }, (_, i) => {
    // Steps of the golden ratio fall in with no period of the rows.
    const row = rows[size === rows.length ? i : Math.floor(((i * 0.6180339887498949) % 1) * rows.length)];
    return [points[2 * row], points[2 * row + 1]];
  }).filter(([x, y]) => x !== 0 || y !== 0);
  if (sample.length < 5) return far;
  const distance = distanceFromCentre(sample, degrees);
  const distanceOf = (row: number): number => distance(points[2 * row], points[2 * row + 1]);
  let radius = quantile(
    sample.map(([x, y]) => distance(x, y)),
    0.8,
  );
  const outer = Array.from(rows.filter((row) => distanceOf(row) > radius * REMOTE));
  if (outer.length === 0 || radius === 0) return far;
  radius = rows.reduce((most, row) => (distanceOf(row) > radius * REMOTE ? most : Math.max(most, distanceOf(row))), 0);
  const unexplained: number[] = [];
  const few = Math.max(2, 0.02 * rows.length);
  let reach = radius;
  for (const row of outer.sort((a, b) => distanceOf(a) - distanceOf(b))) {
    const slip = slipOf(points[2 * row], points[2 * row + 1], (x, y) => distance(x, y) <= 1.5 * radius);
    // Many mirrored points on a plane are a second cluster.
    if (slip && (degrees || slip !== LOST_SIGN || outer.length <= few)) {
      far.stray.push(row);
      far.slip ??= slip;
    } else if (unexplained.length === 0 && distanceOf(row) <= REMOTE * reach) reach = distanceOf(row);
    else unexplained.push(row);
  }
  // More than a few make a second cluster, which is a matter for the mesh and not a fault.
  if (unexplained.length > few) return far;
  for (const row of unexplained) (distanceOf(row) > STRAY * reach ? far.stray : far.remote).push(row);
  return far;
}
