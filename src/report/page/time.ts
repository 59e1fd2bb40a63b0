import { countOf } from "../../base/text.js";
import { stepText } from "../../fit/declared.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { boundsOf } from "../../geo/polygon.js";
import { html, type Markup } from "./html.js";
import { lengthText, percent, shown } from "./text.js";

/** The gauges see only the slope of a field that reaches past them all, so its variance says little of theirs. */
function isTrend(fit: Fit, range: number): boolean {
  const { posterior, frame } = stateOf(fit);
  if (!posterior || frame.geometry === "sphere") return false;
  const { west, south, east, north } = boundsOf(posterior.data.points);
  return range > Math.hypot(east - west, north - south);
}

/** What carries over from one period to the next, and how much of the variation lasts. */
export function timePoint(fit: Fit): Markup | null {
  const { time } = fit.model;
  if (!time) return null;
  const { timeCorrelation, lasting, station, sigmaField, sigmaNoise } = fit.parameters;
  const step = stepText(time);
  const halving = timeCorrelation && Math.log(0.5) / Math.log(timeCorrelation.estimate);
  const carried = {
    independent: "The pattern is new in each period.",
    "random-walk": `The pattern changes as a random walk, by a sigma of ${shown(sigmaField.estimate)} over ${step}.`,
    ar1: `The pattern follows an autoregression, with a correlation of ${shown(timeCorrelation?.estimate ?? 0)} over ${step}.`,
  }[time.model];
  const fading =
    halving &&
    halving >= 2 &&
    halving < Infinity &&
    ` Half of it has faded after ${countOf(Math.round(halving), "such step")}.`;
  const pattern = lasting && !isTrend(fit, lasting.range.estimate) ? lasting : undefined;
  const [ofField, ofStation] = [pattern?.sigmaField, station?.sigma].map((sigma) => (sigma?.estimate ?? 0) ** 2);
  const total = ofField + ofStation + sigmaField.estimate ** 2 + sigmaNoise.estimate ** 2;
  const lasts = [
    lasting && !pattern && " A smooth trend across the whole network lasts.",
    pattern &&
      ` A pattern that reaches about ${lengthText(fit, pattern.range.estimate)} lasts, and holds ${percent(ofField / total)} of the variance.`,
    station && ` Each gauge's own lasting effect holds ${percent(ofStation / total)} of the variance.`,
  ];
  return html`<b>Time.</b> ${carried}${fading}${lasts}`;
}
