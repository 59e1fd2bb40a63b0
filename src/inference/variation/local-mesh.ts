// The mesh follows the local range: it is graded by the stations' spacing, as ever, but for the range, σ and σ_ε that
// hold at each place.

import type { Mesh } from "../../../mesh/mesh.js";
import { scaledGradients } from "../../fem/elements.js";
import { meshRows } from "../../model/latent/mesh-rows.js";
import { locatorOf } from "../../model/latent/mesh-structure.js";
import { interpolate } from "../../model/system/sparse-rows.js";
import { type MeshSizes, meshOver } from "../mode/auto-mesh.js";
import { visitOf } from "../mode/mode.js";
import { type MeshRule, wantedSizes } from "../mode/search.js";
import type { Summit } from "./search.js";

/** A new mesh is worth a new climb when it halves the triangles' area about this share of the stations. */
const REFINED_SHARE = 0.05;
/** It may have this many times the vertices of the old one, or the cover's budget if that is more. */
const MOST_GROWTH = 1.25;
/** A larger mesh is at its budget, and a second climb on it would take minutes. */
const MOST_VERTICES = 100_000;

/** To a quarter of an octave, as the other sizes are, so that nearly equal fits get the very same mesh. */
const rounded = (logLength: number): number => (Math.round((4 * logLength) / Math.LN2) * Math.LN2) / 4;

function areasAt(mesh: Mesh, points: Float64Array): Float64Array {
  const [dx, dy] = [new Float64Array(3), new Float64Array(3)];
  return Float64Array.from(locatorOf(mesh).locate(points).triangle, (t) => scaledGradients(mesh, t, dx, dy));
}

/** Null where the mesh is the user's own, very large, or fine enough already. */
export function meshForVariation(rule: MeshRule, { problem: { model }, at }: Summit): Mesh | null {
  const { mesh: old } = model.surfaces;
  if (rule.own || rule.edge !== undefined || old.vertices.length / 2 > MOST_VERTICES) return null;
  const { range, v1, v2, sigma, noise } = model.surfaces.atVertices(at.evidence.state.variation);
  const logRange = range.map((own, j) => rounded(own - Math.hypot(v1[j], v2[j]) / 2));
  const logNoiseLength = range.map((own, j) => rounded(own + noise[j] - sigma[j]));
  const [sizes] = wantedSizes(rule, model.parts, visitOf(at.evidence), 1);
  const { grading } = sizes;
  if (!grading) return null;
  const meshWith = (coarsening: number): Mesh => {
    const gradingAt: MeshSizes["gradingAt"] = (point) => {
      const row = meshRows(old, point);
      return {
        factor: coarsening * grading.factor,
        resolving: grading.resolving * Math.exp(interpolate(row, 0, logRange)),
        noiseLength: grading.noiseLength * Math.exp(interpolate(row, 0, logNoiseLength)),
      };
    };
    return meshOver(rule.cover, { ...sizes, gradingAt });
  };
  let mesh = meshWith(1);
  const excess = mesh.vertices.length / Math.max(MOST_GROWTH * old.vertices.length, 2 * rule.cover.budget);
  if (excess > 1) mesh = meshWith(Math.exp(rounded(Math.log(excess)) / 2));
  const [before, after] = [old, mesh].map((own) => areasAt(own, model.data.points));
  return after.filter((area, i) => 2 * area < before[i]).length >= REFINED_SHARE * after.length ? mesh : null;
}
