import type { CommonFlags } from "../flags.js";

export interface CompareFlags extends CommonFlags {
  folds?: number;
  blocks?: number;
  baseline: boolean;
  names?: string[];
  out?: string;
}
