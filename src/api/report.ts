import type { RunOptions } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import { asFlag } from "../base/flag-spelling.js";
import type { Spelling } from "../base/mentions.js";
import { checkKnownOptions, invalidOption } from "../base/option-checks.js";
import type { Fit } from "../fit/fit.js";
import type { Raster } from "../geo/grid.js";
import { reportPage } from "../report/page/page.js";
import { checkFit, checkMap, overviewMap } from "./map.js";
import type { GridPrediction } from "./predict/options.js";

export interface ReportOptions extends RunOptions {
  /** The map to show, from `predict` with `grid`. Default: an overview of the fit's region. */
  map?: GridPrediction;
  /** The covariates' rasters for that overview. A covariate without one is held at the stations' mean. */
  rasters?: Record<string, Raster>;
  /** Default: the name of the fitted column. */
  title?: string;
  /** The command or code that made the fit, shown as text. */
  command?: string;
  /** Writes an option that a warning names, such as `{ name: "noise", value: "stable" }`. Default: as the command's flag. */
  spelling?: Spelling;
}

/** A report on a fit, as one HTML page that runs no script and loads nothing. */
export async function renderReport(model: Fit, options: ReportOptions = {}): Promise<string> {
  checkKnownOptions("renderReport", options, ["map", "rasters", "title", "command", "spelling"]);
  const { map, title, command, spelling = asFlag, ...rest } = options;
  checkFit("renderReport", model);
  if (map !== undefined) checkMap("renderReport", map);
  for (const [name, text] of Object.entries({ title, command })) {
    if (text !== undefined && typeof text !== "string")
      throw new AnisofieldError("invalid-option", `The option ${name} must be text.`);
  }
  if (typeof spelling !== "function") throw invalidOption("spelling", "must be a function");
  const page = await reportPage(model, map ?? (await overviewMap(model, rest)), { title, command, spelling });
  options.signal?.throwIfAborted();
  return page;
}
