import type { PlotOptions } from "@observablehq/plot";
import { shapeFromVector } from "../../../priors/anisotropy.js";
import type { ThetaSample } from "../../checks/theta-samples.js";
import { estimateAt, fieldNames, type Reported, tabledParameters, traitsOf } from "../../fit/declared.js";
import type { Fit } from "../../fit/fit.js";
import { systematicResample } from "../../inference/sampling/weighted.js";
import type { Estimate } from "../../model/parameters/estimates.js";
import { fieldShape } from "../../model/parameters/field-shape.js";
import { prefixed } from "../../model/parameters/parameter.js";
import { Random } from "../../numeric/random.js";
import { quantile } from "../../numeric/statistics.js";
import { doubtsAbout } from "../advice.js";
import type { PlotLibrary } from "../chart/chart.js";
import { type ShownLength, shownLength } from "../lengths.js";
import { BLUE, charts } from "./chart.js";
import { figure, html, type Markup, table, verdict } from "./html.js";
import {
  axisText,
  azimuthIntervalText,
  degreesText,
  isAnyDirection,
  isHeld,
  lengthTicks,
  shortName,
  shown,
  workingName,
} from "./text.js";

const ELLIPSES = 30;
const ELLIPSE_POINTS = 48;

function row(label: string, value: Estimate | null | undefined, text: (value: number) => string = shown): string[][] {
  if (!value) return [];
  return [[label, text(value.estimate), isHeld(value) ? "fixed" : `${text(value.lower)} to ${text(value.upper)}`]];
}

/** "Range", or "Broad: range". */
export function titleOf({ label, title = label, group }: Reported): string {
  const text = group ? `${group}: ${title}` : title;
  return text[0].toUpperCase() + text.slice(1);
}

function parameterRow(parameter: Reported, length: ShownLength): string[][] {
  const { unit, estimate } = parameter;
  const title = titleOf(parameter);
  if (unit === "length") return row(`${title} (${length.unit})`, estimate, (value) => shown(length.factor * value));
  if (unit !== "azimuth") return row(title, estimate);
  const direction = `${title}, clockwise from north`;
  if (isAnyDirection(estimate)) return [[direction, "none found", "any"]];
  return [[direction, degreesText(estimate.estimate), isHeld(estimate) ? "fixed" : azimuthIntervalText(estimate)]];
}

function coefficientLabel(name: string, family = ""): string {
  const ofAmount = family.startsWith("delta") ? name.match(/^positive\.(.*)$/s)?.[1] : undefined;
  if (ofAmount !== undefined)
    return `Positive: ${coefficientLabel(ofAmount).replace(/^./, (first) => first.toLowerCase())}`;
  return name === "intercept" ? "Intercept" : `Effect of ${shortName(name)}`;
}

function parameterTable(fit: Fit): Markup {
  const { coefficients, estimateKind } = fit;
  const rows = [
    ...tabledParameters(fit).flatMap((parameter) => parameterRow(parameter, shownLength(fit))),
    ...Object.entries(coefficients).flatMap(([name, value]) => row(coefficientLabel(name, fit.model.family), value)),
  ];
  return table(
    "Parameters",
    ["Parameter", fit.aic !== undefined ? "Estimate" : estimateKind === "mode" ? "Mode" : "Median", "95% interval"],
    rows,
  );
}

/** The places one range from the origin, as [east, north]. */
function ellipsePoints(long: number, short: number, azimuthDegrees: number): [number, number][] {
  const [east, north] = [Math.sin, Math.cos].map((f) => f((azimuthDegrees * Math.PI) / 180));
  return Array.from({ length: ELLIPSE_POINTS }, (_, k) => {
    const angle = (2 * Math.PI * k) / ELLIPSE_POINTS;
    const [along, across] = [long * Math.cos(angle), short * Math.sin(angle)];
    return [along * east + across * north, along * north - across * east];
  });
}

function ellipsePanel(Plot: PlotLibrary, fit: Fit, sample: ThetaSample | null, name: string): PlotOptions {
  const [long, short, azimuth] = ["rangeLong", "rangeShort", "azimuthDegrees"].map(
    (key) => estimateAt(fit, prefixed(name, key))?.estimate ?? 0,
  );
  const picked = sample ? systematicResample(sample.weights, ELLIPSES, new Random(1, "ellipses")).indices : [];
  const others = (sample ? picked.map((n) => sample.thetas[n]) : []).map((theta) => fieldShape(theta, name));
  const typical = quantile([long, ...others.map(({ rangeLong }) => rangeLong)], 0.9);
  const reach = 1.1 * Math.min(3 * long, Math.max(long, typical));
  const { unit, factor } = shownLength(fit);
  const end = factor * reach;
  const axis = { domain: [-end, end], ticks: 4, grid: true, labelArrow: false, ...lengthTicks(end) } as const;
  const line = { stroke: BLUE, curve: "catmull-rom-closed" } as const;
  const faint = others.filter(({ rangeLong }) => rangeLong <= reach);
  const best = ellipsePoints(factor * long, factor * short, azimuth);
  return {
    title: fieldNames(fit).length > 1 ? `The ${name || "local"} pattern's reach` : "A gauge's reach",
    // With these margins the plot is square.
    height: 330,
    marginTop: 20,
    x: { ...axis, label: `East (${unit})`, labelAnchor: "center" },
    y: { ...axis, label: `North (${unit})` },
    marks: [
      faint.map(({ rangeLong, rangeShort, v }) =>
        Plot.line(ellipsePoints(factor * rangeLong, factor * rangeShort, shapeFromVector(v).azimuthDegrees ?? 0), {
          ...line,
          strokeWidth: 1,
          strokeOpacity: 0.22,
        }),
      ),
      Plot.line(best, { ...line, stroke: "#111", strokeWidth: 2.5 }),
      Plot.dot([[0, 0]], { fill: "#111" }),
    ],
  };
}

function ellipseVerdict({ parameters: { azimuthDegrees }, directionFound, warnings }: Fit): string {
  const [doubt] = [...doubtsAbout("direction", warnings), ...doubtsAbout("reach", warnings)];
  if (doubt) return `The ellipse is in doubt, because ${doubt}.`;
  if (!azimuthDegrees) return "The model was told to reach equally far in all directions.";
  if (!directionFound) return "The readings do not rule out a circle.";
  return `A gauge's information carries furthest from ${axisText(azimuthDegrees.estimate)}.`;
}

export async function parameterSection(Plot: PlotLibrary, fit: Fit, sample: ThetaSample | null): Promise<Markup> {
  const ellipses = await charts(fieldNames(fit).map((name) => ellipsePanel(Plot, fit, sample, name)));
  const meaning = traitsOf(fit).hasPeaks ? "a peak has mostly died away" : "correlation has fallen to 0.14";
  const caption = html`${verdict(ellipseVerdict(fit))} The bold ellipse lies one range from the gauge at its centre, where ${meaning}.
${sample && "The faint ones are others that the data allow."}`;
  const stable = traitsOf(fit).isHeavyTailed && " A heavy-tailed sigma is √2 times the stable scale.";
  const spreads = fit.perReplicate?.[0].spread !== undefined && " Each replicate has its own factor on both sigmas.";
  return html`<div class="beside">${figure(ellipses, caption)}<div>${parameterTable(fit)}
<p class="small-print">Sigmas and effects are for ${workingName(fit)}.${stable}${spreads}</p></div></div>`;
}
