import type { PlotOptions } from "@observablehq/plot";
import { densityCurve, type Support } from "../../checks/density.js";
import { priorSamples, type ThetaSample } from "../../checks/theta-samples.js";
import { type Reported, reportedParameters } from "../../fit/declared.js";
import type { Fit, FitPosterior } from "../../fit/fit.js";
import { weightedQuantiles } from "../../inference/sampling/weighted.js";
import type { Theta } from "../../model/model-data.js";
import type { PlotLibrary } from "../chart/chart.js";
import { roundTicks } from "../chart/ticks.js";
import { shownLength } from "../lengths.js";
import { BLUE, charts, MUTED } from "./chart.js";
import { figure, html, type Markup, verdict } from "./html.js";
import { titleOf } from "./parameters.js";
import { isHeld, shown } from "./text.js";

/** A posterior that keeps this share of its prior's width has been narrowed little. */
const VAGUE_SHARE = 0.7;

/** A number to draw. `of` gives it on the axis's own scale, which is its logarithm if `isLog`. */
interface Curve extends Pick<Reported, "of" | "isLog" | "source"> {
  title: string;
  /** The title without its unit, in lower case. */
  name: string;
  support: Support;
}

function curvesOf(fit: Fit): Curve[] {
  const length = shownLength(fit);
  return reportedParameters(fit).flatMap((parameter): Curve[] => {
    const { unit, estimate, support, of } = parameter;
    if (!support || isHeld(estimate)) return [];
    const suffix = unit ? { length: ` (${length.unit})`, azimuth: " (° from north)" }[unit] : "";
    const named = { ...parameter, title: titleOf(parameter) + suffix, name: titleOf(parameter).toLowerCase() };
    if (unit !== "azimuth") {
      // Lengths are drawn as logarithms, so another unit shifts them.
      const shift = unit === "length" ? Math.log(length.factor) : 0;
      return [{ ...named, of: (theta) => of(theta) + shift, support: { lowest: support[0], highest: support[1] } }];
    }
    // The axis is cut opposite the estimate, so that a direction near north stays in one piece.
    const lowest = 45 * Math.round(estimate.estimate / 45) - 90;
    const turned = (theta: Theta): number => lowest + (((of(theta) || 0) - lowest + 360) % 180);
    return [{ ...named, of: turned, support: { lowest, highest: lowest + 180, wraps: true } }];
  });
}

/** Round numbers, as their logarithms, between two logarithms. */
function logTicks(low: number, high: number): number[] {
  const decades = (high - low) / Math.LN10;
  if (decades < 0.8) return roundTicks(Math.exp(low), Math.exp(high), 5).map(Math.log);
  if (decades > 5) return roundTicks(low / Math.LN10, high / Math.LN10, 5).map((power) => power * Math.LN10);
  const multiples = decades < 1.8 ? [1, 2, 5] : decades < 2.8 ? [1, 3] : [1];
  const powers = Array.from({ length: 7 }, (_, k) => 10 ** (Math.floor(low / Math.LN10) + k));
  const ticks = powers.flatMap((power) => multiples.map((multiple) => Math.log(multiple * power)));
  return ticks.filter((tick) => tick >= low && tick <= high);
}

function panelOf(Plot: PlotLibrary, quantity: Curve, posterior: ThetaSample, prior?: ThetaSample): PlotOptions {
  const { title, of, support, isLog } = quantity;
  const [after, before = []] = [posterior, prior].map(
    (sample) => sample && densityCurve(sample.thetas.map(of), sample.weights, support),
  );
  const ends = [
    ...weightedQuantiles(posterior.thetas.map(of), posterior.weights, [0.002, 0.998]),
    ...(prior ? weightedQuantiles(prior.thetas.map(of), prior.weights, [0.05, 0.95]) : []),
  ];
  const [least, most] = [Math.min(...ends), Math.max(...ends)];
  const isClosed = Number.isFinite(support.highest);
  const low = Number.isFinite(support.lowest) ? support.lowest : least - 0.1 * (most - least);
  const high = isClosed ? support.highest : most + 0.1 * (most - least);
  const axis = isLog
    ? { ticks: logTicks(low, high), tickFormat: (tick: number) => shown(Math.exp(tick)) }
    : support.wraps
      ? { ticks: [0, 1, 2, 3, 4].map((k) => low + 45 * k), tickFormat: (tick: number) => `${(tick + 180) % 180}°` }
      : { ticks: 4 };
  const inView = (curve: [number, number][] = []): [number, number][] => curve.filter(([x]) => x >= low && x <= high);
  return {
    title,
    width: 280,
    height: 130,
    marginLeft: 16,
    marginTop: 6,
    marginBottom: 22,
    x: { domain: [low, high], label: null, ...axis },
    y: { domain: [0, 1], axis: null },
    marks: [
      Plot.areaY(inView(after), { x: "0", y: "1", fill: BLUE, fillOpacity: 0.25 }),
      Plot.line(inView(before), { stroke: MUTED, strokeDasharray: "5 3" }),
      Plot.line(inView(after), { stroke: BLUE, strokeWidth: 2 }),
      Plot.ruleY([0]),
    ],
  };
}

/** The width of the middle 80% of a sample. */
function widthOf({ thetas, weights }: ThetaSample, { of }: Curve): number {
  const [lower, upper] = weightedQuantiles(thetas.map(of), weights, [0.1, 0.9]);
  return upper - lower;
}

function priorVerdict(curves: readonly Curve[], posterior: ThetaSample, priors: Map<string, ThetaSample>): string {
  const vague = curves.filter((curve) => {
    const prior = priors.get(curve.source);
    return prior && widthOf(posterior, curve) > VAGUE_SHARE * widthOf(prior, curve);
  });
  if (vague.length === 0) return "The readings narrow every parameter down, well beyond its prior.";
  return `The readings leave these about as uncertain as the prior does: ${vague.map(({ name }) => name).join("; ")}.`;
}

export async function priorSection(
  Plot: PlotLibrary,
  fit: Fit,
  posterior: FitPosterior,
  sample: ThetaSample | null,
): Promise<Markup> {
  const quantities = curvesOf(fit);
  if (quantities.length === 0) return html`<p>Every parameter was held fixed, so no prior played a part.</p>`;
  if (!sample) return html`<p>The search ended where the posterior has no peak, so its shape is not known.</p>`;
  const priors = priorSamples(posterior);
  const panels = quantities.map((quantity) => panelOf(Plot, quantity, sample, priors.get(quantity.source)));
  const source = posterior.draws ? "the sampler's draws" : "a Gaussian approximation at the mode";
  const flat = quantities.some(({ source }) => !priors.has(source)) && " The flat prior is improper, and has no curve.";
  const caption = html`${verdict(priorVerdict(quantities, sample, priors))} Dashed: the prior. Shaded: the posterior, from ${source}. Both are scaled to one height. Where they
look alike, the data said little and the prior decides.${flat}`;
  return figure(await charts(panels), caption, "small");
}
