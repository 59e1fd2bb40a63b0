import type { FieldParameters } from "../../priors/matern.js";
import type { RunOptions } from "../base/control.js";
import { AnisofieldError } from "../base/errors.js";
import type { Grid } from "../geo/grid.js";
import { type Lattice, latticeOf, NO_SPLIT } from "./lattice.js";
import { addLongScales, longWaves, waveCounts } from "./long-scales.js";
import { drawShortScales, embedShortScales, torusSize } from "./short-scales.js";
import type { UnitField } from "./unit-field.js";

const MOST_TORUS_CELLS = 90_000_000;
const MOST_WAVES = 20_000_000;
const MOST_WORK = 3e11;

/** The work for one draw and its set-up, in multiply-adds or their like. */
function workFor(lattice: Lattice, split: number): number {
  const { columns, rows } = lattice;
  const [width, height] = torusSize(lattice, split);
  const [families, waves] = waveCounts(lattice, split);
  if (!(width * height <= MOST_TORUS_CELLS && families * waves <= MOST_WAVES)) return Infinity;
  return 80 * width * height + families * (columns * (rows + 2) + waves * (2 * rows + 100));
}

/** The cheapest place to cut the scales. The field's law does not depend on it. */
export function chooseSplit(lattice: Lattice): number {
  let best = { split: NO_SPLIT, work: workFor(lattice, NO_SPLIT) };
  const smallest = (Math.min(lattice.across, lattice.down) / 16) ** 2;
  for (let split = 5; split > smallest; split /= 1.25) {
    const work = workFor(lattice, split);
    if (work < best.work) best = { split, work };
  }
  if (best.work <= MOST_WORK) return best.split;
  throw new AnisofieldError(
    "grid-too-large",
    `A field so long and thin is too much work on ${lattice.columns} × ${lattice.rows} cells. ` +
      "Use fewer cells, a squarer grid or a smaller ratio.",
  );
}

/** A stationary field at the cells' centres, with correlations right to about 1e-6 at every lag. */
export async function gridField(
  grid: Grid,
  field: FieldParameters,
  run: RunOptions,
  smoothness = 1,
): Promise<UnitField> {
  const lattice = latticeOf(grid, field, smoothness);
  const split = chooseSplit(lattice);
  const torus = await embedShortScales(lattice, split, run);
  const waves = longWaves(lattice, split);
  return {
    async draw(random) {
      const values = await drawShortScales(torus, lattice, random, run);
      await addLongScales(values, waves, lattice, random, run);
      return values;
    },
  };
}
