// The stable-driven field against the Gaussian one on measured peaks: SIC2004's joker day, and convective days in Paraná.
import { readFileSync } from "node:fs";
import Papa from "papaparse";
import { sharedPath } from "../../bench/support/hold-out.js";
import { type FitOptions, fit } from "../../src/index.js";
import { median } from "../../src/numeric/statistics.js";
import { startExample } from "../support/example.js";
import { repeatCount, runRepeats } from "../support/repeats.js";
import { heldOutScores } from "./scores.js";

type Row = Record<string, number>;

interface Day {
  name: string;
  training: Row[];
  test: Row[];
  options: FitOptions;
  /** Without it the chains run until they converge. */
  draws?: number;
}

const PARANA_DAYS = 12;
const example = startExample("heavy-tails");

function readRows(file: string): Row[] {
  const text = readFileSync(sharedPath(file) as string, "utf8");
  return Papa.parse<Row>(text, { header: true, dynamicTyping: true, skipEmptyLines: true }).data;
}

function jokerDay(): Day {
  const [training, test] = ["train", "validation"].map((part) => readRows(`sic2004/joker-${part}.csv`));
  return { name: "joker", training, test, options: { value: "dose_nsv_h" } };
}

/** Of the days on which a quarter of the gauges are wet, those whose highest reading is most times the wet median. */
function peakedDays(): Day[] {
  const stations = readRows("parana/stations-wide.csv");
  const dates = Object.keys(stations[0]).filter((name) => /^\d{4}-/.test(name));
  const days = dates.flatMap((name) => {
    const rows = stations.flatMap(({ lon, lat, [name]: rain }) => (rain === null ? [] : [{ lon, lat, rain }]));
    const wet = rows.map(({ rain }) => rain).filter((rain) => rain > 0);
    return wet.length < rows.length / 4 ? [] : [{ name, rows, peak: Math.max(...wet) / median(wet) }];
  });
  return days
    .sort((a, b) => b.peak - a.peak)
    .slice(0, PARANA_DAYS)
    .map(({ name, rows }) => ({
      name,
      training: rows.filter((_, i) => i % 4 === 0),
      test: rows.filter((_, i) => i % 4 !== 0),
      options: { value: "rain", rain: true },
      draws: 600,
    }));
}

async function trial({ name, training, test, options, draws }: Day): Promise<Record<string, unknown>> {
  const observed = test.map((row) => row[options.value]);
  const driven = await fit(training, {
    ...options,
    draws: example.full ? draws : 100,
    field: "stable-driven",
    threads: 1,
  });
  const gaussian = await fit(training, { ...options, method: "mode", threads: 1 });
  const [own, other] = [await heldOutScores(driven, test, observed), await heldOutScores(gaussian, test, observed)];
  return {
    day: name,
    alpha: driven.parameters.fieldAlpha?.estimate,
    vertices: driven.mesh.vertices,
    range: driven.parameters.range?.estimate,
    draws: driven.sampler?.draws,
    effective: driven.sampler?.effectiveSize,
    "R-hat": driven.sampler?.rHat,
    MAE: own.mae,
    "Gaussian MAE": other.mae,
    RMSE: own.rmse,
    "Gaussian RMSE": other.rmse,
    CRPS: own.crps,
    "Gaussian CRPS": other.crps,
  };
}

if (sharedPath("") === null) console.log("Skipped: ../shared/data is absent.");
else {
  const days = example.full ? [jokerDay(), ...peakedDays()] : peakedDays();
  const count = Math.min(days.length, repeatCount(example, { quick: 1, full: days.length }));
  example.writeTable("peaks.csv", await runRepeats(example, "peaks", count, (index) => trial(days[index])));
}
