import type { PlotOptions } from "@observablehq/plot";
import { shapeFromVector } from "../../../priors/anisotropy.js";
import type { ThetaSample } from "../../checks/theta-samples.js";
import type { Fit } from "../../fit/fit.js";
import { systematicResample } from "../../inference/sampling/weighted.js";
import { isHeavyTailed } from "../../model/model-data.js";
import type { Estimate, FieldEstimates } from "../../model/parameters/estimates.js";
import { fieldParameterNames, fieldRanges } from "../../model/theta.js";
import { Random } from "../../numeric/random.js";
import { quantile } from "../../numeric/statistics.js";
import type { PlotLibrary } from "../chart/chart.js";
import { BLUE, charts } from "./chart.js";
import { figure, html, type Markup, table } from "./html.js";
import { degreesText, isAnyDirection, isHeld, lengthTicks, shortName, shown, workingName } from "./text.js";

const ELLIPSES = 30;
const ELLIPSE_POINTS = 48;

function row(label: string, value: Estimate | null | undefined, text: (value: number) => string = shown): string[][] {
  if (!value) return [];
  return [[label, text(value.estimate), isHeld(value) ? "fixed" : `${text(value.lower)} to ${text(value.upper)}`]];
}

function fieldRows(field: FieldEstimates, unit: string): string[][] {
  const { azimuthDegrees: azimuth } = field;
  const direction = "Direction, clockwise from north";
  const shape = azimuth && [
    ...row(`Long range (${unit})`, field.rangeLong),
    ...row(`Short range (${unit})`, field.rangeShort),
    ...row("Ratio of the ranges", field.ratio),
    ...(isAnyDirection(azimuth) ? [[direction, "none found", "any"]] : row(direction, azimuth, degreesText)),
  ];
  return [...row(`Range (${unit})`, field.range), ...(shape ?? []), ...row("Sigma of the field", field.sigmaField)];
}

function parameterTable({ parameters, coefficients, lengthUnit, estimateKind }: Fit): Markup {
  const broad = parameters.broad ? fieldRows(parameters.broad, lengthUnit) : [];
  const rows = [
    ...fieldRows(parameters, lengthUnit),
    ...broad.map(([label, ...rest]) => [`Broad: ${label.toLowerCase()}`, ...rest]),
    ...row("Sigma of the noise", parameters.sigmaNoise),
    ...row("Alpha of the noise", parameters.noiseAlpha),
    ...row("Skew of the noise", parameters.noiseSkew),
    ...row("Alpha of the field", parameters.fieldAlpha),
    ...Object.entries(coefficients).flatMap(([name, value]) =>
      row(name === "intercept" ? "Intercept" : `Effect of ${shortName(name)}`, value),
    ),
  ];
  return table("Parameters", ["Parameter", estimateKind === "mode" ? "Mode" : "Median", "95% interval"], rows);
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

function ellipsePanel(Plot: PlotLibrary, fit: Fit, sample: ThetaSample | null, scale: number): PlotOptions[] {
  const field = scale === 0 ? fit.parameters : fit.parameters.broad;
  if (!field) return [];
  const [, v1, v2] = fieldParameterNames(scale);
  const picked = sample ? systematicResample(sample.weights, ELLIPSES, new Random(1, "ellipses")).indices : [];
  const others = (sample ? picked.map((n) => sample.thetas[n]) : []).map((theta) => ({
    ...fieldRanges(theta, scale),
    azimuth: shapeFromVector([theta[v1], theta[v2]]).azimuthDegrees ?? 0,
  }));
  const long = field.rangeLong.estimate;
  const typical = quantile([long, ...others.map(({ rangeLong }) => rangeLong)], 0.9);
  const reach = 1.1 * Math.min(3 * long, Math.max(long, typical));
  const axis = { domain: [-reach, reach], ticks: 5, grid: true, labelArrow: false, ...lengthTicks(reach) } as const;
  const line = { stroke: BLUE, curve: "catmull-rom-closed" } as const;
  const faint = others.filter(({ rangeLong }) => rangeLong <= reach);
  const best = ellipsePoints(long, field.rangeShort.estimate, field.azimuthDegrees?.estimate ?? 0);
  return [
    {
      title: fit.parameters.broad
        ? ["The local pattern's reach", "The broad pattern's reach"][scale]
        : "A gauge's reach",
      // With these margins the plot is square.
      height: 330,
      marginTop: 20,
      x: { ...axis, label: `East (${fit.lengthUnit})`, labelAnchor: "center" },
      y: { ...axis, label: `North (${fit.lengthUnit})` },
      marks: [
        faint.map(({ rangeLong, rangeShort, azimuth }) =>
          Plot.line(ellipsePoints(rangeLong, rangeShort, azimuth), { ...line, strokeWidth: 1, strokeOpacity: 0.22 }),
        ),
        Plot.line(best, { ...line, stroke: "#111", strokeWidth: 2.5 }),
        Plot.dot([[0, 0]], { fill: "#111" }),
      ],
    },
  ];
}

export async function parameterSection(Plot: PlotLibrary, fit: Fit, sample: ThetaSample | null): Promise<Markup> {
  const ellipses = await charts([0, 1].flatMap((scale) => ellipsePanel(Plot, fit, sample, scale)));
  const meaning =
    fit.model.field === "stable-driven" ? "a peak has mostly died away" : "correlation has fallen to 0.14";
  const caption = html`The bold ellipse lies one range from the gauge at its centre, where ${meaning}.
${sample && "The faint ones are others that the data allow."}`;
  const { noise, field } = fit.model;
  const stable = isHeavyTailed({ noise, field }) && " A heavy-tailed sigma is √2 times the stable scale.";
  const spreads = fit.perReplicate?.[0].spread !== undefined && " Each replicate has its own factor on both sigmas.";
  return html`<div class="beside">${figure(ellipses, caption)}<div>${parameterTable(fit)}
<p class="small-print">Sigmas and effects are for ${workingName(fit)}.${stable}${spreads}</p></div></div>`;
}
