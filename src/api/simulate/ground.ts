// Simulation on the Earth, and round a barrier.

import type { Mesh } from "../../../mesh/mesh.js";
import { checkedNumber, invalidOption } from "../../base/checks.js";
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { barrierRegion } from "../../geo/barrier-region.js";
import { crsLabel } from "../../geo/crs-name.js";
import { couldBeDegrees, describeBounds } from "../../geo/extent.js";
import { chooseFrame, type Frame, fromModel, toModel } from "../../geo/frame.js";
import { isSphere } from "../../geo/geometry.js";
import { type Ground, RANGE_SHARE, RANGE_SHARES } from "../../geo/ground.js";
import { cornersOf } from "../../geo/polygon.js";
import type { VaryingField } from "../../simulate/local-field.js";
import { meshInModel } from "../own-mesh.js";
import type { SimulationSites } from "./places.js";
import type { SimulateOptions } from "./types.js";

export const GROUND_OPTIONS = ["crs", "barrier", "barrierRange"] as const;

/** The places and the user's mesh in the model's coordinates, with the moves for whatever else is given in the places'. */
export interface PlacedGround extends Ground {
  frame: Frame;
  points: Float64Array;
  mesh: Mesh | null;
  warnings: Warning[];
  inModel(field: VaryingField): VaryingField;
}

async function frameOf({ crs }: SimulateOptions, places: SimulationSites): Promise<Frame> {
  if (crs === undefined) return { kind: "planar", crs: places.grid?.crs ?? null, lengthUnit: "units", centre: null };
  if (typeof crs !== "string") throw invalidOption('crs must be text, such as "sphere" or "EPSG:4326".');
  if (places.grid && isSphere(crs) && !couldBeDegrees(places.bounds)) {
    const span = `The grid's cells span ${describeBounds(places.bounds)}, which is off the sphere`;
    throw invalidOption(`${span}. There, cell and origin are in degrees: leave both out for the whole Earth.`);
  }
  const frame = await chooseFrame({ points: places.points(), crs, namedDegrees: false, mayBeSphere: !places.mesh });
  if (places.grid?.crs && places.grid.crs !== frame.crs)
    throw invalidOption(`The grid is in ${crsLabel(places.grid.crs)}, and crs names another system. Leave one out.`);
  return frame;
}

export async function groundOf(options: SimulateOptions, places: SimulationSites): Promise<PlacedGround> {
  if (options.barrierRange !== undefined && !options.barrier)
    throw invalidOption(`${option("barrierRange")} needs ${option("barrier")}.`);
  const rangeShare = checkedNumber("barrierRange", options.barrierRange ?? RANGE_SHARE, RANGE_SHARES);
  const frame = await frameOf(options, places);
  const given = places.points();
  const land =
    options.barrier && (await barrierRegion(options.barrier, frame, places.grid ? cornersOf(places.bounds) : given));
  const barrier = land && { region: land.region, rangeShare };
  const mesh = places.mesh && (frame.centre || barrier ? meshInModel(frame, places.mesh, barrier) : places.mesh);
  return {
    frame,
    geometry: frame.geometry,
    barrier,
    mesh,
    points: mesh && given === places.mesh?.vertices ? mesh.vertices : frame.centre ? toModel(frame, given) : given,
    warnings: land?.warnings ?? [],
    inModel: (field) => (frame.centre ? (points) => field(fromModel(frame, points)) : field),
  };
}
