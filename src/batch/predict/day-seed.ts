// Draws of different days must be independent, and on one mesh one seed would give them the same random numbers.
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import type { PredictOptions } from "../../api/predict/options.js";
import { DEFAULT_SEED } from "../../base/control.js";
import { digest } from "../digest.js";
import { RECORD_FILE } from "../folder.js";

/** The seed for the draws from a saved fit. A group of a batch has its own, by whatever path its fit.json is named. */
export function seedFor(
  path: string | undefined,
  { seed, draws, ensemble }: Pick<PredictOptions, "seed" | "draws" | "ensemble">,
): number | undefined {
  if (!(draws || ensemble) || path === undefined || !existsSync(path)) return seed;
  // A link to the file leads to its group. A group that is itself a link keeps the name that the batch gave it.
  const folder = [dirname(resolve(path)), dirname(realpathSync(path))].find((candidate) =>
    existsSync(join(candidate, RECORD_FILE)),
  );
  if (folder === undefined) return seed;
  return Number.parseInt(digest([seed ?? DEFAULT_SEED, basename(folder)]).slice(0, 8), 16);
}
