// A year of daily maps in one NetCDF, and the state's average rain on each day. The quick size takes three days.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import * as Plot from "@observablehq/plot";
import { fitEach, predictEach } from "../../src/batch/index.js";
import { seriesNetcdf, withBlanks } from "../../src/batch/predict/series-output.js";
import { writeWhole } from "../../src/io/files.js";
import { startExample } from "../support/example.js";
import { loadRecord, VALUE } from "./data.js";

const example = startExample("parana-year");
const record = await loadRecord();
const days = example.full ? record.days : record.days.slice(0, 3);
const boundary = JSON.parse(readFileSync(record.border, "utf8"));
const out = join(example.folder, example.full ? "year" : "days");

console.log(`${record.title}: ${days.length} maps`);
const options = { value: VALUE, each: "date", rain: true, boundary, out };
for await (const { name, error } of fitEach(record.tableOf(days), options)) {
  if (error) throw new Error(`${name}: ${error.message}`);
}

const labels = days.map(({ name }) => name);
const maps = withBlanks(predictEach(out, { grid: { cell: 5 } }));
await writeWhole(join(example.folder, "rain.nc"), seriesNetcdf("date", labels, maps));

const averages = [];
for await (const { name, prediction } of withBlanks(predictEach(out, { areas: boundary }))) {
  averages.push({ date: name, mean: prediction.mean[0], lower: prediction.lower[0], upper: prediction.upper[0] });
}
example.writeTable("averages.csv", averages);
const x = ({ date }: { date: string }): Date => new Date(date);
await example.writeFigure(
  "averages.svg",
  [
    {
      width: 900,
      y: { label: "Average rain, mm", zero: true },
      marks: [
        Plot.ruleX(averages, { x, y1: "lower", y2: "upper", stroke: "steelblue" }),
        Plot.dot(averages, { x, y: "mean", r: 1.5, fill: "black" }),
      ],
    },
  ],
  { title: `${record.title}: the average over the state, with 95% intervals` },
);
