import { readFileSync } from "node:fs";
import type { FeatureCollection } from "geojson";
import { edgeAtStations } from "../../src/checks/doubts.js";
import { type FitPosterior, stateOf } from "../../src/fit/fit.js";
import { toModel } from "../../src/geo/frame.js";
import { mapRegion } from "../../src/geo/polygon.js";
import { fit, predict, readRaster, readTable } from "../../src/index.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { median, sum } from "../../src/numeric/statistics.js";
import { pointsInArea } from "../../src/predict/areas.js";
import type { BenchRow } from "../support/context.js";

const STATE = { west: -109, south: 37.05, east: -102.1, north: 40.95 };
const [COLUMNS, ROWS] = [40, 25];
const REPEATS = 3;
const TRIAL_CELL = 5;

/** A thousand quadrilaterals that tile Colorado, with their inner corners moved so that none is a box. */
function tiles(): FeatureCollection {
  const corner = (column: number, row: number): number[] => [
    STATE.west +
      ((STATE.east - STATE.west) * (column + (column % COLUMNS ? 0.3 * Math.sin(7 * row + column) : 0))) / COLUMNS,
    STATE.south + ((STATE.north - STATE.south) * (row + (row % ROWS ? 0.3 * Math.cos(5 * column + row) : 0))) / ROWS,
  ];
  const features = Array.from({ length: COLUMNS * ROWS }, (_, k) => {
    const [c, r] = [k % COLUMNS, Math.floor(k / COLUMNS)];
    const ring = [corner(c, r), corner(c + 1, r), corner(c + 1, r + 1), corner(c, r + 1), corner(c, r)];
    return { type: "Feature" as const, properties: {}, geometry: { type: "Polygon" as const, coordinates: [ring] } };
  });
  return { type: "FeatureCollection", features };
}

async function cpuSeconds(work: () => Promise<unknown>): Promise<number> {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1e6;
}

/** The Colorado example: a thousand areas against a grid with as many points, in turns, in CPU time on one thread. */
export default async function (): Promise<BenchRow[]> {
  const read = (name: string): Buffer => readFileSync(`data/colorado/${name}`);
  const stations = await readTable(read("stations.csv"));
  const boundary = JSON.parse(read("border.geojson").toString());
  const areas = tiles();
  const rows: BenchRow[] = [];
  for (const withAltitude of [true, false]) {
    const covariates = withAltitude ? ["altitude_m"] : [];
    const model = await fit(stations, { value: "precip_mm", covariates, rain: true, boundary });
    const common = {
      threads: 1,
      rasters: withAltitude ? { altitude_m: await readRaster(read("dem.asc")) } : undefined,
    };
    const { frame, posterior } = stateOf(model);
    const mesh = new SpatialModel((posterior as FitPosterior).data);
    const edge = edgeAtStations(mesh);
    mesh.release();
    const samples = (await predict(model, { ...common, areas })).regions.map(
      (region) =>
        pointsInArea(
          mapRegion(region, (ring) => toModel(frame, ring)),
          edge,
          withAltitude,
        ).areas,
    );
    const points = sum(samples.map(({ length }) => length));
    const cellsIn = async (grid: { cell: number }): Promise<number> =>
      (await predict(model, { ...common, grid })).mean.filter(Number.isFinite).length;
    const grid = { cell: TRIAL_CELL * Math.sqrt((await cellsIn({ cell: TRIAL_CELL })) / points) };
    const cells = await cellsIn(grid);
    const [ours, theirs]: number[][] = [[], []];
    for (let turn = 0; turn < REPEATS; turn++) {
      ours.push(await cpuSeconds(() => predict(model, { ...common, areas })));
      theirs.push(await cpuSeconds(() => predict(model, { ...common, grid })));
    }
    rows.push({
      work: `1,000 areas of Colorado, ${withAltitude ? "with" : "without"} altitude`,
      ours: median(ours),
      peer: "a grid with as many points",
      theirs: median(theirs),
      unit: "s",
      target: "at most twice",
      met: median(ours) <= 2 * median(theirs),
      note: `${points} points in the areas, ${cells} cells in the grid`,
    });
  }
  return rows;
}
