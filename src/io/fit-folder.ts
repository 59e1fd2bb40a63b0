import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { declaredBy } from "../api/fit/model-spec.js";
import type { FitSettings } from "../api/fit/settings.js";
import { overviewMap, renderMap } from "../api/map.js";
import type { MapOptions } from "../api/map-options.js";
import { renderReport } from "../api/report.js";
import type { RunOptions } from "../base/control.js";
import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import type { Fit } from "../fit/fit.js";
import { refuseUnsavable, serializeFit } from "../fit/saved-fit.js";
import { stationColumnNames, stationColumns } from "../fit/station-columns.js";
import { warningsOf } from "../report/advice.js";
import { csvChunks, refuseColumnClash } from "../table/csv-writer.js";
import { isDateName } from "../table/dates.js";
import { labelsOf } from "../table/groups.js";
import type { Table } from "../table/table.js";
import { commandLine } from "./command-line.js";
import { fileError, refuseOverwritingInputs, writeTogether } from "./files.js";

/** fit.json comes last, so that a folder which has it has the rest. */
const FILES = ["stations.csv", "map.png", "report.html", "fit.json"] as const;

/** The folder, or else the nearest thing above it that exists, must be a folder that can be written to. */
function refuseUnwritable(folder: string): void {
  let nearest = resolve(folder);
  while (!existsSync(nearest) && nearest !== dirname(nearest)) nearest = dirname(nearest);
  if (!statSync(nearest).isDirectory()) {
    throw new AnisofieldError(
      "cannot-write",
      `Cannot write into ${folder}: ${nearest} is a file. Name a folder with ${option("out")}.`,
    );
  }
  try {
    accessSync(nearest, constants.W_OK);
  } catch (error) {
    throw fileError(error, "write", `into ${folder}`);
  }
}

/** Refuses, before any fitting, what could not be written. */
export function checkFitFolder(folder: string, table: Table, settings: FitSettings, inputs: string[]): void {
  refuseColumnClash(table, stationColumnNames(declaredBy(settings).traits));
  refuseUnsavable(table.rowCount);
  refuseOverwritingInputs(
    FILES.map((name) => join(folder, name)),
    inputs,
  );
  refuseUnwritable(folder);
}

interface PictureOptions extends RunOptions, MapOptions {
  rasters?: FitSettings["rasters"];
  /** Shown in the report. */
  command?: string;
}

/** The date that all rows share, from one column or from several, such as year and month. */
function sharedDate({ names, columns }: Table): string | undefined {
  const labels = columns.filter((_, k) => isDateName(names[k])).map((column) => labelsOf(column).names);
  const shared = labels.filter((all) => all.length === 1 && all[0] !== "");
  return shared.flat().join("-") || undefined;
}

/** What a row of units under the header says of a column, without its brackets. */
function unitInRow({ units }: Table, column: string): string | undefined {
  const written = units?.find(([name]) => name === column)?.[1] ?? "";
  return /^[([]?([^()[\]]{1,20})[)\]]?$/.exec(written)?.[1].replace(/^-+$/, "") || undefined;
}

/** The map and the report, by file name, and the warnings that the report holds. `table` has the fit's rows. */
export async function fitPictures(
  model: Fit,
  table: Table,
  { command, title, unit, date = sharedDate(table), borders, width, ...options }: PictureOptions,
): Promise<{ files: { "map.png": Uint8Array; "report.html": string }; warnings: Warning[] }> {
  const map = await overviewMap(model, options);
  const labels = { title, unit: unit ?? model.value.unit ?? unitInRow(table, model.value.column), date, borders };
  const files = {
    "map.png": await renderMap(model, map, { ...labels, width }),
    "report.html": await renderReport(model, { ...options, ...labels, map, command }),
  };
  return { files, warnings: warningsOf(model, map) };
}

/** `table` holds the rows that the fit used. The command is by default this process's own. */
export async function writeFitFolder(
  folder: string,
  model: Fit,
  table: Table,
  options: PictureOptions,
): Promise<{ paths: string[]; warnings: Warning[] }> {
  const pictures = await fitPictures(model, table, { ...options, command: options.command ?? commandLine() });
  const contents = {
    ...pictures.files,
    "stations.csv": csvChunks(table, stationColumns(model.stations)),
    "fit.json": serializeFit(model),
  };
  options.signal?.throwIfAborted();
  const files = FILES.map((name) => ({ path: join(folder, name), data: contents[name] }));
  await writeTogether(files);
  return { paths: files.map(({ path }) => path), warnings: pictures.warnings };
}
