export { enableAllModels } from "./api/all-models.js";
export { checkGauges } from "./api/check/check.js";
export { compare } from "./api/compare/compare.js";
export type {
  ComparedModel,
  ComparedScores,
  CompareOptions,
  Comparison,
  ScoreDifference,
  ScoresByReading,
} from "./api/compare/types.js";
export { fit } from "./api/fit/fit.js";
export type { FitOptions, Tail } from "./api/fit/options.js";
export { type ParameterDraws, parameterDraws } from "./api/fit/parameter-draws.js";
export type { AtPoints, GridBands, OnGrid, PointBands } from "./api/from-fit/bands-job.js";
export { parameterMaps } from "./api/from-fit/parameter-maps.js";
export { renderParameterMaps } from "./api/from-fit/render.js";
export { type FitDrawOptions, simulateFit } from "./api/from-fit/simulate-fit.js";
export { type OverviewOptions, overviewMap, renderMap, renderMapSvg } from "./api/map.js";
export type { MapOptions } from "./api/map-options.js";
export type {
  AreaOptions,
  AreaPrediction,
  FillOptions,
  GridLayout,
  GridOptions,
  GridPrediction,
  PointOptions,
  PointPrediction,
  Prediction,
  SumSpan,
} from "./api/predict/options.js";
export { predict } from "./api/predict/predict.js";
export { simulate } from "./api/simulate/simulate.js";
export type {
  GridSimulation,
  PointSimulation,
  SimulatedParameters,
  SimulateOptions,
  Simulation,
  SimulationPrior,
  Surface,
} from "./api/simulate/types.js";
export { site } from "./api/site/site.js";
export type { Site, SiteOptions, Siting } from "./api/site/types.js";
export type { Progress, RunOptions } from "./base/control.js";
export { AnisofieldError, type Warning } from "./base/errors.js";
export type { FindingCode } from "./checks/gauges/spell.js";
export type { CheckedGauge, GaugeCheck, GaugeFinding } from "./checks/gauges/types.js";
export type {
  FieldEstimates,
  Fit,
  FitStations,
  FitSummary,
  ModelChoice,
  ParameterEstimates,
  Scores,
  VaryingParameter,
} from "./fit/fit.js";
export { parseFit } from "./fit/parse-fit.js";
export { serializeFit } from "./fit/saved-fit.js";
export { readTable } from "./formats/points/read-table.js";
export { type ReadRasterOptions, readRaster, writeRaster } from "./formats/raster/raster.js";
export type { RasterSidecars } from "./formats/raster/sidecars.js";
export { type ContourOptions, contours } from "./formats/vector/contours.js";
export { readAreas } from "./formats/vector/regions.js";
export type { Band, Grid, Raster, RasterAbout } from "./geo/grid.js";
export type { RasterSeries, SliceTime, Window as RasterWindow } from "./geo/raster-series.js";
export type { FamilyName } from "./model/likelihood/families/names.js";
export type { Estimate } from "./model/parameters/estimates.js";
export type { TimingOptions } from "./stations/dated/options.js";
export { cellText, type Table, type TableData } from "./table/table.js";
