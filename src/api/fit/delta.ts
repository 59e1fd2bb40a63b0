// A delta model's two fits, joined into one.

import type { Warning } from "../../base/errors.js";
import { coverageByGroup, coverageDoubt, errorDoubt } from "../../checks/coverage.js";
import { averageScores, checkReadings, readingScores } from "../../checks/scores.js";
import { AMOUNT, type FitSummary } from "../../fit/fit.js";
import type { Predictive } from "../../model/likelihood/predictive.js";
import type { Fixed } from "../../model/model-data.js";
import { prefixed } from "../../model/parameters/parameter.js";
import { partsOf } from "../../model/registry.js";
import type { FitInput, Fitted } from "./findings.js";
import { flaggedIds, gaugeDoubt } from "./warnings.js";

type Covariance = FitSummary["coefficientCovariance"];

/** Warnings that weigh predictions against the readings, which neither part predicts alone. */
const OF_THE_WHOLE = ["suspect-gauges", "poor-predictions", "uneven-coverage"];

/** A held value is for both parts, unless the amount has its own. The dispersion is the amount's alone. */
function fixedOfParts(fixed: Fixed): Fixed[] {
  const entries = Object.entries(fixed);
  const own = entries.filter(([key]) => key.startsWith(`${AMOUNT}.`));
  const both = entries.filter((entry) => !own.includes(entry));
  return [
    both.filter(([key]) => key !== "dispersion"),
    [...both, ...own.map(([key, value]) => [key.slice(AMOUNT.length + 1), value])],
  ].map(Object.fromEntries);
}

function sideBySide(first: Covariance, second: Covariance): Covariance {
  if (!first || !second) return undefined;
  const zeros = first.names.map(() => 0);
  return {
    names: [...first.names, ...second.names.map((name) => prefixed(AMOUNT, name))],
    matrix: [...first.matrix.map((row) => [...row, ...zeros]), ...second.matrix.map((row) => [...zeros, ...row])],
  };
}

/** One that both parts give stands once, and the others say whose they are. */
function joinedWarnings(presence: Warning[], amount: Warning[]): Warning[] {
  const named = (own: Warning[], others: Warning[], part: string): Warning[] =>
    own
      .filter(({ code }) => !OF_THE_WHOLE.includes(code))
      // A pattern in either part is a pattern in the map.
      .filter(({ code }) => code !== "no-spatial-structure" || others.some((other) => other.code === code))
      .map(({ code, message }) => ({
        code,
        message: others.some((other) => other.message === message) ? message : `${part}: ${message}`,
      }));
  const all = [...named(presence, amount, "Presence"), ...named(amount, presence, "Amount")];
  return [...new Map(all.map((warning) => [warning.message, warning])).values()];
}

export async function fitDelta(input: FitInput, fitPart: (input: FitInput) => Promise<Fitted>): Promise<Fitted> {
  const { settings } = input;
  const [ofPresence, ofAmount] = fixedOfParts(settings.fix);
  const presence = await fitPart({ ...input, settings: { ...settings, fix: ofPresence } });
  // Where the presence was too costly to sample, so is the amount.
  const method = presence.findings.method === "mode" ? "mode" : settings.method;
  const amount = await fitPart({ ...input, settings: { ...settings, fix: ofAmount, part: 1, method } });
  const [first, second] = [presence.findings, amount.findings];
  const law = amount.law.times?.(presence.law) as Predictive;
  const leaveOneOut = await checkReadings(law, input.stations.values, settings);
  const flags = second.stations.flags.map((flag, i) => flag || first.stations.flags[i]);
  const stations = { ...first.stations, leaveOneOut, flags };
  const { dispersion, sigmaNoise: _none, ...positive } = second.parameters;
  const total = (key: "logLikelihood" | "logPosterior" | "aic"): number | null =>
    typeof first[key] === "number" && typeof second[key] === "number" ? first[key] + second[key] : null;
  const { traits } = partsOf(amount.posterior.data.spec);
  const own = readingScores(leaveOneOut, stations.values, null);
  const scores = { ...averageScores(own), ...coverageByGroup(presence.posterior.data, own.covered) };
  const doubts = [errorDoubt(scores, stations.values, true), coverageDoubt(scores), gaugeDoubt(stations, traits)];
  const ofSecond = Object.entries(second.coefficients).map(([name, value]) => [prefixed(AMOUNT, name), value]);
  const findings = {
    ...first,
    converged: first.converged && second.converged,
    mesh: first.mesh.vertices < second.mesh.vertices ? second.mesh : first.mesh,
    parameters: { ...first.parameters, dispersion, positive },
    coefficients: { ...first.coefficients, ...Object.fromEntries(ofSecond) },
    ...(first.perReplicate && {
      perReplicate: first.perReplicate.map((own, r) => ({ ...own, positiveLevel: second.perReplicate?.[r].level })),
    }),
    ...(first.terms &&
      second.terms && {
        terms: [...first.terms, ...second.terms.map((term) => ({ ...term, name: prefixed(AMOUNT, term.name) }))],
      }),
    logLikelihood: total("logLikelihood"),
    logPosterior: total("logPosterior"),
    ...(first.coefficientCovariance && {
      aic: total("aic"),
      coefficientCovariance: sideBySide(first.coefficientCovariance, second.coefficientCovariance),
    }),
    scores,
    sampler:
      Number(second.sampler?.effectiveSize) < Number(first.sampler?.effectiveSize) ? second.sampler : first.sampler,
    flagged: flaggedIds(stations),
    warnings: [...joinedWarnings(first.warnings, second.warnings), ...doubts.filter((doubt) => doubt !== null)],
    stations,
  };
  return { findings, posterior: { ...presence.posterior, amount: amount.posterior }, law };
}
