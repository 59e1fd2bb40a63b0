import type { RunOptions } from "../base/control.js";
import { asFlag } from "../base/flag-spelling.js";
import type { Spelling } from "../base/mentions.js";
import { checkKnownOptions, invalidOption } from "../base/option-checks.js";
import type { Fit } from "../fit/fit.js";
import type { Raster } from "../geo/grid.js";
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

/** A report on a fit, as one HTML page that runs no script and loads nothing. */
export async function renderReport(model: Fit, options: ReportOptions = {}): Promise<string> {
  checkKnownOptions("renderReport", options, ["map", "rasters", "command", "spelling", ...LABEL_OPTIONS]);
  const { map, title, unit, date, borders, command, spelling = asFlag, ...rest } = options;
  checkFit("renderReport", model);
  if (map !== undefined) checkMap("renderReport", map);
  const labels = { title, unit, date, borders };
  checkMapOptions(labels);
  if (command !== undefined && typeof command !== "string") throw invalidOption("command", "must be text");
  if (typeof spelling !== "function") throw invalidOption("spelling", "must be a function");
  const page = await reportPage(model, map ?? (await overviewMap(model, rest)), { labels, command, spelling });
  options.signal?.throwIfAborted();
  return page;
}
