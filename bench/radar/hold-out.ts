// `--rain --background` beside gstat's external-drift kriging, each refitted without every fourth gauge in turn.
// Usage: tsx bench/radar/hold-out.ts [SET...] [--varying-slope]
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { textTable } from "../../scripts/text-table.js";
import { fit, predict } from "../../src/index.js";
import { normalCdf, normalPdf } from "../../src/numeric/special.js";
import { mean } from "../../src/numeric/statistics.js";
import { createContext } from "../support/context.js";
import { drawnCrps } from "../support/drawn-crps.js";
import { type Gauge, germany, piedmont, valparaiso } from "./sets.js";

const FOLDS = 4;
const DRAWS = 200;
const SETS = {
  "piedmont-day": () => piedmont("daily"),
  "piedmont-hour": () => piedmont("h15-16"),
  germany,
  valparaiso,
};
const context = createContext();
const asked = process.argv.slice(2);
const varyingSlopes = asked.includes("--varying-slope") ? ["radar"] : undefined;

type Problem = { training: Gauge[]; test: Gauge[] };
type Score = { error: number; crps: number };

async function ours({ training, test }: Problem): Promise<Score[]> {
  const model = await fit(training, {
    value: "rain",
    rain: true,
    background: "radar",
    varyingSlopes,
    crs: "planar",
    method: "mode",
    threads: 1,
  });
  const { bands, mean: expected } = await predict(model, { at: test, reading: true, draws: DRAWS, threads: 1 });
  const draws = bands.filter(({ name }) => name.startsWith("draw_"));
  return test.map(({ rain }, i) => ({
    error: expected[i] - rain,
    crps: drawnCrps(
      Float64Array.from(draws, ({ values }) => values[i]),
      rain,
    ),
  }));
}

/** The CRPS of a normal law, and what it sheds when its negative part is moved to 0, which is σ ∫ Φ² up to −μ/σ. */
function normalCrps(observed: number, centre: number, sd: number): [whole: number, negative: number] {
  if (!(sd > 0)) return [Math.abs(observed - centre), Math.max(-centre, 0)];
  const [t, l] = [(observed - centre) / sd, -centre / sd];
  return [
    sd * (t * (2 * normalCdf(t) - 1) + 2 * normalPdf(t) - 1 / Math.sqrt(Math.PI)),
    sd * (l * normalCdf(l) ** 2 + 2 * normalCdf(l) * normalPdf(l) - normalCdf(Math.SQRT2 * l) / Math.sqrt(Math.PI)),
  ];
}

/** Its negative means count as 0. The peer never changes, so its output is kept. */
function gstat(name: string, problems: Problem[]): (Score & { clipped: number })[] {
  const [input, output] = ["in", "out"].map((end) => join(context.scratch, `drift-${name}-${end}.csv`));
  if (!existsSync(output)) {
    const lines = problems.flatMap(({ training, test }, k) =>
      [training, test].flatMap((gauges, held) =>
        gauges.map(({ x, y, rain, radar }) => `${k},${held},${x},${y},${rain},${radar}\n`),
      ),
    );
    writeFileSync(input, `problem,held,x,y,z,drift\n${lines.join("")}`);
    writeFileSync(
      output,
      context.run("Rscript", ["bench/peers/drift-kriging.R", input], { OPENBLAS_NUM_THREADS: "1" }).stdout,
    );
  }
  return readFileSync(output, "utf8")
    .trim()
    .split("\n")
    .slice(1)
    .map((line) => {
      const [observed, centre, sd] = line.split(",").map(Number);
      const [crps, negative] = normalCrps(observed, centre, sd);
      return { error: Math.max(centre, 0) - observed, crps, clipped: crps - negative };
    });
}

const rows: Record<string, unknown>[] = [];
for (const [name, load] of Object.entries(SETS)) {
  if (asked.some((word) => word in SETS) && !asked.includes(name)) continue;
  const days = await load();
  const problems = days.flatMap((gauges) =>
    Array.from({ length: FOLDS }, (_, fold) => ({
      training: gauges.filter((_, i) => i % FOLDS !== fold),
      test: gauges.filter((_, i) => i % FOLDS === fold),
    })),
  );
  const own: Score[] = [];
  for (const problem of problems) own.push(...(await ours(problem)));
  const theirs = gstat(name, problems);
  const rmse = [own, theirs].map((scores) => Math.sqrt(mean(scores.map(({ error }) => error ** 2))));
  const crps = [own.map(({ crps }) => crps), theirs.map(({ crps }) => crps), theirs.map(({ clipped }) => clipped)].map(
    mean,
  );
  rows.push({
    set: name,
    dates: days.length,
    readings: own.length,
    RMSE: rmse[0],
    "gstat RMSE": rmse[1],
    CRPS: crps[0],
    "gstat CRPS": crps[1],
    "cut at 0": crps[2],
  });
}
console.log(textTable(rows));
