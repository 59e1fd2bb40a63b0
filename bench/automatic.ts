// Hold-out scores of the automatic model against the plain one. Name the studies to run, or none for all of them.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
import { alignColumns } from "../src/cli/text-table.js";
import { type Fit, type FitOptions, readTable, type Table } from "../src/index.js";
import { readRasterFile } from "../src/io/rasters.js";
import { readTableFile } from "../src/io/tables.js";
import { mean, standardDeviation, sum } from "../src/numeric/statistics.js";
import { selectRows } from "../src/table/table.js";
import { toTable } from "../src/table/to-table.js";
import { drawField, generator } from "./coverage/truth.js";
import { sharedPath } from "./support/hold-out.js";
import { heldOutRows, numbersIn } from "./support/rain-folds.js";

/** One table, of which row i is in fold i mod `folds`, and the first `tried` folds are held out in turn. */
interface Case {
  table: Table;
  options: FitOptions;
  terrain?: string;
  folds?: number;
  tried?: number;
}

const SIMULATIONS = { count: 50, stations: 240 };
const ALTITUDE = { value: "precip_mm", covariates: ["altitude_m"], rain: true };
const own = (path: string): string => fileURLToPath(new URL(`../data/${path}`, import.meta.url));

function shared(path: string): string {
  const found = sharedPath(path);
  if (!found) throw new Error("This study needs ../shared/data.");
  return found;
}

function rowsWith(table: Table, column: string, test: (value: number) => boolean = Number.isFinite): Table {
  const values = numbersIn(table, column);
  return selectRows(
    table,
    [...values.keys()].filter((row) => test(values[row])),
  );
}

/** Half of the stations are fitted. The values are positive, so that the power is tried too. */
function stationary(seed: number): Case {
  const random = generator(seed);
  const model = {
    range: 0.15 + 0.5 * random.uniform(),
    noise: 0.1 + 0.4 * random.uniform(),
    stretch: 1 + 0.5 * random.uniform(),
  };
  const field = drawField(model, random);
  const rows = Array.from({ length: SIMULATIONS.stations }, () => {
    const [x, y] = [random.uniform(), random.uniform()];
    const height = Math.sin(7 * x + 3 * y) + 0.5 * random.normal();
    return { x, y, height, z: 10 + 0.5 * height + field([x, y]) + model.noise * random.normal() };
  });
  return { table: toTable(rows), options: { value: "z", covariates: ["height"], crs: "planar" }, folds: 2, tried: 1 };
}

/** Colorado's totals over some spans of months. Each span starts at another station, so that others are held out. */
async function history(spansOf: (months: string[]) => string[][]): Promise<Case[]> {
  const table = await readTable(gunzipSync(readFileSync(shared("colorado-history/monthly.csv.gz"))));
  const [lon, lat, altitude] = ["lon", "lat", "altitude_m"].map((name) => numbersIn(table, name));
  const latestFirst = table.names.filter((name) => /^\d{4}-/.test(name)).reverse();
  return spansOf(latestFirst).map((span, k) => {
    const amounts = span.map((month) => numbersIn(table, month));
    const rows = Array.from(lon, (_, i) => ({
      lon: lon[i],
      lat: lat[i],
      altitude_m: altitude[i],
      precip_mm: sum(amounts.map((month) => month[i])),
    })).filter(({ precip_mm }) => precip_mm >= 0);
    const turned = toTable([...rows.slice(k), ...rows.slice(0, k)]);
    return { table: turned, options: ALTITUDE, terrain: own("colorado/dem.asc"), folds: 3, tried: 1 };
  });
}

async function sic97(): Promise<Case[]> {
  const [train, test] = ["train", "test"].map((part) => readFileSync(shared(`sic97/${part}.csv`), "utf8"));
  const table = await readTable(train + test.slice(test.indexOf("\n") + 1));
  return [{ table, options: { value: "rain_tenth_mm", rain: true }, terrain: shared("sic97/dem.asc") }];
}

