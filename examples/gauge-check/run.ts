// How often a check names a sound gauge, and how many spoilt gauges of Paraná it finds. The quick size simulates alone.
import { join } from "node:path";
import { sharedPath } from "../../bench/support/hold-out.js";
import { checkRecord } from "../../src/api/check/check.js";
import { renderCheck } from "../../src/api/report.js";
import { checkBatch, fitEach } from "../../src/batch/index.js";
import type { GaugeCheck } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { cellText } from "../../src/table/table.js";
import { startExample } from "../support/example.js";
import { type Climate, CODES, findingFor, recordOf, soundNetwork, spoilSome } from "./faults.js";

const example = startExample("gauge-check");
const named = ({ stations }: GaugeCheck): number => stations.filter(({ findings }) => findings.length > 0).length;

const DESIGNS: [climate: Climate, gauges: number, periods: number, networks: number][] = [
  ["daily rain", 250, 365, 4],
  ["daily rain", 100, 60, 10],
  ["daily rain", 15, 180, 20],
  ["monthly totals", 100, 120, 5],
  ["monthly totals", 100, 12, 10],
  ["temperature", 100, 90, 10],
];

const sound = [];
for (const [climate, gauges, periods, all] of example.full ? DESIGNS : DESIGNS.slice(1, 2)) {
  const networks = example.full ? all : 1;
  let count = 0;
  for (let seed = 101; seed <= 100 + networks; seed++)
    count += named(await checkRecord(recordOf(soundNetwork(climate, gauges, periods, seed), climate), {}));
  sound.push({ climate, gauges, periods, networks, named: count, percent: (100 * count) / (gauges * networks) });
}
example.writeTable("sound.csv", sound);

const parana = sharedPath("parana/stations-wide.csv");
if (example.full && parana) {
  const table = await readTableFile(parana);
  const cells = (name: string): string[] =>
    Array.from({ length: table.rowCount }, (_, row) => cellText(table, name, row));
  const [ids, dates] = [cells("station"), table.names.slice(4)];
  const values = ids.map((_, row) =>
    Float64Array.from(dates, (date) => Number(cellText(table, date, row) || Number.NaN)),
  );
  const faults = spoilSome(values, 5, 90, 2011);
  const days = dates.map((date, t) => [date, values.map((own) => (Number.isNaN(own[t]) ? null : own[t]))]);
  const spoilt = { station: ids, lon: cells("lon"), lat: cells("lat"), ...Object.fromEntries(days) };
  const out = join(example.folder, "year");
  // A check reads only the readings from the fits, so a coarse mesh serves.
  const options = { wide: true, value: "rain_mm", unit: "mm", each: "date", rain: true, edge: 70, out };
  for await (const { name, error } of fitEach(spoilt, options)) if (error) throw new Error(`${name}: ${error.message}`);
  const result = await checkBatch(out);
  const found = faults.filter((fault) => findingFor(result, ids[fault.gauge], fault));
  example.writeTable(
    "parana.csv",
    CODES.map((code) => ({
      code,
      spoilt: 5,
      found: found.filter((fault) => fault.code === code).length,
      others: result.stations.filter(
        ({ id, findings }) =>
          findings.some((one) => one.code === code) && !faults.some(({ gauge }) => ids[gauge] === id),
      ).length,
    })),
  );
  console.log(`${named(result)} of ${result.stations.length} gauges are named in all.`);
  example.writeFile("gauges.html", await renderCheck(result));
} else if (example.full) console.log("Paraná's gauges are skipped, since ../shared/data is absent.");
