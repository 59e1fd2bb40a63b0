import type { RunOptions } from "../base/control.js";
import { asFlag } from "../base/flag-spelling.js";
import type { Spelling } from "../base/mentions.js";
import { checkKnownOptions, invalidOption } from "../base/option-checks.js";
import type { GaugeCheck } from "../checks/gauges/types.js";
import type { Fit } from "../fit/fit.js";
import type { Raster } from "../geo/grid.js";
import { checkPage } from "../report/page/gauge-check.js";
import { reportPage } from "../report/page/page.js";
import { checkFit, checkMap, overviewMap } from "./map.js";
import { checkMapOptions, LABEL_OPTIONS, type LabelOptions } from "./map-options.js";
import type { GridPrediction } from "./predict/options.js";

export interface ReportOptions extends RunOptions, LabelOptions {
  /** The map to show, from `predict` with `grid`. Default: an overview of the fit's region. */
  map?: GridPrediction;
  /** The covariates' rasters for that overview. A covariate without one is held at the stations' mean. */
  rasters?: Record<string, Raster>;
  /** The command or code that made the fit, shown as text. */
  command?: string;
  /** Writes an option that a warning names, such as `{ name: "noise", value: "stable" }`. Default: as the command's flag. */
  spelling?: Spelling;
}

function checkWording(command: unknown, spelling: unknown): void {
  if (command !== undefined && typeof command !== "string") throw invalidOption("command", "must be text");
  if (typeof spelling !== "function") throw invalidOption("spelling", "must be a function");
}

/** A report on a fit, as one HTML page that runs no script and loads nothing. */
export async function renderReport(model: Fit, options: ReportOptions = {}): Promise<string> {
  checkKnownOptions("renderReport", options, ["map", "rasters", "command", "spelling", ...LABEL_OPTIONS]);
  const { map, title, unit, date, borders, command, spelling = asFlag, ...rest } = options;
  checkFit("renderReport", model);
  if (map !== undefined) checkMap("renderReport", map);
  const labels = { title, unit, date, borders };
  checkMapOptions(labels);
  checkWording(command, spelling);
  const page = await reportPage(model, map ?? (await overviewMap(model, rest)), { labels, command, spelling });
  options.signal?.throwIfAborted();
  return page;
}

/** The result of `checkGauges` or `checkBatch` as such a page, with charts of the worst gauges. */
export async function renderCheck(
  result: GaugeCheck,
  options: Pick<ReportOptions, "command" | "spelling"> = {},
): Promise<string> {
  checkKnownOptions("renderCheck", options, ["command", "spelling"]);
  const { command, spelling = asFlag } = options;
  checkWording(command, spelling);
  if (!ArrayBuffer.isView(result?.stations?.[0]?.series?.observed))
    throw invalidOption("result", "must be what checkGauges or checkBatch gave, with each gauge's series");
  return checkPage(result, { command, spelling });
}
