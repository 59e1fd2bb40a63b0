import type { SimulateOptions, SimulationPrior } from "../../api/simulate/types.js";
import type { CommonFlags } from "../flags.js";
import type { PredictFlags } from "../predict/flags.js";

type SameInLibrary =
  | "size"
  | "cell"
  | "origin"
  | "method"
  | "edge"
  | "barrierRange"
  | "draws"
  | "covarianceFrom"
  | "smoothness"
  | "field"
  | "fieldAlpha"
  | "sigmaNoise"
  | "noise"
  | "noiseAlpha"
  | "noiseSkew"
  | "family"
  | "mean"
  | "presence"
  | "dispersion"
  | "tweediePower"
  | "trials";

/** The flags that go with --fit alone. They mean what they do for predict. */
export const FIT_ONLY = [
  "grid",
  "reading",
  "replicate",
  "holdCovariates",
  "raster",
  "rasterCrs",
  "rasterBand",
  "rasterNodata",
] as const;

export interface SimulateFlags
  extends CommonFlags,
    Pick<SimulateOptions, SameInLibrary>,
    Pick<PredictFlags, (typeof FIT_ONLY)[number]> {
  fit?: string;
  /** These four are numbers, or the paths of rasters. */
  range?: number | string;
  ratio?: number | string;
  azimuth?: number | string;
  sigma?: number | string;
  prior?: SimulationPrior["kind"];
  priorRange?: number[];
  priorRatio?: number[];
  priorField?: number[];
  priorNoise?: number[];
  at?: string;
  x?: string;
  y?: string;
  crs?: string;
  mesh?: string;
  barrier?: string;
  out?: string;
}
