import type { Command } from "commander";
import { repeated, toNumber, toPairs, toTail, withCommonFlags, withRasterFlags, withTimingFlags } from "../flags.js";
import { withPictureFlags } from "../picture-flags.js";
import { inTerminal } from "../terminal.js";
import type { FitFlags } from "./flags.js";

const commaList = (text: string): string[] => text.split(",").map((part) => part.trim());

export function withCoordinateFlags(command: Command): Command {
  return command
    .option("--x <COL>", "the x or longitude column (default: found by its name)")
    .option("--y <COL>", "the y or latitude column")
    .option("--crs <CRS>", "the coordinates' system: an EPSG code, a proj string, planar or sphere");
}

export function withBarrierFlags(command: Command): Command {
  return command
    .option("--barrier <FILE>", "land that correlation must go round: GeoJSON or a shapefile")
    .option(
      "--barrier-range <SHARE>",
      "the range on that land, as a share of that in the water (default: 0.2)",
      toNumber,
    );
}

function withInputFlags(command: Command): Command {
  return withBarrierFlags(
    withCoordinateFlags(command.optionsGroup("Input:").requiredOption("--value <COL>", "the column of readings")),
  )
    .option("--id <COL>", "the column that names the stations")
    .option("--stations <FILE>", "a separate table of stations, joined on the id")
    .option("--stations-id <COL>", "the id column of --stations (default: found by its name or its values)")
    .option("--wide", "stack date columns into the columns date and --value")
    .option("--where <TEST>", "keep only rows that meet a test such as quality=good (repeatable)", repeated(String))
    .option(
      "--exclude <ID>",
      "leave out a station, one reading (ID@DATE) or a spell (ID@FROM..TO) (repeatable)",
      repeated(String),
    )
    .option(
      "--exclude-from <FILE>",
      "a file with one such item on each line, as check writes (repeatable)",
      repeated(String),
    )
    .option("--missing <CODE>", "a further code for a missing value (repeatable)", repeated(String))
    .option("--trace <CODE>", "a further code for a trace of rain, read as 0 (repeatable)", repeated(String))
    .option("--error <COL>", "each reading's known standard deviation")
    .option("--boundary <FILE>", "the region to map: GeoJSON or a shapefile")
    .option("--sheet <NAME>", "the sheet of an xlsx file, or the layer of a GeoPackage")
    .option("--decimal <MARK>", 'the decimal mark, "." or ",", where the file leaves it open')
    .option("--angles <FORM>", "how degrees are written: decimal, dm (49.30 or 4930 for 49°30′) or dms")
    .option("--date-order <ORDER>", "dmy or mdy, where the dates leave it open")
    .option("--allow-repeats", "pool many readings at one place")
    .option("--keep-far", "keep stations that lie far from all the others");
}

