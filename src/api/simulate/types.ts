import type { GeoJSON } from "geojson";
import type { MeshData } from "../../../mesh/import.js";
import type { Vector } from "../../../priors/anisotropy.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import type { PriorOptions } from "../../../priors/prior.js";
import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import type { Band, Grid, Raster } from "../../geo/grid.js";
import type { FamilyName } from "../../model/likelihood/families/names.js";

/** A parameter that is constant, or varies as a function of place or as a raster's first band. */
export type Surface = number | ((x: number, y: number) => number) | Raster;

/** A prior from which each draw takes its own parameters. */
export interface SimulationPrior extends PriorOptions {
  /** P(sigma > value) = probability. Without it, `sigma` stays fixed. */
  sigma?: TailStatement;
  /** P(sigmaNoise > value) = probability. Without it, `sigmaNoise` stays fixed. */
  sigmaNoise?: TailStatement;
}

/** What to simulate, and where. Give one of `range`, `kappa` and `prior`. Coordinates are planar, unless `crs` says otherwise. */
export interface SimulateOptions extends RunOptions {
  /** The geometric mean of the long and short ranges. */
  range?: Surface;
  /** √8 / range. */
  kappa?: Surface;
  /** Long range ÷ short range. Default 1. */
  ratio?: Surface;
  /** The long axis, clockwise from north (+y). Default 0. */
  azimuthDegrees?: Surface | null;
  /** In place of `ratio` and `azimuthDegrees`. A raster needs two bands. */
  v?: Vector | ((x: number, y: number) => Vector) | Raster;
  /** The field's standard deviation; for a stable field, √2 times its scale. Default 1. */
  sigma?: Surface;
  /** The Matérn ν, from 0.25 to 2, for the methods "fft" and "dense". Default 1. */
  smoothness?: number;
  prior?: SimulationPrior;

  /** Columns and rows of a grid. With no places given, the grid is that of the first raster among the parameters. */
  size?: readonly [number, number];
  /** Goes with `size`: the side of a cell. Default 1. */
  cell?: number;
  /** Goes with `size`: the grid's outer south-west corner. Default (0, 0). */
  origin?: Vector;
  grid?: Grid;
  /** Scattered places, as pairs or interleaved. */
  at?: ArrayLike<number> | readonly ArrayLike<number>[];
  /** Used as it is for the method "fem". With no other places, the values are at its vertices. */
  mesh?: MeshData;
  /**
   * The places' system. With "sphere" or a geographic one they are longitudes and latitudes, and lengths are in km.
   * On the sphere, `size` alone is a grid of the whole Earth.
   */
  crs?: string;
  /** Land that correlation must go round, as GeoJSON polygons. Places on it get no value. */
  barrier?: GeoJSON;
  /** The range on the barrier, as a share of that in the water. Default 0.2. */
  barrierRange?: number;

  /** Default "auto": for constant parameters, "fft" on a grid and "dense" at up to 1,000 places; else "fem". */
  method?: "auto" | "fft" | "dense" | "fem";
  /** The edge length of the automatic mesh. Default: at most a tenth of the shortest range, memory allowing. */
  edge?: number;
  /** Default 1. */
  draws?: number;
  /** In place of draws, give the field's covariance between this point and every place. */
  covarianceFrom?: Vector;

  /** Default "gaussian". */
  field?: "gaussian" | "sub-gaussian" | "stable-driven";
  /** A stable field's index, from 0.5 to 2. Default 1.5. */
  fieldAlpha?: number;
  /** Independent noise at each place: its standard deviation, or √2 times its stable scale. Default 0. */
  sigmaNoise?: number;
  /** Default "gaussian". */
  noise?: "gaussian" | "stable" | "skewed-stable";
  /** Stable noise's index, from 0.5 to 2. Default 1.5. */
  noiseAlpha?: number;
  /** Skewed noise needs it: β of the S0 law, from −1 to 1. */
  noiseSkew?: number;

  /** Draws a reading from this family at each place. The field and any noise are added to the link of its mean. */
  family?: FamilyName;
  /** The family's mean where the field is 0; for a delta family, that of the amount. Default 1, or 0.5 for a share. */
  mean?: number;
  /** A delta family's chance of a value above zero, where the presence's own field is 0. Default 0.5. */
  presence?: number;
  /** As a fit reports it. Default 1. */
  dispersion?: number;
  /** Default 1.5. */
  tweediePower?: number;
  /** The binomial trials at each place. Default 1. */
  trials?: number;
}

/** The parameters behind one band. Those that vary over space are null, and so is the azimuth of an isotropic field. */
export interface SimulatedParameters {
  range: number | null;
  ratio: number | null;
  azimuthDegrees: number | null;
  v1: number | null;
  v2: number | null;
  sigmaField: number | null;
  sigmaNoise: number;
}

export interface Simulation {
  /** "value" for one draw, "draw_1", "draw_2", ... for several, or "covariance". NaN outside a given mesh, and on a barrier. */
  bands: Band[];
  /** One for each band. */
  parameters: SimulatedParameters[];
  method: "fft" | "dense" | "fem";
  warnings: Warning[];
}

/** A raster, which `writeRaster` takes. */
export interface GridSimulation extends Simulation {
  grid: Grid;
}

export interface PointSimulation extends Simulation {
  /** The places, interleaved. */
  points: Float64Array;
}
