// A user's files, as the library's readers take them.
import { type Raster, readAreas, readRaster, readTable, type Table } from "anisofield";
import { zipSync } from "fflate";

/** A file with the sidecars that came with it, such as a raster's .prj or a shapefile's .dbf. */
export interface Source {
  file: File;
  sidecars: File[];
}

/** The files in use, by what each is for. */
export interface Inputs {
  gauges?: Source;
  /** The gauges' places, where the readings' table has none. */
  stations?: Source;
  rasters: Source[];
  boundary?: Source;
}

const RASTER_SIDECARS = { prj: /\.prj$/i, auxXml: /\.aux\.xml$/i, mask: /\.msk$/i, world: /\.(?:tfw|tiff?w|wld)$/i };

export const isShapefile = ({ name }: File): boolean => /\.shp$/i.test(name);

export function isSidecar({ name }: File): boolean {
  const shapefilePart = /\.(?:dbf|shx|cpg|sbn|sbx|qix|qmd|ovr|shp\.xml)$/i;
  return [shapefilePart, ...Object.values(RASTER_SIDECARS)].some((ending) => ending.test(name));
}

export async function bytesOf(file: File): Promise<Uint8Array> {
  const buffer = await file.arrayBuffer().catch(() => {
    throw new Error(
      `${file.name} could not be read. If it is a folder, drop its files; if it has changed, add it again.`,
    );
  });
  return new Uint8Array(buffer);
}

/** The library reads a shapefile from one archive, so its loose parts are put into one. */
async function contentsOf({ file, sidecars }: Source): Promise<Uint8Array> {
  if (!isShapefile(file)) return bytesOf(file);
  const parts = await Promise.all([file, ...sidecars].map(async (part) => [part.name, await bytesOf(part)]));
  return zipSync(Object.fromEntries(parts), { level: 0 });
}

export async function tableOf(source: Source, sheet?: string): Promise<Table> {
  return readTable(await contentsOf(source), { name: source.file.name, sheet });
}

export async function areasOf(source: Source): ReturnType<typeof readAreas> {
  return readAreas(await contentsOf(source), { name: source.file.name });
}

export async function rasterOf({ file, sidecars }: Source): Promise<Raster> {
  const contents: Record<string, Uint8Array> = {};
  for (const [kind, ending] of Object.entries(RASTER_SIDECARS)) {
    const sidecar = sidecars.find(({ name }) => ending.test(name));
    if (sidecar) contents[kind] = await bytesOf(sidecar);
  }
  return readRaster(await bytesOf(file), { name: file.name, sidecars: contents });
}
