// How often a check names a sound gauge, and how many spoilt gauges of Paraná it finds. The quick size simulates alone.
import { sharedPath } from "../../bench/support/hold-out.js";
import { checkRecord } from "../../src/api/check/check.js";
import { renderCheck } from "../../src/api/report.js";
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

/** At 25° south. */
const KM_PER_DEGREE = { east: 101, north: 111 };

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
  const [lon, lat] = ["lon", "lat"].map((name) => cells(name).map(Number));
  const points = Float64Array.from(lon.flatMap((own, i) => [KM_PER_DEGREE.east * own, KM_PER_DEGREE.north * lat[i]]));
  const record = recordOf({ periods: dates, points, altitudes: [], values }, "daily rain");
  const gauges = record.gauges.map((gauge, i) => ({ ...gauge, id: ids[i], covariates: new Map<string, number>() }));
  const result = await checkRecord({ ...record, gauges }, {});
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
