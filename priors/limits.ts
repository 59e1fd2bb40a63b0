import type { Limits } from "../src/base/checks.js";

export const RATIOS: Limits = { from: 1, to: 1e6 };
/** Each component of a v whose ratio is in `RATIOS`. */
export const V_COMPONENTS: Limits = { from: -14, to: 14 };
