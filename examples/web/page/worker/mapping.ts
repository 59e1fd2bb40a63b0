import {
  type Fit,
  type FitOptions,
  fit,
  type GridPrediction,
  overviewMap,
  type Raster,
  type RunOptions,
  type Table,
} from "anisofield";
import { rowsWhere } from "../../../../src/table/numbers.js";
import { selectRows } from "../../../../src/table/table.js";
import { STACKED } from "../names.js";
import { type Backdrop, backdropOf } from "./backdrop.js";
import { arranged, datesOf, isWide, readTables, type TableRequest } from "./readings.js";
import { areasOf, rasterOf, type Source } from "./sources.js";

export interface FitRequest extends TableRequest {
  date?: string;
  /** By the name of their covariate. */
  rasters: Record<string, Source>;
  boundary?: Source;
  options: FitOptions;
}

/** What gauges at a place would read on average, or what one gauge there would read. */
export type Describes = "place" | "reading";

export interface Mapped {
  model: Fit;
  rasters: Record<string, Raster>;
  threshold: number;
  maps: Record<Describes, GridPrediction>;
  backdrop: Backdrop;
}

type MapRequest = Pick<Mapped, "model" | "rasters" | "threshold">;

/** A round number that about a quarter of the readings pass. */
function firstThreshold({ stations }: Fit): number {
  const sorted = stations.values.slice().sort();
  const [lower, upper] = [0.25, 0.75].map((share) => sorted[Math.floor(share * sorted.length)]);
  if (upper === lower) return upper || 1;
  const step = 10 ** Math.floor(Math.log10(upper - lower));
  return Number((Math.round(upper / step) * step).toPrecision(12));
}

async function rowsToFit(request: FitRequest): Promise<Table> {
  const { date, dateOrder, options } = request;
  const tables = await readTables(request);
  const wide = options.value === STACKED && isWide(tables);
  const table = arranged(tables, { wide, dateOrder, where: options.where });
  if (date === undefined) return table;
  const dates = datesOf(table, dateOrder);
  const rows = rowsWhere(table.rowCount, (row) => dates?.names[dates.index[row]] === date);
  if (rows.length === 0) throw new Error(`No row of ${date} is left to map. Choose another date.`);
  return selectRows(table, rows);
}

export async function mapsOf({ model, rasters, threshold }: MapRequest, run: RunOptions): Promise<Mapped["maps"]> {
  const options = { ...run, rasters, exceed: [threshold] };
  return { place: await overviewMap(model, options), reading: await overviewMap(model, { ...options, reading: true }) };
}

export async function fitAndMap(request: FitRequest, run: RunOptions): Promise<Mapped> {
  const read = Object.entries(request.rasters).map(async ([name, source]) => [name, await rasterOf(source)]);
  const rasters = Object.fromEntries(await Promise.all(read));
  const boundary = request.boundary && (await areasOf(request.boundary));
  const model = await fit(await rowsToFit(request), { ...request.options, ...run, rasters, boundary });
  const wanted = { model, rasters, threshold: firstThreshold(model) };
  const maps = await mapsOf(wanted, run);
  return { ...wanted, maps, backdrop: await backdropOf(model, maps.place) };
}
