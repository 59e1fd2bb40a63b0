// The scales t < split, by circulant embedding. Their correlation is summed over all its images on the torus, so
// the eigenvalues cannot be negative, and the torus is wide enough that no image reaches the grid.
import { checkpoint, type RunOptions } from "../base/control.js";
import { gammaCdf } from "../numeric/incomplete.js";
import { gaussLegendre } from "../numeric/quadrature.js";
import type { Random } from "../numeric/random.js";
import { logGamma } from "../numeric/special.js";
import { fastLength } from "./fft.js";
import { hartley } from "./hartley.js";
import type { Lattice } from "./lattice.js";

export interface Torus {
  columns: number;
  rows: number;
  /** √(eigenvalue / cells) for each frequency. */
  amplitudes: Float32Array;
}

const TABLE_STEP = 0.008;
const RULE = gaussLegendre(8);

/** Past this distance the short scales' correlation is under 1e-8 of their variance. */
function supportOf(split: number): number {
  return Math.min(8 * Math.sqrt(split), 21);
}

export function torusSize({ columns, rows, across, shear, down }: Lattice, split: number): [number, number] {
  const reach = supportOf(split) / down;
  return [
    fastLength(columns + Math.floor((reach * Math.hypot(shear, down)) / across)),
    fastLength(rows + Math.floor(reach)),
  ];
}

/** ∫₀^split t^(ν−1) exp(−t − s²/4t) dt/Γ(ν), in unit panels of log t, down to where the integrand has vanished. */
function shortCorrelation(square: number, split: number, smoothness: number): number {
  let total = 0;
  for (let top = split; top > square / 120 && top > 1e-13 * Math.min(split, 1); top /= Math.E) {
    for (let k = 0; k < RULE.nodes.length; k++) {
      const t = top * Math.exp((RULE.nodes[k] - 1) / 2);
      total += RULE.weights[k] * t ** smoothness * Math.exp(-t - square / (4 * t));
    }
  }
  return total / (2 * Math.exp(logGamma(smoothness)));
}

/** The same by cubic interpolation in log s², where it is smooth. Nodes are computed when first needed. */
function tabulated(split: number, smoothness: number): (square: number) => number {
  const top = 2 * Math.log(supportOf(split)) + 2 * TABLE_STEP;
  const table = new Float64Array(Math.ceil(40 / TABLE_STEP)).fill(Number.NaN);
  const node = (k: number): number => {
    if (Number.isNaN(table[k])) table[k] = shortCorrelation(Math.exp(top - k * TABLE_STEP), split, smoothness);
    return table[k];
  };
  return (square) => {
    const position = (top - Math.log(square)) / TABLE_STEP;
    if (!(position < table.length - 2)) return shortCorrelation(square, split, smoothness);
    const k = Math.max(1, position | 0);
    const t = position - k;
    const here = node(k);
    const next = node(k + 1);
    const bends = (2 - t) * (next - 2 * here + node(k - 1)) + (1 + t) * (node(k + 2) - 2 * next + here);
    return here + t * (next - here + ((t - 1) * bends) / 6);
  };
}

export async function embedShortScales(lattice: Lattice, split: number, run: RunOptions): Promise<Torus> {
  const { across, shear, down, smoothness } = lattice;
  const [columns, rows] = torusSize(lattice, split);
  const support = supportOf(split);
  const correlation = tabulated(split, smoothness);
  const data = new Float64Array(columns * rows);
  const addLagsOfRow = (j: number): void => {
    const halfChord = Math.sqrt(Math.max(0, support ** 2 - (down * j) ** 2));
    const opposite = j === 0 ? 0 : (rows - j) * columns;
    for (let i = j === 0 ? 1 : Math.ceil((-halfChord - shear * j) / across); across * i + shear * j < halfChord; i++) {
      const value = correlation((across * i + shear * j) ** 2 + (down * j) ** 2);
      data[j * columns + ((i + columns) % columns)] += value;
      data[opposite + ((columns - i) % columns)] += value;
    }
  };
  data[0] = gammaCdf(split, smoothness);
  for (let j = 0; j < support / down; j++) {
    if (j % 256 === 0) await checkpoint(run);
    addLagsOfRow(j);
  }
  await hartley(data, columns, rows, run);
  return { columns, rows, amplitudes: amplitudesOf(data) };
}

function amplitudesOf(eigenvalues: Float64Array): Float32Array {
  const amplitudes = new Float32Array(eigenvalues.length);
  for (let k = 0; k < amplitudes.length; k++)
    amplitudes[k] = Math.sqrt(Math.max(0, eigenvalues[k]) / amplitudes.length);
  return amplitudes;
}

function weightedNoise(amplitudes: Float32Array, random: Random): Float64Array {
  const noise = new Float64Array(amplitudes.length);
  for (let k = 0; k < noise.length; k++) noise[k] = amplitudes[k] * random.normal();
  return noise;
}

export async function drawShortScales(
  torus: Torus,
  { columns, rows }: Lattice,
  random: Random,
  run: RunOptions,
): Promise<Float64Array> {
  const data = weightedNoise(torus.amplitudes, random);
  await hartley(data, torus.columns, torus.rows, run);
  const values = new Float64Array(columns * rows);
  for (let j = 0; j < rows; j++) values.set(data.subarray(j * torus.columns, j * torus.columns + columns), j * columns);
  return values;
}
