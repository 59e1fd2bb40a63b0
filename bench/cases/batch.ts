import { join } from "node:path";
import { loadRecord, VALUE } from "../../examples/parana-year/data.js";
import { batchRun, CELL_KM, rainyDays } from "../support/batch-run.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { sharedPath } from "../support/hold-out.js";

const DAYS = Number(process.env.BENCH_DAYS ?? 30);
const ONE_THREAD = { OPENBLAS_NUM_THREADS: "1", OMP_NUM_THREADS: "1" };

// The package's defaults, on distances in km. R's start and the reading of files are not timed, and neither is predictSE.
// A day on which fields fails counts with the time that it took.
const PEER_SCRIPT = `
suppressMessages(library(fields))
args <- commandArgs(TRUE); days <- read.csv(args[1]); grid <- na.omit(read.csv(args[2]))
km <- function(d) cbind(d$lon * cos(mean(range(days$lat)) * pi / 180), d$lat) * 111.195
cells <- km(grid)
one <- function(day) { sites <- aggregate(${VALUE} ~ lon + lat, day, mean); predict(spatialProcess(km(sites), sites$${VALUE}), cells) }
cat(system.time(capture.output(for (day in split(days, days$date)) try(one(day), silent = TRUE)))[["elapsed"]])`;

export default async function (context: BenchContext): Promise<BenchRow[]> {
  if (sharedPath("parana") === null) return [];
  const record = await loadRecord();
  const days = rainyDays(record, DAYS);
  const { table, fitAndMap, predict } = batchRun(context, record, days);
  const [gaussian, rain] = [fitAndMap(1).seconds, fitAndMap(1, "--rain").seconds];
  const grid = join(context.scratch, "batch-grid.csv");
  predict("--grid", String(CELL_KM), "--replicate", days[0].name, "--out", grid);
  const theirs = Number(context.run("Rscript", ["-e", PEER_SCRIPT, table, grid], ONE_THREAD).stdout);
  const work = `Fit and map ${DAYS} days of Paraná`;
  const against = (ours: number, model: string): BenchRow => ({
    work: `${work}, ${model}`,
    ours,
    peer: "fields::spatialProcess and predict",
    theirs,
    unit: "s",
    target: "3× faster",
    met: 3 * ours <= theirs,
    note: `One thread each, the same ${CELL_KM} km cells. Ours includes start-up, files and intervals; theirs is the mean alone`,
  });
  return [against(gaussian, "Gaussian like the peer"), against(rain, "with --rain")];
}
