// Where does anisotropy help? Each station's leave-one-out scores under the PC prior, less the isotropic model's.
import type { PlotOptions } from "@observablehq/plot";
import * as Plot from "@observablehq/plot";
import { compare } from "../../src/api/compare/compare.js";
import { fit } from "../../src/api/fit/fit.js";
import { mean, quantile, standardDeviation } from "../../src/numeric/statistics.js";
import { startExample } from "../support/example.js";
import { MODELS, norwayOrSkip, paperOptions } from "./data.js";
import { coastInKilometres } from "./geography.js";

/** Kilometres east in UTM zone 33N: about 6.7°E at Bergen's latitude. */
const WEST_COAST_ENDS = 40;
const SCORES = { "squared error": "squaredError", CRPS: "crps", DSS: "dss" } as const;

const example = startExample("norway");
const norway = norwayOrSkip();
const fits = [];
for (const model of [MODELS.isotropic, MODELS.PC]) {
  fits.push(
    await fit(norway.stations, { ...paperOptions(norway), ...model, method: example.full ? "importance" : "mode" }),
  );
}
const { models, warnings } = await compare(fits, { names: ["isotropic", "PC"], baseline: false });
for (const { message } of warnings) console.log(message);
const gaps = Object.entries(SCORES).map(([label, score]) => ({
  label,
  stations: norway.stations.map(({ x, y }, i) => ({
    x,
    y,
    gap: models[1].byReading.differences?.[score][i] ?? Number.NaN,
  })),
}));

const regions: Record<string, (x: number) => boolean> = {
  all: () => true,
  "west coast": (x) => x < WEST_COAST_ENDS,
  elsewhere: (x) => x >= WEST_COAST_ENDS,
};
example.writeTable(
  "score-differences.csv",
  gaps.flatMap(({ label, stations }) =>
    Object.entries(regions).map(([region, holds]) => {
      const own = stations.filter(({ x }) => holds(x)).map(({ gap }) => gap);
      const error = standardDeviation(own) / Math.sqrt(own.length);
      return { score: label, region, stations: own.length, difference: mean(own), "standard error": error };
    }),
  ),
);

const coast = (await coastInKilometres()).coordinates.flat();
const panels = gaps.map(({ label, stations }): PlotOptions => {
  const reach = quantile(
    stations.map(({ gap }) => Math.abs(gap)),
    0.95,
  );
  return {
    title: label,
    width: 400,
    height: 560,
    x: { label: "km east", domain: [-100, 450] },
    y: { label: "km north", domain: [6420, 7230], tickFormat: "d" },
    color: { type: "linear", scheme: "BuRd", domain: [-reach, reach], clamp: true, label: "difference" },
    marks: [
      ...coast.map((ring) => Plot.line(ring, { stroke: "#999", strokeWidth: 0.6, clip: true })),
      Plot.ruleX([WEST_COAST_ENDS], { strokeDasharray: "3 3", stroke: "#999" }),
      Plot.dot(stations, { x: "x", y: "y", fill: "gap", r: 4, stroke: "#444", strokeWidth: 0.4 }),
    ],
  };
});
await example.writeFigure("score-maps.svg", panels, {
  title: "Each station's score less the isotropic model's; blue is where anisotropy wins",
});
