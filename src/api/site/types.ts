import type { GeoJSON } from "geojson";
import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import type { Raster } from "../../geo/grid.js";
import type { RasterSeries } from "../../geo/raster-series.js";
import type { CellOptions } from "../../table/numbers.js";
import type { TableData } from "../../table/table.js";

export interface SiteOptions extends RunOptions, CellOptions {
  /** How many gauges to place. */
  add: number;
  /** A table of the places where a gauge could stand. Default: a grid over the region. */
  candidates?: TableData;
  /** The candidates' coordinate columns, if they are not named as in the fit. */
  x?: string;
  y?: string;
  /** The spacing of that grid, in the fit's unit of length. Default: about a thousand cells. */
  grid?: { cell: number };
  /** The region whose map should improve. Default: the fit's boundary, else the stations' hull. */
  boundary?: GeoJSON;
  /** Catchments whose averages should improve, in place of the map. The grid then covers them, or `boundary`. */
  areas?: GeoJSON;
  /** Whether errors count as shares of the value. Default: "relative" for rain and other transformed readings. */
  measure?: "relative" | "absolute";
  /** The one period to plan for. Default: up to eight, spread over the record. */
  replicate?: string;
  /** A covariate without a raster is held at the stations' mean. */
  rasters?: Record<string, Raster | RasterSeries>;
}

export interface Site {
  /** In the coordinates of the fit's stations. */
  x: number;
  y: number;
  /** The share of today's variance that this gauge removes, once those before it stand. */
  gain: number;
  /** The uncertainty that is left with this gauge and those before it. */
  sd: number;
  /** Its row of the candidates' table. */
  candidate?: Record<string, unknown>;
}

/** What `site` found. `anisofield site --json` prints this. */
export interface Siting {
  target: "region" | "areas";
  measure: "relative" | "absolute";
  /** Today's uncertainty: the root of the mean variance of the map or of the areas' averages, as a share or in the data's unit. */
  sd: number;
  /** How many places were weighed. */
  candidates: number;
  /** The periods that were planned for, where there are several to choose from. */
  periods: string[];
  /** The names of the fit's coordinates, and their system if it is known. */
  columns: { x: string; y: string };
  crs: string | null;
  /** Best first. */
  sites: Site[];
  warnings: Warning[];
}
