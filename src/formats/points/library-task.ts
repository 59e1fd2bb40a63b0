import { AnisofieldError } from "../../base/errors.js";
import type { Task } from "../../base/executor.js";
import { asDamage } from "../../bytes/damage.js";
import type { Table } from "../../table/table.js";
import type { LibraryFormat } from "./formats.js";
import type { LayerFile } from "./layer.js";

const READERS: Record<LibraryFormat, (file: LayerFile) => Promise<Table>> = {
  GeoPackage: async (file) => (await import("./geopackage.js")).readGeoPackage(file),
  Parquet: async (file) => (await import("./parquet.js")).readParquet(file),
  "NetCDF-4": async (file) => (await import("./netcdf/hdf5.js")).readNetcdf4(file),
};

/** Reads a format that needs a large library. Only Node's workers have this task, so no page bundles the libraries. */
export const readLayerTask: Task<object, LayerFile & { format: LibraryFormat }, Table> = {
  name: "read-layer",
  prepare: () => (file) =>
    READERS[file.format](file).catch((error) => {
      if (!/MODULE_NOT_FOUND/.test(error?.code))
        throw asDamage(error, "invalid-table", `${file.name} (${file.format})`);
      throw new AnisofieldError(
        "missing-package",
        `The package that reads ${file.format} is missing. Install anisofield again.`,
      );
    }),
};
