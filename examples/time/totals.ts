// Do the 95% intervals of totals over many days hold the truth: at held-out gauges of Paraná and of a simulated
// network of its size, and over simulated catchments?
import type { FeatureCollection } from "geojson";
import { sharedPath } from "../../bench/support/hold-out.js";
import { type FitOptions, fit, type Prediction, predict } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { readingMean } from "../../src/model/likelihood/value-scale.js";
import { mean, standardDeviation, sum } from "../../src/numeric/statistics.js";
import { cellText } from "../../src/table/table.js";
import { startExample } from "../support/example.js";
import { simulateRecord, TRUTH } from "./simulated.js";

const example = startExample("time");
const DAYS = example.full ? 150 : 10;
const RECORDS = example.full ? 16 : 1;
/** Near the parameters that are fitted to Paraná, whose side of about 500 km is 100 here. */
const LIKE_PARANA = {
  level: -1,
  range: 110,
  sigma: 2.9,
  correlation: 0,
  lastingRange: 200,
  lasting: 1,
  station: 0.4,
  noise: 2.35,
};
const GAUGES = example.full ? 616 : 60;
/** Each catchment is a square of this side, whose truth is the mean over a lattice. */
const CATCHMENT = { side: 10, points: 5, corners: [5, 32, 58, 85] };

/** A wide table's row: its id, its coordinates, and a cell for each date. */
type Gauge = Record<string, string | number>;

const isDate = (name: string): boolean => /^\d{4}-/.test(name);

/** Each total's error in its stated sds, and whether its interval holds it. */
function judged(totals: Prediction, truth: number[]): { z: number; isHeld: boolean }[] {
  return truth.map((value, k) => ({
    z: (value - totals.mean[k]) / totals.sd[k],
    isHeld: totals.lower[k] <= value && value <= totals.upper[k],
  }));
}

function summary(of: string, totals: ReturnType<typeof judged>): Record<string, unknown> {
  const errors = Float64Array.from(totals, ({ z }) => z);
  const coverage = mean(totals.map(({ isHeld }) => Number(isHeld)));
  return { of, totals: totals.length, coverage, meanZ: mean(errors), sdZ: standardDeviation(errors) };
}

async function paranaGauges(path: string): Promise<Gauge[]> {
  const table = await readTableFile(path);
  const names = ["station", "lon", "lat", ...table.names.filter(isDate).slice(0, DAYS)];
  return Array.from({ length: table.rowCount }, (_, row) =>
    Object.fromEntries(names.map((name) => [name, cellText(table, name, row)])),
  );
}

function simulatedGauges(): Gauge[] {
  const gauges: Record<string, Gauge> = {};
  for (const { date, rain, ...place } of simulateRecord(1, GAUGES, DAYS, [], LIKE_PARANA).readings)
    gauges[place.station] = Object.assign(gauges[place.station] ?? place, { [date]: rain });
  return Object.values(gauges);
}

/** One gauge in three is fitted. The others that have every day are held out. */
async function heldOut(of: string, gauges: Gauge[], dryBelow?: number): Promise<Record<string, unknown>> {
  const dates = Object.keys(gauges[0]).filter(isDate);
  const held = gauges.filter((gauge, row) => row % 3 !== 0 && dates.every((date) => gauge[date] !== ""));
  const model = await fit(
    gauges.filter((_, row) => row % 3 === 0),
    {
      value: "rain",
      wide: true,
      rain: true,
      dryBelow,
      time: "date",
      lasting: ["field", "station"],
      perReplicate: ["level", "spread"],
    },
  );
  const totals = await predict(model, { at: held, reading: true, sum: "all" });
  const truth = held.map((gauge) => sum(dates.map((date) => Number(gauge[date]))));
  return { ...summary(of, judged(totals, truth)), stationSigma: model.parameters.station?.sigma.estimate };
}

async function simulatedCatchments(): Promise<Record<string, unknown>> {
  const { side, points, corners } = CATCHMENT;
  const squares = corners.flatMap((west) => corners.map((south) => [west, south]));
  const lattice = squares.flatMap(([west, south]) =>
    Array.from({ length: points ** 2 }, (_, k) => [
      west + (side * ((k % points) + 0.5)) / points,
      south + (side * (Math.floor(k / points) + 0.5)) / points,
    ]),
  );
  const ringOf = ([west, south]: number[]): number[][] =>
    [0, 1, 2, 3, 0].map((k) => [west + (k === 1 || k === 2 ? side : 0), south + (k > 1 ? side : 0)]);
  const areas: FeatureCollection = {
    type: "FeatureCollection",
    features: squares.map((square) => ({
      type: "Feature",
      properties: {},
      geometry: { type: "Polygon", coordinates: [ringOf(square)] },
    })),
  };
  const scale = { transform: "sqrt", centre: 0, dryBelow: 0 } as const;
  const all: ReturnType<typeof judged> = [];
  for (let seed = 1; seed <= RECORDS; seed++) {
    const { readings, eta } = simulateRecord(seed, 40, Math.min(DAYS, 30), lattice);
    const truth = squares.map((_, a) =>
      sum(
        eta.map((day) =>
          mean(day.slice(a * points ** 2, (a + 1) * points ** 2).map((own) => readingMean(scale, own, TRUTH.noise))),
        ),
      ),
    );
    const options: FitOptions = {
      value: "rain",
      rain: true,
      time: "date",
      timeModel: "ar1",
      isotropic: true,
      boundary: areas,
    };
    const totals = await predict(await fit(readings, { ...options, lasting: ["field", "station"] }), {
      areas,
      sum: "all",
      seed,
    });
    all.push(...judged(totals, truth));
  }
  return summary("simulated catchments", all);
}

const path = sharedPath("parana/stations-wide.csv");
const real = path ? await paranaGauges(path) : null;
const studies = [
  () => heldOut("simulated gauges", simulatedGauges()),
  simulatedCatchments,
  ...(real ? (example.full ? [undefined, 1, 2] : [undefined]) : []).map(
    (limit) => () => heldOut(`Paraná${limit ? `, dry below ${limit} mm` : ""}`, real as Gauge[], limit),
  ),
];
const rows: Record<string, unknown>[] = [];
for (const study of studies) {
  rows.push(await study());
  console.log(rows.at(-1));
}
example.writeTable("totals.csv", rows);
