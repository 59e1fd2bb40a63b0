import { joinPoints } from "../../geo/polygon.js";
import { sum } from "../../numeric/statistics.js";
import { type Analysis, analyse } from "../../sparse/analyse.js";
import type { SymmetricPattern } from "../../sparse/pattern.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import { precisionAnalysisOf, squaredOf } from "../latent/mesh-structure.js";
import { pairEntries, type SparseRows } from "./sparse-rows.js";

/** The pattern of P = blockdiag(Q₁, Q₂, …) + AᵀWA. */
export interface JointPattern {
  pattern: SymmetricPattern;
  /** Where each prior's unknowns start. */
  firstUnknown: number[];
  /** For each prior, where its entries lie. Null when the pattern is the one prior's own. */
  places: Int32Array[] | null;
}

/** The priors' patterns along the diagonal, with some further rows in each column. */
function stacked(priors: readonly LatentPrior[], added: readonly (Set<number> | undefined)[]): JointPattern {
  const size = sum(priors.map(({ pattern }) => pattern.size));
  const places = priors.map(({ pattern }) => new Int32Array(pattern.rowIndex.length));
  const own = sum(places.map(({ length }) => length));
  const rowIndex = new Int32Array(added.reduce((total, rows) => total + (rows?.size ?? 0), own));
  const columnStart = new Int32Array(size + 1);
  const firstUnknown: number[] = [];
  let [column, count] = [0, 0];
  priors.forEach(({ pattern }, k) => {
    const first = column;
    firstUnknown.push(first);
    for (let j = 0; j < pattern.size; j++) {
      const waiting = [...(added[column] ?? [])].sort((a, b) => b - a);
      for (let p = pattern.columnStart[j]; p < pattern.columnStart[j + 1]; p++) {
        while (waiting[waiting.length - 1] < first + pattern.rowIndex[p]) rowIndex[count++] = waiting.pop() as number;
        places[k][p] = count;
        rowIndex[count++] = first + pattern.rowIndex[p];
      }
      for (const row of waiting.reverse()) rowIndex[count++] = row;
      columnStart[++column] = count;
    }
  });
  return { pattern: { size, columnStart, rowIndex }, firstUnknown, places };
}

/** Rows that join no new pair of unknowns, such as points on one mesh, leave one prior its own pattern. */
export function jointPattern(priors: readonly LatentPrior[], matrices: readonly SparseRows[]): JointPattern {
  const alone =
    priors.length === 1 ? { pattern: priors[0].pattern, firstUnknown: [0], places: null } : stacked(priors, []);
  const added: (Set<number> | undefined)[] = [];
  for (const rows of matrices) {
    pairEntries(rows, alone.pattern, (a, b) => {
      added.length = alone.pattern.size;
      added[Math.min(a, b)] ??= new Set();
      added[Math.min(a, b)]?.add(Math.max(a, b));
    });
  }
  return added.length === 0 ? alone : stacked(priors, added);
}

/** A plain field's own pattern is analysed once for its mesh. */
export function priorAnalysis({ mesh, pattern }: LatentPrior): Analysis {
  if (mesh && pattern === squaredOf(mesh).pattern) return precisionAnalysisOf(mesh);
  return analyse(pattern, { coordinates: mesh?.vertices });
}

/** Coordinates guide the ordering where every unknown has them. */
export function jointAnalysis({ pattern, places }: JointPattern, priors: readonly LatentPrior[]): Analysis {
  const meshes = priors.flatMap(({ mesh }) => mesh ?? []);
  if (meshes.length < priors.length) return analyse(pattern);
  if (!places) return priorAnalysis(priors[0]);
  return analyse(pattern, { coordinates: joinPoints(meshes.map(({ vertices }) => vertices)) });
}

/** Writes blockdiag(Q₁, Q₂, …), times the first prior's variance, onto the joint pattern. */
export function scatterPriors({ places }: JointPattern, priors: readonly LatentPrior[], out: Float64Array): void {
  if (!places) {
    out.set(priors[0].shapePrecision());
    return;
  }
  out.fill(0);
  priors.forEach((prior, k) => {
    const [values, place] = [prior.shapePrecision(), places[k]];
    const factor = priors[0].variance / prior.variance;
    for (let p = 0; p < values.length; p++) out[place[p]] = factor * values[p];
  });
}

/** The block of a matrix on the joint pattern that belongs to prior k, on that prior's pattern. */
export function gatherBlock({ places }: JointPattern, k: number, matrix: Float64Array): Float64Array {
  if (!places) return matrix;
  const block = new Float64Array(places[k].length);
  for (let p = 0; p < block.length; p++) block[p] = matrix[places[k][p]];
  return block;
}
