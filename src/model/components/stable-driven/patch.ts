// Given the field, a large A_j is pinned to its vertex. These moves integrate the field out for a patch of vertices,
// so that a peak can grow, shrink or hop to a neighbour. With Z = AK⁻¹, a = ZᵀΣ⁻¹Z and b = ZᵀΣ⁻¹y, adding e to s_j
// adds ½(e b_j²/(1 + e a_jj) − log(1 + e a_jj)) to the log likelihood.

import type { Random } from "../../../numeric/random.js";
import { clamp, dot } from "../../../numeric/statistics.js";
import { MIXING_GRID } from "../../../stable/mixing.js";
import type { SpdePrior } from "../../latent/spde-prior.js";
import type { Theta } from "../../model-data.js";
import type { Posterior } from "../../system/posterior.js";
import { interpolate } from "../../system/sparse-rows.js";
import { drivingScales, drivingTerms } from "./latents.js";

const PATCH_SIZE = 24;
const MOST_NEIGHBOURHOODS = 200;
/** Each vertex is redrawn about once in so many rounds of swaps. */
const ROUNDS = 3;
/** Two vertices are offered a swap when either A is above this. */
const PEAK_MIXING = 20;
/** A change that leaves 1 + ea under this has lost its digits, and is not made. */
const LEAST_PIVOT = 1e-9;

interface Patch {
  a: Float64Array;
  b: Float64Array;
}

export function verticesNear({ mesh }: SpdePrior, x: number, y: number, count: number = PATCH_SIZE): number[] {
  const { vertices } = mesh;
  const squares = new Float64Array(vertices.length / 2);
  for (let j = 0; j < squares.length; j++) squares[j] = (vertices[2 * j] - x) ** 2 + (vertices[2 * j + 1] - y) ** 2;
  const limit = squares.toSorted()[Math.min(count, squares.length) - 1];
  const near = [];
  for (let j = 0; j < squares.length; j++) if (squares[j] <= limit) near.push(j);
  return near;
}

/** About the vertices that each gauge answers for, at some of the gauges. */
export function gaugeNeighbourhoods(field: SpdePrior, points: Float64Array): number[][] {
  const gauges = points.length / 2;
  const size = clamp(Math.round(field.pattern.size / gauges), 3, PATCH_SIZE);
  const count = Math.min(gauges, MOST_NEIGHBOURHOODS);
  return Array.from({ length: count }, (_, k) => {
    const i = Math.floor((k * gauges) / count);
    return verticesNear(field, points[2 * i], points[2 * i + 1], size);
  });
}

function patchOf(field: SpdePrior, posterior: Posterior, driving: Float64Array, vertices: number[]): Patch {
  const { system, conditions } = posterior;
  const { basis } = system.layout;
  const size = driving.length;
  const loads = new Float64Array(size * vertices.length);
  for (const [p, vertex] of vertices.entries()) loads[p * size + vertex] = 1;
  // Whitening gives √s ⊙ K⁻¹b.
  const responses = field.whitenLoads(loads);
  const roots = driving.map(Math.sqrt);
  const columns = vertices.map((_, p) => {
    for (let j = 0; j < size; j++) responses[p * size + j] /= roots[j];
    return conditions.precision.map((_, i) => interpolate(basis, i, responses, p * size));
  });
  const { residuals } = system.sparse.smooth(conditions, 0, columns);
  const weighted = columns.map((column) => column.map((value, i) => value * conditions.precision[i]));
  const [loadings, misses] = [posterior.rowLoadings(0), posterior.residuals(0)];
  const explained = weighted.map((column) => loadings.map((loading) => dot(column, loading)));
  const a = new Float64Array(vertices.length ** 2);
  for (let p = 0; p < vertices.length; p++) {
    for (let q = 0; q <= p; q++) {
      a[p * vertices.length + q] = dot(weighted[p], residuals[q]) - dot(explained[p], explained[q]);
      a[q * vertices.length + p] = a[p * vertices.length + q];
    }
  }
  return { a, b: Float64Array.from(weighted, (column) => dot(column, misses)) };
}

function gain(a: number, b: number, added: number): number {
  const pivot = 1 + added * a;
  return a >= 0 && pivot > LEAST_PIVOT ? ((added * b * b) / pivot - Math.log(pivot)) / 2 : -Infinity;
}

/** The gain of adding to p and then to q. */
function pairGain({ a, b }: Patch, p: number, toP: number, q: number, toQ: number): number {
  const [pp, pq, qq] = [a[p * b.length + p], a[p * b.length + q], a[q * b.length + q]];
  const pull = (toP * pq) / (1 + toP * pp);
  return gain(pp, b[p], toP) + gain(qq - pull * pq, b[q] - pull * b[p], toQ);
}

function add({ a, b }: Patch, p: number, added: number): void {
  const size = b.length;
  const column = a.slice(p * size, (p + 1) * size);
  const [factor, own] = [added / (1 + added * column[p]), b[p]];
  for (let q = 0; q < size; q++) {
    b[q] -= factor * column[q] * own;
    for (let r = 0; r < size; r++) a[q * size + r] -= factor * column[q] * column[r];
  }
}

/** New places for the A's. The model must stand at `state`, whose posterior is given. */
export function movePatch(
  field: SpdePrior,
  { theta, driving }: { theta: Theta; driving: Float64Array },
  posterior: Posterior,
  { vertices, places, random }: { vertices: number[]; places: Float64Array; random: Random },
): Float64Array {
  const patch = patchOf(field, posterior, driving, vertices);
  const terms = drivingTerms(theta);
  const scales = drivingScales(field, theta);
  const chosen = vertices.map((vertex) => terms.termAt(places[vertex]));
  const change = (p: number, term: number): number =>
    scales[vertices[p]] * (MIXING_GRID[term] - MIXING_GRID[chosen[p]]);
  const set = (p: number, term: number): void => {
    add(patch, p, change(p, term));
    chosen[p] = term;
  };
  const redraw = (p: number): void => {
    const [a, b] = [patch.a[p * (vertices.length + 1)], patch.b[p]];
    if (!(a > 0)) return;
    // The gain peaks where 1 + ea = b²/a, or else at the least A.
    const highest = gain(a, b, Math.max((b * b - a) / (a * a), change(p, 0), (2 * LEAST_PIVOT - 1) / a));
    const [scale, current] = [scales[vertices[p]], MIXING_GRID[chosen[p]]];
    set(
      p,
      terms.draw((_, mixing) => Math.exp(gain(a, b, scale * (mixing - current)) - highest), random),
    );
  };
  const swap = (one: number, other: number): void => {
    // The rise comes first, so that the fall loses fewer digits.
    const [p, q] = chosen[one] < chosen[other] ? [one, other] : [other, one];
    const [low, high] = [chosen[p], chosen[q]];
    if (MIXING_GRID[high] < PEAK_MIXING || low === high) return;
    if (!(pairGain(patch, p, change(p, high), q, change(q, low)) > -random.exponential())) return;
    set(p, high);
    set(q, low);
  };
  for (let round = 0; round < ROUNDS; round++) {
    for (let p = 0; p < vertices.length; p++) {
      if (random.integer(ROUNDS) === 0) redraw(p);
      for (let tries = 0; tries < vertices.length / 2; tries++) swap(p, random.integer(vertices.length));
    }
  }
  const moved = places.slice();
  for (const [p, vertex] of vertices.entries()) moved[vertex] = terms.placeIn(chosen[p], random);
  return moved;
}
