// The cells that stand for what should improve, and the places where a gauge could stand.

import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { edgeAtStations } from "../../checks/doubts.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { fromModel, regionToModel, toModel } from "../../geo/frame.js";
import { stationExtent } from "../../geo/globe-grid.js";
import { boundsOf, convexHull, cornersOf, joinPoints, type Region, regionArea } from "../../geo/polygon.js";
import { regionCells } from "../../geo/region-cells.js";
import type { CovariateRows } from "../../inference/regression.js";
import { clamp, sum } from "../../numeric/statistics.js";
import { pointsInArea } from "../../predict/areas.js";
import type { Predictor } from "../../predict/predictor.js";
import type { SitingProblem } from "../../predict/siting/scene.js";
import { placeRasters } from "../../stations/rasters.js";
import { prepareTargets } from "../../stations/targets.js";
import type { Table } from "../../table/table.js";
import { rastersOfDate } from "../predict/dated-rasters.js";
import type { PredictJob } from "../predict/job.js";
import type { SiteOptions } from "./types.js";

/** Each candidate costs a solve in each period. */
const CANDIDATES = { usual: 1000, most: 20_000 };
/** About two to a triangle of the mesh. */
const MAP_CELLS = { least: 2000, most: 20_000 };
const MOST_AREAS = 2000;

/** In the input's coordinates, since the days of a batch need not share a projection. */
export interface SitingPlaces extends Pick<SitingProblem, "weights" | "averaged"> {
  cells: Float64Array;
  /** Null when a table gives the candidates. */
  grid: Float64Array | null;
  warnings: Warning[];
}

function refuseTooMany(count: number, most: number, what: string, remedy: string): void {
  if (count <= most) return;
  throw new AnisofieldError(
    "too-large",
    `There are ${countOf(count, what)}, and the limit is ${countOf(most, what)}. ${remedy}.`,
  );
}

function gridOver(job: PredictJob, regions: Region[], cell: number | undefined, add: number): Float64Array {
  const area = sum(regions.map(regionArea));
  const side = cell ?? Math.sqrt(area / Math.max(CANDIDATES.usual, 4 * add));
  refuseTooMany(Math.round(area / side ** 2), CANDIDATES.most, "candidate", `Give ${option("grid")} larger cells`);
  return joinPoints(
    regions.map(
      (region) => job.inWater(regionCells(region, side, 4 + (4 * regionArea(region)) / side ** 2, true)).points,
    ),
  );
}

/** The stations' hull, in the model's coordinates. Those that go round the world have the whole extent of their map. */
function networkRegion({ state: { frame }, network }: PredictJob): Region {
  if (frame.geometry === "sphere") {
    // A batch gives that extent in place of its stations.
    const extents = [boundsOf(network), stationExtent(network, frame.centre?.[0] ?? 0)];
    const world = extents.findLast(({ west, east }) => east - west >= 360);
    if (world) return regionToModel(frame, [[cornersOf(world)]]);
  }
  return [[convexHull(toModel(frame, network))]];
}

export async function sitingPlaces(job: PredictJob, predictor: Predictor, options: SiteOptions): Promise<SitingPlaces> {
  const { frame, boundary } = job.state;
  const inModel = (region: Region): Region => regionToModel(frame, region);
  const warnings: Warning[] = [];
  const read = async (polygons: SiteOptions["areas"]): Promise<Region[] | null> => {
    if (polygons === undefined) return null;
    const found = await areasInInputCoordinates(polygons, frame, job.network);
    warnings.push(...found.warnings);
    return found.areas.map(({ region }) => inModel(region));
  };
  const [given, areas] = [await read(options.boundary), await read(options.areas)];
  const region = given?.flat() ?? (boundary ? inModel(boundary) : networkRegion(job));
  const edge = edgeAtStations(predictor.model);
  const area = regionArea(region);
  if (!areas && !(area > 1e-6 * edge * edge)) {
    throw new AnisofieldError(
      "invalid-option",
      `The stations lie on a line, and so span no region. Give ${option("boundary")} or ${option("areas")}.`,
    );
  }
  refuseTooMany(areas?.length ?? 0, MOST_AREAS, "area", "Merge some, or plan for the map of the region");
  const count = clamp((4 * area) / edge ** 2, MAP_CELLS.least, MAP_CELLS.most);
  const samples = (
    areas?.map((own) => pointsInArea(own, edge, false)) ?? [regionCells(region, Math.sqrt(area / count), 2 * count)]
  ).map((cells) => job.inWater(cells));
  const covered = areas && !given ? areas : [region];
  return {
    cells: fromModel(frame, joinPoints(samples.map(({ points }) => points))),
    weights: samples.map((sample) => sample.areas),
    averaged: areas !== null,
    grid:
      options.candidates === undefined
        ? fromModel(frame, gridOver(job, covered, options.grid?.cell, options.add))
        : null,
    warnings,
  };
}

/** The cells and the candidates as one fit sees them on the date of `replicate`, with the candidates' table if there is one. */
export async function rowsFor(
  job: PredictJob,
  { cells, grid }: SitingPlaces,
  given: SiteOptions,
): Promise<{ cells: CovariateRows; candidates: CovariateRows; table?: Table; warnings: Warning[] }> {
  const { columns, frame, design } = job.state;
  const names = design.terms.map(({ column }) => column);
  const ofDate = await rastersOfDate(job, { rasters: given.rasters, replicate: given.replicate });
  const { rasters, warnings } = await placeRasters(ofDate.fixed, names, frame, job.fit.stations.points);
  warnings.push(...ofDate.warnings);
  const options = { ...given, rasters: { ...rasters, ...ofDate.dated }, holdCovariates: true };
  const rowsAt = async (points: Float64Array): Promise<CovariateRows> => {
    const found = await job.covariatesAt(points, options);
    warnings.push(...found.warnings);
    return { points: job.offBarrier(toModel(frame, points)), covariates: found.covariates };
  };
  if (grid) return { cells: await rowsAt(cells), candidates: await rowsAt(grid), warnings };
  // A candidate's covariates are read as a cell's are, so that the table needs only coordinates.
  const fitted = { columns, frame, design: { terms: [], names: [] }, inputBounds: boundsOf(job.network) };
  const { table, points, mismatch, ...read } = await prepareTargets(given.candidates ?? [], fitted, options);
  if (mismatch) throw mismatch;
  refuseTooMany(table.rowCount, CANDIDATES.most, "candidate", "Thin the table");
  warnings.push(...read.warnings);
  return { cells: await rowsAt(cells), candidates: await rowsAt(fromModel(frame, points)), table, warnings };
}
