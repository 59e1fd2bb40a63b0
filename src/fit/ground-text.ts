import { formatNumber } from "../base/text.js";
import type { FitSummary } from "./fit.js";

const GEOMETRIES = {
  sphere: "The field lies on the sphere, and directions are against local north.",
  conformal: "Ranges allow for the Earth's curve, and directions are against north at the middle of the stations.",
};

/** Sentences on what the field lies on, where that is no plain plane. */
export function groundText({ model: { geometry, barrierRange } }: FitSummary): string[] {
  const barrier =
    barrierRange &&
    `Correlation goes round the barrier, where the range is at most ${formatNumber(barrierRange)} of that in open water.`;
  return [geometry && GEOMETRIES[geometry], barrier].filter((sentence) => typeof sentence === "string");
}
