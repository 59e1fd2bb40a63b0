import { coastWarnings } from "../../../mesh/lost-narrows.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import type { FitState } from "../../fit/fit.js";
import { barrierRegion } from "../../geo/barrier-region.js";
import { type Frame, regionToModel } from "../../geo/frame.js";
import { type Barrier, containsOn, RANGE_SHARE } from "../../geo/ground.js";
import { joinPoints, type Region, regionPoints } from "../../geo/polygon.js";
import { locatorOf } from "../../model/latent/mesh-structure.js";
import { meshesOf } from "../../model/model-data.js";
import type { Stations } from "../../stations/stations.js";
import type { FitSettings } from "./settings.js";

/** The barrier about some places and a boundary, both in input coordinates. */
export async function barrierFor(
  { barrier, barrierRange }: FitSettings,
  frame: Frame,
  places: Float64Array,
  boundary: Region | null,
): Promise<{ barrier?: Barrier; warnings: Warning[] }> {
  if (!barrier) return { warnings: [] };
  const { region, warnings } = await barrierRegion(barrier, frame, joinPoints([places, regionPoints(boundary ?? [])]));
  return { barrier: { region, rangeShare: barrierRange ?? RANGE_SHARE }, warnings };
}

/** A few stations on land are a coast drawn too coarsely. Most of them mean that the polygons are the water. */
export function stationsOnBarrier({ frame, points, ids }: Stations, barrier: Barrier): Warning[] {
  const isLand = containsOn(frame.geometry, barrier.region);
  const rows = ids.filter((_, i) => isLand(points[2 * i], points[2 * i + 1]));
  if (rows.length === 0) return [];
  const named = [...new Set(rows)];
  const which = `${countOf(named.length, "station")} (${listSome(named)})`;
  if (2 * rows.length > ids.length) {
    throw new AnisofieldError(
      "station-on-barrier",
      `The barrier holds most of the readings, at ${which}. ${option("barrier")} takes the land that correlation must go round. ` +
        `If these polygons are the region to map, give them as ${option("boundary")}.`,
    );
  }
  const message = `The barrier holds ${which}. Their readings are kept, but say little about the water, and a prediction there has no answer. Correct the coordinates or the polygons, or use ${option("exclude")}.`;
  return [{ code: "station-on-barrier", message }];
}

export function coastDoubts({ frame, boundary, barrier, posterior }: FitState): Warning[] {
  if (!barrier || !posterior) return [];
  const [mesh] = meshesOf(posterior.data.spec);
  const places = joinPoints([posterior.data.points, regionPoints(regionToModel(frame, boundary ?? []))]);
  return coastWarnings(mesh, locatorOf(mesh), { region: barrier.region, places, frame });
}
