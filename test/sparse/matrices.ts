import Delaunator from "delaunator";
import { AnisofieldError } from "../../src/base/errors.js";
import { Random } from "../../src/numeric/random.js";
import { fromTriplets, type SymmetricMatrix } from "../../src/sparse/index.js";

/** Each vertex's neighbours; an edge may be listed from either end or both. */
export type Graph = number[][];

export function latticePoints(columns: number, rows: number, jitter = 0): Float64Array {
  const random = new Random(1);
  return Float64Array.from({ length: 2 * columns * rows }, (_, i) => {
    const place = i % 2 === 0 ? (i >> 1) % columns : Math.floor((i >> 1) / columns);
    return place + jitter * (2 * random.uniform() - 1);
  });
}

export function oneRing(points: Float64Array): Graph {
  const { triangles } = new Delaunator(points);
  const graph: Graph = Array.from({ length: points.length / 2 }, () => []);
  triangles.forEach((from, i) => {
    const to = triangles[i % 3 === 2 ? i - 2 : i + 1];
    // The hull's slivers would join far ends of a side.
    if (Math.hypot(points[2 * from] - points[2 * to], points[2 * from + 1] - points[2 * to + 1]) > 3) return;
    graph[from].push(to);
    graph[to].push(from);
  });
  return graph.map((list) => [...new Set(list)]);
}

export function twoRing(points: Float64Array): Graph {
  const graph = oneRing(points);
  return graph.map((list) => [...new Set([...list, ...list.flatMap((next) => graph[next])])]);
}

export function withDenseRows(graph: Graph, count: number): Graph {
  const dense = Array.from({ length: count }, (_, i) => Array.from({ length: graph.length + i }, (_, j) => j));
  return [...graph, ...dense];
}

/** A matrix with random entries on the graph's edges, made positive definite by its diagonal. */
export function matrixOn(graph: Graph, seed = 1): SymmetricMatrix {
  const random = new Random(seed);
  const diagonal = graph.map(() => 0.01 + random.uniform());
  const [rows, columns, values]: number[][] = [[], [], []];
  const add = (i: number, j: number, value: number) => {
    rows.push(Math.max(i, j));
    columns.push(Math.min(i, j));
    values.push(value);
  };
  graph.forEach((list, i) => {
    for (const j of list) {
      if (i === j) continue;
      const value = random.uniform() - 0.9;
      add(i, j, value);
      diagonal[i] += Math.abs(value);
      diagonal[j] += Math.abs(value);
    }
  });
  for (const [i, value] of diagonal.entries()) add(i, i, value);
  return fromTriplets({ size: graph.length, rows, columns, values });
}

export function forEachEntry({ pattern }: SymmetricMatrix, visit: (row: number, column: number, at: number) => void) {
  for (let column = 0; column < pattern.size; column++) {
    for (let at = pattern.columnStart[column]; at < pattern.columnStart[column + 1]; at++) {
      visit(pattern.rowIndex[at], column, at);
    }
  }
}

export function toDense(matrix: SymmetricMatrix): Float64Array {
  const { size } = matrix.pattern;
  const dense = new Float64Array(size * size);
  forEachEntry(matrix, (row, column, at) => {
    dense[row * size + column] = dense[column * size + row] = matrix.values[at];
  });
  return dense;
}

export function times(matrix: SymmetricMatrix, x: Float64Array): Float64Array {
  const product = new Float64Array(x.length);
  forEachEntry(matrix, (row, column, at) => {
    product[row] += matrix.values[at] * x[column];
    if (row !== column) product[column] += matrix.values[at] * x[row];
  });
  return product;
}

export function randomVector(length: number, seed = 2): Float64Array {
  const random = new Random(seed);
  return Float64Array.from({ length }, () => random.uniform() - 0.5);
}

export function largestDifference(a: Float64Array, b: Float64Array): number {
  if (a.length !== b.length) return Number.POSITIVE_INFINITY;
  return a.reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

/** The error that `action` must throw. */
export function failure(action: () => unknown): AnisofieldError {
  try {
    action();
  } catch (error) {
    if (error instanceof AnisofieldError) return error;
    throw error;
  }
  throw new Error("Nothing was thrown.");
}
