import { cellCentres } from "../../src/geo/grid.js";
import { Random } from "../../src/numeric/random.js";

export const GRID = { west: 0, north: 100, cellWidth: 2, cellHeight: 2, columns: 50, rows: 50, crs: null };
export const QUICK = { value: "rain", rain: true, crs: "planar", method: "mode", edge: 12, buffer: 40, threads: 1 };

/** Showers too small for the gauges to map, with dry ground between them. */
export const radarAt = (x, y) => Math.max(2 * Math.sin(x / 3) * Math.sin(y / 4) + 1, 0) ** 2;

export function rasterOf(valueAt, grid = GRID) {
  const centres = cellCentres(grid);
  const values = Float64Array.from({ length: centres.length / 2 }, (_, i) =>
    valueAt(centres[2 * i], centres[2 * i + 1]),
  );
  return { grid, bands: [{ name: "band1", values }] };
}

/** Gauges at cells' centres, which read `factor` times the radar, with noise on the root. */
export function gauges(count, factor = () => 2, seed = 1) {
  const random = new Random(seed, "showers");
  return Array.from(random.permutation(2500).subarray(0, count), (cell) => {
    const [x, y] = [1 + 2 * (cell % 50), 1 + 2 * Math.floor(cell / 50)];
    const root = Math.sqrt(factor(x, y) * radarAt(x, y)) - 0.2 + 0.15 * random.normal();
    return { x, y, radar: radarAt(x, y), rain: root > 0.3 ? Number((root * root).toFixed(1)) : 0 };
  });
}

export const band = ({ bands }, name) => bands.find((own) => own.name === name).values;
