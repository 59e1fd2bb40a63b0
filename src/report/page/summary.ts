import { countOf, listSome } from "../../base/text.js";
import { calibrationVerdict } from "../../checks/calibration.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { html, type Markup } from "./html.js";
import { axisText, degreesText, isAnyDirection, isHeld, lengthText, percent, shortName, shown } from "./text.js";

/** Warnings after which the fitted range and direction mean little. */
const BLIND = ["no-spatial-structure", "nearly-dry"];

function dataPoint(fit: Fit): Markup {
  const { replicates, posterior } = stateOf(fit);
  const { column, minimum, maximum } = fit.value;
  const groups = replicates && ` over ${countOf(replicates.names.length, "value")} of ${shortName(replicates.column)}`;
  const dry = posterior?.data.dry?.reduce((total, isDry) => total + isDry, 0) ?? 0;
  return html`<b>The data.</b> ${countOf(fit.observations, "reading")} of ${shortName(column)}${groups}, from
${shown(minimum, 6)} to ${shown(maximum, 6)}.${dry > 0 && ` Of these, ${countOf(dry, "is dry", "are dry")}.`}
Results are in that column's unit.`;
}

function reachPoint(fit: Fit): Markup {
  const { range, broad } = fit.parameters;
  if (fit.warnings.some(({ code }) => BLIND.includes(code))) {
    return html`<b>Reach.</b> The readings show too little pattern to tell how far a gauge's information carries.`;
  }
  const interval = isHeld(range) ? "held fixed" : `95% interval ${shown(range.lower)} to ${shown(range.upper)}`;
  const wider = broad && ` A second pattern reaches about ${lengthText(fit, broad.range.estimate)}.`;
  return html`<b>Reach.</b> ${broad ? "In the local pattern, a" : "A"} gauge says little about places more than about
${lengthText(fit, range.estimate)} away (${interval}).${wider}`;
}

function directionPoint(fit: Fit): Markup {
  const { azimuthDegrees: azimuth, ratio, rangeLong, rangeShort } = fit.parameters;
  if (!azimuth) return html`<b>Direction.</b> The model was told to treat all directions alike.`;
  if (isAnyDirection(azimuth)) return html`<b>Direction.</b> The readings show no clear direction.`;
  const held = [isHeld(azimuth) && "direction", isHeld(ratio) && "stretch"].filter(Boolean);
  const given = held.length > 0 && ` The ${held.join(" and the ")} ${held.length > 1 ? "were" : "was"} held fixed.`;
  const evidence = !fit.directionFound && !isHeld(ratio) && " The readings would also allow no stretch at all.";
  return html`<b>Direction.</b> The pattern is stretched ${shown(ratio.estimate, 2)} times along the line from
${axisText(azimuth.estimate)} (${degreesText(azimuth.estimate)}). It reaches ${lengthText(fit, rangeLong.estimate)} that way,
and ${lengthText(fit, rangeShort.estimate)} across.${given}${evidence}`;
}

function accuracyPoint(fit: Fit): Markup {
  const { mae, coverage95 } = fit.scores;
  const verdict = {
    right: "about as they should",
    narrow: "so they are too narrow: the map is less sure than it says",
    wide: "so they are on the cautious side",
  }[calibrationVerdict(fit)];
  return html`<b>Accuracy.</b> Predicted from the others, a reading is missed by ${shown(mae)} on average. The 95%
intervals hold ${percent(coverage95)} of the readings, ${verdict}.`;
}

function tailPoint({ parameters: { noiseAlpha, fieldAlpha } }: Fit): Markup | null {
  const parts = [
    noiseAlpha && `gross errors in single readings (α = ${shown(noiseAlpha.estimate)})`,
    fieldAlpha && `extremes in the pattern itself (α = ${shown(fieldAlpha.estimate)})`,
  ].filter(Boolean);
  if (parts.length === 0) return null;
  return html`<b>Heavy tails.</b> The model allows for ${parts.join(" and ")}. An α of 2 means none, and a lower one means more.`;
}

function gaugePoint({ flagged }: Fit): Markup {
  if (flagged.length === 0) return html`<b>Gauges.</b> None is contradicted by its neighbours.`;
  return html`<b>Gauges.</b> <a href="#gauges">Check ${countOf(flagged.length, "gauge")}</a> that the neighbours contradict:
${listSome(flagged.map(shortName), 5)}.`;
}

export function summarySection(fit: Fit): Markup {
  const warningCount = fit.warnings.length;
  const points = stateOf(fit).posterior
    ? [dataPoint(fit), reachPoint(fit), directionPoint(fit), tailPoint(fit), accuracyPoint(fit), gaugePoint(fit)]
    : [html`<b>Every gauge is dry.</b> No model was fitted, and the map is zero everywhere.`, dataPoint(fit)];
  if (warningCount > 0) {
    points.push(
      html`<b>Warnings.</b> <a href="#warnings">Read ${countOf(warningCount, "warning")}</a> before using the map.`,
    );
  }
  return html`<ul class="summary">${points.map((point) => point && html`<li>${point}</li>\n`)}</ul>`;
}
