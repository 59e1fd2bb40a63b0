// The page of a gauge check.

import type { PlotOptions } from "@observablehq/plot";
import type { Spelling } from "../../base/respell.js";
import { countOf } from "../../base/text.js";
import type { CheckedGauge, GaugeCheck, GaugeFinding } from "../../checks/gauges/types.js";
import { loadPlot, type PlotLibrary } from "../chart/chart.js";
import { checkHeadline, gapText } from "../gauge-words.js";
import { headed } from "../quantity.js";
import { BLUE, charts, MUTED, ORANGE } from "./chart.js";
import { figure, html, type Markup, table, withOptions } from "./html.js";
import { type Section, wholePage } from "./shell.js";
import { shortName, shown } from "./text.js";

const MOST = { charted: 40, listed: 2000, periodsCloseUp: 60, pointsInLine: 500 };

interface Reading {
  t: number;
  observed: number;
  expected: number;
}

function readingsOf({ series }: CheckedGauge): Reading[] {
  return Array.from(series.observed, (observed, t) => ({ t, observed, expected: series.expected[t] }));
}

/** Both totals grow only in periods that have both, so a gap opens no distance between them. They end with the readings. */
function runningTotals(readings: Reading[]): Reading[] {
  const total = { observed: 0, expected: 0 };
  const end = readings.findLastIndex(({ observed }) => !Number.isNaN(observed)) + 1;
  return readings.slice(0, end).map(({ t, observed, expected }) => {
    if (!Number.isNaN(observed + expected)) {
      total.observed += observed;
      total.expected += expected;
    }
    return { t, ...total };
  });
}

function periodAxis(periods: readonly string[], first: number, last: number): PlotOptions["x"] {
  const ticks = [...new Set([0.1, 0.5, 0.9].map((share) => Math.round(first + share * (last - first))))];
  return { domain: [first - 0.5, last + 0.5], ticks, tickFormat: (t: number) => periods[t].slice(0, 16), label: null };
}

/** The whole record, and the start of the worst spell from close by. */
function gaugePanels(
  Plot: PlotLibrary,
  gauge: CheckedGauge,
  { periods, value, comparedBy }: GaugeCheck,
): PlotOptions[] {
  const spanOf = ({ from, to }: GaugeFinding): number[] => [periods.indexOf(from) - 0.5, periods.indexOf(to) + 0.5];
  const shade = Plot.rectX(gauge.findings.map(spanOf), { x1: "0", x2: "1", fill: "#fdebd9", clip: true });
  const readings = readingsOf(gauge);
  const stride = Math.ceil(readings.length / MOST.pointsInLine);
  const whole = (comparedBy === "ratio" ? runningTotals(readings) : readings).filter(({ t }) => t % stride === 0);
  const worst = gauge.findings.reduce((a, b) => (b.score > a.score ? b : a));
  const first = Math.max(0, Math.min(periods.indexOf(worst.from) - 10, periods.length - MOST.periodsCloseUp));
  const close = readings.slice(first, first + MOST.periodsCloseUp);
  const y = { label: headed(shortName(value.column), value.unit ?? null), grid: true };
  const size = { width: 440, height: 200 };
  return [
    {
      ...size,
      title: comparedBy === "ratio" ? "Running totals" : "The whole record",
      x: periodAxis(periods, 0, periods.length - 1),
      y,
      marks: [
        shade,
        Plot.line(whole, { x: "t", y: "expected", stroke: BLUE }),
        Plot.line(whole, { x: "t", y: "observed", stroke: ORANGE }),
      ],
    },
    {
      ...size,
      title: "Readings where the worst spell starts",
      x: periodAxis(periods, first, first + close.length - 1),
      y,
      marks: [
        shade,
        Plot.line(close, { x: "t", y: "expected", stroke: BLUE }),
        Plot.dot(close, { x: "t", y: "observed", fill: ORANGE, r: 2.5 }),
      ],
    },
  ];
}

