// A fit's varying slopes at any places, for maps of them.

import type { TerrainSpec, VaryingSlopeSpec } from "../model/components/slopes/component.js";
import { slopeRows } from "../model/components/slopes/component.js";
import { TERRAIN_COVARIATES, TERRAIN_SCALES, terrainAt } from "../model/components/slopes/terrain.js";
import { pairEntries } from "../model/system/sparse-rows.js";
import type { Predictor, PredictorSource } from "./predictor.js";

/** A surface on the model's working scale, with its posterior sd. */
export interface SlopeSurface {
  /**
   * "slope:COL" is the whole slope on a covariate, for each unit of its column. "terrain" is what the terrain adds.
   * "terrain:east" and "terrain:north" are what a place gains where the ground rises that way by its typical steepness at
   * every scale, so that a positive "terrain:east" marks wet western flanks.
   */
  name: string;
  mean: Float64Array;
  sd: Float64Array;
}

type SlopesSpec = VaryingSlopeSpec | TerrainSpec;

/** The values that a surface gives to its component's covariates at each point, and to one column of the design. */
interface Contrast {
  name: string;
  covariates: Float64Array;
  column?: number;
}

function contrastsOf(spec: SlopesSpec, { regression }: PredictorSource, points: Float64Array): Contrast[] {
  const { name } = spec;
  if ("column" in spec) {
    const covariates = new Float64Array(points.length / 2).fill(1 / regression.spreads[spec.column - 1]);
    return [{ name, covariates, column: spec.column }];
  }
  const covariates = terrainAt(spec.terrain, points);
  const rising = (side: number): Float64Array =>
    covariates.map((_, p) =>
      p % (TERRAIN_COVARIATES / TERRAIN_SCALES.length) === side ? TERRAIN_COVARIATES ** -0.5 : 0,
    );
  return [
    { name, covariates },
    { name: `${name}:east`, covariates: rising(1) },
    { name: `${name}:north`, covariates: rising(2) },
  ];
}

/** `points` are in the model's coordinates. The list is empty for a fit whose slopes are constant. */
export async function slopesAt(predictor: Predictor, points: Float64Array, replicate = 0): Promise<SlopeSurface[]> {
  const { model, source } = predictor;
  const { columns, spec } = source.data;
  const { pattern } = model.system.sparse.joint;
  const count = points.length / 2;
  const surfaces: SlopeSurface[] = [];
  for (const own of spec.components.filter((component): component is SlopesSpec => "lattice" in component)) {
    const { first } = model.blockOf(own.name);
    for (const { name, covariates, column } of contrastsOf(own, source, points)) {
      const rows = slopeRows(own.lattice, points, covariates, covariates.length / count);
      const basis = { ...rows, column: rows.column.map((j) => first + j) };
      const design = new Float64Array(count * columns).map((_, p) => (p % columns === column ? covariates[0] : 0));
      const { eta } = await predictor.laws({ basis, entries: pairEntries(basis, pattern), design }, replicate, true);
      const { mean, variance } = eta.overall;
      surfaces.push({
        name,
        mean,
        sd: variance.map((value, i) => (Number.isNaN(mean[i]) ? mean[i] : Math.sqrt(value))),
      });
    }
  }
  return surfaces;
}
