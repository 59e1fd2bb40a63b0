import { calibrationVerdict, rankShares } from "../../checks/calibration.js";
import type { Fit } from "../../fit/fit.js";
import { percent } from "./text.js";

/** A share this close to a half is good for any use, however many readings there are. */
const NEAR_ENOUGH = 0.08;
const STANDARD_ERRORS = 2.5;

/**
 * One sentence on the histogram of the readings' percentiles. The 95% intervals alone would pass a fit whose
 * intervals a few wild readings have widened, so its middle and its lean are judged too.
 */
export function intervalVerdict(fit: Fit): string {
  const quarters = rankShares(fit, 4);
  const [middle, lowerHalf] = [quarters[1] + quarters[2], quarters[0] + quarters[1]];
  const allowed = Math.max(NEAR_ENOUGH, STANDARD_ERRORS * Math.sqrt(0.25 / fit.observations));
  const tails = calibrationVerdict(fit);
  const inMiddle = `${percent(middle)} of the readings fall in the middle half of their predictions`;
  if (middle > 0.5 + allowed) {
    return `The intervals are too wide for most gauges${tails === "narrow" ? ", and too narrow for a few" : ""}: ${inMiddle}.`;
  }
  if (tails === "narrow") return "The intervals are too narrow: the map is less sure than it says.";
  if (middle < 0.5 - allowed) return `The intervals are too narrow for most gauges: only ${inMiddle}.`;
  if (Math.abs(lowerHalf - 0.5) > allowed)
    return `The intervals are off centre: ${percent(lowerHalf)} of the readings fall below their predicted median.`;
  return tails === "wide"
    ? "The intervals are on the cautious side."
    : "The intervals are about as wide as they should be.";
}
