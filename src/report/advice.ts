// What each warning means for someone who only wants to use the map. The warning's own message gives the particulars.
import type { Warning } from "../base/errors.js";

/** What the report's summary states, and a warning may undermine. */
export type Finding = "reach" | "direction" | "accuracy";

export interface Advice {
  /** "serious": do not use the map as it is. "check": it depends on something that the user can look up. */
  weight: "serious" | "check" | "minor";
  /** Why it matters or does not, and what to do. */
  text: string;
  undermines?: { findings: readonly Finding[]; because: string };
  /** Printed on the picture, which travels without the report. */
  onMap?: string;
}

/** From the gravest. */
export const HEADS: Record<Advice["weight"], string> = {
  serious: "This matters.",
  check: "Check this.",
  minor: "This matters little.",
};

const PATTERN: readonly Finding[] = ["reach", "direction"];
const EVERYTHING: readonly Finding[] = [...PATTERN, "accuracy"];

const ROWS_LEFT_OUT: Advice = {
  weight: "check",
  text: "The map is made without these rows. That is harmless if they are few and scattered; otherwise mend them and fit again.",
};
const CELLS_GUESSED: Advice = {
  weight: "check",
  text: "Some cells could be read in two ways. Compare them with the file: if they were misread, so is the map.",
};
const CHOICE_MADE: Advice = {
  weight: "minor",
  text: "The file left a choice open. If the choice named here is the one you meant, there is nothing to do.",
};
const SHAPES_LEFT_OUT: Advice = {
  weight: "minor",
  text: "Only the outline is affected. See that the map covers the region that you meant.",
};
const ASKED_FOR: Advice = { weight: "minor", text: "You asked for this, so there is nothing to do." };
const MISPLACED: Advice = {
  weight: "serious",
  text: "If the coordinates are not what they were taken for, the gauges are misplaced and so is the map. Check them against the data's source.",
  undermines: { findings: PATTERN, because: "the coordinates may have been misread" },
};
const NO_EFFECT: Advice = { weight: "minor", text: "The map is not affected. Leave it out next time, or correct it." };

