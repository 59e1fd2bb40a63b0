import { anisotropyTensor, type Vector } from "../../priors/anisotropy.js";
import { squaredLag } from "../../priors/matern.js";
import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { formatNumber } from "../base/text.js";
import type { ParameterEstimates } from "../fit/fit.js";
import { lagBetween } from "../geo/geometry.js";
import type { Evidence } from "../inference/evidence/evidence.js";
import type { SamplerDiagnostics } from "../inference/sampling/sample-theta.js";
import { meshesOf, type Theta } from "../model/model-data.js";
import { fieldShape } from "../model/parameters/field-shape.js";
import type { Parts } from "../model/registry.js";
import type { SpatialModel } from "../model/spatial-model.js";
import { Z_95 } from "../numeric/special.js";
import { mean, median, standardDeviation, sum } from "../numeric/statistics.js";

// Checks on a fit. Each gives the cause and the remedy.

/** What the checks need to know of the network. */
export interface MeshCoverage {
  diameter: number;
  /** The typical distance between neighbouring stations. */
  spacing: number;
  unit: string;
}

/** Three parameters fitted to pure noise gain about this much in log score. */
const LEAST_GAIN = 3;
const FEWEST_EDGES_PER_RANGE = 3;
const LEAST_SCALE_SEPARATION = 2;
/** In log range. */
const MOST_PRIOR_SHIFT = 0.3;
/** The default prior has P(range < diameter / this) = 0.05. */
export const DIAMETERS_PER_SHORT_RANGE = 50;
const THIN_RATIO = 6;
const MOST_TRIANGLES_MEASURED = 500;
/** The ratio of an interval's ends. A range past the stations' span is doubted sooner. */
const WIDEST_RANGE_INTERVAL = { inside: 10, beyond: 3 };

/** How much better each reading is predicted with the field than without it, in summed log probability. */
export function fieldGain(model: SpatialModel, { posterior, cavities, tilts, state }: Evidence): number {
  const { replicates } = model.system.layout;
  const fitted = posterior.marginals().mean;
  const without = { ...cavities, mean: fitted.slice(), variance: fitted.slice() };
  const field = new Float64Array(fitted.length);
  replicates.forEach(({ rows }, r) => {
    for (const [k, latent] of posterior.latentAtRows(r).entries()) field[rows[k]] = latent;
  });
  // Without the field, replicates differ in level only if the model gives each its own.
  for (const rows of model.data.freeLevel ? replicates.map(({ rows }) => rows) : [Int32Array.from(field.keys())]) {
    const level = mean(Float64Array.from(rows, (row) => field[row]));
    const leftOut = Float64Array.from(rows, (row) => field[row] + cavities.mean[row] - fitted[row]);
    const fieldVariance = rows.length > 1 ? standardDeviation(leftOut) ** 2 : 0;
    for (const row of rows) {
      without.mean[row] += level - field[row];
      without.variance[row] = cavities.variance[row] + fieldVariance;
    }
  }
  const plain = model.likelihood.tilts(model.data, without, state.theta);
  return sum(tilts.map((tilt, i) => tilt.logMass - plain[i].logMass));
}

export function structureDoubt(gain: number, hasCovariates: boolean): Warning | null {
  if (gain >= LEAST_GAIN) return null;
  const finding = hasCovariates
    ? " beyond the covariates: neighbouring stations add nothing to what those predict. The map follows the covariates alone, and the ranges mean little. If you expected more, check"
    : ": neighbouring stations predict each other no better than the average does. The map is nearly flat, and the ranges mean little. Check";
  return {
    code: "no-spatial-structure",
    message: `No spatial structure was found${finding} the coordinates and ${option("value")}, or add closer stations.`,
  };
}

/** The median, over the stations, of a function of the sides of the triangle that holds each. */
function medianAtStations(model: SpatialModel, f: (sides: Vector[]) => number): number {
  const { vertices, geometry } = meshesOf(model.data.spec)[0];
  const { count, start, column } = model.system.layout.basis;
  const stride = Math.ceil(count / MOST_TRIANGLES_MEASURED);
  const values = new Float64Array(Math.ceil(count / stride)).map((_, k) => {
    const at = (corner: number): number => column[start[k * stride] + (corner % 3)];
    return f([0, 1, 2].map((c) => lagBetween(geometry, vertices, at(c), at(c + 1))));
  });
  return median(values);
}

const twiceArea = ([a, b]: Vector[]): number => Math.abs(a[0] * b[1] - a[1] * b[0]);

/** The edge of an equilateral triangle as wide as those at the stations, which may be stretched along the field. */
export function edgeAtStations(model: SpatialModel): number {
  return medianAtStations(
    model,
    (sides) => (2 * twiceArea(sides)) / (Math.sqrt(3) * Math.max(...sides.map((side) => Math.hypot(...side)))),
  );
}

/** Σ side²/(4√3 · area) in the field's own metric is (a + 1/a)/2 for an equilateral triangle and a ratio a. */
export function thinFieldDoubt(model: SpatialModel, { v1, v2 }: Theta): Warning | null {
  const tensor = anisotropyTensor([v1, v2]);
  const distortion = medianAtStations(
    model,
    (sides) => sum(sides.map((side) => squaredLag(tensor, ...side))) / (2 * Math.sqrt(3) * twiceArea(sides)),
  );
  if (distortion < (THIN_RATIO + 1 / THIN_RATIO) / 2) return null;
  return {
    code: "thin-field",
    message:
      `The field is about ${formatNumber(2 * distortion, 2)} times thinner than the mesh's triangles, which biases the ranges and the ratio ` +
      `low. A single fit without ${option("mesh")}, ${option("edge")} and ${option("buffer")} stretches its triangles to suit it.`,
  };
}

