import type { GridPrediction, PointPrediction, Prediction, PredictOptions } from "../../api/predict/options.js";
import { predict } from "../../api/predict/predict.js";
import { formatNumber } from "../../base/text.js";
import { traitsOf } from "../../fit/declared.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { rasterChunks } from "../../formats/raster/raster.js";
import * as features from "../../formats/vector/features.js";
import type { Raster } from "../../geo/grid.js";
import { refuseOverwritingInputs, writeWhole } from "../../io/files.js";
import { rasterOutputPaths, writeRasterFile } from "../../io/rasters.js";
import { csvChunks } from "../../table/csv-writer.js";
import type { Terminal } from "../terminal.js";
import type { PredictFlags } from "./flags.js";
import { isPicture, pictureFile } from "./picture.js";

/** The ways to hand a result over. */
export interface Output {
  csv(): Iterable<string> | AsyncIterable<string | Uint8Array>;
  json(): object | Promise<object>;
  /** Gives the paths written. */
  write(path: string, inputs: string[], signal?: AbortSignal): Promise<string[]>;
}

function recordsOutput(
  { bands }: Pick<Prediction, "bands">,
  records: () => features.Properties[],
  csv: () => Iterable<string>,
  geometries: () => ReturnType<typeof features.pointGeometries>,
): Output {
  const rows = (): features.Properties[] => features.withBands(records(), bands);
  return {
    csv,
    json: () => ({ rows: rows() }),
    async write(path, _inputs, signal) {
      await writeWhole(
        path,
        /\.csv$/i.test(path) ? csv() : features.featureCollectionText(await geometries(), rows()),
        signal,
      );
      return [path];
    },
  };
}

export function rasterOutput(raster: Raster): Output {
  const { grid, bands } = raster;
  return {
    csv: () => rasterChunks(raster, { format: "csv" }),
    json: () => ({ grid, bands: bands.map(({ name, values }) => ({ name, values: Array.from(values) })) }),
    write(path, inputs, signal) {
      const names = bands.map(({ name }) => name);
      refuseOverwritingInputs(rasterOutputPaths(path, names), inputs);
      return writeRasterFile(path, raster, signal);
    },
  };
}

function gridOutput(model: Fit, map: GridPrediction, flags: PredictFlags): Output {
  const plain = rasterOutput(map);
  return {
    ...plain,
    async write(path, inputs, signal) {
      if (isPicture(path)) await writeWhole(path, await pictureFile(path, model, map, flags), signal);
      else if (/\.geojson$/i.test(path)) {
        const { contours } = await import("../../formats/vector/contours.js");
        const band = traitsOf(model).isHeavyTailed ? "median" : "mean";
        await writeWhole(path, `${JSON.stringify(await contours(map, { band, levels: flags.levels }))}\n`, signal);
      } else return plain.write(path, inputs, signal);
      return [path];
    },
  };
}

export function pointsOutput(result: Pick<PointPrediction, "table" | "bands" | "points">, crs: string | null): Output {
  const { table, bands, points } = result;
  const columns = Object.fromEntries(bands.map(({ name, values }) => [name, values]));
  return recordsOutput(
    result,
    () => features.tableRecords(table),
    () => csvChunks(table, columns),
    () => features.pointGeometries(points, crs),
  );
}

export async function outputOf(
  model: Fit,
  options: PredictOptions,
  flags: PredictFlags,
): Promise<Output & { prediction: Prediction }> {
  const { crs } = stateOf(model).frame;
  if ("grid" in options) {
    const prediction = await predict(model, options);
    return { ...gridOutput(model, prediction, flags), prediction };
  }
  if ("at" in options) {
    const prediction = await predict(model, options);
    return { ...pointsOutput(prediction, crs), prediction };
  }
  const result = await predict(model, options);
  const { properties, bands, regions } = result;
  const output = recordsOutput(
    result,
    () => properties,
    () => features.recordsCsv(properties, bands),
    () => features.regionGeometries(regions, crs),
  );
  return { ...output, prediction: result };
}

const MEANINGS = {
  place: "Values are the field: what gauges at each place would read on average. --reading gives one gauge's reading.",
  reading: "Values are for one new reading at each place, noise included.",
  area: "Values are each area's average.",
  link: "Values are on the scale of the link or the transform.",
  total: "Values are weighted totals over the cells.",
};

function meaningOf(describes: Prediction["describes"], { fill, sum }: PredictFlags): string {
  const each = fill
    ? "Values are the readings, and where there is none, what that gauge would have read."
    : MEANINGS[describes];
  return sum === undefined ? each : `${each} They are added up over ${sum === "all" ? "all periods" : `each ${sum}`}.`;
}

/** What is known of a prediction once it has been handed over. */
export type Notes = Pick<Prediction, "describes" | "ensembleRange" | "warnings"> & { converged: boolean };

function rangeLine({ ensembleRange }: Pick<Notes, "ensembleRange">): string {
  if (ensembleRange === undefined) return "";
  return `The members' finest detail has a range of ${formatNumber(ensembleRange)}, in the fit's unit of length. --ensemble-range sets it.\n`;
}

/** One run of the command. */
export interface PredictCall {
  flags: PredictFlags;
  options: PredictOptions;
  /** The files that were read. */
  inputs: string[];
  terminal: Terminal;
}

/** Writes or prints the output, except that JSON is given back for the caller to add to. */
export async function deliver(
  output: Output,
  { flags, inputs, terminal }: Omit<PredictCall, "options">,
): Promise<object | null> {
  const files = flags.out === undefined ? null : await output.write(flags.out, inputs, terminal.run.signal);
  const result = flags.json && (files ? { files } : await output.json());
  if (!result) await terminal.print(files ? `Wrote ${files.join(", ")}.\n` : output.csv());
  return result || null;
}

/** `notes` is asked for last, since a series is predicted as it is written. */
export async function handOver(output: Output, notes: () => Notes, call: Omit<PredictCall, "options">): Promise<void> {
  const { flags, terminal } = call;
  const result = await deliver(output, call);
  const { warnings, ...facts } = notes();
  if (result) await terminal.printJson({ ...facts, ...result, warnings });
  else if (!flags.quiet) process.stderr.write(`${meaningOf(facts.describes, flags)}\n${rangeLine(facts)}`);
  terminal.warn(warnings);
}
