import { copyFileSync, existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { FitOptions } from "../../src/api/fit/options.js";
import type { FitSummary } from "../../src/fit/fit.js";
import { readTableFile } from "../../src/io/tables.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { compareModes, medianRun, modeOf, runPeer } from "../support/modes.js";

const SOURCE = fileURLToPath(new URL("../../../shared/data/norway", import.meta.url));
const PRIOR = { range: 10, ratio: 10, sigmaField: 3, sigmaNoise: 3, tail: 0.05, coefficientPrecision: 1e-4 };
const REPEATS = 5;
const DRAWS = 1000;

/** The paper's problem: metres of rain a year, with the altitude in km. */
async function writeProblem(folder: string): Promise<void> {
  mkdirSync(folder, { recursive: true });
  for (const name of ["mesh-vertices.csv", "mesh-triangles.csv"]) copyFileSync(join(SOURCE, name), join(folder, name));
  const { names, columns } = await readTableFile(join(SOURCE, "stations.csv"));
  const [x, y, rain, altitude] = ["x_km", "y_km", "precip_mm", "altitude_m"].map(
    (name) => columns[names.indexOf(name)].numbers,
  );
  const lines = Array.from(x, (_, i) => [x[i], y[i], rain[i] / 1000, altitude[i] / 1000].join());
  writeFileSync(join(folder, "observations.csv"), `x,y,value,altitude\n${lines.join("\n")}\n`);
  writeFileSync(join(folder, "prior.json"), JSON.stringify(PRIOR));
}

/** The time inside the call on both sides, each in a fresh process. */
export default async function (context: BenchContext): Promise<BenchRow[]> {
  if (!existsSync(SOURCE)) {
    console.log("Skipped: ../shared/data/norway is absent.");
    return [];
  }
  const folder = join(context.scratch, "norway");
  await writeProblem(folder);
  const fitWith = (options: Partial<FitOptions>): FitSummary =>
    medianRun(REPEATS, () =>
      JSON.parse(
        context.run(process.execPath, ["bench/support/fit-folder.mjs", folder, JSON.stringify(options)]).stdout,
      ),
    );
  const tmb = runPeer(context, "fit-tmb", folder);
  const mode = fitWith({ method: "mode" });
  const sampled = fitWith({ method: "importance", draws: DRAWS });
  const { equal, note } = compareModes(modeOf(mode), tmb);
  const peer = { peer: "TMB, mode and Hessian", theirs: tmb.seconds, unit: "s" } as const;
  return [
    {
      work: "Norway: mode and Hessian, from a cold start",
      ours: mode.seconds,
      ...peer,
      target: "10× faster",
      met: equal && 10 * mode.seconds <= tmb.seconds,
      note,
    },
    {
      work: "Norway: the same, then 1,000 importance draws",
      ours: sampled.seconds,
      ...peer,
      target: "under twice the peer's time",
      met: sampled.converged && sampled.seconds < 2 * tmb.seconds,
      note: `effective size ${sampled.sampler?.effectiveSize.toFixed(0)}`,
    },
  ];
}
