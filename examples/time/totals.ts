// Do the 95% intervals of totals over many days hold the truth: at Paraná's held-out gauges, and over simulated catchments?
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
const RECORDS = example.full ? 4 : 1;
/** Each catchment is a square of this side, whose truth is the mean over a lattice. */
const CATCHMENT = { side: 10, points: 5, corners: [5, 32, 58, 85] };

const covered = ({ lower, upper }: Prediction, truth: number[]): number =>
  mean(truth.map((value, k) => Number(lower[k] <= value && value <= upper[k])));

/** One gauge in three is fitted. The others that have every day are held out. */
async function heldOutGauges(path: string): Promise<Record<string, unknown>[]> {
  const table = await readTableFile(path);
  const dates = table.names.filter((name) => /^\d{4}-/.test(name)).slice(0, DAYS);
  const gauges = Array.from(
    { length: table.rowCount },
    (_, row): Record<string, string> =>
      Object.fromEntries(["station", "lon", "lat", ...dates].map((name) => [name, cellText(table, name, row)])),
  );
  const held = gauges.filter((gauge, row) => row % 3 !== 0 && dates.every((date) => gauge[date] !== ""));
  const truth = held.map((gauge) => sum(dates.map((date) => Number(gauge[date]))));
  const options: FitOptions = {
    value: "rain",
    wide: true,
    rain: true,
    time: "date",
    perReplicate: ["level", "spread"],
  };
  const model = await fit(
    gauges.filter((_, row) => row % 3 === 0),
    { ...options, lasting: ["field", "station"] },
  );
  const totals = await predict(model, {
    at: held.map(({ station, lon, lat }) => ({ station, lon, lat })),
    reading: true,
    sum: "all",
  });
  const errors = Float64Array.from(truth, (value, k) => (value - totals.mean[k]) / totals.sd[k]);
  return [
    {
      of: "Paraná's held-out gauges",
      totals: truth.length,
      coverage: covered(totals, truth),
      meanZ: mean(errors),
      sdZ: standardDeviation(errors),
    },
  ];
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
  const [shares, errors]: number[][] = [[], []];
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
    shares.push(covered(totals, truth));
    errors.push(...truth.map((value, k) => (value - totals.mean[k]) / totals.sd[k]));
  }
  return {
    of: "simulated catchments",
    totals: errors.length,
    coverage: mean(shares),
    meanZ: mean(errors),
    sdZ: standardDeviation(errors),
  };
}

const path = sharedPath("parana/stations-wide.csv");
example.writeTable("totals.csv", [...(path ? await heldOutGauges(path) : []), await simulatedCatchments()]);
