// A Matérn field of smoothness 1 and its kriging, by code that shares nothing with the product.

export type Point = readonly [number, number];

/** The field has σ = 1. `stretch` is the long range over the geometric mean one, along x = y. */
export interface TrueModel {
  range: number;
  noise: number;
  stretch?: number;
}

/** Mulberry32. */
export function generator(seed: number): { uniform(): number; normal(): number } {
  let state = Math.imul(seed, 0x9e3779b1);
  const uniform = (): number => {
    state = (state + 0x6d2b79f5) | 0;
    let bits = Math.imul(state ^ (state >>> 15), state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return (((bits ^ (bits >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

export type Generator = ReturnType<typeof generator>;

/** Coordinates in which the field is isotropic with κ = 1. */
function reduced({ range, stretch = 1 }: TrueModel, [x, y]: Point): Point {
  const scale = Math.sqrt(8) / range / Math.SQRT2;
  return [(scale * (x + y)) / stretch, scale * (x - y) * stretch];
}

const WAVES = 2000;
const LOG_FREQUENCIES = [-4, 8];

/** A sum of waves with normal amplitudes, one in each narrow band of the spectrum, whose tail beyond k is 1/(1 + k²). */
export function drawField(model: TrueModel, random: Generator): (point: Point) => number {
  const [lowest, highest] = LOG_FREQUENCIES;
  const tail = (band: number): number => 1 / (1 + Math.exp(2 * (lowest + ((highest - lowest) * band) / WAVES)));
  const waves = new Float64Array(4 * WAVES);
  for (let band = 0; band < WAVES; band++) {
    const [from, to] = [band === 0 ? 1 : tail(band), tail(band + 1)];
    const frequency = Math.sqrt(1 / (to + (from - to) * random.uniform()) - 1);
    const direction = 2 * Math.PI * random.uniform();
    const amplitude = Math.sqrt(-2 * (from - to) * Math.log(random.uniform()));
    waves.set(
      [frequency * Math.cos(direction), frequency * Math.sin(direction), 2 * Math.PI * random.uniform(), amplitude],
      4 * band,
    );
  }
  return (point) => {
    const [x, y] = reduced(model, point);
    let total = 0;
    for (let w = 0; w < waves.length; w += 4)
      total += waves[w + 3] * Math.cos(waves[w] * x + waves[w + 1] * y + waves[w + 2]);
    return total;
  };
}

const TABLE = { first: -14, step: 0.002, count: 9000 };

/** (1 − r K₁(r))/r² on a grid of log r, from K₁(r) = ∫ exp(−r cosh t) cosh t dt and the series at small r. */
const SHORTFALL = Float64Array.from({ length: TABLE.count }, (_, k) => {
  const r = Math.exp(TABLE.first + k * TABLE.step);
  if (r < 1e-3) return (0.5 - 0.5772156649015329 - Math.log(r / 2)) / 2;
  let bessel = 0.1 * Math.exp(-r);
  for (let t = 0.2; r * Math.cosh(t) < 60; t += 0.2) bessel += 0.2 * Math.exp(-r * Math.cosh(t)) * Math.cosh(t);
  return (1 - r * bessel) / (r * r);
});

function correlation(a: Point, b: Point): number {
  const square = (a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2;
  const place = Math.max(0, (Math.log(square) / 2 - TABLE.first) / TABLE.step);
  const k = Math.floor(place);
  if (square > 400) return 0;
  return 1 - square * (SHORTFALL[k] + (place - k) * (SHORTFALL[k + 1] - SHORTFALL[k]));
}

/** The prior variance of the unknown mean. */
const LEVEL_VARIANCE = 100;

/** Kriging from some stations, by a dense Cholesky factor. */
function krigingFrom(
  stations: Point[],
  values: number[],
  noise: number,
): (target: Point) => { mean: number; sd: number } {
  const rows: Float64Array[] = [];
  const whiten = (vector: Float64Array): Float64Array => {
    for (let j = 0; j < rows.length; j++) {
      const row = rows[j];
      let total = vector[j];
      for (let k = 0; k < j; k++) total -= row[k] * vector[k];
      vector[j] = total / row[j];
    }
    return vector;
  };
  const inner = (a: Float64Array, b: Float64Array): number => a.reduce((total, value, k) => total + value * b[k], 0);
  const covariances = (point: Point, count: number): Float64Array =>
    new Float64Array(count).map((_, j) => LEVEL_VARIANCE + correlation(point, stations[j]));
  stations.forEach((station, i) => {
    const row = whiten(covariances(station, i + 1));
    const known = row.subarray(0, i);
    row[i] = Math.sqrt(row[i] + noise * noise - inner(known, known));
    rows.push(row);
  });
  const whitened = whiten(Float64Array.from(values));
  return (target) => {
    const weights = whiten(covariances(target, stations.length));
    return { mean: inner(weights, whitened), sd: Math.sqrt(LEVEL_VARIANCE + 1 - inner(weights, weights)) };
  };
}

/** Past `MOST_DENSE` stations each target takes its nearest ones, which screen off the rest. */
const MOST_DENSE = 1500;
const NEAREST = 150;

/** The field's law at the targets, at the true parameters. */
export function krige(
  model: TrueModel,
  given: Point[],
  values: number[],
  targets: Point[],
): { mean: number; sd: number }[] {
  const [stations, places] = [given, targets].map((points) => points.map((point) => reduced(model, point)));
  if (stations.length <= MOST_DENSE) return places.map(krigingFrom(stations, values, model.noise));
  return places.map((place) => {
    const squares = new Float64Array(stations.length).map(
      (_, i) => (stations[i][0] - place[0]) ** 2 + (stations[i][1] - place[1]) ** 2,
    );
    const limit = squares.toSorted()[NEAREST - 1];
    const isNear = (_: unknown, i: number): boolean => squares[i] <= limit;
    return krigingFrom(stations.filter(isNear), values.filter(isNear), model.noise)(place);
  });
}

/** E max(m + s·z, 0)² for a standard normal z, by the midpoint rule. */
export function meanRain(m: number, s: number): number {
  let total = 0;
  for (let z = -6 + 0.025; z < 6; z += 0.05) total += Math.max(m + s * z, 0) ** 2 * Math.exp((-z * z) / 2);
  return (0.05 * total) / Math.sqrt(2 * Math.PI);
}
