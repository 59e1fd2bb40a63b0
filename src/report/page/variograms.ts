import type { PlotOptions } from "@observablehq/plot";
import { type VariogramPoint, variograms } from "../../checks/variogram.js";
import type { Fit, FitPosterior } from "../../fit/fit.js";
import { sum } from "../../numeric/statistics.js";
import type { PlotLibrary } from "../chart/chart.js";
import { shownLength } from "../lengths.js";
import { BLUE, charts } from "./chart.js";
import { figure, html, type Markup, verdict } from "./html.js";
import { degreesText, isAnyDirection, lengthTicks, shown, workingName } from "./text.js";

const NAMES = ["Along the long axis", "Oblique", "Across the long axis", "Oblique"];

/** The model's semivariances count as right within these factors of the readings'. Long lags stray more by chance. */
const NEAR_ENOUGH = { short: 1.5, long: 2 };

function observedOverFitted(points: readonly VariogramPoint[]): number {
  const total = (key: "observed" | "fitted"): number => sum(points.map((point) => point.pairs * point[key]));
  return total("observed") / total("fitted");
}

/** Judges the shortest third of the lags, which decide the map, and the longest third. */
function variogramVerdict(all: readonly VariogramPoint[]): string {
  const [sorted, third] = [[...all].sort((a, b) => a.lag - b.lag), Math.ceil(all.length / 3)];
  const [near, far] = [sorted.slice(0, third), sorted.slice(-third)].map(observedOverFitted);
  const amount =
    near > NEAR_ENOUGH.short ? "more than" : near < 1 / NEAR_ENOUGH.short ? "less than" : "about as much as";
  const trend = far > NEAR_ENOUGH.long ? "; distant ones differ much more, as with a trend that it lacks" : "";
  return `Nearby gauges differ ${amount} the model expects${trend}.`;
}

export async function variogramSection(Plot: PlotLibrary, fit: Fit, posterior: FitPosterior): Promise<Markup> {
  const { directions, longestLag, isRobust } = variograms(fit, posterior);
  const all = directions.flatMap(({ points }) => points);
  if (all.length === 0) return html`<p>There are too few pairs of gauges for a variogram in any direction.</p>`;
  const highest = Math.max(...all.flatMap(({ observed, fitted }) => [observed, fitted])) || 1;
  const { azimuthDegrees: azimuth } = fit.parameters;
  const { unit, factor } = shownLength(fit);
  const x = ({ lag }: VariogramPoint): number => factor * lag;
  const hasAxis = azimuth && !isAnyDirection(azimuth);
  const panels = [0, 2, 1, 3].map((d): PlotOptions => {
    const { azimuthDegrees, points } = directions[d];
    return {
      title: `${hasAxis ? NAMES[d] : "Towards"} ${hasAxis ? `(${degreesText(azimuthDegrees)})` : degreesText(azimuthDegrees)}`,
      height: 210,
      x: {
        domain: [0, factor * longestLag],
        ticks: 5,
        ...lengthTicks(factor * longestLag),
        label: `Distance (${unit})`,
        labelAnchor: "center",
        labelArrow: false,
      },
      y: {
        domain: [0, highest],
        nice: true,
        ticks: 4,
        grid: true,
        tickFormat: (tick) => shown(tick),
        label: "Semivariance",
        labelArrow: false,
      },
      r: { domain: [0, Math.max(...all.map(({ pairs }) => pairs))], range: [1.5, 5] },
      marks: [
        Plot.ruleY([0]),
        Plot.line(points, { x, y: "fitted", stroke: "#111", curve: "monotone-x" }),
        Plot.dot(points, { x, y: "observed", r: "pairs", fill: BLUE }),
        Plot.text(points.length > 0 ? [] : ["Too few pairs"], { frameAnchor: "middle" }),
      ],
    };
  });
  const { data, regression } = posterior;
  const notes = [
    regression.centres.length > 0 && " Covariates and any trend are taken out first.",
    data.replicateCount > 1 && " Pairs come from one replicate.",
    fit.perReplicate?.[0].spread !== undefined && " Differences are divided by its spread.",
    data.dry?.includes(1) && " Dry readings stand at the dry limit, in the dots and in the line.",
    fit.warnings.some(({ code }) => code === "mesh-too-coarse") &&
      " The line is for the exact field, which this coarse mesh follows poorly.",
    fit.model.barrierRange !== undefined && " The line is for open water: gauges with land between them differ more.",
    isRobust && " Medians stand for means, which heavy tails lack.",
  ];
  const caption = html`${verdict(variogramVerdict(all))} Dots: half the mean squared difference in ${workingName(fit)} between gauges, within 22.5° of each
direction; larger dots rest on more pairs. Line: what the fitted model gives for the same pairs.${notes} The two should agree at
short distances. At long ones they stray by chance, since the region holds few independent patches.`;
  return figure(await charts(panels), caption);
}