const ADVICE: Readonly<Record<string, Advice>> = {
  "not-converged": {
    weight: "serious",
    text: "The computation stopped before it had an answer, so any number here may be wrong. Fit again before you use the map.",
    undermines: { findings: EVERYTHING, because: "the fit did not converge" },
    onMap: "The fit did not converge: do not rely on this map.",
  },
  "family-suggested": {
    weight: "check",
    text: "The readings were treated as measurements that scatter evenly. If they are counts or yes-or-no answers, the map can show impossible values: fit again with the family that the message names.",
  },
  "gross-residuals": {
    weight: "serious",
    text: "A few readings are so far from their neighbours that they can distort the map and widen its intervals. Check those gauges, then fit again as the message says.",
    undermines: { findings: EVERYTHING, because: "a few extreme readings may have distorted the fit" },
    onMap: "A few extreme readings, marked by crosses, may distort this map and its uncertainty.",
  },
  "raster-times": {
    weight: "check",
    text: "If the gauges or the raster stamp their times in another way, each reading meets the rain of another period. Check both sources.",
  },
  "missing-raster": {
    weight: "check",
    text: "On these dates a background is replaced by the gauges alone, and rows that need another covariate are left out.",
  },
  "partial-raster": {
    weight: "minor",
    text: "A short shower in a missing step is not seen, but the gauges still hold it.",
  },
  "background-gaps": {
    weight: "minor",
    text: "Where the background has no value the map shows less detail, and its intervals are wider. A seam may show at the edge.",
  },
  "background-unused": {
    weight: "check",
    text: "The map is sound, but it is that of the gauges alone. Check that the background is for this place and period.",
  },
  "background-suffices": {
    weight: "minor",
    text: "The map has the background's pattern, scaled to the gauges. That is what a good background gives, so there is nothing to do.",
    undermines: { findings: PATTERN, because: "the background leaves no pattern to explain" },
  },
  "background-scale": {
    weight: "serious",
    text: "The background is taken to be roughly right, so one in another unit or for another period bends the map. Convert it and fit again.",
    undermines: { findings: ["accuracy"], because: "the background is not on the readings' scale" },
  },
  "covariate-held": {
    weight: "serious",
    text: "The map leaves out what the covariate does, so its highs and lows can be in the wrong places. Draw it again with the covariate's raster.",
    onMap:
      "The map does not show the real values: a covariate has no raster, so highs and lows can be in the wrong places.",
  },
  "raster-disagrees": {
    weight: "serious",
    text: "The map applies what was learned from the stations' column to a raster that holds something else. Correct the raster, and draw the map again.",
    onMap: "A covariate's raster contradicts the stations' own values: do not rely on this map.",
  },
  "raster-voids": {
    weight: "serious",
    text: "A marker for missing data seems to have been fitted as a real value. Declare it, and fit again.",
  },
  "covariate-out-of-range": {
    weight: "serious",
    text: "The covariate's effect is carried far beyond anything that the gauges show. Check the raster, and disregard the map at those places.",
    onMap: "In places a covariate lies far outside the stations' range, and the map is not to be trusted there.",
  },
  "no-spatial-structure": {
    weight: "serious",
    text: "The map says little more than the average of the readings, or than its covariates if it has any. Check that the right columns were used; if they were, the gauges are too far apart for this quantity.",
    undermines: { findings: PATTERN, because: "the readings show no spatial pattern" },
    onMap: "The readings show no spatial pattern, so this map says little more than their average and any covariates.",
  },
  "mixed-dates": {
    weight: "serious",
    text: "The map blends several dates, and is true of none. Fit each date apart, unless you meant to blend them.",
    undermines: { findings: EVERYTHING, because: "several dates were fitted as one" },
    onMap: "Readings of several dates are blended in this map.",
  },
  "uneven-coverage": {
    weight: "check",
    text: "The map's values are little affected, but its intervals promise too much in the part that is named. Widen them there before you rely on them.",
    undermines: { findings: ["accuracy"], because: "the intervals are too narrow in part of the region" },
  },
  "unbounded-coefficient": {
    weight: "serious",
    text: "The covariates predict some readings perfectly, so a coefficient has no best value. Fit again with priors.",
    undermines: { findings: EVERYTHING, because: "a coefficient has no best value" },
  },
  "poor-predictions": {
    weight: "serious",
    text: "The average of all readings would predict better than this map. Fit again with another transform or family.",
    undermines: { findings: EVERYTHING, because: "the model predicts left-out readings badly" },
    onMap: "This model predicts left-out readings badly.",
  },
  "mesh-too-coarse": {
    weight: "serious",
    text: "The map is smoother than the data, and its uncertainty is off. Fit again with smaller triangles.",
    undermines: { findings: PATTERN, because: "the mesh is too coarse" },
    onMap: "The mesh is too coarse, so this map is smoother than the data.",
  },
  "crs-doubtful": {
    weight: "serious",
    text: "If the coordinate system is wrong, so are the map's place on Earth and its distances. Check it against the data's source.",
    undermines: { findings: PATTERN, because: "the coordinate system may be wrong" },
  },
  "negative-predictions": {
    weight: "check",
    text: "If the quantity cannot be negative, the low parts of the map are wrong. Fit it as an amount.",
    onMap: "The map falls below zero in places, though no reading does.",
  },
  "nearly-dry": {
    weight: "check",
    text: "The map shows where rain was measured, but the size and shape of the showers are guesses. Use it for this day only, and quote no range.",
    undermines: { findings: PATTERN, because: "too few gauges are wet" },
    onMap: "Very few gauges are wet, so the size and shape of the showers are guesses.",
  },
  "all-dry": {
    weight: "check",
    text: "This is right if no rain fell. Check that the zeros do not stand for missing readings.",
    onMap: "Every gauge is dry. Showers between the gauges cannot be seen.",
  },
  "suspect-gauges": {
    weight: "check",
    text: "The map may be wrong close to these gauges, and is sound elsewhere. Look up their records.",
  },
  "range-unidentified": {
    weight: "check",
    text: "You can use the map between the gauges. Do not quote the range, or trust the map far outside the network.",
    undermines: { findings: ["reach"], because: "the readings barely determine the range" },
  },
  "stations-on-line": {
    weight: "check",
    text: "The map is only supported along the line of the gauges. Do not use it far to either side.",
    undermines: { findings: ["direction"], because: "the gauges lie along a line" },
  },
  "thin-field": {
    weight: "check",
    text: "The map is usable, but the pattern is probably more stretched than reported. Fit again on the default mesh before you quote it.",
    undermines: { findings: PATTERN, because: "the mesh does not suit so stretched a pattern" },
  },
  "distorted-crs": {
    weight: "check",
    text: "The map is usable, but its distances are not true ones. Fit in longitude and latitude, or on the sphere, before you quote a range.",
    undermines: { findings: ["reach"], because: "the coordinate system distorts lengths" },
  },
  "sphere-chosen": { weight: "minor", text: "Distances are then true everywhere, so there is nothing to do." },
  "station-on-barrier": {
    weight: "check",
    text: "These gauges add little to the map. If they stand in the water, the coast is drawn too coarsely there.",
  },
  "coast-changed": {
    weight: "check",
    text: "At the places named, the map joins what the barrier parts, or parts what a channel joins. Elsewhere it is not affected.",
  },
  "prior-out-of-scale": {
    weight: "check",
    text: "A prior in the wrong unit can decide the range, and with it the map. Check the unit.",
    undermines: { findings: ["reach"], because: "the prior on the range is far out of scale" },
  },
  "scales-not-separated": {
    weight: "minor",
    text: "The map is sound, and one scale would give much the same. Do not quote either range.",
    undermines: { findings: ["reach"], because: "the two scales cannot be told apart" },
  },
  "unresolved-structure": {
    weight: "check",
    text: "The map misses detail that the readings hold. Fit again as the message says if that detail matters to you.",
  },
  "broad-structure": {
    weight: "check",
    text: "The map is sound near gauges, but may be too sure in wide gaps. Fit again as the message says if you need those.",
  },
  "buffer-too-narrow": {
    weight: "check",
    text: "The uncertainty is too large near the map's edge. Fit again with a wider margin if you need that part.",
  },
  "rain-like-values": {
    weight: "check",
    text: "If these are amounts of rain, fit them as rain for truer intervals. Otherwise there is nothing to do.",
  },
  "exact-values": {
    weight: "check",
    text: "Measured values are never this regular. Check that the right column was used.",
    undermines: { findings: EVERYTHING, because: "some values hold no variation to learn from" },
  },
  "lone-level": {
    weight: "check",
    text: "The map is little affected, but the scores are. Merge the rare level with another.",
    undermines: { findings: ["accuracy"], because: "a category has a level with one reading" },
  },
  "collinear-covariates": {
    weight: "minor",
    text: "The map is sound, but the separate effects of these covariates mean little. Drop one before you quote them.",
  },
  "far-station": {
    weight: "check",
    text: "A gauge far from the rest usually has a slip in its coordinates. Check them.",
  },
  "shared-place": {
    weight: "minor",
    text: "Two gauges at one place are harmless, but a copied row counts twice. Remove any copy.",
  },
  "outside-mesh": {
    weight: "minor",
    text: "These places are too far from the gauges to map, and are left blank. The rest of the map is not affected.",
  },
  "no-moments": {
    weight: "minor",
    text: "This is normal with heavy tails, and nothing needs mending. Use the median and the interval.",
  },
  "one-replicate": { weight: "minor", text: "The map is sound. Do not quote the field's α." },
  "one-replicate-shown": {
    weight: "minor",
    text: "The maps are of this one only, while the other findings are of all. There is nothing to mend.",
  },
  "new-period": {
    weight: "minor",
    text: "The map of a time without readings is nearly the usual one. There is nothing to mend.",
  },
  "time-windows": {
    weight: "minor",
    text: "The maps use every reading. Only the parameters are a little less certain than they could be.",
  },
  "uneven-dry-limit": {
    weight: "check",
    text: "Daily maps hardly change. Fit again with a higher dry limit before you fill these gauges' gaps or add up their totals.",
  },
  "partial-sum": {
    weight: "check",
    text: "This total is of a part of its month or year. Do not compare it with whole ones.",
  },
  "zero-threshold": {
    weight: "check",
    text: "The chance of more than zero is not the chance of rain. Use the chance of rain, or a small threshold.",
  },
  "excluded-stations": ASKED_FOR,
  "filtered-rows": ASKED_FOR,
  "copied-rows": { weight: "minor", text: "Each reading is used once, so the map is sound." },
  "quality-flags": {
    weight: "check",
    text: "The map uses readings that their source may distrust. Look up what the flags mean, and leave out the bad ones.",
  },
  "could-be-degrees": { ...MISPLACED, weight: "check" },
  "could-be-minutes": MISPLACED,
  "mixed-zones": MISPLACED,
  "coarse-coordinates": { ...MISPLACED, weight: "check" },
  "possible-total": CELLS_GUESSED,
  "id-chosen": CHOICE_MADE,
  "missing-covariate": {
    weight: "check",
    text: "Gauges without the covariate are not used, and places without it are left blank. Fill the gaps if you need them.",
  },
  "missing-values": ROWS_LEFT_OUT,
  "missing-coordinates": ROWS_LEFT_OUT,
  "missing-error": ROWS_LEFT_OUT,
  "missing-replicate": ROWS_LEFT_OUT,
  "unknown-station": ROWS_LEFT_OUT,
  "skipped-lines": ROWS_LEFT_OUT,
  "impossible-dates": ROWS_LEFT_OUT,
  "short-rows": CELLS_GUESSED,
  "long-rows": CELLS_GUESSED,
  "odd-dates": CELLS_GUESSED,
  "trace-values": CELLS_GUESSED,
  "suspect-code": CELLS_GUESSED,
  "thousands-separator": CELLS_GUESSED,
  "merged-levels": CELLS_GUESSED,
  "coordinates-chosen": CHOICE_MADE,
  "sheet-chosen": CHOICE_MADE,
  "raster-in-degrees": CHOICE_MADE,
  "features-skipped": SHAPES_LEFT_OUT,
  "region-loops-ignored": SHAPES_LEFT_OUT,
  "areas-outside-stations": SHAPES_LEFT_OUT,
  "unused-option": NO_EFFECT,
  "unused-raster": NO_EFFECT,
};

