import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import type { SimulateOptions } from "../../src/api/simulate/types.js";
import { Random } from "../../src/numeric/random.js";

/** Gauges on a square of side 100, with a simulated field for each day. */
export async function gauges(count: number, truth: Partial<SimulateOptions> = {}, days = 1) {
  const random = new Random(3, "gauges");
  const at = Float64Array.from({ length: 2 * count }, () => 100 * random.uniform());
  const { bands } = await simulate({
    range: 35,
    ratio: 3,
    azimuthDegrees: 60,
    sigmaNoise: 0.2,
    ...truth,
    at,
    draws: days,
  });
  return bands.flatMap(({ values }, day) =>
    Array.from(values, (z, k) => ({ id: `g${k}`, x: at[2 * k], y: at[2 * k + 1], day: `d${day}`, z })),
  );
}

export function quickFit(rows: object[], options: Partial<FitOptions> = {}) {
  return fit(rows, { value: "z", method: "mode", edge: 9, buffer: 30, threads: 1, ...options });
}
