// Slopes that change over space: Σ_c β_c(x) · covariate_c(x), where each β_c is a broad Matérn field on a coarse lattice.
// A row then holds four nodes for each covariate. With global modes it would hold them all, which for the terrain's
// twelve covariates would make each cell of a map some forty times as costly.

import { RANGE_KAPPA } from "../../../../priors/anisotropy.js";
import { maternCorrelation } from "../../../../priors/matern.js";
import { POSITIVE } from "../../../base/checks.js";
import { besselK0 } from "../../../numeric/bessel.js";
import type { Support, Theta } from "../../model-data.js";
import { logNormalBlock } from "../../parameters/blocks.js";
import { ANYWHERE, type Parameter, prefixed, sigmaParameter } from "../../parameters/parameter.js";
import type { Component } from "../../parts.js";
import { evenRows, type SparseRows } from "../../system/sparse-rows.js";
import type { PenalisedSpec } from "../penalised.js";
import { cornersAt, type Lattice } from "./lattice.js";
import { LatticePrior, type NodeCovariance } from "./prior.js";
import { TERRAIN_COVARIATES, type Terrain, terrainAt } from "./terrain.js";

interface SlopesSpec extends PenalisedSpec {
  lattice: Lattice;
}

export interface VaryingSlopeSpec extends SlopesSpec {
  /** The covariate's column in the design, whose coefficient is the constant part of the slope. */
  column: number;
}

export interface TerrainSpec extends SlopesSpec {
  terrain: Terrain;
}

export const CELLS_PER_DIAMETER = 7;
/** The prior of the slopes' range is log-normal, with its median in cells. */
const RANGE_PRIOR = { median: 3, logSd: 0.6 };

/** `covariates` is row-major, with `count` for each point. */
export function slopeRows(lattice: Lattice, points: Float64Array, covariates: Float64Array, count: number): SparseRows {
  const rows = evenRows(points.length / 2, 4 * count);
  const [nodes, weights] = [new Int32Array(4), new Float64Array(4)];
  for (let i = 0, a = 0; i < rows.count; i++) {
    cornersAt(lattice, points[2 * i], points[2 * i + 1], nodes, weights);
    for (let c = 0; c < count; c++) {
      for (let k = 0; k < 4; k++, a++) {
        rows.column[a] = c * lattice.columns * lattice.rows + nodes[k];
        rows.weight[a] = weights[k] * covariates[i * count + c];
      }
    }
  }
  return rows;
}

/** σ² ρ(distance), plus the variance of a constant part if its logarithm is given. */
function nodeCovariance(
  { spacing, columns, rows }: Lattice,
  [logSigma, logRange, logConstant]: number[],
): NodeCovariance {
  const nodes = columns * rows;
  const variance = Math.exp(2 * logSigma);
  const lags = new Float64Array(nodes).map(
    (_, k) => RANGE_KAPPA * Math.exp(-logRange) * spacing * Math.hypot(k % columns, Math.floor(k / columns)),
  );
  const between = (byLag: Float64Array): Float64Array =>
    new Float64Array(nodes * nodes).map((_, p) => {
      const [a, b] = [p % nodes, Math.floor(p / nodes)];
      const up = Math.abs(Math.floor(a / columns) - Math.floor(b / columns));
      return variance * byLag[up * columns + Math.abs((a % columns) - (b % columns))];
    });
  const varying = between(lags.map(maternCorrelation));
  const slopes = [varying.map((value) => 2 * value), between(lags.map((s) => (s > 0 ? s * s * besselK0(s) : 0)))];
  if (logConstant === undefined) return { covariance: varying, slopes };
  const constant = Math.exp(2 * logConstant);
  return { covariance: varying.map((value) => value + constant), slopes: [...slopes, varying.map(() => 2 * constant)] };
}

function rangeParameter(name: string, key: string, median: number): Parameter {
  const of = (theta: Theta): number => theta[name];
  return {
    names: [name],
    role: "shape",
    quantities: [{ key, label: "range", unit: "length", of, isLog: true, hold: POSITIVE, support: ANYWHERE }],
    block: (fixed) => logNormalBlock(name, median, RANGE_PRIOR.logSd, fixed[key]),
  };
}

/** Like the fields, the slopes are drawn anew in each replicate. */
function slopes(
  { name, sigma, lattice }: SlopesSpec,
  { count, hasConstant, rows }: { count: number; hasConstant: boolean; rows(where: Support): SparseRows },
): Component {
  const own = (key: string): string => prefixed(name, key);
  const range = RANGE_PRIOR.median * lattice.spacing;
  const parameters = [
    sigmaParameter(own("logSigma"), own("sigma"), "sigma", sigma),
    rangeParameter(own("logRange"), own("range"), range),
  ];
  if (hasConstant)
    parameters.push(sigmaParameter(own("logSigmaConstant"), own("sigmaConstant"), "constant sigma", sigma));
  const names = parameters.flatMap(({ names }) => names);
  return {
    parameters,
    start: ({ spread }) => Object.fromEntries(names.map((key, k) => [key, Math.log(k === 1 ? range : 0.2 * spread)])),
    build() {
      const valuesIn = (theta: Theta): number[] => names.map((key) => theta[key]);
      const prior = new LatticePrior(lattice, count, names, (theta) => nodeCovariance(lattice, valuesIn(theta)));
      return { priors: [prior], update: ({ theta }) => prior.update(theta), rows };
    },
  };
}

export function varyingSlope(spec: VaryingSlopeSpec): Component {
  return slopes(spec, {
    count: 1,
    hasConstant: false,
    rows({ points, design }) {
      const count = points.length / 2;
      const covariate = new Float64Array(count).map((_, i) => design?.[(i * design.length) / count + spec.column] ?? 0);
      return slopeRows(spec.lattice, points, covariate, 1);
    },
  });
}

/** The terrain's covariates are no columns of the design, so their slopes have a constant part here, under a ridge prior. */
export function terrainSlopes(spec: TerrainSpec): Component {
  return slopes(spec, {
    count: TERRAIN_COVARIATES,
    hasConstant: true,
    rows({ points }) {
      const covariates = terrainAt(spec.terrain, points);
      const rows = slopeRows(spec.lattice, points, covariates, TERRAIN_COVARIATES);
      return { ...rows, outside: rows.outside.map((_, i) => Number(Number.isNaN(covariates[i * TERRAIN_COVARIATES]))) };
    },
  });
}
