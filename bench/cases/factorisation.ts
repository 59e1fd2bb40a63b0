// The solver beside CHOLMOD (METIS, OpenBLAS, one thread) on the precision matrix of a 100,000-vertex mesh.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { analyse, Cholesky, fromTriplets, type SymmetricMatrix } from "../../src/sparse/index.js";
import { enableSharedHelpers } from "../../src/threads/shared-node.js";
import { runCholmod } from "../support/cholmod.js";
import type { BenchContext, BenchRow } from "../support/context.js";

/** The best of five runs, as the peer takes it. */
export function bestSeconds(work: () => unknown, runs = 5): number {
  let best = Number.POSITIVE_INFINITY;
  for (let run = 0; run < runs; run++) {
    const start = performance.now();
    work();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

/** The numbers of a file, after its first line. */
function numbersIn(path: string): Float64Array {
  const text = readFileSync(path, "utf8");
  return Float64Array.from(
    text
      .slice(text.indexOf("\n"))
      .trim()
      .split(/[\s,]+/),
    Number,
  );
}

function readMatrixMarket(path: string): SymmetricMatrix {
  const numbers = numbersIn(path);
  const field = (offset: number): Float64Array => numbers.filter((_, i) => i >= 3 && i % 3 === offset);
  const [rows, columns] = [field(0), field(1)].map((indices) => indices.map((index) => index - 1));
  return fromTriplets({ size: numbers[0], rows, columns, values: field(2) });
}

function row(work: string, ours: number, peer: string, theirs: number, mostRatio: number): BenchRow {
  return {
    work,
    ours,
    peer,
    theirs,
    unit: "s",
    target: `ours ≤ ${mostRatio} × theirs`,
    met: ours <= mostRatio * theirs,
  };
}

export default async function (context: BenchContext): Promise<BenchRow[]> {
  const folder = context.problem(100_000, 20_000);
  const peer = runCholmod(context, join(folder, "precision.mtx"));
  const { pattern, values } = readMatrixMarket(join(folder, "precision.mtx"));
  const coordinates = numbersIn(join(folder, "mesh-vertices.csv"));
  enableSharedHelpers();

  // Once only, as for the peer, so this includes compiling the kernels.
  const start = performance.now();
  const analysis = analyse(pattern, { coordinates });
  const analyseSeconds = (performance.now() - start) / 1000;

  const [one, two] = [1, 2].map((threads) => {
    const factor = new Cholesky(analysis, { threads });
    const factorise = bestSeconds(() => factor.factorise(values));
    const invert = bestSeconds(() => factor.selectedInverse());
    // Σ_ij A_ij (A⁻¹)_ij is the size of A.
    const products = factor.selectedInverse().map((value, at) => value * values[at]);
    const diagonal = pattern.columnStart.subarray(0, -1).reduce((total, at) => total + products[at], 0);
    const trace = 2 * products.reduce((total, value) => total + value, 0) - diagonal;
    if (!(Math.abs(trace / pattern.size - 1) < 1e-6)) throw new Error(`The trace of A A⁻¹ came out as ${trace}.`);
    factor.release();
    return { factorise, invert };
  });

  return [
    row("Ordering and analysis, 100,000 vertices", analyseSeconds, "CHOLMOD", peer.analyseSeconds, 0.5),
    { ...row("Entries in the factor", analysis.factorEntries, "CHOLMOD", peer.factorEntries, 1.15), unit: "entries" },
    row("Factorisation, one thread", one.factorise, "CHOLMOD", peer.factorSeconds, 1),
    row("Factorisation, two threads", two.factorise, "CHOLMOD", peer.factorSeconds, 0.588),
    row("Selected inverse, one thread", one.invert, "our factorisation", one.factorise, 2.5),
    row("Selected inverse, two threads", two.invert, "our factorisation", two.factorise, 2.5),
  ];
}
