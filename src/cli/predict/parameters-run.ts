import { parameterMaps } from "../../api/from-fit/parameter-maps.js";
import { renderParameterMaps } from "../../api/from-fit/render.js";
import { AnisofieldError } from "../../base/errors.js";
import { flagName } from "../flags.js";
import type { Terminal } from "../terminal.js";
import { runBands } from "./bands-run.js";
import type { PredictFlags } from "./flags.js";

const OF_VALUES = ["reading", "link", "total", "exceed", "draws", "ensemble", "ensembleRange", "sum", "fill"] as const;

export function runParameters(path: string, flags: PredictFlags, terminal: Terminal): Promise<void> {
  const stray = OF_VALUES.find((name) => flags[name] !== undefined);
  if (stray)
    throw new AnisofieldError("usage", `${flagName(stray)} is for predicted values, not for --part parameters.`);
  return runBands(path, { ...flags, part: undefined }, terminal, {
    flag: "--part parameters",
    bands: parameterMaps,
    picture: (model, maps, options, isSvg) =>
      renderParameterMaps(model, maps, { ...options, format: isSvg ? "svg" : "png" }),
  });
}
