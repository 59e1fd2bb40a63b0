// Reads Piedmont's radar at its gauges, fits those values alone, and sets the members' texture beside the radar's own.
// Usage: tsx bench/radar/texture.ts [RANGE IN KM...]
import { textTable } from "../../scripts/text-table.js";
import { stateOf } from "../../src/fit/fit.js";
import { cellCentres, type Grid } from "../../src/geo/grid.js";
import { partOf, windowGrid } from "../../src/geo/raster-series.js";
import { windowAround } from "../../src/geo/sample.js";
import { fit, predict } from "../../src/index.js";
import { readRasterFile } from "../../src/io/rasters.js";
import { boxIndex } from "../../src/numeric/box-index.js";
import { mean, sum } from "../../src/numeric/statistics.js";
import { piedmont, radarPath } from "./sets.js";

const MEMBERS = 10;
/** In cells of 800 m. */
const LAGS = [1, 2, 4, 8, 16, 32];
const WET_MM = 1;
/** In metres. Cells further from a gauge lie outside the network, and are left out. */
const NEAR = 10_000;

/** Half the mean squared difference of the square roots, along rows and columns. */
function semivariance(values: ArrayLike<number>, { columns }: Grid, lag: number): number {
  const halves: number[] = [];
  for (let cell = 0; cell < values.length; cell++) {
    const others = [(cell % columns) + lag < columns ? values[cell + lag] : Number.NaN, values[cell + lag * columns]];
    for (const other of others) halves.push((Math.sqrt(values[cell]) - Math.sqrt(other)) ** 2 / 2);
  }
  return mean(halves.filter(Number.isFinite));
}

/** The areas, in km², of the sets of wet cells that touch along a side. */
function patchAreas(values: ArrayLike<number>, { columns, cellWidth }: Grid): number[] {
  const unseen = Uint8Array.from(values, (value) => Number(value >= WET_MM));
  const areas: number[] = [];
  for (let start = unseen.indexOf(1); start >= 0; start = unseen.indexOf(1, start)) {
    const patch = [start];
    unseen[start] = 0;
    for (const cell of patch) {
      const beside = [cell % columns > 0 ? cell - 1 : -1, (cell + 1) % columns > 0 ? cell + 1 : -1];
      for (const next of [...beside, cell - columns, cell + columns].filter((own) => unseen[own])) {
        unseen[next] = 0;
        patch.push(next);
      }
    }
    areas.push(patch.length * (cellWidth / 1000) ** 2);
  }
  return areas;
}

function textureOf(field: string, maps: ArrayLike<number>[], grid: Grid): Record<string, unknown> {
  const areas = maps.map((values) => patchAreas(values, grid));
  const count = (from: number, to: number): number =>
    mean(areas.map((own) => own.filter((area) => area >= from && area < to).length));
  return {
    field,
    ...Object.fromEntries(
      LAGS.map((lag) => [`${(0.8 * lag).toFixed(1)} km`, mean(maps.map((values) => semivariance(values, grid, lag)))]),
    ),
    "wet km²": mean(areas.map(sum)),
    "patches under 10": count(0, 10),
    "10 to 100": count(10, 100),
    "over 100": count(100, Infinity),
  };
}

const rows: Record<string, unknown>[] = [];
for (const period of ["daily", "h15-16"] as const) {
  const gauges = (await piedmont(period))[0].map(({ x, y, radar }) => ({ x: 1000 * x, y: 1000 * y, radar }));
  const model = await fit(gauges, {
    value: "radar",
    rain: true,
    dryBelow: 0.1,
    crs: "EPSG:32632",
    method: "mode",
    threads: 1,
  });
  const whole = await readRasterFile(radarPath(`piedmont/Radar_2014-07-28_${period}_Piedmont.tif`));
  const window = await windowAround(whole.grid, stateOf(model).frame, model.stations.points);
  if (!window) throw new Error("The radar misses its gauges.");
  const grid = windowGrid(whole.grid, window);
  const [{ values: radar }] = partOf(whole, { first: 0, count: 1, window }).bands;
  const [index, centres] = [boxIndex(gauges.length, (k) => [gauges[k].x, gauges[k].y]), cellCentres(grid)];
  const mask = radar.map((value, cell) =>
    index.neighbors(centres[2 * cell], centres[2 * cell + 1], 1, NEAR).length > 0 ? 0 * value : Number.NaN,
  );
  const masked = ({ values }: { values: ArrayLike<number> }): Float64Array =>
    Float64Array.from(values, (value, cell) => value + mask[cell]);
  rows.push(textureOf(`${period}: radar`, [masked({ values: radar.map((value) => (value < 0.1 ? 0 : value)) })], grid));
  const ranges = process.argv.slice(2).map((km) => 1000 * Number(km));
  for (const ensembleRange of [undefined, ...ranges]) {
    const map = await predict(model, { grid, ensemble: MEMBERS, ensembleRange, threads: 1 });
    rows.push(
      textureOf(`members, ${Math.round(map.ensembleRange ?? 0)} m`, map.bands.slice(-MEMBERS).map(masked), grid),
    );
  }
  const readings = await predict(model, { grid, draws: MEMBERS, reading: true, threads: 1 });
  rows.push(textureOf("draws of readings", readings.bands.slice(-MEMBERS).map(masked), grid));
}
console.log(textTable(rows));
