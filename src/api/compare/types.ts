import type { RunOptions } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";

/** With neither `folds` nor `blocks`, the fits' own leave-one-out predictions are compared, and nothing is refitted. */
export interface CompareOptions extends RunOptions {
  /** One for each fit. Default "fit1", "fit2", … */
  names?: string[];
  /** Deals the stations at random into this many folds, and refits each model without each fold. */
  folds?: number;
  /** The same with this many compact blocks of stations, which tests prediction across gaps. */
  blocks?: number;
  /** Adds inverse-distance weighting, under the name "idw". Default true. */
  baseline?: boolean;
}

/** Means over the held-out readings, in the data's unit. Null where the model has no such score. */
export interface ComparedScores {
  rmse: number | null;
  mae: number | null;
  /** Predicted less observed. */
  bias: number | null;
  crps: number | null;
  dss: number | null;
  intervalScore: number | null;
  coverage95: number | null;
}

/** A score less the first fit's on the same readings. Below zero is better. */
export interface ScoreDifference {
  difference: number;
  standardError: number;
}

/** One number for each reading; NaN where the model has no such score. */
export interface ScoresByReading {
  squaredError: Float64Array;
  absoluteError: Float64Array;
  crps: Float64Array;
  dss: Float64Array;
  intervalScore: Float64Array;
}

export interface ComparedModel {
  name: string;
  scores: ComparedScores;
  /** Null for the first fit. An entry is null where either model lacks the score. */
  differences: Record<"rmse" | "mae" | "crps" | "dss" | "intervalScore", ScoreDifference | null> | null;
  /** False if the fit, or one of its refits, did not converge. */
  converged: boolean;
  /** In the order of `Comparison.readings`. The prediction is the mean, or the median where a reading has no sd. */
  byReading: { prediction: Float64Array; scores: ScoresByReading; differences: ScoresByReading | null };
}

export interface Comparison {
  validation: "leave-one-out" | "k-fold" | "blocks";
  /** The number of folds or blocks; null for leave-one-out. */
  folds: number | null;
  observations: number;
  /** Of the standard errors: one less than the number of stations, or of blocks. */
  degreesOfFreedom: number;
  /** The fits in the order given, then the baseline. */
  models: ComparedModel[];
  /** In the first fit's order and coordinates. */
  readings: {
    ids: string[];
    /** x0, y0, x1, y1, … */
    points: Float64Array;
    values: Float64Array;
    replicates: string[] | null;
    /** Counted from 1; null for leave-one-out. */
    fold: Int32Array | null;
  };
  warnings: Warning[];
}
