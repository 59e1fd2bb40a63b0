// CF's auxiliary coordinates: the place of every cell of a projected grid, for readers that cannot undo a projection.
import { isGeographic, transformer } from "../../../geo/crs.js";
import { LON_LAT } from "../../../geo/crs-name.js";
import { cellCentres, type Grid } from "../../../geo/grid.js";
import { safeNames } from "../safe-names.js";
import { doubleBytes, FILL_VALUE, type Variable } from "./header.js";

const CELLS_AT_ONCE = 2 ** 16;
const COORDINATES = [
  { standard_name: "longitude", long_name: "longitude on WGS 84", units: "degrees_east" },
  { standard_name: "latitude", long_name: "latitude on WGS 84", units: "degrees_north" },
];

/** The variables lon and lat, under other names if those are taken. None unless the grid is in a known projection. */
export async function lonLatVariables(
  grid: Grid,
  dimensions: string[],
  taken: readonly string[],
): Promise<(Variable & { chunks: () => Iterable<Uint8Array> })[]> {
  if (grid.crs === null || (await isGeographic(grid.crs))) return [];
  const toDegrees = await transformer(grid.crs, LON_LAT);
  const step = Math.ceil(CELLS_AT_ONCE / grid.columns);
  const lowerCase = taken.map((name) => name.toLowerCase());
  return safeNames(["lon", "lat"], lowerCase).map((name, axis) => ({
    name,
    type: "double",
    dimensions,
    attributes: { ...COORDINATES[axis], _FillValue: FILL_VALUE },
    *chunks() {
      for (let row = 0; row < grid.rows; row += step) {
        const places = toDegrees(cellCentres(grid, row, Math.min(step, grid.rows - row)));
        const values = new Float64Array(places.length / 2).map((_, cell) => places[2 * cell + axis]);
        yield doubleBytes(values.map((value) => (Number.isNaN(value) ? FILL_VALUE : value)));
      }
    },
  }));
}
