import { checkSiteOptions, site, sitePeriods } from "../api/site/site.js";
import type { SiteOptions, Siting } from "../api/site/types.js";
import { AnisofieldError } from "../base/errors.js";
import { readFitFile } from "../io/fits.js";
import { narrowed } from "./predict/predict-each.js";
import { batchFolder, batchSeries } from "./predict/series.js";
import { readOwnFit } from "./predict/task.js";

/** As `site`, for a batch's folder or the path of a saved fit. */
export async function siteBatch(path: string, options: SiteOptions): Promise<Siting> {
  checkSiteOptions(options);
  if (typeof path !== "string")
    throw new AnisofieldError("invalid-option", "siteBatch needs a folder's path. Use site for a fit.");
  const folder = batchFolder(path);
  if (folder === null) return site(await readFitFile(path), options);
  const { slices, source } = narrowed(await batchSeries(folder), options.replicate);
  const periods = slices.map((slice) => ({
    name: slice.name,
    replicate: slice.replicate,
    load: async () => (slice.error ? null : readOwnFit(slice)),
  }));
  return sitePeriods(periods, options, "manifest" in source ? Float64Array.from(source.manifest.outline) : undefined);
}
