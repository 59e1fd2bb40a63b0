// Sends each new file where it belongs. A file that is refused changes nothing.
import type { Table } from "anisofield";
import { stemOf } from "../names.js";
import { identify } from "./identify.js";
import { joins } from "./readings.js";
import { type Inputs, isShapefile, isSidecar, type Source, tableOf } from "./sources.js";
import { looksLikeGauges } from "./survey.js";

export interface Admission {
  /** The new files by role. A role that is left out keeps its file. */
  arrived: Partial<Inputs> & Pick<Inputs, "rasters">;
  refusals: string[];
}

interface ReadTable {
  source: Source;
  table: Table;
}

/** Each main file with its sidecars. A sidecar that comes later than its raster brings that raster in again. */
function bundle(files: File[], { rasters }: Inputs): Source[] {
  const isNew = (file: File): boolean => files.some(({ name }) => name === file.name);
  const beside = ({ name }: File): File[] => {
    const starts = [name, stemOf(name)].map((start) => start.toLowerCase());
    return files.filter((file) => isSidecar(file) && starts.includes(stemOf(file.name).toLowerCase()));
  };
  const completed = rasters
    .filter(({ file }) => !isNew(file) && beside(file).length > 0)
    .map(({ file, sidecars }) => ({ file, sidecars: [...beside(file), ...sidecars.filter((old) => !isNew(old))] }));
  return [...files.filter((file) => !isSidecar(file)).map((file) => ({ file, sidecars: beside(file) })), ...completed];
}

/** Readings and a station table that join, at least one of them new; else the first new table that can stand alone. */
async function chooseTables(added: ReadTable[], inputs: Inputs): Promise<Pick<Inputs, "gauges" | "stations">> {
  if (added.length === 0) return {};
  const all = [...added];
  for (const source of [inputs.stations, inputs.gauges]) {
    const table = source && (await tableOf(source).catch(() => undefined));
    if (table) all.push({ source, table });
  }
  for (const readings of all) {
    const stations = (added.includes(readings) ? all : added).find(({ table }) => joins(readings.table, table));
    if (stations) return { gauges: readings.source, stations: stations.source };
  }
  return { gauges: added.find(({ table }) => looksLikeGauges(table))?.source };
}

function unusedTable({ source, table }: ReadTable): string {
  return looksLikeGauges(table)
    ? `${source.file.name} is not used, since a map is made from one table of readings. Add it alone to use it instead.`
    : `${source.file.name} does not look like a gauge file. It needs a header, then a row for each gauge with two coordinates and a reading. If the coordinates are in a second table with the same gauge names, add both together.`;
}

export async function admit({ files, inputs }: { files: File[]; inputs: Inputs }): Promise<Admission> {
  const arrived: Admission["arrived"] = { rasters: [] };
  const refusals: string[] = [];
  const tables: ReadTable[] = [];
  const strays = new Set(files.filter(isSidecar));
  for (const source of bundle(files, inputs)) {
    const identity = await identify(source).catch((error: Error) => void refusals.push(error.message));
    if (!identity || identity.kind === "raster" || isShapefile(source.file)) {
      for (const sidecar of source.sidecars) strays.delete(sidecar);
    }
    if (!identity) continue;
    if (identity.kind === "table") tables.push({ source, table: identity.table });
    else if (identity.kind === "raster") arrived.rasters.push(source);
    else if (arrived.boundary) refusals.push(`${source.file.name} is not used, since a map has one boundary.`);
    else arrived.boundary = source;
  }
  const chosen = await chooseTables(tables, inputs);
  const unused = tables.filter(({ source }) => source !== chosen.gauges && source !== chosen.stations);
  refusals.push(
    ...unused.map(unusedTable),
    ...[...strays].map(({ name }) => `${name} is not used. Add it with the raster or the .shp file of the same name.`),
  );
  return { arrived: { ...arrived, ...chosen }, refusals };
}
