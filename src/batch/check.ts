import { checkGauges, checkRecord } from "../api/check/check.js";
import { checkpoint, type RunOptions } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import { checkKnownOptions } from "../base/option-checks.js";
import { countOf, listSome } from "../base/text.js";
import { periodsIn, RecordBuilder } from "../checks/gauges/record.js";
import type { GaugeCheck } from "../checks/gauges/types.js";
import type { Fit } from "../fit/fit.js";
import { readFitFile } from "../io/fits.js";
import { isIsoDate } from "../table/dates.js";
import { compareLabels } from "../table/groups.js";
import { batchFolder, batchSeries, type Slice } from "./predict/series.js";
import { readOwnFit } from "./predict/task.js";

/** The dates of groups such as regions are the same periods. Other replicates, such as the months of each year, are not. */
function periodName({ name, replicate }: Slice): string {
  return replicate !== undefined && isIsoDate(replicate) ? replicate : name;
}

/** A period named "2024/march" is known to `exclude` only by its group. */
function excludeLabel(slice: Slice): string {
  const [name, ending] = [periodName(slice), `/${slice.replicate}`];
  return slice.replicate !== undefined && name.endsWith(ending) ? name.slice(0, -ending.length) : name;
}

/** As `checkGauges`, for a batch's folder or the path of a saved fit. The fits are read one at a time. */
export async function checkBatch(path: string, options: RunOptions = {}): Promise<GaugeCheck> {
  checkKnownOptions("checkBatch", options, []);
  if (typeof path !== "string")
    throw new AnisofieldError("invalid-option", "checkBatch needs a folder's path. Use checkGauges for a fit.");
  const folder = batchFolder(path);
  if (folder === null) return checkGauges(await readFitFile(path), options);
  const { slices } = await batchSeries(folder);
  const labels = new Map(slices.map((slice) => [periodName(slice), excludeLabel(slice)]));
  const periods = [...labels.keys()].sort(compareLabels);
  const indices = new Map(periods.map((name, t) => [name, t]));
  const files = new Map<string | undefined, Slice[]>();
  for (const slice of slices) files.set(slice.path, [...(files.get(slice.path) ?? []), slice]);
  const builder = new RecordBuilder(periods);
  const unread: { name: string; why: string }[] = [];
  let last: Fit | undefined;
  for (const [done, own] of [...files.values()].entries()) {
    await checkpoint(options, { stage: "Reading the fits", done, total: files.size });
    const fit = own[0].error ?? (await readOwnFit(own[0]).catch(faultOfFile));
    if ("message" in fit) {
      unread.push(...own.map(({ name }) => ({ name, why: fit.message })));
      continue;
    }
    const inner = periodsIn(fit);
    const periodOf = new Map(own.map((slice) => [slice.replicate, indices.get(periodName(slice))]));
    builder.add(fit, (row) => periodOf.get(inner?.names[inner.indexOf(row)]) ?? (periodOf.get(undefined) as number));
    last = fit;
  }
  if (!last) throw new AnisofieldError("damaged-batch", `No fit in ${folder} can be read. ${unread[0]?.why ?? ""}`);
  const result = await checkRecord(
    builder.finish(last),
    options,
    periods.map((name) => labels.get(name) ?? name),
  );
  if (unread.length > 0) {
    const names = listSome(unread.map(({ name }) => name));
    const message = `The readings of ${countOf(unread.length, "period")} were not checked, for want of a fit: ${names}. For ${unread[0].name}: ${unread[0].why}`;
    result.warnings.unshift({ code: "unchecked-periods", message });
  }
  return result;
}

function faultOfFile(error: unknown): AnisofieldError {
  if (error instanceof AnisofieldError) return error;
  throw error;
}
