import type { Traits } from "../model/parts.js";
import type { ExtraColumns } from "../table/csv-writer.js";
import type { FitStations } from "./fit.js";

/** The columns that stations.csv adds to the input's. */
export function stationColumnNames({ hasOutlierProbability }: Traits): string[] {
  return ["loo_mean", "loo_sd", "loo_z", "flag", ...(hasOutlierProbability ? ["p_outlier", "loo_median"] : [])];
}

export function stationColumns({ leaveOneOut, flags, outlierProbability }: FitStations): ExtraColumns {
  return {
    loo_mean: leaveOneOut.mean,
    loo_sd: leaveOneOut.sd,
    loo_z: leaveOneOut.z,
    flag: Array.from(flags, (flag) => ["low", "", "high"][flag + 1]),
    ...(outlierProbability && { p_outlier: outlierProbability, loo_median: leaveOneOut.median }),
  };
}
