import type { RowDensities } from "../../model/likelihood/tilt.js";
import { clamp } from "../../numeric/statistics.js";

const MOST_STEPS = 100;
const SETTLED = 1e-9;

/** The densities, and the slope in η of the term that each row's own effect adds to the log determinant. */
export interface LaplaceRows extends RowDensities {
  ownSkew?(row: number, eta: number): number;
}

/**
 * Integrates out an effect e ~ N(0, τ) of each row's own, such as what the mesh misses there, by Laplace's method:
 * ℓ(η + ê) − ê²/2τ − ½ log(1 + τw). The slopes are those of the first two terms, which is what Newton steps follow.
 */
export function withRowEffects(rows: RowDensities, variances: Float64Array | null): LaplaceRows {
  if (!variances) return rows;
  const peakAt = (row: number, eta: number) => {
    const variance = variances[row];
    for (let step = 0, effect = 0; ; step++) {
      const { slope, curvature, third } = rows.slopes(row, eta + effect);
      const kept = 1 / (1 + variance * Math.max(curvature, 0));
      const move = (variance * slope - effect) * kept;
      if (!(Math.abs(move) > SETTLED) || step === MOST_STEPS)
        return { effect: effect + move, slope: slope - curvature * move, curvature, third, kept };
      effect += clamp(move, -1, 1);
    }
  };
  return {
    logDensity(row, eta) {
      const { effect, slope, kept } = peakAt(row, eta);
      return rows.logDensity(row, eta + effect) + (Math.log(kept) - effect * slope) / 2;
    },
    slopes(row, eta) {
      const { slope, curvature, third, kept } = peakAt(row, eta);
      return { slope, curvature: curvature * kept, third: third * kept ** 3 };
    },
    ownSkew(row, eta) {
      const { curvature, third, kept } = peakAt(row, eta);
      return curvature > 0 ? (variances[row] * third * kept * kept) / 2 : 0;
    },
  };
}
