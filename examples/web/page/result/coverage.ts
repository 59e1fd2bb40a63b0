// How far the intervals can be trusted: counted on the map that is shown, and with each gauge left out.
import { countOf } from "../../../../src/base/text.js";
import type { Result } from "../state.js";
import type { Describes } from "../worker/mapping.js";
import { geometryOf } from "./geometry.js";
import { isWithin } from "./viewport.js";

/** A map that holds this much less than the left-out test needs an explanation. */
const NOTABLE_GAP = 0.05;

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** The share of the gauges on the map whose readings lie in their cell's 95% interval. */
function heldOnMap(result: Result, describes: Describes): { share: number; count: number } {
  const { lower, upper } = result.maps[describes];
  const { gaugeAt, cellAt } = geometryOf(result);
  const dryBelow = result.model.model.dryBelow ?? Number.NEGATIVE_INFINITY;
  let [held, count] = [0, 0];
  result.model.stations.values.forEach((value, row) => {
    const cell = cellAt(gaugeAt(row));
    if (!isWithin(gaugeAt(row)) || Number.isNaN(lower[cell])) return;
    count++;
    // A dry gauge stands for any amount under the dry limit.
    if (value < dryBelow ? lower[cell] < dryBelow : lower[cell] <= value && value <= upper[cell]) held++;
  });
  return { share: held / count, count };
}

export function coverageText(result: Result, describes: Describes): string {
  const { share, count } = heldOnMap(result, describes);
  const { coverage95 } = result.model.scores;
  const holds = `Its 95% intervals hold ${percent(share)} of the ${countOf(count, "reading")} on it`;
  const leftOut = `With each gauge left out in turn, the intervals for a reading hold ${percent(coverage95)}.`;
  if (describes === "place") {
    const onMap =
      count > 0 ? `${holds}; they leave out each gauge's own scatter, so they are not meant to hold 95 in 100. ` : "";
    return `This map describes the place's average. ${onMap}${leftOut}`;
  }
  const isCovariateGap = share < coverage95 - NOTABLE_GAP && Object.keys(result.rasters).length > 0;
  const reason = isCovariateGap
    ? " The map holds fewer where a raster differs from the gauges' own values. To allow for that, choose “The raster itself” under “Covariates”."
    : "";
  return `This map describes a gauge's reading. ${count > 0 ? `${holds}. ` : ""}${leftOut}${reason}`;
}