/** A code without a row is never called harmless. */
const UNKNOWN: Advice = {
  weight: "check",
  text: "This may affect the map. Read the message, and follow it if it applies to your data.",
};

export function adviceOn(code: string): Advice {
  return Object.hasOwn(ADVICE, code) ? ADVICE[code] : UNKNOWN;
}

export function hasWarning({ warnings }: { warnings: readonly Warning[] }, code: string): boolean {
  return warnings.some((warning) => warning.code === code);
}

/** Whether the readings show too little pattern for the fitted range to mean anything. */
export function isBlind(fit: { warnings: readonly Warning[] }): boolean {
  return ["no-spatial-structure", "background-suffices", "nearly-dry"].some((code) => hasWarning(fit, code));
}

/** The reasons, if any, not to rely on a finding. */
export function doubtsAbout(finding: Finding, warnings: readonly Warning[]): string[] {
  const reasons = warnings.flatMap(({ code }) => {
    const { undermines } = adviceOn(code);
    return undermines?.findings.includes(finding) ? [undermines.because] : [];
  });
  return [...new Set(reasons)];
}

/** The warnings of a fit and of its map, with none said twice. The command and the report both give just these. */
export function warningsOf(fit: { warnings: readonly Warning[] }, map: { warnings: readonly Warning[] }): Warning[] {
  // A map words the lack of moments in its own way, but adds nothing.
  const isRepeat = ({ code, message }: Warning): boolean =>
    fit.warnings.some((earlier) => earlier.code === code && (earlier.message === message || code === "no-moments"));
  return [...fit.warnings, ...map.warnings.filter((warning) => !isRepeat(warning))];
}
