import { AnisofieldError, type Warning } from "../base/errors.js";
import type { Frame } from "../geo/frame.js";
import type { Geometry } from "../geo/geometry.js";
import type { Barrier } from "../geo/ground.js";
import type { Region } from "../geo/polygon.js";
import type { Timing } from "../geo/raster-series.js";
import type { Method } from "../inference/explore.js";
import type { ThetaDraws } from "../inference/parameters/theta-laws.js";
import type { Regression } from "../inference/regression.js";
import type { SamplerDiagnostics } from "../inference/sampling/sample-theta.js";
import type { NoiseKind } from "../model/likelihood/additive/tilts.js";
import type { FamilyName } from "../model/likelihood/families/names.js";
import type { TransformKind } from "../model/likelihood/value-scale.js";
import type { ModelData, Theta, WeightedState } from "../model/model-data.js";
import type { Estimate } from "../model/parameters/estimates.js";
import type { TimeModel } from "../model/time/timeline.js";
import type { Aspect } from "../model/variation/spec.js";
import type { Design } from "../stations/design.js";
import type { SeriesOutline } from "../stations/series.js";
import type { SizeColumn } from "../stations/sizes.js";
import type { TimeAxis } from "../stations/time-axis.js";

export type FieldKind = "gaussian" | "sub-gaussian" | "stable-driven";

/** What the keys of a delta model's amount start with. The plain ones are its presence's. */
export const AMOUNT = "positive";

/** The component of the stations' lasting effects, and its key in `parameters`. */
export const STATION = "station";

/** How the periods of a fit in time are spaced, and what joins them. */
export interface FitTime extends TimeAxis {
  column: string;
  model: TimeModel;
  lasting: ("field" | "station")[];
}

/** The key of a smooth, an effect or a varying slope in `parameters`. */
export type TermName = `${"smooth" | "effect" | "slope"}:${string}`;

export function termName(kind: "smooth" | "effect" | "slope", column: string): TermName {
  return `${kind}:${column}`;
}

/** What a smooth or an effect adds to the linear predictor, at the parameters' mode. */
export interface FittedTerm {
  name: string;
  column: string;
  /** A smooth has an estimate at each of these values of its covariate. They include its straight part. */
  values?: number[];
  /** An effect has one for each of these groups. */
  levels?: string[];
  estimates: Estimate[];
}

export const EXTENSION_NAMES = ["power", "vary", "terrain", "slopes", "smoothness", "scales"] as const;
export type ExtensionName = (typeof EXTENSION_NAMES)[number];

/** An extension that the automatic model tried. */
export interface ModelChoice {
  name: ExtensionName;
  kept: boolean;
  /** Over the model without it. Null where it could not be fitted. */
  logEvidenceGain: number | null;
}

/** A parameter that was free to vary. It is constant where it varies neither in space nor with a covariate. */
export interface VaryingParameter {
  parameter: Aspect;
  inSpace: boolean;
  covariates: string[];
  /** Nine stations in ten have a value between these. For the anisotropy it is the ratio. */
  lowest: number;
  highest: number;
}

export interface FieldEstimates {
  /** The geometric mean of the long and short ranges. */
  range: Estimate;
  rangeLong: Estimate;
  rangeShort: Estimate;
  ratio: Estimate;
  /** The long axis, clockwise from north, in [0, 180). Lower above upper means that it wraps. Null when isotropic. */
  azimuthDegrees: Estimate | null;
  v1: Estimate;
  v2: Estimate;
  sigmaField: Estimate;
}

export interface ParameterEstimates extends FieldEstimates {
  sigmaNoise: Estimate;
  noiseAlpha?: Estimate;
  noiseSkew?: Estimate;
  fieldAlpha?: Estimate;
  /** The Matérn ν of the main field, where it was given or estimated. */
  smoothness?: Estimate;
  /** λ of the transform y^λ. */
  power?: Estimate;
  /** The second scale. */
  broad?: FieldEstimates;
  /** In time: the field's correlation over one step, the field that lasts, and the stations' lasting effects. */
  timeCorrelation?: Estimate;
  lasting?: FieldEstimates;
  station?: { sigma: Estimate };
  /** A family's own parameter, as sdmTMB defines it. */
  dispersion?: Estimate;
  tweediePower?: Estimate;
  /** A varying slope has a range too. */
  [term: TermName]: { sigma: Estimate; range?: Estimate };
  /** How much the terrain's slopes vary and over what range, and the size of their constant part. */
  terrain?: { sigma: Estimate; range: Estimate; sigmaConstant: Estimate };
  /** The field of a delta model's amount. The other keys are those of its presence. */
  positive?: FieldEstimates &
    Pick<ParameterEstimates, "broad" | "smoothness" | "timeCorrelation" | "lasting" | "station" | "terrain" | TermName>;
}

/** Predictions of readings that were not used to make them, in the data's unit. NaN where a moment does not exist. */
export interface ReadingChecks {
  mean: Float64Array;
  sd: Float64Array;
  median: Float64Array;
  /** The central 95% interval. */
  lower: Float64Array;
  upper: Float64Array;
  /** The normal score of the reading within its predictive law. */
  z: Float64Array;
  crps: Float64Array;
  /** Under a family: the probability of exactly this reading. `z` stands at the middle of it. */
  mass?: Float64Array;
}

/** Averages over the readings, in the data's unit. Null where a score does not exist. */
export interface Scores {
  /** Errors of the mean, or of the median where readings have no sd. */
  rmse: number;
  mae: number;
  /** Predicted less observed. */
  bias: number;
  crps: number | null;
  dss: number | null;
  coverage95: number;
  intervalScore: number;
  /** In a fit's own scores, from 80 readings: four bands from west to east, then four from south to north. */
  regions?: CoverageGroup[];
  /** From 60 readings: three groups, from the most crowded stations to the loneliest. */
  densities?: CoverageGroup[];
}

