import { fitStations, stationsFor } from "../../api/fit/fit.js";
import type { FitOptions } from "../../api/fit/options.js";
import { fitSettings } from "../../api/fit/settings.js";
import { AnisofieldError } from "../../base/errors.js";
import { summaryOf } from "../../fit/fit.js";
import { meshPaths, readMeshFolder } from "../../io/mesh-files.js";
import { readTableFile } from "../../io/tables.js";
import { inputPaths, rasterFiles, readLines, readPolygons, readRasterOptions } from "../inputs.js";
import { checkPictureFlags, mapOptionsFrom } from "../picture-flags.js";
import type { Terminal } from "../terminal.js";
import type { FitFlags } from "./flags.js";
import { fitText } from "./text.js";

/** The library's options for the flags, with the files that they name read. */
export async function fitOptionsFrom(flags: FitFlags): Promise<FitOptions> {
  const {
    covariate,
    category,
    smooth,
    effect,
    varyingSlope,
    terrain: _terrain,
    raster: _raster,
    rasterCrs: _rasterCrs,
    rasterBand: _rasterBand,
    rasterNodata: _rasterNodata,
    fix,
    excludeFrom,
    stations,
    boundary,
    barrier,
    mesh,
    sheet: _sheet,
    out: _out,
    each: _each,
    queue: _queue,
    report: _report,
    title: _title,
    width: _width,
    borders: _borders,
    json: _json,
    quiet: _quiet,
    ...same
  } = flags;
  return {
    ...same,
    covariates: covariate,
    categories: category,
    ...(smooth && { smooths: smooth }),
    ...(effect && { effects: effect }),
    ...(varyingSlope && { varyingSlopes: varyingSlope }),
    ...(excludeFrom && { exclude: [...(same.exclude ?? []), ...(await readLines(excludeFrom, "the exclusions"))] }),
    fix: fix && Object.fromEntries(fix),
    ...(await readRasterOptions(flags)),
    stations: stations === undefined ? undefined : await readTableFile(stations, { stationsOnly: true }),
    boundary: boundary === undefined ? undefined : await readPolygons(boundary, "the boundary"),
    barrier: barrier === undefined ? undefined : await readPolygons(barrier, "the barrier"),
    mesh: mesh === undefined ? undefined : (await readMeshFolder(mesh, flags.crs)).mesh,
  };
}

export function fitInputPaths(file: string, flags: FitFlags): Promise<string[]> {
  return inputPaths(
    [file, flags.stations, flags.boundary, flags.barrier, ...(flags.mesh === undefined ? [] : meshPaths(flags.mesh))],
    rasterFiles(flags),
  );
}

async function runEach(file: string, flags: FitFlags, each: string, terminal: Terminal): Promise<void> {
  (await import("./engine.js")).optimiseLater();
  const { out, queue, report, json, sheet } = flags;
  const options = { ...(await fitOptionsFrom(flags)), ...terminal.run, each, out, queue, report };
  const { runBatch } = await import("./batch-run.js");
  const inputs = await fitInputPaths(file, flags);
  await runBatch(await readTableFile(file, { sheet }), options, { inputs, json, terminal });
}

export async function runFit(file: string, flags: FitFlags, terminal: Terminal): Promise<void> {
  // The unit belongs to the fit, whether or not anything is drawn.
  checkPictureFlags(
    { ...flags, unit: undefined },
    flags.out !== undefined && flags.each === undefined,
    "--out, and without --each",
  );
  if (flags.each !== undefined) return runEach(file, flags, flags.each, terminal);
  if (flags.queue !== undefined) {
    throw new AnisofieldError("usage", "--queue shares out the groups of --each COL. Give that, or leave --queue out.");
  }
  const { out } = flags;
  const settings = fitSettings({ ...(await fitOptionsFrom(flags)), ...terminal.run });
  const stations = await stationsFor(await readTableFile(file, { sheet: flags.sheet }), settings);
  const folder = out === undefined ? null : { path: out, ...(await import("../../io/fit-folder.js")) };
  folder?.checkFitFolder(folder.path, stations.table, settings, await fitInputPaths(file, flags));
  const model = await fitStations(stations, settings);
  const written = await folder?.writeFitFolder(folder.path, model, stations.table, {
    ...mapOptionsFrom(flags),
    rasters: settings.rasters,
    ...terminal.run,
  });
  const summary = { ...summaryOf(model), warnings: written?.warnings ?? model.warnings };
  await (flags.json ? terminal.printJson(summary) : terminal.print(fitText(model, written?.paths ?? [])));
  terminal.warn(summary.warnings);
}
