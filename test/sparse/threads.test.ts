import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { afterEach, describe, expect, test, vi } from "vitest";
import { registerHelpers } from "../../src/sparse/helpers.js";
import { analyse, Cholesky } from "../../src/sparse/index.js";
import { enableSharedHelpers } from "../../src/threads/shared-node.js";
import {
  failure,
  type Graph,
  largestDifference,
  latticePoints,
  matrixOn,
  randomVector,
  times,
  twoRing,
  withDenseRows,
} from "./matrices.js";

const coordinates = latticePoints(110, 100, 0.3);
const matrix = matrixOn(withDenseRows(twoRing(coordinates), 3));
const analysis = analyse(matrix.pattern, { coordinates, denseCount: 3 });
const b = randomVector(matrix.pattern.size);

function results(factor: Cholesky) {
  factor.factorise(matrix.values);
  return [Float64Array.of(factor.logDeterminant()), factor.selectedInverse(), factor.solve(b)];
}

const alone = results(new Cholesky(analysis));

function expectSameBits(factor: Cholesky) {
  expect(results(factor).map((result, i) => largestDifference(result, alone[i]))).toEqual([0, 0, 0]);
}

afterEach(() => registerHelpers(undefined));

test("fused kernels change only the rounding, and give the same bits cold or warm, on any number of threads", () => {
  enableSharedHelpers();
  const costly = { ...analysis, flops: 1e9 };
  const first = results(new Cholesky(costly));
  const gap = largestDifference(first[1], alone[1]);
  expect(gap).toBeGreaterThan(0);
  expect(gap).toBeLessThan(1e-13);
  expect(largestDifference(times(matrix, first[2]), b)).toBeLessThan(1e-11);
  for (const threads of [1, 2, 2, 1]) {
    const again = results(new Cholesky(costly, { threads }));
    expect(again.map((result, i) => largestDifference(result, first[i]))).toEqual([0, 0, 0]);
  }
  expectSameBits(new Cholesky(analysis));
});

test("a large factor solves its system, and its selected inverse matches solves", () => {
  const { size, columnStart, rowIndex } = matrix.pattern;
  const factor = new Cholesky(analysis);
  const [, inverse, x] = results(factor);
  expect(largestDifference(times(matrix, x), b)).toBeLessThan(1e-11);
  for (let column = 0; column < size; column += 500) {
    const solved = factor.solve(b.map((_, i) => Number(i === column)));
    const rows = rowIndex.subarray(columnStart[column], columnStart[column + 1]);
    const selected = inverse.subarray(columnStart[column], columnStart[column + 1]);
    expect(
      largestDifference(
        selected,
        Float64Array.from(rows, (row) => solved[row]),
      ),
    ).toBeLessThan(1e-14);
  }
});

test("the work is finished even if no helper ever comes", () => {
  const invite = vi.fn();
  registerHelpers({ invite, forget: () => {} });
  expectSameBits(new Cholesky(analysis, { threads: 2 }));
  expect(invite).toHaveBeenCalledTimes(2);
});

test("a small matrix invites nobody", () => {
  const invite = vi.fn();
  registerHelpers({ invite, forget: () => {} });
  const { pattern, values } = matrixOn(twoRing(latticePoints(20, 20)));
  new Cholesky(analyse(pattern), { threads: 4 }).factorise(values);
  expect(invite).not.toHaveBeenCalled();
});

describe("with Node's threads", () => {
  test.each([2, 3, 5])("%i threads give the same bits as one", (threads) => {
    enableSharedHelpers();
    const factor = new Cholesky(analysis, { threads });
    for (let run = 0; run < 8; run++) expectSameBits(factor);
    factor.release();
  });

  test.each<[string, Graph]>([
    ["a full matrix", withDenseRows([], 500)],
    ["thousands of separate pairs", Array.from({ length: 20_000 }, (_, i) => [i ^ 1])],
  ])("%s gives the same bits too", (_name, graph) => {
    enableSharedHelpers();
    const { pattern, values } = matrixOn(graph);
    const [single, shared] = [1, 2].map((threads) => new Cholesky(analyse(pattern), { threads }));
    for (const factor of [single, shared]) factor.factorise(values);
    expect(largestDifference(shared.selectedInverse(), single.selectedInverse())).toBe(0);
    shared.release();
  });

  test("a failure names the same pivot, and the factor recovers", () => {
    enableSharedHelpers();
    const [single, shared] = [1, 2].map((threads) => new Cholesky(analysis, { threads }));
    for (const unknowns of [[7], [300, 5000, 10_900], [5555, 11_001], [11_002]]) {
      const values = matrix.values.slice();
      for (const unknown of unknowns) values[matrix.pattern.columnStart[unknown]] = -1;
      const { pivot } = failure(() => single.factorise(values)).details;
      expect(unknowns).toContain(pivot);
      expect(failure(() => shared.factorise(values)).details).toEqual({ pivot });
    }
    expectSameBits(shared);
    shared.release();
  });

  test("abandoned factors do not pile up, and helpers let the process end", () => {
    const script = fileURLToPath(new URL("abandon-factors.ts", import.meta.url));
    const child = spawnSync(process.execPath, ["--import", "tsx", script], { encoding: "utf8", timeout: 120_000 });
    expect(child.status, child.stderr).toBe(0);
    const { abandonedBytes, grownBytes } = JSON.parse(child.stdout);
    // A memory is freed only once its helper has been replaced and has ended, so a sound run holds about a quarter of
    // the bytes, and the exact share depends on the scheduler. Without the ballast in kernels/instance.ts, or without
    // replacing helpers, it holds them all. The bound lies well clear of both.
    expect(grownBytes).toBeLessThan(abandonedBytes / 2);
  });
});
