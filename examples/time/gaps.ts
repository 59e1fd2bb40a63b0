// Filling the gaps of Colorado's Januaries, with and without what lasts. A tenth of the readings are hidden, and every
// fourth station.
import { sharedPath } from "../../bench/support/hold-out.js";
import { type FitOptions, fit, predict } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import { cellText } from "../../src/table/table.js";
import { startExample } from "../support/example.js";

const example = startExample("time");
const DRAWS = 200;

/** E|X − y| − ½ E|X − X′|, from draws. */
function crpsOf(draws: Float64Array, observed: number): number {
  const apart =
    draws.sort().reduce((total, value, k) => total + (2 * k - DRAWS + 1) * value, 0) / (DRAWS * (DRAWS - 1));
  return mean(draws.map((value) => Math.abs(value - observed))) - apart;
}

async function study(path: string): Promise<void> {
  const table = await readTableFile(path);
  const random = new Random(1, "hidden readings");
  const januaries = table.names.filter((name) => name.endsWith("-01")).slice(example.full ? 0 : -4);
  const readings = [...Array(table.rowCount).keys()].flatMap((row) =>
    januaries.flatMap((date) => {
      const [station, lon, lat, altitude, mm] = ["station", "lon", "lat", "altitude_m", date].map((name) =>
        cellText(table, name, row),
      );
      const role = row % 4 === 0 ? "ungauged" : random.uniform() < 0.1 ? "gap" : "known";
      return mm === "" ? [] : { station, lon, lat, altitude, date, mm, role };
    }),
  );
  const hidden = readings.filter(({ role }) => role !== "known");
  const rows = [];
  for (const lasting of [[], ["field", "station"]] as FitOptions["lasting"][]) {
    const model = await fit(
      readings.filter(({ role }) => role === "known"),
      {
        value: "mm",
        transform: "sqrt",
        covariates: ["altitude"],
        time: "date",
        perReplicate: ["level", "spread"],
        method: "mode",
        threads: 1,
        lasting,
      },
    );
    const { bands, lower, upper } = await predict(model, { at: hidden, reading: true, draws: DRAWS });
    const draws = bands.slice(-DRAWS);
    for (const role of ["gap", "ungauged"]) {
      const own = [...hidden.keys()].filter((i) => hidden[i].role === role);
      rows.push({
        lasting: lasting?.join(" and ") || "nothing",
        role,
        readings: own.length,
        crps: mean(
          own.map((i) =>
            crpsOf(
              Float64Array.from(draws, ({ values }) => values[i]),
              Number(hidden[i].mm),
            ),
          ),
        ),
        coverage: mean(own.map((i) => Number(lower[i] <= Number(hidden[i].mm) && Number(hidden[i].mm) <= upper[i]))),
        windows: model.warnings.some(({ code }) => code === "time-windows"),
      });
    }
  }
  example.writeTable("gaps.csv", rows);
}

const path = sharedPath("colorado-history/monthly.csv.gz");
if (path) await study(path);
else console.log("../shared/data is absent.");
