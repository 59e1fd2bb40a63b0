import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Day, type RainRecord, VALUE } from "../../examples/parana-year/data.js";
import { Random } from "../../src/numeric/random.js";
import { writeCsv } from "../../src/table/csv-writer.js";
import { type Cost, measureCommand } from "./command.js";
import type { BenchContext } from "./context.js";

export const CELL_KM = 5;

/** Some days of a record, as a file for the command. */
export interface BatchRun {
  table: string;
  /** Fits the days afresh and maps them into one NetCDF, in two whole processes. */
  fitAndMap(threads: number, ...model: string[]): Cost;
  /** Runs `predict` on the last fits. */
  predict(...flags: string[]): Cost;
}

/** Seeded days with some rain, since fields cannot fit a day on which every gauge reads 0. */
export function rainyDays({ days }: RainRecord, count: number): Day[] {
  const rainy = days.filter(({ wetShare }) => wetShare > 0);
  return Array.from(new Random(1, "batch days").permutation(rainy.length).slice(0, count), (k) => rainy[k]);
}

export function batchRun(context: BenchContext, record: RainRecord, days: readonly Day[]): BatchRun {
  const [table, out, maps] = ["days.csv", "fits", "maps.nc"].map((name) =>
    join(context.scratch, `batch-${days.length}-${name}`),
  );
  writeFileSync(table, writeCsv(record.tableOf(days)));
  const anisofield = (...args: string[]): Cost => measureCommand(context, [...args, "--quiet"]);
  const predict = (...flags: string[]): Cost => anisofield("predict", out, ...flags);
  return {
    table,
    predict,
    fitAndMap(threads, ...model) {
      rmSync(out, { recursive: true, force: true });
      const common = ["--threads", String(threads)];
      const fitting = ["fit", table, "--value", VALUE, "--each", "date", "--boundary", record.border, "--out", out];
      const fits = anisofield(...fitting, ...model, ...common);
      const map = predict("--grid", String(CELL_KM), "--out", maps, ...common);
      return { seconds: fits.seconds + map.seconds, peakMegabytes: Math.max(fits.peakMegabytes, map.peakMegabytes) };
    },
  };
}
