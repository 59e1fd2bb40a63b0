import type { RunOptions } from "../base/control.js";
import { asFlag } from "../base/flag-spelling.js";
import { checkKnownOptions, invalidOption } from "../base/option-checks.js";
import type { Spelling } from "../base/respell.js";
import type { GaugeCheck } from "../checks/gauges/types.js";
import type { Fit } from "../fit/fit.js";
import type { Raster } from "../geo/grid.js";
import type { RasterSeries } from "../geo/raster-series.js";
import { checkPage } from "../report/page/gauge-check.js";
import { reportPage } from "../report/page/page.js";
import { hasLocalParameters, parameterMaps } from "./from-fit/parameter-maps.js";
import { checkFit, checkMap, overviewMap } from "./map.js";
import { checkMapOptions, LABEL_OPTIONS, type LabelOptions } from "./map-options.js";
import type { GridPrediction } from "./predict/options.js";

export interface ReportOptions extends RunOptions, LabelOptions {
  /** The map to show, from `predict` with `grid`. Default: an overview of the fit's region. */
  map?: GridPrediction;
  /** The covariates' rasters for that overview, and for the maps of local parameters. A covariate without one is held at the stations' mean. */
  rasters?: Record<string, Raster | RasterSeries>;
  /** The command or code that made the fit, shown as text. */
  command?: string;
  /** Writes an option that a warning names, such as `{ name: "noise", value: "stable" }`. Default: as the command's flag. */
  spelling?: Spelling;
}

function checkWording(command: unknown, spelling: unknown): void {
  if (command !== undefined && typeof command !== "string") throw invalidOption("command", "must be text");
  if (typeof spelling !== "function") throw invalidOption("spelling", "must be a function");
}

/** Parameters change slowly, so their maps need no more cells than this along a side. */
const LOCAL_CELLS = 160;

/** Over the same ground as the map. */
function localMaps(
  model: Fit,
  { grid, replicate }: GridPrediction,
  options: RunOptions & Pick<ReportOptions, "rasters">,
): Promise<Raster> {
  const [columns, rows] = [grid.columns, grid.rows].map((cells) =>
    Math.ceil(cells * Math.min(1, LOCAL_CELLS / Math.max(grid.columns, grid.rows))),
  );
  const [cellWidth, cellHeight] = [(grid.cellWidth * grid.columns) / columns, (grid.cellHeight * grid.rows) / rows];
  return parameterMaps(model, {
    ...options,
    grid: { ...grid, columns, rows, cellWidth, cellHeight },
    replicate,
    holdCovariates: true,
  });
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
  const shown = map ?? (await overviewMap(model, rest));
  const local = hasLocalParameters(model) ? await localMaps(model, shown, rest) : undefined;
  const page = await reportPage(model, shown, { labels, command, spelling, local });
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
