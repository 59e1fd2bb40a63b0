import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { parameterDraws } from "../../src/api/fit/parameter-draws.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { Random } from "../../src/numeric/random.js";
import { rankOf } from "../support/ranks.js";
import { DESIGN_OPTIONS, readingsAt, squareMesh, TAILS, uniformSites } from "../support/small-design.js";

export const PARAMETERS = ["range", "v1", "v2", "sigmaField", "sigmaNoise"] as const;

export const SAMPLERS = {
  default: {},
  paper: { method: "importance", proposal: "gaussian", draws: 1000 },
} satisfies Record<string, Partial<FitOptions>>;

export interface Trial {
  /** The posterior probability below the truth, for each of `PARAMETERS`. */
  ranks: number[];
  /** Whether the 95% interval that the fit reports holds the truth. */
  covered: boolean[];
  method: string;
  converged: boolean;
  effectiveSize: number;
  emulated: boolean;
}

const mesh = squareMesh(1.7, 3, 5);
export const MESH_VERTICES: number = mesh.vertices.length / 2;

/** Draws sites, parameters, intercept and readings from the very model that is then fitted. */
export async function calibrationTrial(index: number, sampler: Partial<FitOptions>, sites?: number): Promise<Trial> {
  const random = new Random(1, "calibration", index);
  const at = uniformSites(random, sites);
  const { bands, parameters } = await simulate({ prior: TAILS, mesh, at, method: "fem", seed: index });
  const intercept = random.normal();
  const readings = readingsAt(
    at,
    bands[0].values.map((value) => value + intercept),
  );
  const options = { ...DESIGN_OPTIONS, mesh, coefficientPrecision: 1, seed: index, ...sampler };
  const fitted = await fit(readings, options);
  const { columns, weights } = parameterDraws(fitted);
  const truth = PARAMETERS.map((name) => parameters[0][name] as number);
  return {
    ranks: PARAMETERS.map((name, k) => rankOf(truth[k], columns[name], weights)),
    covered: PARAMETERS.map((name, k) => {
      const { lower, upper } = fitted.parameters[name];
      return lower <= truth[k] && truth[k] <= upper;
    }),
    method: fitted.method,
    converged: fitted.converged,
    effectiveSize: fitted.sampler?.effectiveSize ?? 0,
    emulated: fitted.sampler?.evaluations !== undefined,
  };
}
