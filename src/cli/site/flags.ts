import type { SiteOptions } from "../../api/site/types.js";
import type { CommonFlags, RasterFlags } from "../flags.js";

export interface SiteFlags
  extends CommonFlags,
    RasterFlags,
    Pick<SiteOptions, "add" | "measure" | "replicate" | "x" | "y" | "decimal" | "angles"> {
  candidates?: string;
  grid?: number;
  boundary?: string;
  areas?: string;
  sheet?: string;
  out?: string;
}
