import type { SymmetricPattern } from "../../sparse/pattern.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import type { Projection } from "./sparse-rows.js";

/** The pattern of P = blockdiag(Q₁, Q₂, …) + AᵀWA. In each column, the prior's own entries come first. */
export interface JointPattern {
  pattern: SymmetricPattern;
  coordinates: Float64Array;
  /** Where each prior's vertices start. */
  firstVertex: number[];
}

/** For each vertex, the vertices of later meshes that some point shares with it. */
function couplings(projections: readonly Projection[], size: number): (number[] | undefined)[] {
  const coupled = new Array<number[] | undefined>(size);
  for (const { count, width, vertex, outside } of projections) {
    for (let i = 0; i < count; i++) {
      for (let a = 0; a < width - 3 && !outside[i]; a++) {
        const column = vertex[i * width + a];
        coupled[column] ??= [];
        for (let b = a - (a % 3) + 3; b < width; b++) {
          if (!coupled[column].includes(vertex[i * width + b])) coupled[column].push(vertex[i * width + b]);
        }
      }
    }
  }
  return coupled;
}

/** With one prior this is its own pattern, whatever the points. With more, the points of `projections` join the meshes. */
export function jointPattern(priors: readonly LatentPrior[], projections: readonly Projection[]): JointPattern {
  if (priors.length === 1)
    return { pattern: priors[0].pattern, coordinates: priors[0].mesh.vertices, firstVertex: [0] };
  const size = priors.reduce((total, prior) => total + prior.pattern.size, 0);
  const coupled = couplings(projections, size);
  const entries =
    priors.reduce((total, prior) => total + prior.pattern.rowIndex.length, 0) +
    coupled.reduce((total, rows) => total + (rows?.length ?? 0), 0);
  const columnStart = new Int32Array(size + 1);
  const rowIndex = new Int32Array(entries);
  const coordinates = new Float64Array(2 * size);
  const firstVertex: number[] = [];
  let column = 0;
  let count = 0;
  for (const { pattern, mesh } of priors) {
    const first = column;
    firstVertex.push(first);
    coordinates.set(mesh.vertices, 2 * first);
    for (let j = 0; j < pattern.size; j++) {
      for (let p = pattern.columnStart[j]; p < pattern.columnStart[j + 1]; p++) {
        rowIndex[count++] = first + pattern.rowIndex[p];
      }
      for (const row of coupled[column]?.sort((a, b) => a - b) ?? []) rowIndex[count++] = row;
      columnStart[++column] = count;
    }
  }
  return { pattern: { size, columnStart, rowIndex }, coordinates, firstVertex };
}

/** Writes blockdiag(Q₁, Q₂, …), times the first prior's variance, onto the joint pattern. */
export function scatterPriors(joint: JointPattern, priors: readonly LatentPrior[], out: Float64Array): void {
  if (priors.length === 1) {
    out.set(priors[0].shapePrecision());
    return;
  }
  out.fill(0);
  priors.forEach((prior, k) => {
    const values = prior.shapePrecision();
    const factor = priors[0].variance / prior.variance;
    const { size, columnStart } = prior.pattern;
    for (let j = 0; j < size; j++) {
      const shift = joint.pattern.columnStart[joint.firstVertex[k] + j] - columnStart[j];
      for (let p = columnStart[j]; p < columnStart[j + 1]; p++) out[p + shift] = factor * values[p];
    }
  });
}

/** The block of a matrix on the joint pattern that belongs to prior k, on that prior's pattern. */
export function gatherBlock(
  joint: JointPattern,
  priors: readonly LatentPrior[],
  k: number,
  matrix: Float64Array,
): Float64Array {
  if (priors.length === 1) return matrix;
  const { size, columnStart, rowIndex } = priors[k].pattern;
  const block = new Float64Array(rowIndex.length);
  for (let j = 0; j < size; j++) {
    const shift = joint.pattern.columnStart[joint.firstVertex[k] + j] - columnStart[j];
    for (let p = columnStart[j]; p < columnStart[j + 1]; p++) block[p] = matrix[p + shift];
  }
  return block;
}
