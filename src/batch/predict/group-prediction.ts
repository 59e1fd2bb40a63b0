import { AnisofieldError } from "../../base/errors.js";
import { quoted } from "../../table/table.js";
import type { Failure } from "../failure.js";

/** One day's prediction, or why it has none. */
export type GroupPrediction<Prediction> =
  | { name: string; prediction: Prediction; error?: undefined }
  | { name: string; prediction?: undefined; error: Failure };

export function noFits({ name, error }: { name: string; error: Failure }): AnisofieldError {
  return new AnisofieldError(error.code, `There is no fit to predict from. In ${quoted(name)}: ${error.message}`);
}
