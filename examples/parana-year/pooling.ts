// Parameters for each day against parameters pooled over the days, by the CRPS at every fourth gauge, which is held out.
// Each day is also fitted alone, to show what the batch's one mesh costs.
import { fitEach } from "../../src/batch/index.js";
import { type Fit, fit, predict } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { clamp, mean, standardDeviation } from "../../src/numeric/statistics.js";
import { cellText, type Table } from "../../src/table/table.js";
import { startExample } from "../support/example.js";
import { type Day, loadRecord, VALUE } from "./data.js";

const example = startExample("parana-year");
const record = await loadRecord();
const DAYS_OF_A_KIND = example.full ? 12 : 1;
const NEARLY_DRY = 0.1;
/** Even steps in the square root of the rain, out to 400 mm. */
const CUTS = Array.from({ length: 201 }, (_, k) => (k / 10) ** 2);
const MIDDLES = CUTS.slice(1).map((cut, k) => (cut + CUTS[k]) / 2);

const shuffled = Array.from(new Random(1, "pooled days").permutation(record.days.length), (k) => record.days[k]);
const kinds = Object.entries({
  wet: shuffled.filter(({ wetShare }) => wetShare >= NEARLY_DRY),
  "nearly dry": shuffled.filter(({ wetShare }) => wetShare > 0 && wetShare < NEARLY_DRY),
}).map(([kind, days]) => ({ kind, days: days.slice(0, DAYS_OF_A_KIND) }));
const chosen = kinds.flatMap(({ days }) => days);

/** The mean over the held-out gauges of ∫ (P(reading > t) − [observed > t])² dt. */
async function heldOutCrps(model: Fit, { name, rows }: Day): Promise<number> {
  const at = record.tableOf([{ rows: rows.filter((_, i) => i % 4 === 0) }]);
  const replicate = model.perReplicate ? name : undefined;
  const { bands } = await predict(model, { at, reading: true, exceed: MIDDLES, replicate });
  const above = bands.filter((band) => band.name.startsWith("p_exceed_"));
  const scores = Array.from({ length: at.rowCount }, (_, i) =>
    above.reduce((total, { values }, k) => {
      const observed = clamp(Number(cellText(at, VALUE, i)), CUTS[k], CUTS[k + 1]);
      return total + (1 - values[i]) ** 2 * (observed - CUTS[k]) + values[i] ** 2 * (CUTS[k + 1] - observed);
    }, 0),
  );
  return mean(scores);
}

const trainingOf = (days: Day[]): Table =>
  record.tableOf(days.map(({ rows }) => ({ rows: rows.filter((_, i) => i % 4 !== 0) })));
const training = trainingOf(chosen);
const options = { value: VALUE, rain: true, method: "mode", ...(!example.full && { edge: 50, buffer: 200 }) } as const;
const scores = new Map<string, { perDay: number; pooled: number; alone: number }>();
const pooledFit = await fit(training, { ...options, replicate: "date", perReplicate: ["level", "spread"] });
for await (const { name, fit: dayFit, error } of fitEach(training, { ...options, each: "date" })) {
  if (error) throw new Error(`${name}: ${error.message}`);
  const day = chosen.find((candidate) => candidate.name === name) as Day;
  scores.set(name, {
    perDay: await heldOutCrps(dayFit, day),
    pooled: await heldOutCrps(pooledFit, day),
    alone: await heldOutCrps(await fit(trainingOf([day]), options), day),
  });
}

console.log(`${record.title}: hold-out CRPS in mm. The pooled fit has ${pooledFit.mesh.vertices} vertices.`);
example.writeTable(
  "pooling-days.csv",
  chosen.map(({ name, wetShare }) => ({ date: name, wetShare, ...scores.get(name) })),
);
example.writeTable(
  "pooling.csv",
  kinds
    .filter(({ days }) => days.length > 0)
    .map(({ kind, days }) => {
      const pairs = days.flatMap(({ name }) => scores.get(name) ?? []);
      const gains = pairs.map(({ perDay, pooled }) => perDay - pooled);
      return {
        kind,
        days: days.length,
        perDay: mean(pairs.map(({ perDay }) => perDay)),
        pooled: mean(pairs.map(({ pooled }) => pooled)),
        standardError: gains.length > 1 ? standardDeviation(gains) / Math.sqrt(gains.length) : null,
        pooledWins: gains.filter((gain) => gain > 0).length,
        alone: mean(pairs.map(({ alone }) => alone)),
      };
    }),
);
