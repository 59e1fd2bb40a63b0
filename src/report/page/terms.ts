import type { PlotOptions } from "@observablehq/plot";
import { AMOUNT, type Fit, type FittedTerm } from "../../fit/fit.js";
import type { PlotLibrary } from "../chart/chart.js";
import { BLUE, charts, MUTED } from "./chart.js";
import { figure, html, type Markup } from "./html.js";
import { shortName, workingName } from "./text.js";

const MOST_GROUPS = 300;
const MOST_LABELS = 10;

function termPanel(Plot: PlotLibrary, { name, column, values, levels = [], estimates }: FittedTerm): PlotOptions {
  const title = `${name.startsWith(`${AMOUNT}.`) ? "The amount: effect" : "Effect"} of ${shortName(column)}`;
  const y = { label: "Effect", labelArrow: false, nice: true, grid: true, ticks: 5 };
  const axis = { labelAnchor: "center", labelArrow: false } as const;
  const zero = Plot.ruleY([0], { stroke: MUTED });
  if (values) {
    const curve = estimates.map((estimate, i) => ({ ...estimate, x: values[i] }));
    const marks = [
      Plot.areaY(curve, { x: "x", y1: "lower", y2: "upper", fill: BLUE, fillOpacity: 0.25 }),
      zero,
      Plot.line(curve, { x: "x", y: "estimate", stroke: BLUE, strokeWidth: 2 }),
    ];
    return { title, x: { ...axis, label: shortName(column), ticks: 5 }, y, marks };
  }
  const stride = Math.ceil(estimates.length / MOST_GROUPS);
  const groups = estimates
    .map((estimate, k) => ({ ...estimate, level: levels[k] }))
    .sort((a, b) => a.estimate - b.estimate)
    .map((group, rank) => ({ ...group, x: rank + 1 }))
    .filter((_, rank) => rank % stride === 0);
  const labels =
    groups.length > MOST_LABELS
      ? { ticks: 5 }
      : { ticks: groups.map(({ x }) => x), tickFormat: (x: number) => groups[x - 1].level.slice(0, 7) };
  const marks = [
    zero,
    Plot.ruleX(groups, { x: "x", y1: "lower", y2: "upper", stroke: BLUE, strokeOpacity: 0.4 }),
    Plot.dot(groups, { x: "x", y: "estimate", r: 2, fill: BLUE }),
  ];
  return {
    title,
    x: { ...axis, ...labels, label: "Groups, from the lowest", domain: [0.5, estimates.length + 0.5] },
    y,
    marks,
  };
}

export async function termSection(Plot: PlotLibrary, fit: Fit): Promise<Markup> {
  const caption = html`What each smooth or group adds, with its 95% interval at the parameters' best values. Effects are
for ${workingName(fit)}. A smooth averages zero over the readings.`;
  return figure(await charts((fit.terms ?? []).map((term) => termPanel(Plot, term))), caption);
}
