// Many predictions as one table or one NetCDF, written a slice at a time.
import type { GridPrediction } from "../../api/predict/options.js";
import { rasterChunks } from "../../formats/raster/raster.js";
import { type Properties, recordsCsv, tableRecords, withBands } from "../../formats/vector/features.js";
import { ColumnBuilder } from "../../table/column.js";
import { csvCell, csvChunks, refuseColumnClash } from "../../table/csv-writer.js";
import { selectRows, type Table } from "../../table/table.js";
import type { Failure } from "../failure.js";
import { type GroupPrediction, noFits } from "./group-prediction.js";
import type { AnyPrediction } from "./task.js";

export interface NamedPrediction {
  name: string;
  prediction: AnyPrediction;
}

function blankLike(prediction: AnyPrediction): AnyPrediction {
  const bands = prediction.bands.map((band) => ({ ...band, values: band.values.map(() => Number.NaN) }));
  return { ...prediction, bands };
}

/** A prediction for every slice: one that failed has the shape of the others, and no values. */
export async function* withBlanks(
  outcomes: AsyncIterable<GroupPrediction<AnyPrediction>>,
): AsyncGenerator<NamedPrediction> {
  let blank: AnyPrediction | undefined;
  const owed: { name: string; error: Failure }[] = [];
  for await (const outcome of outcomes) {
    if (outcome.error) owed.push(outcome);
    else blank ??= blankLike(outcome.prediction);
    if (blank) for (const { name } of owed.splice(0)) yield { name, prediction: blank };
    if (outcome.prediction) yield outcome;
  }
  if (owed.length > 0) throw noFits(owed[0]);
}

function withFirstColumn(table: Table, column: string, text: string): Table {
  const builder = new ColumnBuilder(table.rowCount);
  for (let row = 0; row < table.rowCount; row++) builder.setText(row, text);
  const first = { ...builder.finish(table.rowCount), mark: null };
  return { ...table, names: [column, ...table.names], columns: [first, ...table.columns] };
}

/** One slice's CSV with its name in front: the header first, as a piece of its own. */
async function* sliceCsv(column: string, { name, prediction }: NamedPrediction): AsyncGenerator<string> {
  const { bands } = prediction;
  if ("table" in prediction) {
    refuseColumnClash(prediction.table, [column]);
    const table = withFirstColumn(prediction.table, column, name);
    const extra = Object.fromEntries(bands.map((band) => [band.name, band.values]));
    const [header] = csvChunks(selectRows(table, []), extra);
    yield header;
    let skip = header.length;
    for (const chunk of csvChunks(table, extra)) {
      yield chunk.slice(skip);
      skip = 0;
    }
    return;
  }
  const isGrid = "grid" in prediction;
  if (!isGrid) refuseColumnClash({ names: prediction.properties.flatMap(Object.keys) }, [column]);
  let lead = column;
  for await (const piece of isGrid
    ? rasterChunks(prediction, { format: "csv" })
    : recordsCsv(prediction.properties, bands)) {
    const cell = `${csvCell(lead)},`;
    // A grid comes a row of cells at a time, and an area's one record may span lines.
    yield isGrid ? String(piece).replace(/^(?=.)/gm, () => cell) : cell + piece;
    lead = name;
  }
}

export async function* seriesCsv(column: string, slices: AsyncIterable<NamedPrediction>): AsyncGenerator<string> {
  let hasHeader = false;
  for await (const slice of slices) {
    const pieces = sliceCsv(column, slice);
    if (hasHeader) await pieces.next();
    hasHeader = true;
    yield* pieces;
  }
}

/** The rows of points or areas, as in the CSV. */
export async function seriesRows(column: string, slices: AsyncIterable<NamedPrediction>): Promise<Properties[]> {
  const rows: Properties[] = [];
  for await (const { name, prediction } of slices) {
    const records =
      "table" in prediction ? tableRecords(prediction.table) : "properties" in prediction ? prediction.properties : [];
    refuseColumnClash({ names: [...new Set(records.flatMap(Object.keys))] }, [column]);
    for (const row of withBands(records, prediction.bands)) rows.push({ [column]: name, ...row });
  }
  return rows;
}

export async function* seriesNetcdf(
  column: string,
  labels: readonly string[],
  slices: AsyncIterable<NamedPrediction>,
): AsyncGenerator<Uint8Array> {
  async function* maps(): AsyncGenerator<GridPrediction> {
    for await (const { prediction } of slices) yield prediction as GridPrediction;
  }
  yield* (await import("../../formats/raster/netcdf/writer.js")).netcdfSeries(maps(), { labels, axis: column });
}
