// NetCDF-4 is HDF5, in which each dimension is a dataset that the others refer to.
import type { Dataset, Group } from "h5wasm";
import { AnisofieldError } from "../../../base/errors.js";
import { quoted, type Table } from "../../../table/table.js";
import { type LayerFile, refuseLayer } from "../layer.js";
import { stationSeries } from "./series.js";
import { type Stored, sizeOf, splitTexts, type Variable } from "./variable.js";

const [INTEGER, FLOAT, STRING, ENUMERATION] = [0, 1, 3, 8];
/** Deflate, shuffle, Fletcher's checksum, szip, n-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
const ONLY_A_DIMENSION = "This is a netCDF dimension but not a netCDF variable";
const MOST_GROUPS = 1000;
/** In the library's own file system, which lies in memory. */
const PATH = "/layer.nc";

function attributesOf(dataset: Dataset): Variable["attributes"] {
  const plain = Object.values(dataset.attrs).filter(({ metadata }) => [INTEGER, FLOAT, STRING].includes(metadata.type));
  return Object.fromEntries(
    plain.map(({ name, metadata, value }) => {
      const items =
        value !== null && typeof value === "object" ? Array.from(value as ArrayLike<unknown>) : [value ?? ""];
      return [name, metadata.type === STRING ? items.join(" ") : items.map(Number)];
    }),
  );
}

/** The whole dataset, or a box of it. */
export function slabOf(dataset: Dataset, fileName: string, start?: number[], count: number[] = []): Stored {
  const filter = dataset.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
  if (filter) {
    refuseLayer(
      `${fileName} is compressed with ${quoted(filter.name || `filter ${filter.id}`)}, which is not read. Convert it with nccopy -F none.`,
    );
  }
  const value = start ? dataset.slice(start.map((first, axis) => [first, first + count[axis]])) : dataset.value;
  return (value !== null && typeof value === "object" ? value : value === null ? [] : [value]) as Stored;
}

function variableOf(dataset: Dataset, fileName: string, rawBytes: (dataset: Dataset) => Uint8Array): Variable | null {
  const { type: kind, size, signed, vlen } = dataset.metadata;
  const attributes = attributesOf(dataset);
  if (![INTEGER, FLOAT, STRING, ENUMERATION].includes(kind) || String(attributes.NAME).startsWith(ONLY_A_DIMENSION))
    return null;
  const shape = [...(dataset.shape ?? [])];
  // A dimension that is itself a variable is attached to nothing, and plain HDF5 tells its dimensions only by their lengths.
  const isScale = attributes.CLASS === "DIMENSION_SCALE";
  const dimensions = shape.map((length, axis) => {
    const path = isScale ? (axis === 0 ? dataset.path : undefined) : dataset.get_attached_scales(axis)[0];
    return path?.split("/").at(-1) ?? `dimension_${length}`;
  });
  const isCharacters = kind === STRING && !vlen && size === 1;
  const letters = isCharacters ? (shape.pop() ?? 1) : 0;
  return {
    name: (dataset.path.split("/").at(-1) as string).replace(/^_nc4_non_coord_/, ""),
    dimensions: dimensions.slice(0, shape.length),
    shape,
    type: kind === STRING ? "text" : `${kind === FLOAT ? "f" : signed ? "i" : "u"}${size}`,
    attributes,
    read: () => (isCharacters ? splitTexts(rawBytes(dataset), letters, sizeOf(shape)) : slabOf(dataset, fileName)),
    slab: (start, count) => slabOf(dataset, fileName, start, count),
    stored: { path: dataset.path, chunks: dataset.metadata.chunks },
  };
}

export async function variablesIn(
  hdf5: typeof import("h5wasm").default,
  root: Group,
  fileName: string,
): Promise<Variable[]> {
  const library = await hdf5.ready;
  /** The library would decode each character apart, which breaks the letters of more than one byte. */
  const rawBytes = (dataset: Dataset): Uint8Array => {
    const length = dataset.metadata.total_size;
    const address = library._malloc(length);
    library.get_dataset_data(dataset.file_id, dataset.path, null, null, null, BigInt(address));
    const bytes = library.HEAPU8.slice(address, address + length);
    library._free(address);
    return bytes;
  };
  const groups: Group[] = [root];
  const variables: Variable[] = [];
  for (const group of groups) {
    for (const member of group.keys().map((key) => group.get(key))) {
      if (member instanceof hdf5.Group && groups.push(member) > MOST_GROUPS) throw new RangeError();
      const variable = member instanceof hdf5.Dataset && variableOf(member, fileName, rawBytes);
      if (variable) variables.push(variable);
    }
  }
  return variables;
}

export async function readNetcdf4(file: LayerFile): Promise<Table> {
  const { default: hdf5 } = await import("h5wasm");
  const library = await hdf5.ready;
  library.activate_throwing_error_handler();
  library.FS.writeFile(PATH, file.bytes);
  let root: InstanceType<typeof hdf5.File> | undefined;
  try {
    root = new hdf5.File(PATH, "r");
    return await stationSeries(await variablesIn(hdf5, root, file.name), file);
  } catch (error) {
    // The library's own messages are pages of its call stack.
    throw error instanceof AnisofieldError ? error : new RangeError();
  } finally {
    root?.close();
    library.FS.unlink(PATH);
  }
}
