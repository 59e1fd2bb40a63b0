import { extname } from "node:path";
import type { GridOptions, PointOptions, PredictOptions } from "../../api/predict/options.js";
import { predict } from "../../api/predict/predict.js";
import type { RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { unusedOption } from "../../base/option-checks.js";
import { seedFor } from "../../batch/predict/day-seed.js";
import { batchFolder, replicateSeries } from "../../batch/predict/series.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { refuseOverwritingInputs } from "../../io/files.js";
import { fitPath, readFitFile } from "../../io/fits.js";
import { rasterFormatOf } from "../../io/rasters.js";
import { readTableFile } from "../../io/tables.js";
import { TIMING_OPTIONS } from "../../stations/dated/options.js";
import { findName } from "../../table/names.js";
import { toTable } from "../../table/to-table.js";
import { flagName } from "../flags.js";
import { inputPaths, rasterFiles, readPolygons, readRasterOptions } from "../inputs.js";
import { checkPictureFlags } from "../picture-flags.js";
import type { Terminal } from "../terminal.js";
import type { PredictFlags } from "./flags.js";
import { handOver, outputOf, type PredictCall, pointsOutput } from "./output.js";
import { isPicture } from "./picture.js";

const FLAGS_OF = {
  at: ["total", "x", "y", "missing", "decimal", "angles", "dateOrder", "sheet"],
  grid: ["boundary", "outCrs", "levels", "origin", "extent", "standardName"],
  areas: [],
} as const;

function usage(message: string): AnisofieldError {
  return new AnisofieldError("usage", message);
}

export function checkPredictFlags(flags: PredictFlags): void {
  if (flags.like !== undefined && (flags.grid ?? flags.origin ?? flags.extent) !== undefined)
    throw usage("--like gives the whole grid. Leave out --grid, --origin and --extent.");
  const places = { at: flags.at, grid: flags.grid ?? flags.like, areas: flags.areas, fill: flags.fill };
  const kinds = (["at", "grid", "areas", "fill"] as const).filter((kind) => places[kind] !== undefined);
  if (kinds.length !== 1)
    throw usage("Say where to predict with exactly one of --at, --grid and --areas, or give --fill.");
  for (const [kind, names] of Object.entries(FLAGS_OF)) {
    const stray = names.find((name) => flags[name] !== undefined && kind !== kinds[0]);
    if (stray) throw usage(`${flagName(stray)} goes with --${kind}, not with --${kinds[0]}.`);
  }
  const notForFill = (["replicate", "ensemble", "part", "link", "raster"] as const).find(
    (name) => flags.fill && flags[name] !== undefined,
  );
  if (notForFill) throw usage(`--fill gives the whole record as it was read, and takes no --${notForFill}.`);
  if (flags.reading && flags.areas !== undefined)
    throw usage("--reading and --areas cannot be used together: an area has no gauge.");
  const isOfEta = flags.link || (flags.part ?? "all") !== "all";
  if (isOfEta && (flags.areas !== undefined || isPicture(flags.out ?? "")))
    throw usage("--part and --link go with --at, and with a --grid that is not written as a picture.");
  if (flags.total !== undefined && /\.geojson$/i.test(flags.out ?? ""))
    throw usage("--total has no place, and writes .csv.");
  if (flags.holdCovariates && flags.at !== undefined)
    throw usage("--hold-covariates goes with --grid and --areas. Give the points a column, or a --raster.");
  const extension = extname(flags.out ?? "").toLowerCase();
  const ofPicture = extension === ".nc" ? { ...flags, unit: undefined } : flags;
  checkPictureFlags(ofPicture, isPicture(flags.out), "--out FILE.png or FILE.svg");
  if (flags.standardName !== undefined && extension !== ".nc")
    throw usage("--standard-name is for NetCDF: give --out a .nc file.");
  if (flags.levels && extension !== ".geojson") throw usage("--levels are for contours: give --out a .geojson file.");
  if (flags.out === undefined || [".csv", ".geojson"].includes(extension)) return;
  if (places.grid === undefined) throw usage(`--${kinds[0]} writes .csv or .geojson, not "${flags.out}".`);
  if (!isPicture(flags.out)) rasterFormatOf(flags.out);
}

async function gridOf({ like, grid, outCrs, origin, extent }: PredictFlags): Promise<GridOptions["grid"]> {
  if (like === undefined) return { cell: grid as number, crs: outCrs, origin, extent };
  return (await import("../../io/rasters-by-date/open.js")).gridOfRaster(like, outCrs);
}

/** The library's options for the flags, with the files that they name read. */
export async function predictOptionsFrom(flags: PredictFlags, run: RunOptions): Promise<PredictOptions> {
  const { exceed, draws, replicate, reading, holdCovariates, x, y, missing, decimal, angles, dateOrder, sheet } = flags;
  const part = flags.part as PointOptions["part"];
  const { link, total, ensemble, ensembleRange, sum } = flags;
  const timing = Object.fromEntries(TIMING_OPTIONS.map((name) => [name, flags[name]]));
  const common = {
    ...run,
    ...timing,
    sum,
    exceed,
    draws,
    ensemble,
    ensembleRange,
    replicate,
    ...(await readRasterOptions(flags)),
  };
  if (flags.at !== undefined)
    return {
      ...common,
      at: await readTableFile(flags.at, { sheet }),
      reading,
      part,
      link,
      total,
      x,
      y,
      missing,
      decimal,
      angles,
      dateOrder,
    };
  if (flags.areas !== undefined)
    return { ...common, areas: await readPolygons(flags.areas, "the areas"), holdCovariates };
  const boundary = flags.boundary === undefined ? undefined : await readPolygons(flags.boundary, "the boundary");
  return {
    ...common,
    grid: await gridOf(flags),
    unit: flags.unit,
    standardName: flags.standardName,
    boundary,
    reading,
    part,
    link,
    holdCovariates,
  };
}

/** A fit with replicates gives them all, unless the flags or the points themselves say which. */
function wantsEveryReplicate(model: Fit, options: PredictOptions): boolean {
  const { replicates } = stateOf(model);
  // Points have a row for each of their totals.
  if (options.sum !== undefined)
    return (
      !("at" in options) && options.replicate === undefined && replicateSeries(model, options.sum).slices.length > 1
    );
  if (!replicates || replicates.names.length === 1 || options.replicate !== undefined) return false;
  return !("at" in options) || findName(toTable(options.at).names, replicates.column) < 0;
}

/** Contours follow one band, and a picture shows no draws. */
function unwrittenNote({ like, grid, out = "", exceed, draws, ensemble }: PredictFlags): Warning[] {
  const isContours = (grid ?? like) !== undefined && /\.geojson$/i.test(out);
  const isOneMap = isContours || isPicture(out);
  const flags = [
    isContours && exceed && "--exceed",
    isOneMap && draws && "--draws",
    isOneMap && ensemble && "--ensemble",
  ];
  const unused = flags.filter((flag) => typeof flag === "string");
  return unused.length > 0 ? [unusedOption(unused, `on ${isPicture(out) ? "a picture" : "contours"}`)] : [];
}

async function runFill(model: Fit, path: string, call: Omit<PredictCall, "options">): Promise<void> {
  const { exceed, draws, sum } = call.flags;
  const { run } = call.terminal;
  const prediction = await predict(model, {
    ...run,
    seed: seedFor(fitPath(path), { ...run, draws }),
    fill: true,
    exceed,
    draws,
    sum,
  });
  const notes = { describes: prediction.describes, converged: model.converged, warnings: prediction.warnings };
  await handOver(pointsOutput(prediction, stateOf(model).frame.crs), () => notes, call);
}

export async function runPredict(path: string, flags: PredictFlags, terminal: Terminal): Promise<void> {
  checkPredictFlags(flags);
  const inputs = await inputPaths(
    [fitPath(path), flags.at, flags.areas, flags.boundary, flags.like],
    rasterFiles(flags),
  );
  if (flags.out !== undefined) refuseOverwritingInputs([flags.out], inputs);
  const source = batchFolder(path) ?? (await readFitFile(path));
  if (typeof source === "string" && (flags.fill || flags.sum !== undefined))
    throw usage(
      `${flags.fill ? "--fill" : "--sum"} needs one fit in time, and this is a batch. Fit with --time in place of --each.`,
    );
  if (flags.fill) return runFill(source as Fit, path, { flags, inputs, terminal });
  const asked = await predictOptionsFrom(flags, terminal.run);
  const options = typeof source === "string" ? asked : { ...asked, seed: seedFor(fitPath(path), asked) };
  const call = { flags, options, inputs, terminal };
  if (typeof source === "string" || wantsEveryReplicate(source, options)) {
    return (await import("./series-run.js")).runSeries(source, call);
  }
  const output = await outputOf(source, options, flags);
  const { describes, ensembleRange, warnings } = output.prediction;
  const notes = {
    describes,
    ensembleRange,
    converged: source.converged,
    warnings: [...warnings, ...unwrittenNote(flags)],
  };
  await handOver(output, () => notes, call);
}
