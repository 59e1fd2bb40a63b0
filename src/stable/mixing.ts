// The positive law A with E e^{−sA} = exp(−s^{α/2}), so that √(2A)·N(0, 1) is symmetric α-stable. A = 1 at α = 2.

import { AnisofieldError } from "../base/errors.js";
import { besselK0 } from "../numeric/bessel.js";
import type { Random } from "../numeric/random.js";
import { clamp } from "../numeric/statistics.js";
import { logMixingFrom } from "./draw.js";
import { FIRST_LOGIT, LOGIT_STEP, LOWEST_TABULATED_ALPHA, logQuantileNodes } from "./mixing-table.js";

const GRID_STEP = 0.2;
const GRID_SIZE = 311;
/** The index of A = 1 in the grid. */
const UNIT_INDEX = 60;
/** Slabs of probability between two nodes of the table; each is spread evenly over its range of log A. */
const SLABS = 4;
const CACHED_ALPHAS = 32;

/** The values A_k: log A from −12 to 50 by 0.2. */
export const MIXING_GRID: Float64Array = Float64Array.from({ length: GRID_SIZE }, (_, k) =>
  Math.exp((k - UNIT_INDEX) * GRID_STEP),
);

interface Table {
  alpha: number;
  nodes: Float64Array;
  weights?: Float64Array;
}

const cache = new Map<number, Table>();
let latest: Table | undefined;

/** Loops over a mesh ask for one α thousands of times in a row, which spares them the map. */
function tableFor(alpha: number): Table {
  if (latest?.alpha !== alpha) latest = cache.get(alpha) ?? newTable(alpha);
  return latest;
}

function newTable(alpha: number): Table {
  if (!(alpha >= LOWEST_TABULATED_ALPHA && alpha < 2)) {
    throw new AnisofieldError("invalid-parameter", `alpha must be from ${LOWEST_TABULATED_ALPHA} to 2, not ${alpha}.`);
  }
  if (cache.size >= CACHED_ALPHAS) cache.clear();
  const table = { alpha, nodes: logQuantileNodes(alpha) };
  cache.set(alpha, table);
  return table;
}

/** The cubic through the four nearest nodes; past either end, the line through the last two, which is the power tail. */
function interpolate(nodes: Float64Array, position: number): number {
  const last = nodes.length - 1;
  if (position <= 0) return nodes[0] + position * (nodes[1] - nodes[0]);
  if (position >= last) return nodes[last] + (position - last) * (nodes[last] - nodes[last - 1]);
  const i = clamp(Math.floor(position), 1, last - 2);
  const t = position - i;
  const bendHere = nodes[i + 1] - 2 * nodes[i] + nodes[i - 1];
  const bendNext = nodes[i + 2] - 2 * nodes[i + 1] + nodes[i];
  return nodes[i] + t * (nodes[i + 1] - nodes[i] + ((t - 1) * ((2 - t) * bendHere + (1 + t) * bendNext)) / 6);
}

/** log A at the quantile whose logit is given. Unlike a probability, a logit keeps its digits in the upper tail. */
export function logMixingAtLogit(alpha: number, logit: number): number {
  return alpha === 2 ? 0 : interpolate(tableFor(alpha).nodes, (logit - FIRST_LOGIT) / LOGIT_STEP);
}

/** The first of the two nodes that bracket a value, or that lie nearest to it. */
function nodeBelow(nodes: Float64Array, logMixing: number): number {
  let below = 0;
  for (let above = nodes.length - 1; above - below > 1; ) {
    const middle = (below + above) >> 1;
    if (nodes[middle] <= logMixing) below = middle;
    else above = middle;
  }
  return below;
}

/** The inverse of `logMixingAtLogit`, to rounding, for α < 2. */
export function mixingLogit(alpha: number, logMixing: number): number {
  const { nodes } = tableFor(alpha);
  if (!Number.isFinite(logMixing)) return logMixing;
  const below = nodeBelow(nodes, logMixing);
  const rise = nodes[below + 1] - nodes[below];
  let position = below;
  for (let count = 0, step = 1; count < 20 && Math.abs(step) > 1e-13; count++, position += step) {
    step = (logMixing - interpolate(nodes, position)) / rise;
  }
  return FIRST_LOGIT + position * LOGIT_STEP;
}

const LOGIT_NUDGE = 1e-4;

export function logisticLogDensity(logit: number): number {
  return -Math.abs(logit) - 2 * Math.log1p(Math.exp(-Math.abs(logit)));
}

