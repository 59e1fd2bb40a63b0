import { simulate } from "../../src/api/simulate/simulate.js";
import type { BenchContext, BenchRow } from "../support/context.js";

const SIDE = 1024;
const RANGE = 50;
const REPEATS = 3;

// R's start and the loading of the package are not timed.
const PEER_SCRIPT = `
suppressMessages(library(fields))
grid <- list(x = 1:${SIDE}, y = 1:${SIDE})
matern <- list(Covariance = "Matern", smoothness = 1, aRange = ${RANGE} / sqrt(8))
once <- function() circulantEmbedding(circulantEmbeddingSetup(grid, cov.function = "stationary.cov", cov.args = matern))
cat(min(replicate(${REPEATS}, system.time(once())[["elapsed"]])))`;

export default async function (context: BenchContext): Promise<BenchRow[]> {
  let ours = Infinity;
  for (let seed = 1; seed <= REPEATS; seed++) {
    const start = performance.now();
    await simulate({ range: RANGE, size: [SIDE, SIDE], seed, threads: 1 });
    ours = Math.min(ours, (performance.now() - start) / 1000);
  }
  const theirs = Number(context.run("Rscript", ["-e", PEER_SCRIPT]).stdout);
  return [
    {
      work: `Simulate a ${SIDE} × ${SIDE} field, with set-up`,
      ours,
      peer: "fields::circulantEmbedding",
      theirs,
      unit: "s",
      target: "5× faster",
      met: 5 * ours <= theirs,
      note: `Range ${RANGE} cells, one thread, best of ${REPEATS}`,
    },
  ];
}
