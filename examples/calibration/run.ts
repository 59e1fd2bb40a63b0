// Are the intervals honest? Parameters are drawn from the PC prior, 15 readings are simulated and fitted, and the truth
// is ranked in the posterior: by `fit` as it comes, and with the paper's Gaussian proposal. The default is also
// tried on 100 readings, which are enough for its emulator.
import { mean, median } from "../../src/numeric/statistics.js";
import { startExample } from "../support/example.js";
import { rankPanel } from "../support/plots.js";
import { uniformityP } from "../support/ranks.js";
import { repeatCount, runRepeats } from "../support/repeats.js";
import { calibrationTrial, MESH_VERTICES, PARAMETERS, SAMPLERS, type Trial } from "./trial.js";

const PAPER_REPEATS = 600;
const MANY = { sites: 100, repeats: 400 };
const example = startExample("calibration");
const count = repeatCount(example, { quick: 6, full: 3000 });
const runs: [string, Trial[]][] = [];
for (const [name, options] of Object.entries(SAMPLERS)) {
  runs.push([name, await runRepeats(example, name, count, (index) => calibrationTrial(index, options))]);
}
const withMany = (index: number): Promise<Trial> => calibrationTrial(index, SAMPLERS.default, MANY.sites);
const manyTrials = await runRepeats(example, "many-sites", Math.min(count, MANY.repeats), withMany);
runs.push([`default, ${MANY.sites} sites`, manyTrials]);

example.writeTable(
  "calibration.csv",
  (count > PAPER_REPEATS ? [PAPER_REPEATS, count] : [count]).flatMap((repeats) =>
    runs.flatMap(([sampler, all]) => {
      if (repeats > PAPER_REPEATS && all.length <= PAPER_REPEATS) return [];
      const trials = all.slice(0, repeats);
      return PARAMETERS.map((parameter, k) => ({
        repeats: trials.length,
        sampler,
        parameter,
        "coverage %": 100 * mean(trials.map(({ covered }) => Number(covered[k]))),
        "rank p": uniformityP(trials.map(({ ranks }) => ranks[k])),
      }));
    }),
  ),
);

example.writeTable(
  "samplers.csv",
  runs.map(([sampler, trials]) => ({
    sampler,
    vertices: MESH_VERTICES,
    emulated: trials.filter(({ emulated }) => emulated).length,
    "went on to MCMC": trials.filter(({ method }) => method === "mcmc").length,
    "not converged": trials.filter(({ converged }) => !converged).length,
    "median effective size": median(trials.map(({ effectiveSize }) => effectiveSize)),
  })),
);

await example.writeFigure(
  "ranks.svg",
  PARAMETERS.map((parameter, k) =>
    rankPanel(parameter, Object.fromEntries(runs.map(([name, trials]) => [name, trials.map(({ ranks }) => ranks[k])]))),
  ),
  { title: `Posterior ranks of the truth in the fits, with the 95% band` },
);
