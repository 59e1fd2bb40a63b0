// `predict --part parameters` and `simulate --fit`: bands from one saved fit, at the places that predict takes.

import type { AtPoints, GridBands, OnGrid, PointBands } from "../../api/from-fit/bands-job.js";
import { AnisofieldError } from "../../base/errors.js";
import { batchFolder } from "../../batch/predict/series.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { fitPath, readFitFile } from "../../io/fits.js";
import { inputPaths, rasterFiles } from "../inputs.js";
import { mapOptionsFrom } from "../picture-flags.js";
import type { Terminal } from "../terminal.js";
import type { PredictFlags } from "./flags.js";
import { deliver, pointsOutput, rasterOutput } from "./output.js";
import { isPicture } from "./picture.js";
import { checkPredictFlags, predictOptionsFrom } from "./run.js";

export interface BandsCommand {
  /** The flag that asks for it. */
  flag: string;
  bands(model: Fit, options: AtPoints | OnGrid): Promise<GridBands | PointBands>;
  /** Without this, it has no picture. */
  picture?(
    model: Fit,
    bands: GridBands,
    options: ReturnType<typeof mapOptionsFrom>,
    isSvg: boolean,
  ): Promise<Uint8Array | string>;
}

export async function runBands(
  path: string,
  flags: PredictFlags,
  terminal: Terminal,
  command: BandsCommand,
): Promise<void> {
  const { out = "" } = flags;
  checkPredictFlags(flags);
  const refuse = (message: string): Error => new AnisofieldError("usage", `${command.flag} ${message}`);
  if (flags.areas !== undefined) throw refuse("goes with --at or --grid, not with --areas.");
  if ((flags.grid ?? flags.like) !== undefined && (/\.geojson$/i.test(out) || (isPicture(out) && !command.picture)))
    throw refuse(`cannot write "${out}". Write a grid as .tif, .nc, .asc or .csv.`);
  if (batchFolder(path)) throw refuse("takes one fit. Name the folder of one group of this batch.");
  const inputs = await inputPaths([fitPath(path), flags.at, flags.boundary, flags.like], rasterFiles(flags));
  if (flags.out !== undefined) refuseOverwritingInputs([out], inputs);
  const model = await readFitFile(path);
  const given = Object.entries(await predictOptionsFrom(flags, terminal.run)).filter(
    ([, value]) => value !== undefined,
  );
  const result = await command.bands(model, Object.fromEntries(given) as AtPoints | OnGrid);
  const output = "grid" in result ? rasterOutput(result) : pointsOutput(result, stateOf(model).frame.crs);
  const { picture } = command;
  if ("grid" in result && picture && isPicture(out)) {
    output.write = async (_path, _inputs, signal) => {
      await writeWhole(out, await picture(model, result, mapOptionsFrom(flags), /\.svg$/i.test(out)), signal);
      return [out];
    };
  }
  const printed = await deliver(output, { flags, inputs, terminal });
  if (printed) await terminal.printJson({ ...printed, warnings: result.warnings });
  terminal.warn(result.warnings);
}
