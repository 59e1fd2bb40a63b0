import type { GeoJSON } from "geojson";
import type { MeshData } from "../../../mesh/index.js";
import type { PriorBounds, TailStatement } from "../../../priors/field-prior.js";
import type { RunOptions } from "../../base/control.js";
import type { FieldKind } from "../../fit/fit.js";
import type { Raster } from "../../geo/grid.js";
import type { RasterSeries } from "../../geo/raster-series.js";
import type { NoiseKind } from "../../model/likelihood/additive/tilts.js";
import type { FamilyName } from "../../model/likelihood/families/names.js";
import type { TransformKind } from "../../model/likelihood/value-scale.js";
import type { TimeModel } from "../../model/time/timeline.js";
import type { Aspect } from "../../model/variation/spec.js";
import type { TimingOptions } from "../../stations/dated/options.js";
import type { StationOptions } from "../../stations/options.js";

/** A tail statement as an object, or as [value, probability]. */
export type Tail = TailStatement | readonly [number, number];

/** Everything but `value` has a default. Each option has a flag of the same name in `anisofield fit`. */
export interface FitOptions
  extends Omit<StationOptions, "allowConstant" | "frame" | "preferPlanar" | "mayBeSphere" | "rasters">,
    TimingOptions,
    RunOptions {
  /** A raster for each covariate that the table lacks: one map, a band for each date, or a series from `openRaster`. */
  rasters?: Record<string, Raster | RasterSeries>;
  /** The readings' unit, such as "mm". It is saved with the fit, and only labels maps and reports. */
  unit?: string;
  /** Adds a plane in the coordinates to the covariates. */
  trend?: boolean;
  /** A raster of heights, from which the fit learns which sides of the mountains are wet. */
  terrain?: Raster;
  /** The region to map, as GeoJSON. The mesh covers it, and grids are clipped to it. */
  boundary?: GeoJSON;
  /** Land that correlation must go round, as GeoJSON polygons. Predictions on it have no answer. */
  barrier?: GeoJSON;
  /** The range on the barrier, as a share of that in the water. Default 0.2. */
  barrierRange?: number;
  /** The mesh's edge length among the stations, in the unit of length. Default: from the fitted short range. */
  edge?: number;
  /** How far the mesh reaches past the stations. Default: from the fitted long range. */
  buffer?: number;
  /** A mesh of your own, in the stations' coordinates. */
  mesh?: MeshData;
  /** The prior on range and anisotropy. Default "pc". */
  prior?: "pc" | "exponential-gaussian" | "uniform" | "beta";
  /** Narrows the uniform or beta prior. */
  priorBounds?: PriorBounds;
  isotropic?: boolean;
  /** The Matérn ν of the main field, from 0.25 to 2, or "estimate". 0.5 is the exponential correlation. Default 1. */
  smoothness?: number | "estimate";
  /** 2 adds a second, broad field. Default 1. */
  scales?: 1 | 2;
  /** τ, for β ~ N(0, I/τ) on the raw columns. Default: a vague prior on centred, scaled columns. */
  coefficientPrecision?: number;
  /** P(range < value) = probability. Default: a fiftieth of the stations' diameter, 0.05. */
  priorRange?: Tail;
  /** P(ratio > value) = probability. Default 10, 0.05. */
  priorRatio?: Tail;
  /** P(sigmaField > value) = probability. Default: three times the values' spread, 0.05. */
  priorField?: Tail;
  /** The same for sigmaNoise. */
  priorNoise?: Tail;
  /** Parameters to hold, by their names in `parameters`: range, ratio, azimuthDegrees, v1, sigmaNoise, broad.range, … */
  fix?: Record<string, number>;
  /**
   * Default "auto": importance sampling where that takes seconds, MCMC if it fails, else the mode.
   * "ml" and "reml" use no priors, and add `aic` and `coefficientCovariance`.
   */
  method?: "auto" | "mode" | "importance" | "mcmc" | "ml" | "reml";
  /** The sampler's draws. Default: from the problem's size. */
  draws?: number;
  /** For importance sampling. "gaussian" is N(mode, Hessian⁻¹). Default "adaptive". */
  proposal?: "adaptive" | "gaussian";
  /** The law of counts, shares or amounts about their mean. Default: the value is the field plus noise. */
  family?: FamilyName;
  noise?: NoiseKind;
  field?: FieldKind;
  /** Sets `transform: "sqrt"` and treats zeros as dry. */
  rain?: boolean;
  /** "power" estimates λ in y^λ. "auto" chooses among the other three by leave-one-out CRPS. Default "none". */
  transform?: TransformKind | "auto";
  /** Readings under this are dry. 0 stands for half the smallest positive reading. */
  dryBelow?: number;
  /** Gives each replicate its own intercept, its own factor on both σ's, or both. */
  perReplicate?: ("level" | "spread")[];
  /** "auto" tries the extensions that no option settles, and keeps those that the evidence supports. Default "plain". */
  model?: "plain" | "auto";
  /** The parameters that may change over the region. Each stays constant unless the data ask for more. */
  vary?: Aspect[];
  /** The column of dates or numbers that orders the periods. It takes the place of `replicate`. */
  time?: string;
  /** How the field passes from one period to the next. Default "independent". */
  timeModel?: TimeModel;
  /** What stays the same in all periods: a second field, an effect of each station, or both. */
  lasting?: ("field" | "station")[];
  /** The lasting field has the range and anisotropy of the periods' fields, as in sdmTMB. By default it has its own. */
  shareRange?: boolean;
  /** The most Newton steps in all. */
  maxIterations?: number;
}
