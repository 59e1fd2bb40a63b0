// A record of rain at gauges, drawn from the model in time with the exact Matérn covariance and no mesh.
import { maternCorrelation } from "../../priors/matern.js";
import { denseCholesky, multiplyVector } from "../../src/numeric/dense.js";
import { Random } from "../../src/numeric/random.js";

export const TRUTH = {
  level: 0.8,
  range: 60,
  sigma: 1.5,
  correlation: 0.5,
  lastingRange: 80,
  lasting: 0.5,
  station: 0.3,
  noise: 0.6,
};

export interface Reading {
  station: string;
  x: number;
  y: number;
  date: string;
  rain: number;
}

function rootAt(points: number[][], range: number): Float64Array {
  const entries = points.flatMap(([x, y], i) =>
    points.map(
      ([u, v], j) => maternCorrelation((Math.sqrt(8) * Math.hypot(x - u, y - v)) / range) + (i === j ? 1e-9 : 0),
    ),
  );
  return denseCholesky(entries, points.length) as Float64Array;
}

/** Gauges on a square of side 100. `eta` holds each day's field at the further `points`, on the square root's scale. */
export function simulateRecord(seed: number, gauges: number, days: number, points: number[][] = [], truth = TRUTH) {
  const random = new Random(seed, "record");
  const places = Array.from({ length: gauges }, () => [100 * random.uniform(), 100 * random.uniform()]);
  const all = [...places, ...points];
  const root = rootAt(all, truth.range);
  const lasting = multiplyVector(rootAt(all, truth.lastingRange), random.normals(all.length));
  const effects = random.normals(gauges);
  const readings: Reading[] = [];
  const eta: Float64Array[] = [];
  let passing = multiplyVector(root, random.normals(all.length));
  for (let day = 0; day < days; day++) {
    const field = passing.map((own, i) => truth.level + truth.sigma * own + truth.lasting * lasting[i]);
    const date = new Date(Date.UTC(2020, 0, 1 + day)).toISOString().slice(0, 10);
    for (const [i, [x, y]] of places.entries()) {
      const rain = Math.max(field[i] + truth.station * effects[i] + truth.noise * random.normal(), 0) ** 2;
      readings.push({ station: `g${i}`, x, y, date, rain: Math.round(100 * rain) / 100 });
    }
    eta.push(field.subarray(gauges));
    const fresh = multiplyVector(root, random.normals(all.length));
    passing = passing.map((own, i) => truth.correlation * own + Math.sqrt(1 - truth.correlation ** 2) * fresh[i]);
  }
  return { readings, eta };
}
