import type { FitOptions } from "../../api/fit/options.js";
import type { CommonFlags, RasterFlags } from "../flags.js";
import type { PictureFlags } from "../picture-flags.js";

type FromFiles = "stations" | "boundary" | "barrier" | "mesh" | "fix" | "terrain";

export interface FitFlags extends CommonFlags, RasterFlags, PictureFlags, Omit<FitOptions, FromFiles> {
  covariate?: string[];
  category?: string[];
  smooth?: string[];
  varyingSlope?: string[];
  effect?: string[];
  fix?: [string, number][];
  excludeFrom?: string[];
  stations?: string;
  boundary?: string;
  barrier?: string;
  mesh?: string;
  sheet?: string;
  out?: string;
  each?: string;
  queue?: string;
  report?: boolean;
}
