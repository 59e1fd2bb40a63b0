import type { PlotOptions } from "@observablehq/plot";
import { countOf } from "../../base/text.js";
import { rankShares } from "../../checks/calibration.js";
import type { Fit } from "../../fit/fit.js";
import { Random } from "../../numeric/random.js";
import { Z_95 } from "../../numeric/special.js";
import { mean, median } from "../../numeric/statistics.js";
import type { PlotLibrary } from "../chart/chart.js";
import { headed } from "../quantity.js";
import { BLUE, charts, MUTED, ORANGE } from "./chart.js";
import type { ReportContent } from "./content.js";
import { figure, html, type Markup, table, verdict } from "./html.js";
import { intervalVerdict } from "./intervals.js";
import { amountText, percent } from "./text.js";

const MOST_DOTS = 1000;
const LEAST_GAIN = 0.01;

function scatterPanel(Plot: PlotLibrary, { fit: { stations }, quantity: { unit } }: ReportContent): PlotOptions {
  const { values, flags, leaveOneOut } = stations;
  const rows = [...new Random(1, "report dots").permutation(values.length).subarray(0, MOST_DOTS)];
  const flagged = [...flags.keys()].filter((row) => flags[row] !== 0).slice(0, MOST_DOTS / 5);
  // The median of a count or a presence takes too few values to show anything.
  const centre = leaveOneOut.mass?.every((mass) => mass > 0) ? "Mean" : "Median";
  const centres = centre === "Mean" ? leaveOneOut.mean : leaveOneOut.median;
  const place = { x: (row: number) => centres[row], y: (row: number) => values[row] };
  const predicted = [...rows, ...flagged].map(place.x).filter(Number.isFinite);
  const diagonal = [Math.min(...predicted), Math.max(...predicted)].map((end) => [end, end]);
  const plain = rows.filter((row) => flags[row] === 0);
  return {
    title: "Readings against predictions",
    x: {
      label: headed(`${centre} predicted from the others`, unit),
      labelAnchor: "center",
      labelArrow: false,
      nice: true,
      ticks: 5,
    },
    y: { label: headed("Reading", unit), labelArrow: false, nice: true, grid: true, ticks: 5 },
    marks: [
      Plot.line(diagonal, { stroke: MUTED, strokeWidth: 1 }),
      Plot.dot(plain, { ...place, r: 2, fill: BLUE, fillOpacity: 0.5 }),
      Plot.dot(flagged, { ...place, r: 4, symbol: "times", stroke: ORANGE, strokeWidth: 2 }),
    ],
  };
}

function rankPanel(Plot: PlotLibrary, fit: Fit): PlotOptions {
  const slices = fit.observations < 60 ? 5 : 10;
  const even = 100 / slices;
  const chance = (Z_95 * Math.sqrt(even * (100 - even))) / Math.sqrt(fit.observations);
  const bars = Array.from(rankShares(fit, slices), (share, k) => ({
    x1: k * even,
    x2: (k + 1) * even,
    y: 100 * share,
  }));
  return {
    title: "Where readings fall in their predictions",
    x: { label: "Percentile of the prediction", labelAnchor: "center", labelArrow: false },
    y: { label: "Readings (%)", labelArrow: false, nice: true, ticks: 5 },
    marks: [
      Plot.rect([0], { x1: 0, x2: 100, y1: Math.max(0, even - chance), y2: even + chance, fill: "#e5e7eb" }),
      Plot.rectY(bars, { x1: "x1", x2: "x2", y: "y", fill: BLUE, fillOpacity: 0.75, insetLeft: 3, insetRight: 3 }),
      Plot.ruleY([even], { strokeDasharray: "4 3" }),
    ],
  };
}

/** Compares the predicted medians with the best single number, which is the readings' median. */
function scatterVerdict({ stations: { values, leaveOneOut } }: Fit): string {
  const middle = median(values);
  const miss = mean(values.map((value, row) => Math.abs(value - leaveOneOut.median[row])));
  const gain = 1 - miss / mean(values.map((value) => Math.abs(value - middle)));
  return gain >= LEAST_GAIN
    ? `Predictions miss by ${Math.round(100 * gain)}% less than one number for all gauges would.`
    : "On average, predictions come no closer than one number for all gauges would.";
}

export async function calibrationSection(Plot: PlotLibrary, content: ReportContent): Promise<Markup> {
  const { fit, quantity } = content;
  const { mae, rmse, bias, crps, coverage95 } = fit.scores;
  const thinned = fit.observations > MOST_DOTS && ` A random ${countOf(MOST_DOTS, "reading")} are drawn.`;
  const dry = Boolean(fit.model.dryBelow) && " A dry reading is shared among the percentiles that mean dry.";
  const [scatter, ranks] = await charts([scatterPanel(Plot, content), rankPanel(Plot, fit)]);
  const scatterCaption = html`${verdict(scatterVerdict(fit))}
Dots should follow the line${fit.flagged.length > 0 && "; crosses are flagged"}.${thinned}`;
  const rankCaption = html`${verdict(intervalVerdict(fit))}
Bars should mostly end inside the grey band: a U means that intervals are too narrow, and a hump that they are too wide.${dry}`;
  const scores = [
    ["Mean absolute error", amountText(quantity, mae)],
    ["Root mean square error", amountText(quantity, rmse)],
    ["Bias (predicted less read)", amountText(quantity, bias)],
    ...(crps === null ? [] : [["CRPS (error of the whole distribution)", amountText(quantity, crps)]]),
    ["Readings inside the 95% interval for a reading", percent(coverage95)],
  ];
  return html`<p>Each reading was predicted from all the others, with the parameters learnt from the whole set. These
intervals are for one reading, and so are wider than those for a place's average.</p>
<div class="beside">${figure([scatter], scatterCaption)}${figure([ranks], rankCaption)}</div>
${table("Scores", ["Score", "Value"], scores)}`;
}