/** The log density of log A. */
export function logMixingDensity(alpha: number, logMixing: number): number {
  const logit = mixingLogit(alpha, logMixing);
  const rise = logMixingAtLogit(alpha, logit + LOGIT_NUDGE) - logMixingAtLogit(alpha, logit - LOGIT_NUDGE);
  return logisticLogDensity(logit) - Math.log(rise / (2 * LOGIT_NUDGE));
}

/** A's quantile, for α from 0.5 to 2, to about five digits. */
export function mixingQuantile(alpha: number, probability: number): number {
  return Math.exp(logMixingAtLogit(alpha, Math.log(probability / (1 - probability))));
}

/** P(A ≤ value), the inverse of `mixingQuantile`. */
export function mixingCdf(alpha: number, value: number): number {
  if (alpha === 2) return value >= 1 ? 1 : 0;
  return value <= 0 ? 0 : 1 / (1 + Math.exp(-mixingLogit(alpha, Math.log(value))));
}

/** An exact draw of A, for any α. */
export function drawMixing(alpha: number, random: Random): number {
  return Math.exp(logMixingFrom(alpha, random.uniform(), random.exponential()));
}

const NORMAL_WEIGHTS = MIXING_GRID.map((_, k) => (k === UNIT_INDEX ? 1 : 0));
const slabMasses: number[] = [];

function slabMass(slab: number): number {
  if (slab === slabMasses.length) {
    const [from, to] = [slab, slab + 1].map((edge) => FIRST_LOGIT + (edge * LOGIT_STEP) / SLABS);
    slabMasses.push(Math.sinh((to - from) / 2) / (2 * Math.cosh(from / 2) * Math.cosh(to / 2)));
  }
  return slabMasses[slab];
}

/** Shares a mass, spread evenly between two grid positions, among the nodes on either side of each part. */
function binSlab(weights: Float64Array, from: number, to: number, mass: number): void {
  for (let start = from; ; ) {
    const cell = Math.floor(start);
    const end = Math.min(to, cell + 1);
    const part = to > from ? (mass * (end - start)) / (to - from) : mass;
    const upperShare = (start + end) / 2 - cell;
    weights[clamp(cell, 0, GRID_SIZE - 1)] += part * (1 - upperShare);
    weights[clamp(cell + 1, 0, GRID_SIZE - 1)] += part * upperShare;
    if (end >= to) return;
    start = end;
  }
}

function binLinearly(nodes: Float64Array): Float64Array {
  const weights = new Float64Array(GRID_SIZE);
  let from = UNIT_INDEX + nodes[0] / GRID_STEP;
  let slab = 0;
  for (; from < GRID_SIZE - 1 && slab < 3 * SLABS * nodes.length; slab++) {
    const to = UNIT_INDEX + interpolate(nodes, (slab + 1) / SLABS) / GRID_STEP;
    binSlab(weights, from, to, slabMass(slab));
    from = to;
  }
  weights[GRID_SIZE - 1] += 1 / (1 + Math.exp(FIRST_LOGIT + (slab * LOGIT_STEP) / SLABS));
  return weights;
}

/** A's law binned linearly in log A on `MIXING_GRID`, for α from 0.5 to 2. The array is shared: do not change it. */
export function mixingWeights(alpha: number): Float64Array {
  if (alpha === 2) return NORMAL_WEIGHTS;
  const table = tableFor(alpha);
  table.weights ??= binLinearly(table.nodes);
  return table.weights;
}

const RADIUS_STEP = 0.2;
let lastGreen = { alpha: Number.NaN, total: 0 };
let greenNodes: { logGreen: number; area: number }[] | undefined;

/** I(α) = ∫(K₀(r)/2π)^α 2πr dr, for α from 0.1 to 2, by the trapezoid rule in log r. */
export function greenPowerIntegral(alpha: number): number {
  if (alpha === lastGreen.alpha) return lastGreen.total;
  greenNodes ??= Array.from({ length: 133 }, (_, i) => {
    const radius = Math.exp(i * RADIUS_STEP - 20);
    return { logGreen: Math.log(besselK0(radius) / (2 * Math.PI)), area: 2 * Math.PI * radius ** 2 * RADIUS_STEP };
  });
  let total = 0;
  for (const { logGreen, area } of greenNodes) total += area * Math.exp(alpha * logGreen);
  lastGreen = { alpha, total };
  return total;
}
