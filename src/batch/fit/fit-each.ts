import { join } from "node:path";
import type { Fit } from "../../fit/fit.js";
import { parseFit } from "../../fit/parse-fit.js";
import { readFitFile } from "../../io/fits.js";
import type { TableData } from "../../table/table.js";
import type { Failure } from "../failure.js";
import { type FitEachOptions, startBatch } from "./run.js";

/** One group of a batch. "kept" is a fit that `out` already held. */
export type GroupFit =
  | { name: string; status: "fitted" | "kept"; fit: Fit; error?: undefined }
  | { name: string; status: "failed"; fit?: undefined; error: Failure };

/**
 * Fits every group of a table on one mesh, on all cores or on a queue, and gives the results in the order of the groups.
 * A group that cannot be fitted is given with its error, and the rest go on. Leaving the loop stops the work.
 */
export async function* fitEach(data: TableData, options: FitEachOptions): AsyncGenerator<GroupFit, void, undefined> {
  const { warnings, steps } = await startBatch(data, options);
  for await (const { entry, outcome } of steps) {
    const { name } = entry;
    if ("error" in entry) yield { name, status: "failed", error: entry.error };
    else {
      const fit =
        outcome && "files" in outcome
          ? { ...parseFit(outcome.files["fit.json"]), seconds: outcome.summary.seconds }
          : await readFitFile(join(options.out ?? "", entry.folder));
      yield { name, status: outcome ? "fitted" : "kept", fit: { ...fit, warnings: [...warnings, ...fit.warnings] } };
    }
  }
}
