// The Matérn correlation is a mixture of Gaussian ones: ∫₀^∞ t^(ν−1) exp(−t − s²/4t) dt/Γ(ν). Cutting the integral at
// t = `split` gives two independent fields. The short scales die out soon, so a small torus embeds them; the long
// scales are smooth, so a few waves make them. Unlike a plain circulant embedding, this cannot fail for long ranges.
import { anisotropyTensor } from "../../priors/anisotropy.js";
import type { FieldParameters } from "../../priors/matern.js";
import type { Grid } from "../geo/grid.js";

/** A grid in coordinates where κ = 1 and H = I: the cell in column i and row j is at (across·i + shear·j, down·j). */
export interface Lattice {
  columns: number;
  rows: number;
  across: number;
  shear: number;
  down: number;
  /** ν. */
  smoothness: number;
}

/** A split that leaves nothing to the long scales. */
export const NO_SPLIT = 40;

export function latticeOf(
  { columns, rows, cellWidth, cellHeight }: Grid,
  field: FieldParameters,
  smoothness = 1,
): Lattice {
  const { xy, yy } = anisotropyTensor(field.v);
  const kappa = Math.sqrt(smoothness) * field.kappa;
  const down = (kappa * cellHeight) / Math.sqrt(yy);
  return { columns, rows, across: kappa * cellWidth * Math.sqrt(yy), shear: down * xy, down, smoothness };
}