async function norway(): Promise<Case[]> {
  const table = rowsWith(await readTableFile(shared("norway/stations.csv")), "altitude_m");
  return [{ table, options: { ...ALTITUDE, x: "lon", y: "lat" }, terrain: shared("norway/dem-etopo5.asc") }];
}

const STUDIES: Record<string, () => Promise<Case[]>> = {
  stationary: async () => Array.from({ length: SIMULATIONS.count }, (_, k) => stationary(k + 1)),
  months: () => history((months) => Array.from({ length: 30 }, (_, k) => [months[3 + 7 * k]])),
  years: () => history((months) => Array.from({ length: 15 }, (_, k) => months.slice(12 * k, 12 * (k + 1)))),
  colorado: async () => [
    { table: await readTableFile(own("colorado/stations.csv")), options: ALTITUDE, terrain: own("colorado/dem.asc") },
  ],
  norway,
  sic97,
  parana: async () => [
    {
      table: rowsWith(rowsWith(await readTableFile(shared("parana/january-mean.csv")), "altitude_m"), "rain_mm"),
      options: { ...ALTITUDE, value: "rain_mm" },
    },
  ],
  "us-1948": async () => [
    {
      table: rowsWith(await readTableFile(shared("us-1948/stations.csv")), "observed", (value) => value === 1),
      options: { value: "precip_mm", rain: true },
      tried: 1,
    },
  ],
};

/** The coverage in four bands of as many rows, from west to east. */
function bands(rows: { x: number; covered: number }[]): string {
  const sorted = rows.toSorted((a, b) => a.x - b.x).map(({ covered }) => covered);
  return [0, 1, 2, 3]
    .map((k) => mean(sorted.slice((k * rows.length) / 4, ((k + 1) * rows.length) / 4)).toFixed(2))
    .join(" ");
}

function keptIn(fits: Fit[]): string {
  const names = fits.flatMap(({ choices = [] }) => choices.flatMap(({ name, kept }) => (kept ? name : [])));
  return [...new Set(names)]
    .map((name) => `${name} ${names.filter((other) => other === name).length}/${fits.length}`)
    .join(", ");
}

async function scoresOf(cases: Case[], model: "plain" | "auto") {
  const [rows, fits]: [{ x: number; crps: number; covered: number }[], Fit[]] = [[], []];
  let seconds = 0;
  for (const { table, options, terrain, folds = 4, tried } of cases) {
    const ground = model === "auto" && terrain ? { terrain: await readRasterFile(terrain) } : {};
    const found = await heldOutRows(table, { ...options, ...ground, model, method: "mode", threads: 1 }, folds, tried);
    const x = numbersIn(table, table.names.find((name) => /^(lon|x|x_m)$/.test(name)) ?? "");
    for (const [i, crps] of found.crps.entries())
      if (crps >= 0) rows.push({ x: x[i], crps, covered: found.covered[i] });
    fits.push(...found.fits);
    seconds += found.seconds;
  }
  const [crps, coverage] = [mean(rows.map((row) => row.crps)), mean(rows.map((row) => row.covered))];
  return {
    rows,
    crps,
    cells: [crps.toPrecision(4), coverage.toFixed(3), bands(rows), seconds.toFixed(1), keptIn(fits)],
  };
}

const asked = process.argv.slice(2);
for (const name of asked.length > 0 ? asked : Object.keys(STUDIES)) {
  const cases = await STUDIES[name]();
  const [plain, auto] = [await scoresOf(cases, "plain"), await scoresOf(cases, "auto")];
  console.log(
    alignColumns([
      [name, "CRPS", "coverage", "west to east", "CPU s", "kept"],
      ["plain", ...plain.cells],
      ["auto", ...auto.cells],
    ]),
  );
  const peak = Math.round(process.resourceUsage().maxRSS / 1024);
  const changes = auto.rows.map(({ crps }, i) => (100 * (crps - plain.rows[i].crps)) / plain.crps);
  const [change, error] = [mean(changes), standardDeviation(changes) / Math.sqrt(changes.length)];
  console.log(`CRPS changes by ${change.toFixed(1)}% ± ${error.toFixed(1)}. Peak memory so far: ${peak} MiB.\n`);
}
