import { type Command, InvalidArgumentError } from "commander";
import { withBarrierFlags, withCoordinateFlags } from "../fit/command.js";
import { toNumber, toNumbers, toTail, withCommonFlags, withRasterFlags } from "../flags.js";
import { inTerminal } from "../terminal.js";
import type { SimulateFlags } from "./flags.js";

/** A path has a folder or an extension, so that "10km" is a bad number and not a missing file. */
function toNumberOrPath(text: string): number | string {
  return /[\\/]|\.[a-df-z]\w*$/i.test(text) ? text : toNumber(text);
}

function toSize(text: string): number[] {
  const match = /^(\d+)(?:\s*[x×,]\s*(\d+))?$/i.exec(text.trim());
  if (match) return [Number(match[1]), Number(match[2] ?? match[1])];
  throw new InvalidArgumentError("Give columns and rows, such as 512x256.");
}

function toPoint(text: string): number[] {
  const numbers = toNumbers(text);
  if (numbers.length === 2) return numbers;
  throw new InvalidArgumentError("Give x and y, such as 20,35.5.");
}

function withFieldFlags(command: Command): Command {
  return command
    .optionsGroup("Field (give a raster file in place of a number that varies):")
    .option("--range <R>", "the geometric mean of the long and short ranges", toNumberOrPath)
    .option("--ratio <A>", "long range ÷ short range (default: 1)", toNumberOrPath)
    .option("--azimuth <DEG>", "the long axis, clockwise from north (default: 0)", toNumberOrPath)
    .option("--sigma <S>", "the field's standard deviation (default: 1)", toNumberOrPath)
    .option("--smoothness <NU>", "the Matérn smoothness, one number from 0.25 to 2 (default: 1)", toNumber)
    .optionsGroup("Noise and heavy tails:")
    .option("--sigma-noise <S>", "add independent noise of this size", toNumber)
    .option("--noise <LAW>", "gaussian, stable or skewed-stable")
    .option("--noise-alpha <ALPHA>", "from 0.5 to 2 (default: 1.5)", toNumber)
    .option("--noise-skew <BETA>", "from -1 to 1", toNumber)
    .option("--field <LAW>", "gaussian, sub-gaussian or stable-driven")
    .option("--field-alpha <ALPHA>", "from 0.5 to 2 (default: 1.5)", toNumber)
    .optionsGroup("Counts, shares and amounts:")
    .option("--family <NAME>", "draw readings from one of fit's families, with the field on the link's scale")
    .option("--mean <MEAN>", "the family's mean where the field is 0", toNumber)
    .option("--presence <P>", "a delta family's chance of a value above zero (default: 0.5)", toNumber)
    .option("--dispersion <PHI>", "as fit reports it (default: 1)", toNumber)
    .option("--tweedie-power <P>", "from 1.01 to 1.99 (default: 1.5)", toNumber)
    .option("--trials <N>", "the binomial trials at each place (default: 1)", toNumber)
    .optionsGroup("Parameters drawn from a prior:")
    .option("--prior <KIND>", "pc (default), exponential-gaussian or isotropic")
    .option("--prior-range <R,P>", "P(range < R) = P", toTail)
    .option("--prior-ratio <A,P>", "P(ratio > A) = P (default: 10,0.05)", toTail)
    .option("--prior-field <S,P>", "P(sigma > S) = P", toTail)
    .option("--prior-noise <S,P>", "P(sigmaNoise > S) = P", toTail);
}

function withFitFlags(command: Command): Command {
  return withRasterFlags(
    command
      .optionsGroup("From a saved fit, in place of all the flags of the field:")
      .option("--fit <FIT>", "draw new fields from this fit's model, with its mean, transform and local parameters")
      .option("--grid <CELL>", "a grid over the fit's region, with cells of this size; or give --at", toNumber)
      .option("--reading", "draw readings, with their noise and dry gauges")
      .option("--replicate <VALUE>", "whose level and spread to take (default: the first replicate's)")
      .option("--hold-covariates", "hold a covariate without a raster at the stations' mean"),
  );
}

export function registerSimulate(program: Command): void {
  const command = program.command("simulate").description("draw random fields on a grid, on a mesh or at points");
  withFieldFlags(command)
    .optionsGroup("Where (default: the grid of the first raster):")
    .option("--size <COLUMNSxROWS>", "a grid, such as 512x512", toSize)
    .option("--cell <C>", "the side of its cells (default: 1)", toNumber)
    .option("--origin <X,Y>", "its south-west corner (default: 0,0)", toPoint)
    .option("--at <FILE>", "a table of points")
    .option("--mesh <DIR>", "a folder with mesh-vertices.csv and mesh-triangles.csv");
  withBarrierFlags(withCoordinateFlags(command))
    .optionsGroup("Computation:")
    .option("--method <METHOD>", "auto, fft, dense or fem")
    .option("--edge <LEN>", "the edge length of the automatic mesh", toNumber)
    .optionsGroup("Output:")
    .option("--draws <N>", "the number of fields (default: 1)", toNumber)
    .option("--covariance-from <X,Y>", "in place of draws, the covariance with this point", toPoint)
    .option(
      "--out <FILE>",
      ".csv; for a grid also .asc, .tif, .nc, .geojson or .png (default: CSV on standard output)",
    );
  withCommonFlags(withFitFlags(command)).action(async (flags: SimulateFlags) => {
    await inTerminal(flags, async (terminal) => {
      if (flags.fit !== undefined) return (await import("./fit-run.js")).runSimulateFit(flags.fit, flags, terminal);
      return (await import("./run.js")).runSimulate(flags, terminal);
    });
  });
}
