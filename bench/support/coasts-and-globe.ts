// Known answers on the sphere and round a barrier.
import type { MultiPolygon, Polygon, Position } from "geojson";
import { EARTH_RADIUS_KM, RADIANS } from "../../src/geo/stereographic.js";
import type { Random } from "../../src/numeric/random.js";
import { dot } from "../../src/numeric/statistics.js";

function unitVector([lon, lat]: readonly number[]): number[] {
  const cosine = Math.cos(lat * RADIANS);
  return [cosine * Math.cos(lon * RADIANS), cosine * Math.sin(lon * RADIANS), Math.sin(lat * RADIANS)];
}

/** The covariance of a unit field between two lon/lat places: Σ (2l + 1) κ²R²/(κ²R² + l(l + 1))² P_l(cos angle). */
export function legendreSeries(range: number, from: readonly number[], to: readonly number[]): number {
  const [square, x] = [8 * (EARTH_RADIUS_KM / range) ** 2, dot(unitVector(from), unitVector(to))];
  let [total, before, own] = [0, 0, 1];
  for (let l = 0; l < 3000; l++) {
    total += ((2 * l + 1) * square * own) / (square + l * (l + 1)) ** 2;
    [before, own] = [own, ((2 * l + 1) * x * own - l * before) / (l + 1)];
  }
  return total;
}

/** The same row on a globe that is turned so that the poles lie on the equator. */
export function turnedPlace<Row extends { lon: number; lat: number }>(row: Row): Row {
  const [x, y, z] = unitVector([row.lon + 77, row.lat]);
  return { ...row, lon: Math.atan2(z, y) / RADIANS + 180, lat: Math.asin(x) / RADIANS };
}

/** All that is not some water, out to ±99. */
export function allBut(water: Polygon | { features: { geometry: Polygon }[] }): MultiPolygon {
  const [shore, ...islands] = ("features" in water ? water.features[0].geometry : water).coordinates;
  const box = [0, 1, 2, 3, 0].map((k) => [k === 1 || k === 2 ? 99 : -99, k < 2 ? -99 : 99]);
  return { type: "MultiPolygon", coordinates: [[box, shore], ...islands.map((ring) => [ring])] };
}

/** Ramsay's horseshoe: two arms of length 3 about the lines y = ±0.5, joined by a half ring in the west. */
const [RADIUS, HALF_WIDTH, LENGTH] = [0.5, 0.4, 3];

function halfCircle(x: number, y: number, radius: number, from: number, sense = 1): Position[] {
  return Array.from({ length: 41 }, (_, k) => {
    const angle = Math.PI * (from + (sense * k) / 40);
    return [x + radius * Math.cos(angle), y + radius * Math.sin(angle)];
  });
}

export function horseshoeLand(): MultiPolygon {
  const ring = [
    ...halfCircle(0, 0, RADIUS + HALF_WIDTH, 0.5),
    ...halfCircle(LENGTH, -RADIUS, HALF_WIDTH, -0.5),
    ...halfCircle(0, 0, RADIUS - HALF_WIDTH, 1.5, -1),
    ...halfCircle(LENGTH, RADIUS, HALF_WIDTH, -0.5),
  ];
  return allBut({ type: "Polygon", coordinates: [[...ring, ring[0]]] });
}

/** The value is the distance along the horseshoe's middle line, plus the square of the distance from that line. */
export function horseshoeRows(count: number, noise: number, random: Random): { x: number; y: number; v: number }[] {
  const rows = [];
  while (rows.length < count) {
    const [x, y] = [4.5 * random.uniform() - 1, 2 * random.uniform() - 1];
    const along = x < 0 ? RADIUS * Math.atan(y / -x) : Math.sign(y) * ((Math.PI * RADIUS) / 2 + x);
    const across = Math.hypot(Math.min(x, 0), y) - RADIUS;
    if (Math.hypot(Math.max(0, x - LENGTH), across) < 0.995 * HALF_WIDTH)
      rows.push({ x, y, v: along + across ** 2 + noise * random.normal() });
  }
  return rows;
}
