import type { RunOptions } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { checkKnownOptions, invalidOption } from "../base/option-checks.js";
import { type Fit, stateOf } from "../fit/fit.js";
import { regionToModel, toModel } from "../geo/frame.js";
import { diameter, regionPoints } from "../geo/polygon.js";
import type { Drawing } from "../report/draw/surface.js";
import { checkMapOptions, LABEL_OPTIONS, type MapOptions } from "./map-options.js";
import type { GridOptions, GridPrediction } from "./predict/options.js";
import { predict } from "./predict/predict.js";

const CELLS_PER_DIAMETER = 320;
const MOST_PIXELS = 60_000_000;

export function checkFit(caller: string, model: Fit): void {
  if (model?.state && model.stations) return;
  throw new AnisofieldError("invalid-option", `${caller} needs a fit, as fit or parseFit gives it.`);
}

export function checkMap(caller: string, map: GridPrediction): void {
  if (map?.grid && map.bands && map.warnings) return;
  throw new AnisofieldError(
    "invalid-option",
    `${caller} needs a prediction on a grid as its map. Call predict with grid.`,
  );
}

export function refuseHugePicture(drawing: Drawing, width = 0): void {
  const widest = Math.floor(Math.sqrt((MOST_PIXELS * drawing.width) / drawing.height));
  if (width > widest) throw invalidOption(option("width"), `can be at most ${widest} for so tall a picture`);
}

async function drawingOf(
  caller: string,
  model: Fit,
  map: GridPrediction,
  options: MapOptions,
): Promise<Drawing & { name: string }> {
  checkKnownOptions(caller, options, [...LABEL_OPTIONS, "width"]);
  checkFit(caller, model);
  checkMap(caller, map);
  checkMapOptions(options);
  const [{ predictionPicture }, { mapDrawing }] = await Promise.all([
    import("../report/map/prediction-map.js"),
    import("../report/map/draw-map.js"),
  ]);
  const picture = await predictionPicture(model, map, options);
  const drawing = mapDrawing(picture);
  refuseHugePicture(drawing, options.width);
  return { ...drawing, name: picture.title || picture.panels[0].title };
}

/** A PNG of a prediction: the map, its uncertainty, legends, the gauges and the anisotropy ellipse. */
export async function renderMap(model: Fit, map: GridPrediction, options: MapOptions = {}): Promise<Uint8Array> {
  const drawing = await drawingOf("renderMap", model, map, options);
  return (await import("../report/draw/png-surface.js")).toPng(drawing, options.width);
}

/** The same picture as an SVG, whose text and lines can be edited. */
export async function renderMapSvg(model: Fit, map: GridPrediction, options: MapOptions = {}): Promise<string> {
  const drawing = await drawingOf("renderMapSvg", model, map, options);
  return (await import("../report/draw/svg-surface.js")).toSvg(drawing, { name: drawing.name, width: options.width });
}

export type OverviewOptions = RunOptions & Pick<GridOptions, "rasters" | "exceed" | "reading">;

/**
 * Predicts on a grid of a size for looking at, over the fit's boundary or stations. A covariate without a raster is
 * held at the stations' mean. Of many replicates, it shows the one with the highest readings.
 */
export async function overviewMap(model: Fit, options: OverviewOptions = {}): Promise<GridPrediction> {
  checkKnownOptions("overviewMap", options, ["rasters", "exceed", "reading"]);
  checkFit("overviewMap", model);
  const { frame, boundary, replicates, posterior } = stateOf(model);
  const cell =
    diameter(boundary ? regionPoints(regionToModel(frame, boundary)) : toModel(frame, model.stations.points)) /
    CELLS_PER_DIAMETER;
  const totals = new Float64Array(replicates?.names.length ?? 0);
  posterior?.data.replicate?.forEach((r, i) => {
    totals[r] += model.stations.values[i];
  });
  const replicate = replicates?.names[totals.indexOf(totals.reduce((a, b) => Math.max(a, b)))];
  const map = await predict(model, { ...options, grid: { cell }, holdCovariates: true, replicate });
  if (!replicates) return map;
  const message = `This is ${replicates.column} ${replicate}, of ${replicates.names.length}. Map the others by predicting with ${option("replicate")}.`;
  return { ...map, warnings: [...map.warnings, { code: "one-replicate-shown", message }] };
}
