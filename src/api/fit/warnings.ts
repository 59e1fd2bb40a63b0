import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unusedOption } from "../../base/option-checks.js";
import { countOf, listSome } from "../../base/text.js";
import { suspectIds } from "../../checks/suspects.js";
import type { FitStations, Scores } from "../../fit/fit.js";
import type { Traits } from "../../model/parts.js";
import { dot } from "../../numeric/statistics.js";
import { criterionOf } from "./model-spec.js";
import type { FitSettings } from "./settings.js";

/** A Gaussian model sees a residual this large about once in 30,000 readings. */
const GROSS_SCORE = 4.2;
/** Every long record has some such residuals. They count when they hold this share of the squared scores. */
const GROSS_SHARE = 0.01;
const PRIOR_OPTIONS = ["priorRange", "priorRatio", "priorField", "priorNoise", "coefficientPrecision"] as const;

export function flaggedIds({ ids, flags }: FitStations): string[] {
  return [...new Set(ids.filter((_, i) => flags[i] !== 0))];
}

export function gaugeDoubt(stations: FitStations, traits: Traits, isRecord = false): Warning | null {
  const ids = suspectIds(stations);
  if (ids.length === 0) return null;
  const named = `${countOf(ids.length, "gauge")} (${listSome(ids, 20)})`;
  if (traits.discountsOutliers) {
    return {
      code: "suspect-gauges",
      message: `The map gives little weight to ${named}, far from what the neighbours imply. Check the records: a suspect may be a true local extreme.`,
    };
  }
  const scores = stations.leaveOneOut.z;
  const gross = scores.filter((z, i) => stations.flags[i] !== 0 && Math.abs(z) > GROSS_SCORE);
  const isGross =
    !traits.hasPeaks && !traits.linkName && dot(gross, gross) > (isRecord ? GROSS_SHARE * scores.length : 0);
  const remedy = isGross
    ? `Residuals this gross bend a Gaussian map: fit with ${option("noise", "stable")}, or leave faulty gauges out with ${option("exclude")}.`
    : `Check the records, and leave a faulty gauge out with ${option("exclude")}.`;
  return {
    code: isGross ? "gross-residuals" : "suspect-gauges",
    message: `The neighbours contradict ${named}. ${remedy}`,
  };
}

export const UNSETTLED: Warning = {
  code: "not-converged",
  message:
    "The fit has not converged: expectation propagation did not settle, as when neighbouring gauges contradict each " +
    `other and either could be right. The estimates may be off. Use ${option("method", "mcmc")}, or leave the suspects out with ${option("exclude")}.`,
};

export function chainsDoubt(doubt: Warning, { chainsAdvice }: Traits): Warning {
  return chainsAdvice ? { ...doubt, message: `${doubt.message} ${chainsAdvice}` } : doubt;
}

/** Only where the map, or a score that is shown, is left empty. */
export function momentNote({ placeLacks, readingLacks }: Traits, { crps }: Scores): Warning | null {
  if (!placeLacks && (!readingLacks || crps !== null)) return null;
  const message = placeLacks
    ? `${placeLacks} no sd or DSS, and no mean if α ≤ 1 or the values were transformed, so those are left empty. Errors are those of the median.`
    : `${readingLacks} so heavy a tail, after this transform, that its CRPS is infinite and is left empty. Compare fits by their interval scores.`;
  return { code: "no-moments", message };
}

/** A tail statement that the chosen prior does not read. */
export function unusedPriorNote(settings: FitSettings): Warning | null {
  const { prior, isotropic, priorRange, priorRatio, method, family } = settings;
  if (criterionOf(method)) {
    const given = PRIOR_OPTIONS.filter((name) => settings[name] !== undefined).map((name) => option(name));
    if (prior !== "pc") given.unshift(option("prior"));
    return given.length > 0 ? unusedOption(given, `with ${option("method", method)}`) : null;
  }
  if (family && settings.priorNoise) return unusedOption([option("priorNoise")], `with ${option("family", family)}`);
  const isFlat = prior === "uniform";
  const unused = [
    isFlat && priorRange && option("priorRange"),
    (isFlat || isotropic) && priorRatio && option("priorRatio"),
  ];
  const flags = unused.filter((flag) => typeof flag === "string");
  return flags.length === 0
    ? null
    : unusedOption(flags, `with ${isFlat ? option("prior", "uniform") : option("isotropic")}`);
}
