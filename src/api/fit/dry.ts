import { averageScores, readingScores } from "../../checks/scores.js";
import type { FitStations, FitSummary } from "../../fit/fit.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import type { Stations } from "../../stations/stations.js";

export type Findings = Omit<FitSummary, "observations" | "seconds" | "lengthUnit" | "value" | "model"> & {
  stations: FitStations;
};

/** With every gauge dry there is nothing to fit: the map is zero, and the parameters are NaN. */
export function allDryFindings({ ids, inputPoints, values }: Stations): Findings {
  const zeros = (): Float64Array => new Float64Array(values.length);
  const unknown: Estimate = { estimate: Number.NaN, lower: Number.NaN, upper: Number.NaN };
  const leaveOneOut = {
    mean: zeros(),
    sd: zeros(),
    median: zeros(),
    lower: zeros(),
    upper: zeros(),
    z: zeros(),
    crps: values.slice(),
  };
  return {
    method: "mode",
    estimateKind: "mode",
    converged: true,
    mesh: { vertices: 0, triangles: 0 },
    parameters: {
      range: unknown,
      rangeLong: unknown,
      rangeShort: unknown,
      ratio: unknown,
      azimuthDegrees: null,
      v1: unknown,
      v2: unknown,
      sigmaField: unknown,
      sigmaNoise: unknown,
    },
    directionFound: false,
    coefficients: {},
    logLikelihood: null,
    logPosterior: null,
    scores: averageScores(readingScores(leaveOneOut, values, Infinity)),
    sampler: null,
    flagged: [],
    warnings: [
      {
        code: "all-dry",
        message:
          "Every gauge is dry, so no model was fitted: the map is zero everywhere, with no uncertainty. Showers between the gauges cannot be seen.",
      },
    ],
    stations: {
      ids,
      points: inputPoints,
      values,
      leaveOneOut,
      flags: new Int8Array(values.length),
      outlierProbability: null,
    },
  };
}
