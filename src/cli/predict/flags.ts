import type { CommonFlags, RasterFlags } from "../flags.js";
import type { PictureFlags } from "../picture-flags.js";

export interface PredictFlags extends CommonFlags, RasterFlags, PictureFlags {
  at?: string;
  grid?: number;
  like?: string;
  origin?: number[];
  extent?: number[];
  standardName?: string;
  areas?: string;
  fill?: boolean;
  sum?: "month" | "year" | "all";
  holdCovariates?: boolean;
  boundary?: string;
  reading?: boolean;
  part?: "all" | "field" | "fixed" | "parameters";
  link?: boolean;
  total?: string;
  exceed?: number[];
  draws?: number;
  ensemble?: number;
  ensembleRange?: number;
  replicate?: string;
  x?: string;
  y?: string;
  missing?: string[];
  decimal?: "." | ",";
  angles?: "decimal" | "dm" | "dms";
  dateOrder?: "dmy" | "mdy";
  sheet?: string;
  out?: string;
  outCrs?: string;
  levels?: number[];
}
