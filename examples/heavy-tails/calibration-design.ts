// One repeat of simulation-based calibration: parameters from the prior, readings from the model, then the truth's ranks.
import type { Mesh } from "../../mesh/index.js";
import { parameterDraws } from "../../src/api/fit/parameter-draws.js";
import { type FitOptions, fit, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { rankOf } from "../support/ranks.js";
import { SIDE, squareMesh } from "../support/small-design.js";

export interface Design {
  options: Partial<FitOptions>;
  sites: number;
  replicates: number;
  /** Of the mesh. Default 2.5. */
  edge?: number;
  /** In a full run. Default 400. */
  draws?: number;
}

const MIXED = { covariates: ["height"], error: "error", dryBelow: 0.1 };

export const DESIGNS: Record<string, Design> = {
  "stable noise": { options: { noise: "stable" }, sites: 24, replicates: 1 },
  "skewed noise": { options: { noise: "skewed-stable" }, sites: 24, replicates: 1 },
  "skewed noise, dry gauges, errors": {
    options: { noise: "skewed-stable", ...MIXED, replicate: "day" },
    sites: 12,
    replicates: 2,
  },
  "sub-Gaussian field": { options: { field: "sub-gaussian", replicate: "day" }, sites: 10, replicates: 4 },
  "stable-driven field": { options: { field: "stable-driven" }, sites: 12, replicates: 1, edge: 5, draws: 800 },
};

const meshOf = ({ edge = 2.5 }: Design): Mesh => squareMesh(edge, 0, edge);
const TAIL = 0.05;
const LIMITS = { range: 2, sigmaField: 3, sigmaNoise: 1 };
const RATE = -Math.log(TAIL);

function drawParameters({ noise, field }: Design["options"], random: Random): Record<string, number> {
  // p(α) ∝ e^{3α} on [0.5, 2]; and the median of three uniforms has the density 1 − β².
  const alpha = (): number => 2 + Math.log(1 - random.uniform() * (1 - Math.exp(-4.5))) / 3;
  const skew = (): number => [0, 1, 2].map(() => 2 * random.uniform() - 1).sort((a, b) => a - b)[1];
  return {
    range: (LIMITS.range * RATE) / random.exponential(),
    sigmaField: (LIMITS.sigmaField * random.exponential()) / RATE,
    sigmaNoise: (LIMITS.sigmaNoise * random.exponential()) / RATE,
    ...(noise && { noiseAlpha: alpha() }),
    ...(noise === "skewed-stable" && { noiseSkew: skew() }),
    ...(field && { fieldAlpha: alpha() }),
  };
}

async function drawReadings(
  design: Design,
  truth: Record<string, number>,
  random: Random,
): Promise<Record<string, number>[]> {
  const { noise, field, dryBelow } = design.options;
  const { sigmaField: sigma, ...parameters } = truth;
  const at = Float64Array.from({ length: 2 * design.sites }, () => SIDE * random.uniform());
  const { bands } = await simulate({
    ...parameters,
    sigma,
    noise,
    field,
    mesh: meshOf(design),
    at,
    draws: design.replicates,
    seed: random.integer(1e9),
    threads: 1,
  });
  const [level, slope] = random.normals(2);
  return bands.flatMap(({ values }, day) =>
    Array.from(values, (value, i) => {
      const place = { x: at[2 * i], y: at[2 * i + 1], day };
      if (dryBelow === undefined) return { ...place, value: level + value };
      const [height, error] = [random.normal(), 0.3 * random.uniform()];
      return { ...place, height, error, value: Math.max(0, level + slope * height + value + error * random.normal()) };
    }),
  );
}

/** Each parameter's rank among the posterior's draws; null when every gauge is dry, which the readings alone decide. */
export async function ranksOfTruth(
  name: string,
  repeat: number,
  draws: number,
): Promise<Record<string, number> | null> {
  const design = DESIGNS[name];
  const random = new Random(repeat, `calibration of ${name}`);
  const truth = drawParameters(design.options, random);
  const readings = await drawReadings(design, truth, random);
  if (readings.every(({ value }) => value < (design.options.dryBelow ?? -Infinity))) return null;
  const model = await fit(readings, {
    ...design.options,
    value: "value",
    crs: "planar",
    keepFar: true,
    mesh: meshOf(design),
    isotropic: true,
    priorRange: [LIMITS.range, TAIL],
    priorField: [LIMITS.sigmaField, TAIL],
    priorNoise: [LIMITS.sigmaNoise, TAIL],
    coefficientPrecision: 1,
    method: "mcmc",
    draws,
    seed: repeat,
    threads: 1,
  });
  const { columns, weights } = parameterDraws(model);
  return Object.fromEntries(Object.entries(truth).map(([key, value]) => [key, rankOf(value, columns[key], weights)]));
}