/** The coverage of an equal share of the readings. */
export interface CoverageGroup {
  name: string;
  readings: number;
  coverage95: number;
}

/** What a fit found. `anisofield fit --json` prints this. */
export interface FitSummary {
  observations: number;
  method: Method;
  estimateKind: "mode" | "median";
  converged: boolean;
  seconds: number;
  lengthUnit: string;
  mesh: { vertices: number; triangles: number };
  /** The column that was fitted, as it was read. Results are in its unit, which is here if it was given. */
  value: { column: string; minimum: number; maximum: number; unit?: string };
  model: {
    noise: NoiseKind;
    field: FieldKind;
    transform: TransformKind;
    dryBelow: number | null;
    replicates: number;
    family?: FamilyName;
    time?: FitTime;
    /** For degrees that span so much of the Earth that its curve is allowed for. */
    geometry?: Geometry;
    /** With a barrier: the range on it, as a share of that in the water. */
    barrierRange?: number;
    /** The columns that a family's readings come with. */
    trials?: string;
    exposure?: string;
    /** The column or raster that the readings were merged with. */
    background?: string;
  };
  /** The σ's are on the transformed scale. All NaN when every gauge was dry. */
  parameters: ParameterEstimates;
  /** Whether the data rule isotropy out. If not, the azimuth's interval is 0 to 180. */
  directionFound: boolean;
  /** On the transformed scale, for each unit of the raw column. */
  coefficients: Record<string, Estimate>;
  /** Each replicate's own intercept, and its factor on both σ's, where they are free. */
  perReplicate?: { name: string; level?: Estimate; positiveLevel?: Estimate; spread?: number }[];
  terms?: FittedTerm[];
  /** With `vary` or `varyWith`. `parameters` then holds the averages over the stations. */
  variation?: VaryingParameter[];
  /** With the automatic model: what it tried, in order. */
  choices?: ModelChoice[];
  logLikelihood: number | null;
  logPosterior: number | null;
  /** For the methods "ml" and "reml". */
  aic?: number | null;
  coefficientCovariance?: { names: string[]; matrix: number[][] };
  /** Leave-one-out, in the data's unit. */
  scores: Scores;
  /** Null at the mode. */
  sampler: SamplerDiagnostics | null;
  /** The ids of the gauges that their neighbours contradict. */
  flagged: string[];
  warnings: Warning[];
}

/** The readings that were used, in order, each with its prediction from the others. */
export interface FitStations {
  ids: string[];
  /** x0, y0, x1, y1, … as they were given. */
  points: Float64Array;
  values: Float64Array;
  leaveOneOut: ReadingChecks;
  /** +1 for a reading far above what its neighbours imply, −1 far below, else 0. */
  flags: Int8Array;
  /** Under stable noise. */
  outlierProbability: Float64Array | null;
}

/** The fitted model, on its working scale. */
export interface FitPosterior {
  data: ModelData;
  regression: Regression;
  /** The mode, with the covariance of its free coordinates. */
  mode: { theta: Theta; covariance: Float64Array };
  /** Null at the mode. */
  draws: ThetaDraws | null;
  states: WeightedState[];
  /** The second part of a delta model. */
  amount?: FitPosterior;
}

/** All that prediction needs. */
export interface FitState {
  columns: { x: string; y: string; value: string; id: string | null };
  frame: Frame;
  design: Design;
  /** In input coordinates. */
  boundary: Region | null;
  barrier?: Barrier;
  replicates: { column: string; names: string[] } | null;
  size?: SizeColumn;
  timing?: Timing;
  /** For a fit in time. */
  series?: SeriesOutline;
  /** The background at each reading, NaN where it has none, and the model of the gauges alone for such places. */
  background?: { values: Float64Array; alone: FitPosterior };
  /** Null when every gauge was dry. */
  posterior: FitPosterior | null;
}

/** A fitted model, as plain data. */
export interface Fit extends FitSummary {
  stations: FitStations;
  /** For `predict`, `compare` and `serializeFit`. Its contents may change in any release. */
  state: unknown;
}

/** A fit that went through plain JSON has lost its typed arrays. */
export function checkFit(fit: Fit, call: string): void {
  if (typeof fit?.state === "object" && fit.state !== null && ArrayBuffer.isView(fit.stations?.points)) return;
  throw new AnisofieldError(
    "invalid-fit",
    `${call} needs the result of fit or parseFit. To store a fit, use serializeFit and parseFit in place of JSON's own functions.`,
  );
}

/** The names of a trend's two coefficients. Degrees are projected first, so theirs are per km. */
export function trendNames({ frame, columns }: Pick<FitState, "frame" | "columns">): string[] {
  return frame.kind === "degrees" ? ["trend_east_km", "trend_north_km"] : [`trend_${columns.x}`, `trend_${columns.y}`];
}

export function stateOf(fit: Fit): FitState {
  return fit.state as FitState;
}

/** The state without its background, which is the design's last column. Null if it has none. */
export function gaugesAlone({ background, design, ...state }: FitState): FitState | null {
  if (!background) return null;
  const without = { terms: design.terms.slice(0, -1), names: design.names.slice(0, -1) };
  return { ...state, design: without, posterior: background.alone };
}

export function summaryOf({ stations: _stations, state: _state, ...summary }: Fit): FitSummary {
  return summary;
}
