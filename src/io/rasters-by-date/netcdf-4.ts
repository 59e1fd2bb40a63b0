// NetCDF-4 from a file on disk, of which the library reads only the chunks that it needs.
import type { Dataset, File } from "h5wasm";
import { AnisofieldError } from "../../base/errors.js";
import type { Task } from "../../base/executor.js";
import { asDamage } from "../../bytes/damage.js";
import { slabOf, variablesIn } from "../../formats/points/netcdf/hdf5.js";
import type { Stored } from "../../formats/points/netcdf/variable.js";
import { describeGrid, type GridRequest, type NetcdfGrid } from "../../formats/raster/netcdf/reader.js";

type Library = typeof import("h5wasm").default;

async function withFile<Result>(
  path: string,
  use: (root: File, hdf5: Library) => Promise<Result> | Result,
): Promise<Result> {
  const { default: hdf5 } = await import("h5wasm/node");
  (await hdf5.ready).activate_throwing_error_handler();
  let root: File | undefined;
  try {
    root = new hdf5.File(path, "r");
    return await use(root, hdf5);
  } catch (error) {
    // The library's own messages are pages of its call stack.
    throw asDamage(error instanceof AnisofieldError ? error : null, "invalid-raster", path);
  } finally {
    root?.close();
  }
}

/** A damaged file can make the library loop for ever over its headers, so those are first read in a process of their own. */
export const describeGridsTask: Task<object, { paths: string[]; request: GridRequest }, NetcdfGrid[]> = {
  name: "describe-grids",
  prepare:
    () =>
    async ({ paths, request }) => {
      const grids: NetcdfGrid[] = [];
      for (const path of paths)
        grids.push(
          await withFile(path, async (root, hdf5) => describeGrid(await variablesIn(hdf5, root, path), path, request)),
        );
      return grids;
    },
};

export function withSlabs<Result>(
  path: string,
  { variable }: NetcdfGrid,
  use: (slab: (start: number[], count: number[]) => Stored) => Result,
): Promise<Result> {
  return withFile(path, (root) =>
    use((start, count) => slabOf(root.get(variable.stored?.path ?? "") as Dataset, path, start, count)),
  );
}
