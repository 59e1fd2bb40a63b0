import { countOf, listSome } from "../../base/text.js";
import { suspectIds } from "../../checks/suspects.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { groundText } from "../../fit/ground-text.js";
import { choiceSentences, variationSentences } from "../../fit/variation-text.js";
import { doubtsAbout, type Finding, hasWarning, isBlind } from "../advice.js";
import { shownLength } from "../lengths.js";
import type { ReportContent } from "./content.js";
import { html, type Markup } from "./html.js";
import { intervalVerdict } from "./intervals.js";
import {
  amountText,
  axisText,
  azimuthIntervalText,
  degreesText,
  isAnyDirection,
  isHeld,
  lengthText,
  percent,
  shortName,
  shown,
} from "./text.js";
import { timePoint } from "./time.js";
import { warningPoint } from "./warnings.js";

/** A finding, led by the warnings that undermine it. */
function qualified({ warnings }: ReportContent, finding: Finding, head: string, text: Markup): Markup {
  const doubts = doubtsAbout(finding, warnings);
  if (doubts.length === 0) return html`<b>${head}.</b> ${text}`;
  return html`<b>${head}.</b> <em class="doubt">In doubt, because ${doubts.join(", and ")}.</em> ${text}`;
}

function dataPoint({ fit, quantity }: ReportContent): Markup {
  const { replicates, posterior } = stateOf(fit);
  const { column, minimum, maximum } = fit.value;
  const groups = replicates && ` over ${countOf(replicates.names.length, "value")} of ${shortName(replicates.column)}`;
  const dry = posterior?.data.dry?.reduce((total, isDry) => total + isDry, 0) ?? 0;
  return html`<b>The data.</b> ${countOf(fit.observations, "reading")} of ${shortName(column)}${groups}, from
${shown(minimum, 6)} to ${amountText(quantity, maximum, 6)}.${dry > 0 && ` Of these, ${countOf(dry, "is dry", "are dry")}.`}
${quantity.unit === null && "Results are in that column's unit."}`;
}

function backgroundPoint({ fit }: ReportContent): Markup | null {
  const column = fit.model.background;
  const slope = stateOf(fit).background && column !== undefined && fit.coefficients[column];
  if (!slope) return null;
  const verdict = slope.lower > 0 ? "so it lends the map its detail" : "so the gauges do not show that it helps";
  return html`<b>The background.</b> The readings are merged with ${shortName(column)}. On the fitted scale they rise by
${shown(slope.estimate, 2)} for each unit of it (95% interval ${shown(slope.lower, 2)} to ${shown(slope.upper, 2)}), ${verdict}.`;
}

function reachPoint(fit: Fit): Markup {
  const { range, broad } = fit.parameters;
  if (isBlind(fit)) {
    return html`The readings show too little pattern to tell how far a gauge's information carries.`;
  }
  const interval = isHeld(range)
    ? "held fixed"
    : `95% interval ${shown(shownLength(fit).factor * range.lower)} to ${lengthText(fit, range.upper)}`;
  const wider = broad && ` A second pattern reaches about ${lengthText(fit, broad.range.estimate)}.`;
  return html`${broad ? "In the local pattern, a" : "A"} gauge says little about places more than about
${lengthText(fit, range.estimate)} away (${interval}).${wider}`;
}

function directionPoint(fit: Fit): Markup {
  const { azimuthDegrees: azimuth, ratio, rangeLong, rangeShort } = fit.parameters;
  if (!azimuth) return html`The model was told to treat all directions alike.`;
  if (isAnyDirection(azimuth)) return html`The readings show no clear direction.`;
  const held = [isHeld(azimuth) && "direction", isHeld(ratio) && "stretch"].filter(Boolean);
  const given = held.length > 0 && ` The ${held.join(" and the ")} ${held.length > 1 ? "were" : "was"} held fixed.`;
  const evidence = !fit.directionFound && !isHeld(ratio) && " The readings would also allow no stretch at all.";
  const interval = !isHeld(azimuth) && `; 95% interval ${azimuthIntervalText(azimuth)}`;
  return html`The fitted pattern is stretched ${shown(ratio.estimate, 2)} times along the line from
${axisText(azimuth.estimate)} (${degreesText(azimuth.estimate)}${interval}). It reaches ${lengthText(fit, rangeLong.estimate)} that way,
and ${lengthText(fit, rangeShort.estimate)} across.${given}${evidence}`;
}

function accuracyPoint({ fit, map, quantity }: ReportContent): Markup {
  const { mae, coverage95 } = fit.scores;
  const held =
    hasWarning(map, "covariate-held") &&
    " These scores use the gauges' own covariates, and do not hold for the map below.";
  return html`Predicted from the others, a reading is missed by ${amountText(quantity, mae)} on average. The 95% intervals
for a reading hold ${percent(coverage95)} of the readings. ${intervalVerdict(fit)}${held}`;
}

function tailPoint({ parameters: { noiseAlpha, fieldAlpha } }: Fit): Markup | null {
  const parts = [
    noiseAlpha && `gross errors in single readings (α = ${shown(noiseAlpha.estimate)})`,
    fieldAlpha && `extremes in the pattern itself (α = ${shown(fieldAlpha.estimate)})`,
  ].filter(Boolean);
  if (parts.length === 0) return null;
  return html`<b>Heavy tails.</b> The model allows for ${parts.join(" and ")}. An α of 2 means none, and a lower one means more.`;
}

function groundPoint(fit: Fit): Markup | null {
  const sentences = groundText(fit);
  return sentences.length > 0 ? html`<b>Distances.</b> ${sentences.join(" ")}` : null;
}

function choicePoint(fit: Fit): Markup | null {
  const sentences = [...choiceSentences(fit), ...variationSentences(fit, shownLength(fit))];
  return sentences.length > 0 ? html`<b>The model.</b> ${sentences.join(" ")}` : null;
}

function gaugePoint({ stations, model }: Fit): Markup {
  const suspects = suspectIds(stations);
  const overTime =
    model.time &&
    html` Faults that last show only over the whole record: run <code>anisofield check</code> on this fit.`;
  const none = model.time ? "No single reading" : "None";
  if (suspects.length === 0) return html`<b>Gauges.</b> ${none} is contradicted by its neighbours.${overTime}`;
  return html`<b>Gauges.</b> <a href="#gauges">Check ${countOf(suspects.length, "gauge")}</a> that the neighbours
contradict${suspects.length > 1 && ", worst first"}: ${listSome(suspects.map(shortName), 5)}.${overTime}`;
}

export function summarySection(content: ReportContent): Markup {
  const { fit } = content;
  const points = stateOf(fit).posterior
    ? [
        dataPoint(content),
        backgroundPoint(content),
        choicePoint(fit),
        qualified(content, "reach", "Reach", reachPoint(fit)),
        qualified(content, "direction", "Direction", directionPoint(fit)),
        groundPoint(fit),
        timePoint(fit),
        tailPoint(fit),
        qualified(content, "accuracy", "Accuracy", accuracyPoint(content)),
        gaugePoint(fit),
      ]
    : [html`<b>Every gauge is dry.</b> No model was fitted, and the map is zero everywhere.`, dataPoint(content)];
  const items = [...points, warningPoint(content)].map((point) => point && html`<li>${point}</li>\n`);
  return html`<ul class="summary">${items}</ul>`;
}
