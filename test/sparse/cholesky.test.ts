import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { denseCholesky, factoredLogDeterminant, invertFactored, multiplyVector } from "../../src/numeric/dense.js";
import { dot } from "../../src/numeric/statistics.js";
import { type AnalyseOptions, analyse, Cholesky, type SymmetricMatrix } from "../../src/sparse/index.js";
import {
  failure,
  forEachEntry,
  type Graph,
  largestDifference,
  latticePoints,
  matrixOn,
  oneRing,
  randomVector,
  times,
  toDense,
  twoRing,
  withDenseRows,
} from "./matrices.js";

function factorised(matrix: SymmetricMatrix, options?: AnalyseOptions) {
  const factor = new Cholesky(analyse(matrix.pattern, options));
  factor.factorise(matrix.values);
  return factor;
}

function expectDenseAnswers(matrix: SymmetricMatrix, options: AnalyseOptions, vectorCount: number) {
  const { size } = matrix.pattern;
  const lower = denseCholesky(toDense(matrix), size) as Float64Array;
  const inverse = invertFactored(lower, size);
  const factor = factorised(matrix, options);
  expect(factor.logDeterminant()).toBeCloseTo(factoredLogDeterminant(lower, size), 9);

  const selected = new Float64Array(matrix.values.length);
  forEachEntry(matrix, (row, column, at) => {
    selected[at] = inverse[row * size + column];
  });
  expect(largestDifference(factor.selectedInverse(), selected)).toBeLessThan(1e-11);
  const out = matrix.values.slice();
  expect(factor.selectedInverse(out)).toBe(out);
  expect(out).toEqual(factor.selectedInverse());
  expect(failure(() => factor.selectedInverse(new Float64Array(out.length + 1))).code).toBe("invalid-argument");

  const vectors = randomVector(size * vectorCount);
  const [solutions, draws] = [factor.solve(vectors), factor.sample(vectors)];
  for (let k = 0; k < vectorCount; k++) {
    const [b, x, draw] = [vectors, solutions, draws].map((all) => all.subarray(k * size, (k + 1) * size));
    expect(largestDifference(x, multiplyVector(inverse, b))).toBeLessThan(1e-11);
    expect(dot(draw, times(matrix, draw))).toBeCloseTo(dot(b, b), 9);
  }
}

function graphOf(size: number, neighbours: (vertex: number) => number[]): Graph {
  return Array.from({ length: size }, (_, vertex) => neighbours(vertex));
}

describe("agreement with dense algebra", () => {
  const jittered = latticePoints(20, 18, 0.3);
  const lattice = latticePoints(17, 17);
  const thin = latticePoints(150, 2, 0.1);
  const islands = jittered.map((value) => (value > 8.5 ? value + 10 : value));
  test.each<[string, Graph, AnalyseOptions]>([
    ["one unknown", [[]], {}],
    ["a diagonal", graphOf(150, () => []), {}],
    ["a path", graphOf(200, (i) => (i > 0 ? [i - 1] : [])), {}],
    ["a star", graphOf(200, () => [0]), {}],
    ["a full matrix", withDenseRows([], 150), {}],
    ["only dense rows", withDenseRows([], 9), { denseCount: 9, coordinates: new Float64Array(0) }],
    ["a mesh", oneRing(jittered), { coordinates: jittered }],
    ["two rings and dense rows", withDenseRows(twoRing(jittered), 7), { coordinates: jittered, denseCount: 7 }],
    ["undeclared dense rows", withDenseRows(twoRing(lattice), 3), {}],
    ["an exact lattice", twoRing(lattice), { coordinates: lattice }],
    ["a thin strip", twoRing(thin), { coordinates: thin }],
    ["islands", twoRing(islands), { coordinates: islands }],
    ["islands without coordinates", twoRing(islands), {}],
    ["coordinates that are all equal", twoRing(lattice), { coordinates: lattice.map(() => 1) }],
    ["coordinates near overflow", twoRing(lattice), { coordinates: lattice.map((value) => value * 1e307) }],
  ])("%s", (_name, graph, options) => expectDenseAnswers(matrixOn(graph), options, 5));

  test("random graphs, with meaningless coordinates or none", () => {
    const edges = fc.array(fc.tuple(fc.nat(), fc.nat()), { maxLength: 700, size: "max" });
    const cases = [fc.integer({ min: 1, max: 170 }), edges, fc.nat(4), fc.boolean(), fc.nat(9)] as const;
    const property = fc.property(...cases, (size, pairs, denseCount, placed, vectorCount) => {
      const graph = graphOf(size, () => []);
      for (const [i, j] of pairs) graph[i % size].push(j % size);
      const coordinates = placed ? randomVector(2 * size).map((value) => Math.round(8 * value)) : undefined;
      expectDenseAnswers(matrixOn(withDenseRows(graph, denseCount)), { denseCount, coordinates }, vectorCount);
    });
    fc.assert(property, { seed: 1, numRuns: 120 });
  });
});

describe("one factor", () => {
  const matrix = matrixOn(twoRing(latticePoints(11, 9, 0.3)));
  const { pattern, values } = matrix;
  const { size } = pattern;
  const identity = Float64Array.from({ length: size * size }, (_, i) => Number(i % (size + 1) === 0));

  test("draws have the inverse as their covariance", () => {
    const draws = factorised(matrix).sample(identity);
    const across = (i: number) => draws.filter((_, at) => at % size === i);
    const rows = Array.from({ length: size }, (_, i) => across(i));
    const covariance = identity.map((_, at) => dot(rows[at % size], rows[Math.floor(at / size)]));
    const inverse = invertFactored(denseCholesky(toDense(matrix), size) as Float64Array, size);
    expect(largestDifference(covariance, inverse)).toBeLessThan(1e-13);
  });

  test.each([1e-300, 1e300])("the log-determinant survives a scale of %d", (scale) => {
    const scaled = factorised({ pattern, values: values.map((value) => value * scale) });
    expect(scaled.logDeterminant()).toBeCloseTo(factorised(matrix).logDeterminant() + size * Math.log(scale), 8);
  });

  test.each([Number.NaN, Number.POSITIVE_INFINITY, -1e6])("%d anywhere is refused, and leaves no trace", (bad) => {
    const factor = factorised(matrix);
    const before = factor.selectedInverse();
    for (let at = 0; at < values.length; at++) {
      expect(failure(() => factor.factorise(values.with(at, bad))).code).toBe("not-positive-definite");
    }
    expect(failure(() => factor.selectedInverse()).code).toBe("not-factorised");
    factor.factorise(values);
    expect(factor.selectedInverse()).toEqual(before);
  });

  test("a NaN in one right-hand side stays out of the others", () => {
    const factor = factorised(matrix);
    const b = randomVector(3 * size);
    expect(factor.solve(b.with(0, Number.NaN)).subarray(size)).toEqual(factor.solve(b).subarray(size));
  });

  test("arguments of the wrong shape are refused", () => {
    const factor = factorised(matrix);
    const calls = [
      () => factor.factorise(values.subarray(1)),
      () => factor.solve(new Float64Array(size + 1)),
      () => factor.sample(undefined as never),
      () => new Cholesky(pattern as never),
      () => new Cholesky(analyse(pattern), { threads: 0 }),
    ];
    for (const call of calls) expect(failure(call).code).toBe("invalid-argument");
  });
});
