// Daily rain in Paraná: `--rain` beside gstat and fields, on held-out gauges pooled over 30 days.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { textTable } from "../scripts/text-table.js";
import { fit, predict } from "../src/index.js";
import { mean, sum } from "../src/numeric/statistics.js";
import { createContext } from "./support/context.js";
import { drawnCrps } from "./support/drawn-crps.js";
import { sharedPath } from "./support/hold-out.js";
import { type Day, type Gauge, wetDays } from "./support/parana-days.js";

const DAYS = 30;
const DRAWS = 500;
const context = createContext();

/** Sums over the day's held-out gauges. */
async function ours({
  training,
  test,
}: Day): Promise<{ crps: number; total: number; dry: number; converged: boolean }> {
  const model = await fit(training, { value: "rain", rain: true });
  const { bands, mean: expected } = await predict(model, { at: test, reading: true, draws: DRAWS });
  const draws = bands.filter(({ name }) => name.startsWith("draw_"));
  const crps = test.map(({ rain }, i) =>
    drawnCrps(
      Float64Array.from(draws, ({ values }) => values[i]),
      rain,
    ),
  );
  const wet = bands.find(({ name }) => name === "p_wet")?.values ?? [];
  return { crps: sum(crps), total: sum(expected), dry: test.length - sum(wet), converged: model.converged };
}

/** The peers' summed CRPS. They take minutes and never change, so their output is kept. */
function peers({ date, training, test }: Day): Record<string, number> {
  const [trainingFile, testFile, output] = ["training.csv", "test.csv", "peers.txt"].map((name) =>
    join(context.scratch, `rain-${date}-${name}`),
  );
  if (!existsSync(output)) {
    const csv = (gauges: Gauge[]): string =>
      `lon,lat,rain\n${gauges.map(({ lon, lat, rain }) => `${lon},${lat},${rain}\n`).join("")}`;
    writeFileSync(trainingFile, csv(training));
    writeFileSync(testFile, csv(test));
    const args = ["bench/peers/krige.R", trainingFile, testFile, "lon", "lat", "rain"];
    writeFileSync(output, context.run("Rscript", args, { OPENBLAS_NUM_THREADS: "1" }).stdout);
  }
  const lines = readFileSync(output, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  return Object.fromEntries(lines.map(({ peer, crps }) => [peer, crps * test.length]));
}

const path = sharedPath("parana/stations-wide.csv");
if (path === null) console.log("Skipped: ../shared/data is absent.");
else {
  const days = await wetDays(path, DAYS);
  const results: { own: Awaited<ReturnType<typeof ours>>; theirs: Record<string, number> }[] = [];
  for (const day of days) results.push({ own: await ours(day), theirs: peers(day) });
  const gauges = days.flatMap(({ test }) => test);
  const pooled = (values: number[]): number => sum(values) / gauges.length;
  const [crps, total, dry] = (["crps", "total", "dry"] as const).map((key) =>
    pooled(results.map(({ own }) => own[key])),
  );
  const [gstat, fields] = ["gstat", "fields"].map((peer) => pooled(results.map(({ theirs }) => theirs[peer])));
  const measured = mean(gauges.map(({ rain }) => rain));
  const measuredDry = mean(gauges.map(({ rain }) => (rain === 0 ? 1 : 0)));
  const best = Math.min(gstat, fields);
  const rows = [
    {
      score: "CRPS, mm",
      anisofield: crps,
      against: best,
      target: "10% below gstat and fields",
      met: crps <= 0.9 * best,
    },
    {
      score: "mean rain, mm",
      anisofield: total,
      against: measured,
      target: "within 5%",
      met: Math.abs(total / measured - 1) <= 0.05,
    },
    {
      score: "share of dry gauges",
      anisofield: dry,
      against: measuredDry,
      target: "within 0.05",
      met: Math.abs(dry - measuredDry) <= 0.05,
    },
  ];
  console.log(textTable(rows));
  const converged = results.filter(({ own }) => own.converged).length;
  console.log(
    `${gauges.length} held-out readings; ${converged} of ${DAYS} fits converged; CRPS of gstat ${gstat.toFixed(3)}, of fields ${fields.toFixed(3)}.`,
  );
  if (rows.some(({ met }) => !met)) process.exitCode = 1;
}
