// The design of the paper's simulation study: 15 sites in [0, 10]², under priors with tails of 1%.
import { buildMesh, type Mesh } from "../../mesh/index.js";
import type { Random } from "../../src/numeric/random.js";

export const SIDE = 10;
export const SITES = 15;

const tail = (value: number): { value: number; probability: number } => ({ value, probability: 0.01 });
export const TAILS = { range: tail(1), ratio: tail(10), sigma: tail(10), sigmaNoise: tail(1.5) };

export function squareMesh(edge: number, buffer: number, outerEdge: number): Mesh {
  const region = [[Float64Array.of(0, 0, SIDE, 0, SIDE, SIDE, 0, SIDE)]];
  const { vertices, triangles } = buildMesh({ region, edge, buffer, outerEdge });
  return { vertices, triangles };
}

export function uniformSites(random: Random, count = SITES): Float64Array {
  return Float64Array.from({ length: 2 * count }, () => SIDE * random.uniform());
}

export function readingsAt(points: Float64Array, values: ArrayLike<number>): Record<string, number>[] {
  return Array.from(values, (value, i) => ({ x: points[2 * i], y: points[2 * i + 1], value }));
}

/** The options of `fit` that state the design's model. */
export const DESIGN_OPTIONS = {
  value: "value",
  crs: "planar",
  keepFar: true,
  priorRange: TAILS.range,
  priorRatio: TAILS.ratio,
  priorField: TAILS.sigma,
  priorNoise: TAILS.sigmaNoise,
  threads: 1,
};
