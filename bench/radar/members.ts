// Members at held-out gauges of ten wet days in Paraná: their dry share, their upper tail and their rank histogram.
import { textTable } from "../../scripts/text-table.js";
import { fit, predict } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { mean, quantile, sum } from "../../src/numeric/statistics.js";
import { wetDays } from "../support/parana-days.js";
import { radarPath } from "./sets.js";

const DAYS = 10;
const MEMBERS = 49;
const BINS = 10;
const random = new Random(1, "ties");
const ranks = new Array<number>(BINS).fill(0);
const pooled = { gauges: [] as number[], members: [] as number[] };

function summaryOf(date: string, gauges: number[], members: number[]): Record<string, unknown> {
  const dry = (values: number[]): number => 100 * mean(values.map((value) => Number(value === 0)));
  return {
    date,
    gauges: gauges.length,
    "dry %": dry(gauges),
    "members' dry %": dry(members),
    "99th percentile": quantile(gauges, 0.99),
    "members' 99th": quantile(members, 0.99),
  };
}

const rows: Record<string, unknown>[] = [];
for (const { date, training, test } of await wetDays(radarPath("../parana/stations-wide.csv"), DAYS)) {
  const model = await fit(training, { value: "rain", rain: true, method: "mode", threads: 1 });
  const { bands } = await predict(model, { at: test, ensemble: MEMBERS, threads: 1 });
  const members = test.map((_, i) => bands.slice(-MEMBERS).map(({ values }) => values[i]));
  for (const [i, { rain }] of test.entries()) {
    const [below, tied] = [members[i].filter((value) => value < rain), members[i].filter((value) => value === rain)];
    ranks[Math.floor((BINS * (below.length + random.integer(tied.length + 1))) / (MEMBERS + 1))]++;
  }
  const gauges = test.map(({ rain }) => rain);
  pooled.gauges.push(...gauges);
  pooled.members.push(...members.flat());
  rows.push(summaryOf(date, gauges, members.flat()));
}
console.log(textTable([...rows, summaryOf("all", pooled.gauges, pooled.members)]));
const expected = sum(ranks) / BINS;
const chiSquare = sum(ranks.map((count) => (count - expected) ** 2 / expected));
console.log(`Ranks in tenths: ${ranks.join(", ")}. χ² is ${chiSquare.toFixed(1)} on ${BINS - 1} degrees of freedom.`);
