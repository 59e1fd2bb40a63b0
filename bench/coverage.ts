// Do the map's 95% intervals hold the true field, on any network? Arguments pick the cells whose names hold them.

import { alignColumns } from "../src/cli/text-table.js";
import { type Both, type Cell, sdAgreement, surveyCell } from "./coverage/survey.js";

const COVERAGE = { least: 0.92, most: 0.98, leastWithFew: 0.91 };
const MOST_RMSE_RATIO = 1.1;
const FEW = 20;

const cell = (
  layout: Cell["layout"],
  stations: number,
  range: number,
  noise: number,
  repeats: number,
  more: Partial<Cell> = {},
): Cell => ({
  layout,
  stations,
  range,
  noise,
  repeats,
  ...more,
});

/** A network's places err together, so the smaller ones need the more repeats. */
const CELLS: Cell[] = [
  cell("even", 8, 50, 0.3, 48, { variant: "each" }),
  cell("even", 18, 50, 0.3, 32, { variant: "each" }),
  cell("even", 100, 50, 0.3, 24),
  cell("even", 300, 15, 0.05, 8),
  cell("even", 1000, 30, 0.6, 8, { stretch: 2 }),
  cell("even", 5000, 20, 0.2, 3),
  cell("even", 50_000, 40, 0.2, 2),
  cell("clustered", 300, 10, 0.05, 10),
  cell("clustered", 300, 40, 0.3, 16),
  cell("nested", 500, 20, 0.1, 12),
  cell("lines", 300, 30, 0.1, 16, { isSampled: true }),
  cell("valley", 300, 20, 0.2, 16, { stretch: 1.5 }),
  cell("even", 300, 40, 0.2, 12, { variant: "rain" }),
  cell("clustered", 300, 20, 0.1, 10, { variant: "rain" }),
  cell("clustered", 300, 10, 0.05, 6, { variant: "stable" }),
  cell("even", 5000, 20, 0.2, 2, { variant: "stable" }),
  cell("even", 50_000, 20, 0.2, 1, { variant: "stable" }),
  cell("even", 150, 40, 0.2, 12, { variant: "areas" }),
  cell("clustered", 200, 30, 0.1, 10, { variant: "areas" }),
];

function nameOf({ layout, stations, range, noise, stretch, variant, isSampled }: Cell): string {
  return [
    layout,
    stations,
    `range ${range}`,
    `noise ${noise}`,
    stretch && `ratio ${stretch ** 2}`,
    variant,
    isSampled && "default method",
  ]
    .filter(Boolean)
    .join(", ");
}

const both = (pair: Both | null): string => pair?.map((value) => value.toFixed(2)).join(" / ") ?? "";
const wanted = process.argv.slice(2);
const rows = [["network", "vertices", "coverage", "exact kriging", "RMSE / exact", "sd within 6%", "met"]];
for (const own of CELLS.filter((one) => wanted.length === 0 || wanted.some((part) => nameOf(one).includes(part)))) {
  const { coverage, exactCoverage, rmseRatio, vertices } = await surveyCell(own);
  const isFew = own.stations < FEW;
  const isMet =
    coverage.every((share) => share >= (isFew ? COVERAGE.leastWithFew : COVERAGE.least) && share <= COVERAGE.most) &&
    (isFew || (rmseRatio ?? []).every((ratio) => ratio <= MOST_RMSE_RATIO));
  if (!isMet) process.exitCode = 1;
  const sd = own.variant ? null : await sdAgreement(own);
  rows.push([
    nameOf(own),
    String(vertices),
    ...[coverage, exactCoverage, rmseRatio, sd].map(both),
    isMet ? "yes" : "NO",
  ]);
  console.error(rows[rows.length - 1].join("   "));
}
console.log(`Each pair is across the region / among the stations.\n\n${alignColumns(rows)}`);