function withModelFlags(command: Command): Command {
  return command
    .optionsGroup("Model:")
    .option("--model <KIND>", "auto tries the extensions below, and keeps those that the evidence supports")
    .option("--rain", "fit the square root, treat zeros as dry, and give the probability of rain")
    .option("--transform <KIND>", "none, sqrt, log, power or auto")
    .option("--dry-below <V>", "readings under V are dry", toNumber)
    .option(
      "--family <NAME>",
      "binomial, poisson, negative-binomial, gamma, lognormal, beta, tweedie, delta-gamma or delta-lognormal",
    )
    .option("--trials <COL>", "for binomial: the trials, of which the value counts the successes")
    .option("--exposure <COL>", "for a log link: what multiplies the mean, such as the time or area sampled")
    .option("--background <COL>", "radar, a satellite's estimate or a normal, in the readings' unit; it may have gaps")
    .option("--covariate <COL>", "a covariate (repeatable)", repeated(String))
    .option("--category <COL>", "a covariate whose values are labels (repeatable)", repeated(String))
    .option("--smooth <COL>", "a covariate whose effect is a penalised spline (repeatable)", repeated(String))
    .option("--effect <COL>", "a random intercept for each label of a column (repeatable)", repeated(String))
    .option("--varying-slope <COL>", "a covariate whose slope changes over space (repeatable)", repeated(String))
    .option("--terrain <FILE>", "a raster of heights: learn which sides of the mountains are wet")
    .option("--trend", "add a plane in the coordinates")
    .option("--isotropic", "the same range in every direction")
    .option("--smoothness <NU>", "the Matérn smoothness, from 0.25 to 2, or estimate (default: 1)", (text) =>
      text === "estimate" ? text : toNumber(text),
    )
    .option("--scales <N>", "2 adds a second, broad field", toNumber)
    .option("--vary <WHAT>", "let some of sigma,noise,range,anisotropy change over the region", commaList)
    .option("--vary-with <COL>", "let them change with a covariate (repeatable)", repeated(String))
    .option("--noise <LAW>", "gaussian, stable or skewed-stable")
    .option("--field <LAW>", "gaussian, sub-gaussian or stable-driven")
    .option("--replicate <COL>", "independent fields that share their parameters")
    .option("--time <COL>", "the dates or numbers that order the periods, in place of --replicate")
    .option("--time-model <KIND>", "independent (the default), ar1 or random-walk")
    .option("--lasting <WHAT>", "what all periods share: field, station or field,station", commaList)
    .option("--share-range", "give the lasting field the range and anisotropy of the periods' fields")
    .option("--per-replicate <WHAT>", "level, spread or level,spread", commaList)
    .option("--fix <NAME=VALUE>", "hold a parameter (repeatable)", toPairs(toNumber, "range=120"));
}

function withInferenceFlags(command: Command): Command {
  return command
    .optionsGroup("Priors:")
    .option("--prior <KIND>", "pc, exponential-gaussian, uniform or beta")
    .option("--prior-range <R,P>", "P(range < R) = P", toTail)
    .option("--prior-ratio <A,P>", "P(ratio > A) = P", toTail)
    .option("--prior-field <S,P>", "P(sigmaField > S) = P", toTail)
    .option("--prior-noise <S,P>", "P(sigmaNoise > S) = P", toTail)
    .option("--coefficient-precision <T>", "coefficients ~ N(0, 1/T) on the raw columns", toNumber)
    .optionsGroup("Computation:")
    .option("--method <METHOD>", "auto, mode, importance or mcmc; or without priors, ml or reml")
    .option("--draws <N>", "the sampler's draws", toNumber)
    .option("--proposal <KIND>", "adaptive or gaussian, for importance sampling")
    .option("--max-iterations <N>", "the most Newton steps", toNumber)
    .option("--edge <LEN>", "the mesh's edge length among the stations", toNumber)
    .option("--buffer <LEN>", "how far the mesh reaches past them", toNumber)
    .option("--mesh <DIR>", "a folder with mesh-vertices.csv and mesh-triangles.csv");
}

export function registerFit(program: Command): void {
  const command = program
    .command("fit")
    .description("fit a field to a table of stations")
    .argument("<FILE>", "CSV, TSV, xlsx, GeoJSON points, shapefile, GeoPackage, Parquet or NetCDF")
    .optionsGroup("Output:")
    .option("--out <DIR>", "write fit.json, stations.csv, map.png and report.html here")
    .optionsGroup("Many days:")
    .option("--each <COL>", "a fit for each value of a column, in a folder of its own; a rerun skips what is done")
    .option("--report", "with --each, also draw each group's map.png and report.html")
    .option("--queue <URL>", "with --each, let anisofield worker fit the groups, through this Redis server");
  withCommonFlags(
    withInferenceFlags(withModelFlags(withTimingFlags(withRasterFlags(withInputFlags(withPictureFlags(command)))))),
  ).action(async (file: string, flags: FitFlags) => {
    const { runFit } = await import("./run.js");
    await inTerminal(flags, (terminal) => runFit(file, flags, terminal));
  });
}
