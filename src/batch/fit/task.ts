import { longestSide } from "../../../mesh/ground.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { fitStations, stationsFor } from "../../api/fit/fit.js";
import type { PlanSettings } from "../../api/fit/plan.js";
import type { RunOptions } from "../../base/control.js";
import type { Task } from "../../base/executor.js";
import { type Fit, type FitSummary, summaryOf } from "../../fit/fit.js";
import { refuseUnsavable, serializeFit } from "../../fit/saved-fit.js";
import { stationColumns } from "../../fit/station-columns.js";
import { forReuse } from "../../geo/areas-in-frame.js";
import type { Frame } from "../../geo/frame.js";
import { type StoredRasters, withReaders } from "../../io/rasters-by-date/stored-series.js";
import { locatorOf } from "../../model/latent/mesh-structure.js";
import type { Stations } from "../../stations/stations.js";
import { csvChunks } from "../../table/csv-writer.js";
import type { Table } from "../../table/table.js";
import { type Failure, failureOf } from "../failure.js";

/** The one mesh of a batch, in the coordinates of its frame. */
export interface SharedMesh {
  frame: Frame;
  mesh: Mesh;
  /** The edge length of its fine part, along any stretch. Null for a mesh of the user's own. */
  edge: number | null;
}

/** All that a worker needs beside a group's rows. */
export interface FitPlan {
  settings: PlanSettings;
  shared: SharedMesh | null;
  /** The hull of the stations that share the mesh, in input coordinates. */
  network: Float64Array;
  /** Whether to draw each group's map and report. */
  report: boolean;
  /** For those maps: the rasters as they were given. The settings keep only those that are one map. */
  mapRasters?: StoredRasters;
}

/** The files of a group's folder, by name. */
type GroupFiles = Record<string, string | Uint8Array>;

export type FitOutcome = { summary: FitSummary; files: GroupFiles } | { error: Failure };

/** A triangle with a side of more edges than this is in the coarse outer band. */
const LONGEST_FINE_SIDE = 2.5;

/** Tells whether points all lie in the fine part of the mesh. */
function holderOf({ mesh, edge }: SharedMesh): (points: Float64Array) => boolean {
  const isFine = (t: number): boolean => t >= 0 && (edge === null || longestSide(mesh, t) <= LONGEST_FINE_SIDE * edge);
  return (points) => locatorOf(mesh).locate(points).triangle.every(isFine);
}

async function picturesOf(model: Fit, table: Table, plan: FitPlan, run: RunOptions): Promise<GroupFiles> {
  const rasters = withReaders(plan.mapRasters) ?? plan.settings.rasters;
  const { fitPictures } = await import("../../io/fit-folder.js");
  return (await fitPictures(model, table, { ...run, rasters })).files;
}

async function filesOf(model: Fit, { table }: Stations, plan: FitPlan, run: RunOptions): Promise<FitOutcome> {
  const files = {
    ...(plan.report && (await picturesOf(model, table, plan, run))),
    "stations.csv": [...csvChunks(table, stationColumns(model.stations))].join(""),
    "fit.json": serializeFit(model),
  };
  return { summary: summaryOf(model), files };
}

/** Fits one group. Every group of a thread gets the same mesh object, and so the same symbolic analysis. */
export const fitGroupTask: Task<FitPlan, Table, FitOutcome> = {
  name: "fit-group",
  prepare(plan) {
    const { shared } = plan;
    const settings = {
      ...plan.settings,
      boundary: forReuse(plan.settings.boundary),
      barrier: forReuse(plan.settings.barrier),
    };
    const holds = shared && holderOf(shared);
    return async (table, { signal }) => {
      const run = { signal, seed: settings.seed, threads: 1 };
      try {
        let stations = await stationsFor(table, settings, shared?.frame);
        refuseUnsavable(stations.values.length);
        const modelMesh = holds?.(stations.points) ? shared?.mesh : undefined;
        // A group that reaches past the batch's mesh is fitted as if it were alone.
        if (shared && !modelMesh) stations = await stationsFor(table, settings);
        const onShared = modelMesh && { modelMesh, network: plan.network };
        return await filesOf(await fitStations(stations, { ...settings, ...run, ...onShared }), stations, plan, run);
      } catch (error) {
        return { error: failureOf(error, signal) };
      }
    };
  },
};
