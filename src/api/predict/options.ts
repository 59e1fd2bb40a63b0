import type { GeoJSON } from "geojson";
import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import type { Band, Grid, Raster, RasterAbout } from "../../geo/grid.js";
import type { Region } from "../../geo/polygon.js";
import type { RasterSeries } from "../../geo/raster-series.js";
import type { TimingOptions } from "../../stations/dated/options.js";
import type { TargetOptions } from "../../stations/targets.js";
import type { CellOptions } from "../../table/numbers.js";
import type { Table, TableData } from "../../table/table.js";

export type SumSpan = "month" | "year" | "all";

interface CommonOptions extends RunOptions, TimingOptions {
  /** A raster for each covariate that the places do not carry themselves. */
  rasters?: Record<string, Raster | RasterSeries>;
  /** The fit keeps its own copy of its terrain, so this is only checked against that. */
  terrain?: Raster;
  /** Adds the probability of a value above each of these. */
  exceed?: number[];
  /** Adds this many joint draws from the posterior. */
  draws?: number;
  /** Adds this many members: whole fields with dry patches and peaks, which pass through the gauges' readings. */
  ensemble?: number;
  /** How far the members' finest detail reaches, in the fit's unit of length. Default: from the gauges' spacing. */
  ensembleRange?: number;
  /** Which replicate of the fit. With `at`, a column of the replicate's name may say it row by row. */
  replicate?: string;
  /** For a fit in time: totals over each month, each year or the whole record. `replicate` then names one of those. */
  sum?: SumSpan;
}

interface PartOptions {
  /** "field" is the fields alone, on the link's scale; "fixed" is everything else. Default "all". */
  part?: "all" | "field" | "fixed";
  /** Gives the linear predictor, on the scale of the link or the transform. */
  link?: boolean;
}

export interface PointOptions extends CommonOptions, PartOptions, CellOptions {
  at: TableData;
  /** A column of weights, such as cells' areas. The result then has one row for each replicate: its weighted total. */
  total?: string;
  /** Settles dates such as 01/02/2024 in the points' replicate column. */
  dateOrder?: "dmy" | "mdy";
  /** The coordinate columns, if they are not named as in the fit. */
  x?: string;
  y?: string;
  /** Describes what one gauge would read, noise included, rather than what gauges there read on average. */
  reading?: boolean;
}

/** Square cells. The origin and the extent are in the grid's own coordinates. */
export interface GridLayout {
  /** In the fit's unit of length. */
  cell: number;
  /** The grid's system. Default: the stations'. */
  crs?: string;
  /** The cells' edges pass through this x and y. Default: the grid is centred on the region. */
  origin?: readonly number[];
  /** West, south, east and north. The cells start at the south-west corner. Default: the region's. */
  extent?: readonly number[];
}

export interface GridOptions extends CommonOptions, PartOptions {
  /** How to lay the cells out; or a whole grid, such as that of another raster. */
  grid: GridLayout | Grid;
  /** For NetCDF: the readings' unit, if not the fit's, and their CF standard name, if they are not rain. */
  unit?: string;
  standardName?: string;
  /** The region to cover and clip to. Default: the fit's boundary, else the stations' box. */
  boundary?: GeoJSON;
  reading?: boolean;
  /** Holds a covariate without a raster at the stations' mean, which is otherwise refused. */
  holdCovariates?: boolean;
}

export interface AreaOptions extends CommonOptions {
  /** Polygons as GeoJSON; each feature gets its average. */
  areas: GeoJSON;
  holdCovariates?: boolean;
}

export interface FillOptions extends RunOptions, Pick<CommonOptions, "exceed" | "draws" | "sum"> {
  /** For a fit in time: every station at every time, with a prediction of each reading that is missing. */
  fill: true;
}

export type PredictOptions = PointOptions | GridOptions | AreaOptions;

/** Options whose rasters are each one map, for the date in hand. */
export type ForOneDate<Options> = Omit<Options, "rasters"> & Pick<TargetOptions, "rasters" | "sampleDated">;

/** Values in the data's unit; NaN where there is no answer. `lower` and `upper` bound a 95% interval. */
export interface Prediction {
  /**
   * "place" is what gauges there would read on average, "reading" one gauge's value, "area" an area's average,
   * "link" the linear predictor or a part of it, and "total" a weighted total.
   */
  describes: "place" | "reading" | "area" | "link" | "total";
  mean: Float64Array;
  sd: Float64Array;
  median: Float64Array;
  lower: Float64Array;
  upper: Float64Array;
  /** Those five by name, then p_wet for a fit with dry gauges, p_exceed_V for each threshold, draw_1, draw_2, … and member_1, member_2, … */
  bands: Band[];
  /** The range that the members' detail was given, or the median over several replicates. */
  ensembleRange?: number;
  warnings: Warning[];
}

export interface PointPrediction extends Prediction {
  /** The input's rows. */
  table: Table;
  /** x0, y0, x1, y1, … in the coordinates of the fit's stations. */
  points: Float64Array;
}

/** A raster, which `writeRaster` takes. */
export interface GridPrediction extends Prediction {
  grid: Grid;
  about?: RasterAbout;
  /** The replicate that is mapped, where the fit has any. */
  replicate?: string;
}

export interface AreaPrediction extends Prediction {
  /** Each feature's polygons, in the coordinates of the fit's stations. */
  regions: Region[];
  /** Each feature's properties. */
  properties: Record<string, unknown>[];
}

/** The column, or the property, that counts the periods in a sum. */
export const PERIODS_COLUMN = "periods";
