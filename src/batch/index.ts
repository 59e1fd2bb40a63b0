export { type OpenRasterOptions, openRaster } from "../io/rasters-by-date/open.js";
export { checkBatch } from "./check.js";
export type { Failure } from "./failure.js";
export { fitEach, type GroupFit } from "./fit/fit-each.js";
export type { FitEachOptions } from "./fit/run.js";
export type { GroupPrediction } from "./predict/group-prediction.js";
export { predictEach } from "./predict/predict-each.js";
export { type ServeOptions, serveQueue } from "./queue/worker.js";
export { siteBatch } from "./site.js";