async function networkFigure(Plot: PlotLibrary, { stations }: GaugeCheck): Promise<Markup> {
  const named = stations.filter(({ findings }) => findings.length > 0);
  const worstCode = ({ findings }: CheckedGauge): string => findings.reduce((a, b) => (b.score > a.score ? b : a)).code;
  const places = { type: "MultiPoint" as const, coordinates: stations.map(({ x, y }) => [x, y]) };
  const panel: PlotOptions = {
    width: 480,
    height: 360,
    margin: 8,
    title: "Where the gauges stand",
    projection: { type: "reflect-y", domain: places, inset: 6 },
    marks: [
      Plot.dot(stations, { x: "x", y: "y", r: 1.5, fill: MUTED }),
      Plot.dot(named.toReversed(), { x: "x", y: "y", r: 4, fill: worstCode, stroke: "white" }),
    ],
  };
  const caption =
    "Each named gauge has the colour of its worst finding. A cluster with one finding may be an agency with another convention, or a local climate.";
  return figure(await charts([panel]), caption);
}

async function findingsSection(Plot: PlotLibrary, result: GaugeCheck, named: CheckedGauge[]): Promise<Markup> {
  const entries: Markup[] = [];
  for (const [rank, gauge] of named.entries()) {
    const pictures = rank < MOST.charted && (await charts(gaugePanels(Plot, gauge, result)));
    entries.push(html`<h3 id="gauge-${rank + 1}">${rank + 1}. Gauge ${shortName(gauge.id)}</h3>
<ul>${gauge.findings.map(({ code, message }) => html`<li><b>${code}.</b> ${message}</li>`)}</ul>
${pictures && figure(pictures, "The gauge is orange, what its neighbours imply is blue, and the spells are shaded.")}\n`);
  }
  return html`${named.length > MOST.charted && html`<p>The worst ${MOST.charted} have charts.</p>`}${entries}`;
}

function gaugeTable(result: GaugeCheck): Markup {
  const { stations, value } = result;
  const heads = [
    "Gauge",
    "Findings",
    "Score",
    "Readings",
    headed("Mean", value.unit ?? null),
    "Against its neighbours",
  ];
  const rows = stations
    .slice(0, MOST.listed)
    .map((gauge, rank) => [
      gauge.findings.length > 0 ? html`<a href="#gauge-${rank + 1}">${shortName(gauge.id)}</a>` : shortName(gauge.id),
      [...new Set(gauge.findings.map(({ code }) => code))].join(", ") || "none",
      gauge.score.toFixed(2),
      gauge.readings,
      shown(gauge.observed),
      gapText(gauge, result),
    ]);
  const rest = stations.length - rows.length;
  return html`<p>A score above 1 is a finding. The last column is for the whole record.${rest > 0 && ` The table leaves out the best ${countOf(rest, "gauge")}.`}</p>
${table("All gauges, worst first", heads, rows)}`;
}

export async function checkPage(
  result: GaugeCheck,
  { command, spelling }: { command?: string; spelling: Spelling },
): Promise<string> {
  const Plot = await loadPlot();
  const named = result.stations.filter(({ findings }) => findings.length > 0);
  const notes = result.warnings.map(({ message }) => html`<p class="note">${withOptions(message, spelling)}</p>`);
  const summary = html`<p>${checkHeadline(result)} Each gauge is compared with its nearest neighbours, and named only where it differs from
them far more than other gauges do. A finding is a reason to read the gauge's records: a real local climate can look the same.</p>
${notes}${named.length > 0 && (await networkFigure(Plot, result))}`;
  const sections: (Section | false)[] = [
    { id: "summary", title: "Summary", body: summary },
    named.length > 0 && {
      id: "findings",
      title: "Findings, worst first",
      body: await findingsSection(Plot, result, named),
    },
    { id: "gauges", title: "All gauges", body: gaugeTable(result) },
    command !== undefined && { id: "command", title: "How this was made", body: html`<pre>${command}</pre>` },
  ];
  return wholePage(
    "gauge check",
    shortName(result.value.column),
    null,
    sections.filter((section) => section !== false),
  );
}
