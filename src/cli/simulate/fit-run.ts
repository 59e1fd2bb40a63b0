// `simulate --fit`: new fields from a saved fit.

import { simulateFit } from "../../api/from-fit/simulate-fit.js";
import { AnisofieldError } from "../../base/errors.js";
import { flagName } from "../flags.js";
import { runBands } from "../predict/bands-run.js";
import type { PredictFlags } from "../predict/flags.js";
import type { Terminal } from "../terminal.js";
import { FIT_ONLY, type SimulateFlags } from "./flags.js";

const SHARED = ["fit", "at", "x", "y", "draws", "out", "seed", "threads", "json", "quiet"];

export function runSimulateFit(path: string, flags: SimulateFlags, terminal: Terminal): Promise<void> {
  const stray = Object.keys(flags).find((name) => ![...SHARED, ...FIT_ONLY].includes(name));
  if (stray) {
    throw new AnisofieldError(
      "usage",
      `${flagName(stray)} does not go with --fit, which gives the model. Say where to draw with --at or --grid.`,
    );
  }
  if ((flags.at === undefined) === (flags.grid === undefined))
    throw new AnisofieldError("usage", "Say where to draw with exactly one of --at and --grid.");
  return runBands(path, flags as PredictFlags, terminal, { flag: "--fit", bands: simulateFit });
}
