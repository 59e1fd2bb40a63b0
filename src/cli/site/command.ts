import type { Command } from "commander";
import { toNumber, withCommonFlags, withRasterFlags } from "../flags.js";
import { inTerminal } from "../terminal.js";
import type { SiteFlags } from "./flags.js";

export function registerSite(program: Command): void {
  const command = program
    .command("site")
    .description("find where new gauges would most lower the uncertainty")
    .argument("<FIT>", "a fit.json, or the folder of a fit or of a batch")
    .optionsGroup("What should improve:")
    .option("--add <N>", "how many gauges to place", toNumber)
    .option("--boundary <FILE>", "the region whose map should improve (default: the fit's, else the stations' hull)")
    .option("--areas <FILE>", "catchments whose averages should improve, in place of the map")
    .option("--measure <KIND>", "relative or absolute errors (default: relative for rain and transformed readings)")
    .option("--replicate <VALUE>", "the one period to plan for (default: up to eight, spread over the record)")
    .optionsGroup("Where a gauge may stand (default: a grid of about 1,000 cells):")
    .option("--grid <CELL>", "a grid with cells of this size, in the fit's unit of length", toNumber)
    .option("--candidates <FILE>", "a table of points")
    .option("--x <COL>", "its x column (default: as in the fit)")
    .option("--y <COL>", "its y column")
    .option("--decimal <MARK>", 'its decimal mark, "." or ",", where the file leaves it open')
    .option("--angles <FORM>", "how its degrees are written: decimal, dm or dms")
    .option("--sheet <NAME>", "the sheet of an xlsx file, or the layer of a GeoPackage")
    .optionsGroup("Output:")
    .option("--out <FILE>", "a .csv or .geojson of the sites");
  withCommonFlags(withRasterFlags(command)).action(async (path: string, flags: SiteFlags) => {
    const { runSite } = await import("./run.js");
    await inTerminal(flags, (terminal) => runSite(path, flags, terminal));
  });
}
