import { type Day, loadRecord } from "../../examples/parana-year/data.js";
import { median } from "../../src/numeric/statistics.js";
import { batchRun, rainyDays } from "../support/batch-run.js";
import type { Cost } from "../support/command.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { sharedPath } from "../support/hold-out.js";

const FEW_DAYS = 30;
const MOST_GROWTH = 1.5;

const medianOf = (costs: Cost[], key: keyof Cost): number => median(costs.map((cost) => cost[key]));

export default async function (context: BenchContext): Promise<BenchRow[]> {
  if (sharedPath("parana") === null) return [];
  const record = await loadRecord();
  // One and two threads take turns, since a shared machine's speed drifts.
  const measure = (days: readonly Day[], rounds: number): { row: BenchRow; megabytes: number } => {
    const { fitAndMap } = batchRun(context, record, days);
    const pairs = Array.from({ length: rounds }, () => [fitAndMap(1, "--rain"), fitAndMap(2, "--rain")]);
    const [one, two] = [0, 1].map((k) => pairs.map((pair) => pair[k]));
    const [theirs, ours] = [medianOf(one, "seconds"), medianOf(two, "seconds")];
    const gains = pairs.map(([alone, together]) => (alone.seconds / together.seconds).toFixed(2));
    const row: BenchRow = {
      work: `Fit and map ${days.length} days of Paraná with --rain, on two threads`,
      ours,
      peer: "one thread",
      theirs,
      unit: "s",
      target: "1.7× faster",
      met: 1.7 * ours <= theirs,
      note: `Medians. Each round: ${gains.join(", ")}`,
    };
    return { row, megabytes: medianOf(two, "peakMegabytes") };
  };
  const few = measure(rainyDays(record, FEW_DAYS), 5);
  const year = measure(record.days, context.large ? 3 : 1);
  const memory: BenchRow = {
    work: `Peak memory for ${record.days.length} days`,
    ours: year.megabytes,
    peer: `${FEW_DAYS} days`,
    theirs: few.megabytes,
    unit: "MB",
    target: `under ${MOST_GROWTH}×`,
    met: year.megabytes < MOST_GROWTH * few.megabytes,
  };
  return [few.row, year.row, memory];
}
