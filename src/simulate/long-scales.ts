// The scales t > split, as a sum of waves. Their spectrum is Γ(1 + ν, split·q)/(π Γ(ν) q^(1+ν)), with q = 1 + |k|².
// The wave numbers are the nodes of a quadrature rule that integrates it against cos(k·h) for every lag in the grid.
import { checkpoint, type RunOptions } from "../base/control.js";
import { gammaCdf } from "../numeric/incomplete.js";
import type { Random } from "../numeric/random.js";
import { type Lattice, NO_SPLIT } from "./lattice.js";

/** Waves that share their phase step from one column to the next. */
export interface WaveFamily {
  columnStep: number;
  rowSteps: number[];
  amplitudes: number[];
}

const STEP = 0.2;
/** Waves with split·|k|² above this carry no variance worth having. */
const CUTOFF = 18;

/**
 * The midpoint rule in u, for k = scale · asinh(sinh(u)/bend). Nodes are dense at the spectrum's peak, and far out
 * evenly spaced, closely enough that no lag up to `extent` is aliased.
 */
function axisRule(extent: number, split: number): { scale: number; bend: number; count: number } {
  const scale = 15 / (extent + 4 * Math.sqrt(split));
  const bend = Math.max(1, scale);
  return { scale, bend, count: Math.ceil((Math.sqrt(CUTOFF / split) / scale + Math.log(bend)) / STEP) };
}

function axisRules({ columns, rows, across, shear, down }: Lattice, split: number): ReturnType<typeof axisRule>[] {
  const extents = [across * (columns - 1) + Math.abs(shear) * (rows - 1), down * (rows - 1)];
  return extents.map((extent) => axisRule(extent, split));
}

function positiveNodes({ scale, bend, count }: ReturnType<typeof axisRule>): { k: number; weight: number }[] {
  return Array.from({ length: count }, (_, n) => {
    const u = (n + 0.5) * STEP;
    // Before sinh overflows, the map has become a straight line.
    if (u > 600) return { k: scale * (u - Math.log(bend)), weight: scale * STEP };
    const weight = (scale * STEP * Math.cosh(u)) / Math.hypot(bend, Math.sinh(u));
    return { k: scale * Math.asinh(Math.sinh(u) / bend), weight };
  });
}

/** The number of families, and at most how many waves each has. */
export function waveCounts(lattice: Lattice, split: number): [number, number] {
  const [x, y] = axisRules(lattice, split);
  return split >= NO_SPLIT ? [0, 0] : [x.count, 2 * y.count];
}

function longSpectrum(q: number, split: number, smoothness: number): number {
  if (smoothness === 1) return (Math.exp(-split * q) * (1 + split * q)) / (Math.PI * q * q);
  return (smoothness * (1 - gammaCdf(split * q, 1 + smoothness))) / (Math.PI * q ** (1 + smoothness));
}

export function longWaves(lattice: Lattice, split: number): WaveFamily[] {
  if (split >= NO_SPLIT) return [];
  const [alongX, alongY] = axisRules(lattice, split).map(positiveNodes);
  return alongX.map((x) => {
    const family: WaveFamily = { columnStep: x.k * lattice.across, rowSteps: [], amplitudes: [] };
    for (const y of alongY) {
      if (split * (x.k ** 2 + y.k ** 2) > CUTOFF) break;
      const q = 1 + x.k ** 2 + y.k ** 2;
      // Twice the weight, since the half-plane k_x < 0 holds the same waves.
      const amplitude = Math.sqrt(2 * x.weight * y.weight * longSpectrum(q, split, lattice.smoothness));
      family.rowSteps.push(x.k * lattice.shear + y.k * lattice.down, x.k * lattice.shear - y.k * lattice.down);
      family.amplitudes.push(amplitude, amplitude);
    }
    return family;
  });
}

/** Adds (re + i·im) exp(i·step·n) to the n-th interleaved complex number. */
function addWave(line: Float64Array, re: number, im: number, step: number): void {
  const cos = Math.cos(step);
  const sin = Math.sin(step);
  for (let n = 0, a = re, b = im; n < line.length; n += 2) {
    line[n] += a;
    line[n + 1] += b;
    const turned = a * cos - b * sin;
    b = a * sin + b * cos;
    a = turned;
  }
}

/** Adds the real part of the outer product of two complex lines. */
function addProduct(values: Float64Array, byRow: Float64Array, byColumn: Float64Array): void {
  for (let j = 0, at = 0; j < byRow.length; j += 2) {
    const re = byRow[j];
    const im = byRow[j + 1];
    for (let i = 0; i < byColumn.length; i += 2) values[at++] += re * byColumn[i] - im * byColumn[i + 1];
  }
}

export async function addLongScales(
  values: Float64Array,
  families: WaveFamily[],
  { columns, rows }: Lattice,
  random: Random,
  run: RunOptions,
): Promise<void> {
  const byRow = new Float64Array(2 * rows);
  const byColumn = new Float64Array(2 * columns);
  for (const { columnStep, rowSteps, amplitudes } of families) {
    byRow.fill(0);
    amplitudes.forEach((amplitude, n) => {
      addWave(byRow, amplitude * random.normal(), amplitude * random.normal(), rowSteps[n]);
    });
    addWave(byColumn.fill(0), 1, 0, columnStep);
    addProduct(values, byRow, byColumn);
    await checkpoint(run);
  }
}
