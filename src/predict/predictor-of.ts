import type { RunOptions } from "../base/control.js";
import type { Support } from "../model/model-data.js";
import { DeltaPredictor } from "./delta-predictor.js";
import { Predictor, type PredictorSource } from "./predictor.js";

/** The predictor of a whole fit, whether that has one part or two. */
export function predictorOf(source: PredictorSource, run: RunOptions, targets?: Support): Predictor {
  return source.amount ? new DeltaPredictor(source, source.amount, run, targets) : new Predictor(source, run, targets);
}
