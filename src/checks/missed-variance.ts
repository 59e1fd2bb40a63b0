import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import type { Evidence } from "../inference/evidence/evidence.js";
import { BelowMesh } from "../model/latent/below-mesh.js";
import { meshRows } from "../model/latent/mesh-rows.js";
import { meshesOf } from "../model/model-data.js";
import { smoothnessName } from "../model/parameters/smoothness.js";
import type { SpatialModel } from "../model/spatial-model.js";
import { quantile } from "../numeric/statistics.js";
import { edgeAtStations, type MeshCoverage } from "./doubts.js";

/** Past these shares of the field's posterior variance, 95% intervals cover under 90% or so. */
const MOST_MISSED = { plain: 0.3, allowedFor: 0.6 };
/** It must be so at one station in five. */
const QUANTILE = 0.8;
const WANTED_SHARE = 0.05;

/** Readings stay calibrated on a mesh that is too coarse for its stations, since the noise absorbs what it misses. The map does not. */
export function missedVarianceDoubt(
  model: SpatialModel,
  { state, cavities }: Evidence,
  { unit }: MeshCoverage,
): Warning | null {
  if (model.parts.traits.hasHeavyField) return null;
  const [mesh] = meshesOf(model.data.spec);
  const below = model.below ?? new BelowMesh(mesh, "", meshRows(mesh, model.data.points));
  // No mesh holds a rough field's finest scales, so a mesh is judged as for a smoothness of 1.
  const { [smoothnessName()]: _, ...theta } = state.theta;
  const missed = model.scaledByReplicate(below.variance(theta), state);
  const share = quantile(
    missed.map((variance, i) => variance / cavities.variance[i]),
    QUANTILE,
  );
  if (!(share > (model.below ? MOST_MISSED.allowedFor : MOST_MISSED.plain))) return null;
  const edge = edgeAtStations(model);
  return {
    code: "mesh-too-coarse",
    message:
      `The mesh is too coarse for stations this close: its edges of about ${formatNumber(edge, 2)} ${unit} miss much of the field's uncertainty ` +
      `among them, so the map's intervals are too narrow there. Use edges of about ${formatNumber(edge * Math.sqrt(WANTED_SHARE / share), 2)} ${unit}, ` +
      `or leave out ${option("mesh")} and ${option("edge")}.`,
  };
}
