// Moments of max(z, 0)^p for a normal z and any order p > 0. They rest on M_p(t) = E max(t + N(0, 1), 0)^p.

import { LOG_TWO_PI } from "../../numeric/special.js";

/** From this many standard deviations above zero, the normal law's negative part does not count. */
const FAR = 8.5;
/** Under this, M_p(t) is too small for a double. */
const LOWEST = -38;
const NODES_PER_SD = 16;
const MOST_TABLES = 8;

/** M_p(t)/t^p − 1 for a large t, by the binomial series. */
function excess(order: number, t: number): number {
  let total = 0;
  for (let k = 1, term = 1; k <= 40 && Math.abs(term) > 1e-16 * Math.abs(total); k++) {
    term *= ((order - 2 * k + 2) * (order - 2 * k + 1)) / (2 * k * t * t);
    total += term;
  }
  return total;
}

/** log M_p(t) and its slope, by the trapezoid rule in log x about the peak of x^{p+1} φ(x − t). */
function integrated(order: number, t: number): [value: number, slope: number] {
  const peak = (t + Math.sqrt(t * t + 4 * (order + 1))) / 2;
  const step = 0.3 / Math.sqrt(peak * peak + order + 1);
  const logAt = (x: number): number => (order + 1) * Math.log(x) - (x - t) ** 2 / 2;
  const top = logAt(peak);
  let [mass, moment] = [1, peak];
  for (const direction of [-1, 1]) {
    for (let k = 1, weight = 1; weight > 1e-14; k++) {
      const x = peak * Math.exp(direction * k * step);
      weight = Math.exp(logAt(x) - top);
      mass += weight;
      moment += weight * x;
    }
  }
  return [top + Math.log(mass * step) - LOG_TWO_PI / 2, moment / mass - t];
}

const tables = new Map<number, [number, number][]>();

/** log M_p(t), by cubics between nodes that are integrated when they are first needed. */
function tabulated(order: number, t: number): number {
  let table = tables.get(order);
  if (!table) {
    if (tables.size === MOST_TABLES) tables.clear();
    table = new Array((FAR - LOWEST) * NODES_PER_SD + 2);
    tables.set(order, table);
  }
  const place = (t - LOWEST) * NODES_PER_SD;
  const k = Math.floor(place);
  table[k] ??= integrated(order, LOWEST + k / NODES_PER_SD);
  table[k + 1] ??= integrated(order, LOWEST + (k + 1) / NODES_PER_SD);
  const [u, left, right] = [place - k, table[k], table[k + 1]];
  const rise = right[0] - left[0];
  const bend = (1 - u) * (left[1] / NODES_PER_SD - rise) - u * (right[1] / NODES_PER_SD - rise);
  return left[0] + u * (rise + (1 - u) * bend);
}

/** E max(z, 0)^order for z ~ N(mean, sd²). */
export function positivePowerMean(mean: number, sd: number, order: number): number {
  const t = mean / sd;
  if (t > FAR) return mean ** order * (1 + excess(order, t));
  if (t > LOWEST) return Math.exp(order * Math.log(sd) + tabulated(order, t));
  return Number.isNaN(mean + sd) ? Number.NaN : 0;
}

/** Var max(z, 0)^order. Far from zero it comes from the series' excesses, which do not cancel. */
export function positivePowerVariance(mean: number, sd: number, order: number): number {
  const t = mean / sd;
  if (!(t > FAR)) return Math.max(positivePowerMean(mean, sd, 2 * order) - positivePowerMean(mean, sd, order) ** 2, 0);
  const first = excess(order, t);
  return mean ** (2 * order) * (excess(2 * order, t) - first * (2 + first));
}
