import { fit } from "../../src/api/fit/fit.js";
import { predict } from "../../src/api/predict/predict.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import type { Fit } from "../../src/fit/fit.js";
import { boundsOf, convexHull, regionContains } from "../../src/geo/polygon.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import { MODELS, type Norway, paperOptions, type Station } from "../norway/data.js";
import { type ScoredTrial, scoresOf } from "../norway/differences.js";
import { altitudesAt } from "../norway/geography.js";

export const TRUTHS = {
  anisotropic: { range: 201, v1: -0.45, v2: 0.03, sigmaField: 0.63, sigmaNoise: 0.14, intercept: 0.96, slope: 0.67 },
  isotropic: { range: 132, v1: 0, v2: 0, sigmaField: 0.65, sigmaNoise: 0.13, intercept: 0.93, slope: 0.66 },
};
type Truth = (typeof TRUTHS)["isotropic"];

export const PARAMETERS = ["range", "v1", "v2", "sigmaField", "sigmaNoise"] as const;
const SITES = 4000;
/** Leave-one-out flatters the model with more parameters, so each fit is also tried at sites that it never saw. */
const NEW_SITES = 300;

export type Site = Omit<Station, "precipitation">;

/** Uniform over the real stations' hull, with altitudes interpolated from the mesh's. */
export function syntheticSites(norway: Norway): Site[] {
  const hull = convexHull(Float64Array.from(norway.stations.flatMap(({ x, y }) => [x, y])));
  const { west, south, east, north } = boundsOf(hull);
  const [contains, random] = [regionContains([[hull]]), new Random(1, "sites")];
  const places: number[][] = [];
  while (places.length < SITES) {
    const [x, y] = [west + (east - west) * random.uniform(), south + (north - south) * random.uniform()];
    if (contains(x, y)) places.push([x, y]);
  }
  const altitudes = altitudesAt(norway, Float64Array.from(places.flat()));
  return places.map(([x, y], i) => ({ id: String(i), x, y, altitude: altitudes[i] }));
}

/** The interval score of each parameter's 95% interval: on the log scale, except for v. */
function intervalScores({ parameters }: Fit, truth: Truth): Record<string, number> {
  const entries = PARAMETERS.map((name) => {
    const scale = name === "v1" || name === "v2" ? (value: number): number => value : Math.log;
    const [lower, upper, value] = [parameters[name].lower, parameters[name].upper, truth[name]].map(scale);
    return [name, upper - lower + Math.max(lower - value, value - upper, 0) / 0.025];
  });
  return Object.fromEntries(entries);
}

/** A new field and noise at `size` of the sites, fitted by each model at its mode. */
export async function syntheticTrial(
  norway: Norway,
  sites: readonly Site[],
  { truth, size, seed }: { truth: Truth; size: number; seed: number },
): Promise<ScoredTrial> {
  const chosen = Array.from(
    new Random(seed, "subset").permutation(sites.length).subarray(0, size + NEW_SITES),
    (i) => sites[i],
  );
  const { bands } = await simulate({
    range: truth.range,
    v: [truth.v1, truth.v2],
    sigma: truth.sigmaField,
    sigmaNoise: truth.sigmaNoise,
    mesh: norway.mesh,
    method: "fem",
    at: chosen.map(({ x, y }) => [x, y]),
    seed,
  });
  const readings = chosen.map((site, i) => ({
    ...site,
    precipitation: truth.intercept + truth.slope * site.altitude + bands[0].values[i],
  }));
  const [known, unseen] = [readings.slice(0, size), readings.slice(size)];
  const models = [];
  for (const model of Object.values(MODELS)) {
    const fitted = await fit(known, { ...paperOptions(norway), ...model, method: "mode", threads: 1 });
    const { scores, converged } = scoresOf(fitted);
    const predicted = await predict(fitted, { at: unseen, threads: 1 });
    const rmse = Math.sqrt(mean(unseen.map(({ precipitation }, i) => (predicted.mean[i] - precipitation) ** 2)));
    models.push({ scores: { ...scores, "RMSE at new sites": rmse, ...intervalScores(fitted, truth) }, converged });
  }
  return { size, models };
}
