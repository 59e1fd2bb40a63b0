import type { Command } from "commander";
import { repeated, toNumber, toNumbers, withCommonFlags, withRasterFlags, withTimingFlags } from "../flags.js";
import { withPictureFlags } from "../picture-flags.js";
import { inTerminal } from "../terminal.js";
import type { PredictFlags } from "./flags.js";

export function registerPredict(program: Command): void {
  const command = program
    .command("predict")
    .description("predict from a saved fit at points, on a grid or over areas")
    .argument("<FIT>", "a fit.json, or the folder of a fit or of a batch")
    .optionsGroup("Where (give one):")
    .option("--at <FILE>", "a table of points")
    .option("--grid <CELL>", "a grid with cells of this size, in the fit's unit of length", toNumber)
    .option("--like <RASTER>", "the grid of this raster: GeoTIFF, ESRI ASCII or NetCDF")
    .option("--areas <FILE>", "polygons to average over: GeoJSON or a shapefile")
    .option("--fill", "for a fit in time: its own stations and times, with every gap filled")
    .optionsGroup("What:")
    .option("--sum <SPAN>", "for a fit in time: totals by month, by year or of all periods")
    .option("--reading", "what one gauge would read, rather than what gauges there read on average")
    .option(
      "--part <PART>",
      "all, field (the field alone, on the link's scale), fixed (all but the field) or parameters (the local sigmas, ellipse and slopes)",
    )
    .option("--link", "the linear predictor, on the scale of the link or the transform")
    .option("--total <COL>", "with --at, the total of the values times this column, for each replicate")
    .option("--exceed <V>", "add the probability of a value above V (repeatable)", repeated(toNumber))
    .option("--draws <N>", "add N joint draws from the posterior", toNumber)
    .option(
      "--ensemble <N>",
      "add N members: whole fields with dry patches and peaks, which honour the gauges",
      toNumber,
    )
    .option("--ensemble-range <LEN>", "how far the members' finest detail reaches (default: from the gauges)", toNumber)
    .option("--replicate <VALUE>", "the one replicate or group to predict (default: all, to .csv or .nc)")
    .optionsGroup("Input:")
    .option("--terrain <FILE>", "the fit's raster of heights; optional, since the fit keeps a copy")
    .option("--hold-covariates", "hold a covariate without a raster at the stations' mean")
    .option("--boundary <FILE>", "the region that a grid covers (default: the fit's)")
    .option("--x <COL>", "the points' x column (default: as in the fit)")
    .option("--y <COL>", "the points' y column")
    .option("--missing <CODE>", "a further code for a missing covariate (repeatable)", repeated(String))
    .option("--decimal <MARK>", 'the decimal mark, "." or ",", where the file leaves it open')
    .option("--angles <FORM>", "how the points' degrees are written: decimal, dm or dms")
    .option("--date-order <ORDER>", "dmy or mdy, where the points' dates leave it open")
    .option("--sheet <NAME>", "the sheet of an xlsx file, or the layer of a GeoPackage")
    .optionsGroup("Output:")
    .option(
      "--out <FILE>",
      ".csv or .geojson; for a grid also .tif, .nc, .asc, .png or .svg (default: CSV on standard output)",
    )
    .option("--out-crs <CRS>", "the grid's coordinate system (default: the stations')")
    .option("--origin <X,Y>", "a point that the cells' edges pass through, in the grid's coordinates", toNumbers)
    .option("--extent <W,S,E,N>", "the grid's outer edges, in its coordinates", toNumbers)
    .option("--standard-name <NAME>", "the CF standard name for NetCDF (default: known for rain)")
    .option("--levels <V,V,...>", "the contour levels of a grid written as .geojson", toNumbers);
  withCommonFlags(withTimingFlags(withRasterFlags(withPictureFlags(command)))).action(
    async (path: string, flags: PredictFlags) => {
      const run =
        flags.part === "parameters"
          ? (await import("./parameters-run.js")).runParameters
          : (await import("./run.js")).runPredict;
      await inTerminal(flags, async (terminal) => run(path, flags, terminal));
    },
  );
}
