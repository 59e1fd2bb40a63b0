import type { Theta } from "../model-data.js";
import { fieldShape } from "../parameters/field-shape.js";
import type { SurfaceName } from "./spec.js";
import type { Offsets } from "./surfaces.js";

/** σ, σ_ε, the range, v1 and v2 at some places. */
export type LocalValues = Record<SurfaceName, Float64Array>;

/** Without offsets, they are the constants at each of `count` places. */
export function localParameters(theta: Theta, offsets: Offsets | undefined, count: number): LocalValues {
  const { sigma, range, v } = fieldShape(theta);
  const at = (surface: SurfaceName): Float64Array => offsets?.[surface] ?? new Float64Array(count);
  const noise = Math.exp(theta.logSigmaNoise ?? -Infinity);
  return {
    sigma: at("sigma").map((offset) => sigma * Math.exp(offset)),
    noise: at("noise").map((offset) => noise * Math.exp(offset)),
    range: at("range").map((offset) => range * Math.exp(offset)),
    v1: at("v1").map((offset) => v[0] + offset),
    v2: at("v2").map((offset) => v[1] + offset),
  };
}