export function meshDoubt(edge: number, { rangeShort }: ParameterEstimates, { unit }: MeshCoverage): Warning | null {
  if (edge <= rangeShort.estimate / FEWEST_EDGES_PER_RANGE) return null;
  return {
    code: "mesh-too-coarse",
    message:
      `The mesh is too coarse: its edges are about ${formatNumber(edge)} ${unit}, and the short range is ` +
      `${formatNumber(rangeShort.estimate)} ${unit}. Fit again with ${option("edge", Number(formatNumber(rangeShort.estimate / 6, 2)))} or less.`,
  };
}

export function bufferDoubt(
  buffer: number | undefined,
  { rangeLong }: ParameterEstimates,
  network: MeshCoverage,
): Warning | null {
  const needed = Math.min(rangeLong.estimate, network.diameter);
  if (buffer === undefined || buffer >= needed / 2) return null;
  return {
    code: "buffer-too-narrow",
    message:
      `The mesh ends ${formatNumber(buffer)} ${network.unit} past the stations, and its boundary inflates the variance ` +
      `within a long range (${formatNumber(rangeLong.estimate)} ${network.unit}). Give ${option("buffer", Number(formatNumber(needed, 2)))}, or leave it out.`,
  };
}

export function rangeDoubt({ range }: ParameterEstimates, { diameter, unit }: MeshCoverage): Warning | null {
  if (range.upper < range.lower * WIDEST_RANGE_INTERVAL[range.estimate < diameter ? "inside" : "beyond"]) return null;
  return {
    code: "range-unidentified",
    message:
      `The range is poorly determined and leans on the prior: ${formatNumber(range.lower)} to ${formatNumber(range.upper)} ` +
      `${unit}, for stations that span ${formatNumber(diameter)} ${unit}. The map between the stations is little affected. ` +
      `A trend may be the cause (${option("trend")}, ${option("covariates")}); or state what you know with ${option("priorRange")}.`,
  };
}

export function secondScaleDoubt({ fields }: Parts, theta: Theta, { unit }: MeshCoverage): Warning | null {
  const [fine, broad = Infinity] = fields.map(({ name }) => fieldShape(theta, name).range);
  if (broad > LEAST_SCALE_SEPARATION * fine) return null;
  return {
    code: "scales-not-separated",
    message:
      `The broad range (${formatNumber(broad)} ${unit}) is not well above the fine one (${formatNumber(fine)} ${unit}), so the data ` +
      `show one scale, and how it is split between the two fields means little. Leave out ${option("scales", 2)}.`,
  };
}

export function rangePriorDoubt(
  priorRange: number | undefined,
  { diameter, spacing, unit }: MeshCoverage,
): Warning | null {
  if (priorRange === undefined || (priorRange > spacing / 100 && priorRange < 10 * diameter)) return null;
  return {
    code: "prior-out-of-scale",
    message:
      `The range prior is set at ${formatNumber(priorRange)} ${unit}, but the station spacing is about ${formatNumber(spacing)} ` +
      `${unit} and the stations span ${formatNumber(diameter)} ${unit}. Check the unit of ${option("priorRange")}, or leave it out.`,
  };
}

/**
 * The default prior takes ranges under a fiftieth of the span for unlikely, which misleads where tight clusters lie far
 * apart. Its slope in log range is about 3 · that length / range, and moves the estimate by this times its variance.
 */
export function defaultPriorDoubt({ range }: ParameterEstimates, { diameter, unit }: MeshCoverage): Warning | null {
  const unlikely = diameter / DIAMETERS_PER_SHORT_RANGE;
  const variance = (Math.log(range.upper / range.lower) / (2 * Z_95)) ** 2;
  if (!(range.estimate < unlikely && (3 * unlikely * variance) / range.estimate > MOST_PRIOR_SHIFT)) return null;
  return {
    code: "prior-out-of-scale",
    message:
      `The default prior takes a range under ${formatNumber(unlikely)} ${unit} for unlikely, since the stations span ${formatNumber(diameter)} ${unit}, ` +
      `and so overstates the range that close stations show. State a shorter one with ${option("priorRange")}, or fit each cluster of stations on its own.`,
  };
}

export function modeDoubt(converged: boolean, asked: { maxIterations?: number; isotropic?: boolean }): Warning | null {
  if (converged) return null;
  const remedy =
    asked.maxIterations !== undefined
      ? `Raise ${option("maxIterations")}`
      : `Try ${asked.isotropic ? "" : `${option("isotropic")}, `}tighter priors or ${option("method", "mcmc")}`;
  return {
    code: "not-converged",
    message: `The fit has not converged: the search for the mode stopped short, so the estimates may be off. ${remedy}.`,
  };
}

export function samplerDoubt({ paretoK, rHat, effectiveSize }: SamplerDiagnostics): Warning {
  const size = `${formatNumber(effectiveSize)} effective draws`;
  const cause =
    rHat === undefined
      ? `the importance weights are too uneven (Pareto k ${formatNumber(paretoK ?? Infinity, 2)}, ${size}). Use ${option("method", "mcmc")}`
      : `the chains disagree or mix slowly (R-hat ${formatNumber(rHat)}, ${size}). Raise ${option("draws")}`;
  return {
    code: "not-converged",
    message: `The sampler has not converged: ${cause}; until then, do not trust the intervals.`,
  };
}
