import type { PlotOptions } from "@observablehq/plot";
import { variograms } from "../../checks/variogram.js";
import type { Fit, FitPosterior } from "../../fit/fit.js";
import type { PlotLibrary } from "../chart/chart.js";
import { BLUE, charts } from "./chart.js";
import { figure, html, type Markup } from "./html.js";
import { degreesText, isAnyDirection, lengthTicks, shown, workingName } from "./text.js";

const NAMES = ["Along the long axis", "Oblique", "Across the long axis", "Oblique"];

export async function variogramSection(Plot: PlotLibrary, fit: Fit, posterior: FitPosterior): Promise<Markup> {
  const { directions, longestLag, isRobust } = variograms(fit, posterior);
  const all = directions.flatMap(({ points }) => points);
  if (all.length === 0) return html`<p>There are too few pairs of gauges for a variogram in any direction.</p>`;
  const highest = Math.max(...all.flatMap(({ observed, fitted }) => [observed, fitted])) || 1;
  const { azimuthDegrees: azimuth } = fit.parameters;
  const hasAxis = azimuth && !isAnyDirection(azimuth);
  const panels = [0, 2, 1, 3].map((d): PlotOptions => {
    const { azimuthDegrees, points } = directions[d];
    return {
      title: `${hasAxis ? NAMES[d] : "Towards"} ${hasAxis ? `(${degreesText(azimuthDegrees)})` : degreesText(azimuthDegrees)}`,
      height: 210,
      x: {
        domain: [0, longestLag],
        ticks: 5,
        ...lengthTicks(longestLag),
        label: `Distance (${fit.lengthUnit})`,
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
        Plot.line(points, { x: "lag", y: "fitted", stroke: "#111", curve: "monotone-x" }),
        Plot.dot(points, { x: "lag", y: "observed", r: "pairs", fill: BLUE }),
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
    isRobust && " Medians stand for means, which heavy tails lack.",
  ];
  const caption = html`Dots: half the mean squared difference in ${workingName(fit)} between gauges, within 22.5° of each
direction; larger dots rest on more pairs. Line: what the fitted model gives for the same pairs.${notes} The two should agree at
short distances. At long ones they stray by chance, since the region holds few independent patches.`;
  return figure(await charts(panels), caption);
}
