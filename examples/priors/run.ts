// The PC prior for P(range < 1) = P(ratio > 10) = 0.01, beside the exponential-Gaussian prior with the same tails.
import type { PlotOptions } from "@observablehq/plot";
import * as Plot from "@observablehq/plot";
import { anisotropy, createPrior, matern, type Prior, pcPrior, sobolevDistance } from "../../priors/index.js";
import { simulate } from "../../src/api/simulate/simulate.js";
import { formatNumber } from "../../src/base/text.js";
import { mean, median } from "../../src/numeric/statistics.js";
import { renderMapPng } from "../../src/report/map/map-png.js";
import { startExample } from "../support/example.js";

const example = startExample("priors");
const statements = { range: { value: 1, probability: 0.01 }, ratio: { value: 10, probability: 0.01 } };
const pc = pcPrior(statements);
const priors: Record<string, Prior> = {
  PC: pc,
  "exponential-Gaussian": createPrior({ ...statements, kind: "exponential-gaussian" }),
};
const count = example.full ? 1_000_000 : 30_000;
const samples = Object.entries(priors).map(([prior, { sample }]) => {
  const fields = sample({ count });
  return {
    prior,
    kappa: fields.map(({ kappa }) => kappa),
    range: fields.map((field) => matern(field).range),
    ratio: fields.map(({ v }) => anisotropy({ v }).ratio),
    distance: fields.map((field) => sobolevDistance(field)),
  };
});

example.writeTable(
  "tails.csv",
  samples.map(({ prior, range, ratio, distance }) => ({
    prior,
    "P(range < 1)": mean(range.map((value) => Number(value < 1))),
    "P(ratio > 10)": mean(ratio.map((value) => Number(value > 10))),
    "median range": median(range),
    "median ratio": median(ratio),
    "mean distance": mean(distance),
  })),
);

const midpoints = (from: number, to: number, steps: number): number[] =>
  Array.from({ length: steps }, (_, k) => from + ((k + 0.5) * (to - from)) / steps);

function marginalPanel(
  name: keyof (typeof samples)[0] & string,
  from: number,
  to: number,
  pdf: (x: number) => number,
): PlotOptions {
  const bins = 40;
  const dots = samples.flatMap((sample) => {
    const counts = new Float64Array(bins);
    for (const value of sample[name] as number[]) counts[Math.floor((bins * (value - from)) / (to - from))]++;
    return midpoints(from, to, bins).map((x, k) => ({
      prior: sample.prior,
      x,
      y: (counts[k] * bins) / (count * (to - from)),
    }));
  });
  return {
    x: { label: name },
    y: { label: "density" },
    color: { domain: Object.keys(priors) },
    marks: [
      Plot.ruleY([0]),
      Plot.line(midpoints(from, to, 200), { x: (x) => x, y: pdf }),
      Plot.dot(dots, { x: "x", y: "y", fill: "prior", r: 2.5 }),
    ],
  };
}

await example.writeFigure(
  "marginals.svg",
  [
    marginalPanel("kappa", 0, 3, pc.kappa.pdf),
    marginalPanel("range", 0, 20, pc.range.pdf),
    marginalPanel("ratio", 1, 12, pc.ratio.pdf),
    marginalPanel("distance", 0, 10, (d) => pc.lambdaTheta * Math.exp(-pc.lambdaTheta * d)),
  ],
  { title: "Draws (dots) and the PC prior's formulas (lines)" },
);

function densityPanel(
  title: string,
  axes: Record<string, [number, number]>,
  logDensity: (x: number, y: number) => number,
): PlotOptions {
  const steps = example.full ? 80 : 40;
  const [x, y] = Object.entries(axes).map(([label, [from, to]]) => ({
    label,
    at: midpoints(from, to, steps),
    half: (to - from) / steps / 2,
  }));
  const cells = x.at.flatMap((a) => y.at.map((b) => ({ a, b, density: Math.exp(logDensity(a, b)) })));
  const mark = Plot.rect(cells, {
    x1: ({ a }) => a - x.half,
    x2: ({ a }) => a + x.half,
    y1: ({ b }) => b - y.half,
    y2: ({ b }) => b + y.half,
    fill: "density",
    inset: -0.5,
  });
  return {
    title,
    width: 380,
    height: 360,
    x: { label: x.label },
    y: { label: y.label },
    color: { label: "density" },
    marks: [mark],
  };
}

await example.writeFigure(
  "densities.svg",
  Object.entries(priors).flatMap(([name, { logDensity }]) => [
    densityPanel(`${name}, at κ = 0.5`, { v1: [-2.5, 2.5], v2: [-2.5, 2.5] }, (a, b) =>
      logDensity({ kappa: 0.5, v: [a, b] }),
    ),
    densityPanel(`${name}, at v2 = 0`, { v1: [-2.5, 2.5], κ: [0, 2] }, (a, kappa) => logDensity({ kappa, v: [a, 0] })),
  ]),
  { title: "The joint density of κ and v" },
);

const side = example.full ? 400 : 100;
const fields = await simulate({ prior: statements, size: [side, side], cell: 10 / side, draws: 6 });
const panels = fields.parameters.map(({ range, ratio, azimuthDegrees }, band) => {
  const [rangeText, ratioText, azimuthText] = [range, ratio, azimuthDegrees].map((value) =>
    formatNumber(Number(value), 2),
  );
  return { band, title: `Range ${rangeText}, ratio ${ratioText}, azimuth ${azimuthText}`, scale: "diverging" as const };
});
example.writeFile(
  "fields.png",
  await renderMapPng({ raster: fields, panels, title: "Fields drawn from the PC prior" }),
);
