import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unusedOption } from "../../base/option-checks.js";
import { countOf, listSome } from "../../base/text.js";
import type { FitStations } from "../../fit/fit.js";
import type { FitSettings } from "./settings.js";

/** A Gaussian model sees a residual this large about once in 30,000 readings. */
const GROSS_SCORE = 4.2;

export function flaggedIds({ ids, flags }: FitStations): string[] {
  return [...new Set(ids.filter((_, i) => flags[i] !== 0))];
}

export function gaugeDoubt(stations: FitStations, { noise, field }: FitSettings): Warning | null {
  const ids = flaggedIds(stations);
  if (ids.length === 0) return null;
  const named = `${countOf(ids.length, "gauge")} (${listSome(ids, 20)})`;
  if (noise !== "gaussian") {
    return {
      code: "suspect-gauges",
      message: `The map gives little weight to ${named}, far from what the neighbours imply. Check the records: a suspect may be a true local extreme.`,
    };
  }
  const isGross =
    field !== "stable-driven" &&
    stations.leaveOneOut.z.some((z, i) => stations.flags[i] !== 0 && Math.abs(z) > GROSS_SCORE);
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

export function chainsDoubt(doubt: Warning, { field }: FitSettings): Warning {
  if (field !== "stable-driven") return doubt;
  const cause =
    "The chains may put the field's peaks in different places, so do not trust the map near extreme readings either.";
  return {
    ...doubt,
    message: `${doubt.message} ${cause} If those readings may be faults, fit with ${option("noise", "stable")} instead.`,
  };
}

export function replicateDoubt({ field }: FitSettings, replicates: number): Warning | null {
  if (field !== "sub-gaussian" || replicates > 1) return null;
  return {
    code: "one-replicate",
    message:
      "One replicate of a sub-Gaussian field cannot be told from a Gaussian field with another sigma, so α and its " +
      `interval are the prior's. Give many fields with ${option("replicate")}, or try ${option("field", "stable-driven")}.`,
  };
}

export function momentNote({ noise, field }: FitSettings): Warning | null {
  if (field === "stable-driven") {
    return {
      code: "no-moments",
      message:
        "A stable-driven field has no sd or DSS, and no mean if α ≤ 1 or the values were transformed, so those are left empty. Errors are those of the median.",
    };
  }
  if (noise === "gaussian") return null;
  return {
    code: "no-moments",
    message:
      "Under stable noise a reading has no sd or DSS, and no mean if α ≤ 1 or the values were transformed, so those are left empty. Errors are those of the median.",
  };
}

/** A tail statement that the chosen prior does not read. */
export function unusedPriorNote({ prior, isotropic, priorRange, priorRatio }: FitSettings): Warning | null {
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
