// Simulation-based calibration of the heavy-tailed samplers: the truth's rank in each posterior should be uniform.
import { mean } from "../../src/numeric/statistics.js";
import { startExample } from "../support/example.js";
import { rankPanel } from "../support/plots.js";
import { uniformityP } from "../support/ranks.js";
import { repeatCount, runRepeats } from "../support/repeats.js";
import { DESIGNS, ranksOfTruth } from "./calibration-design.js";

const example = startExample("heavy-tails");
const count = repeatCount(example, { quick: 2, full: 500 });
const drawsFor = (name: string): number => (example.full ? (DESIGNS[name].draws ?? 400) : 100);
const names = Object.keys(DESIGNS);
const repeats = await runRepeats(example, "calibration", count, async (index) => {
  const ranks = [];
  for (const name of names) ranks.push(await ranksOfTruth(name, index, drawsFor(name)));
  return ranks;
});

const results = names.map((name, k) => {
  const trials = repeats.map((ranks) => ranks[k]).filter((ranks) => ranks !== null);
  const parameters = Object.keys(trials[0]).map((key): [string, number[]] => [key, trials.map((ranks) => ranks[key])]);
  return { name, parameters };
});

example.writeTable(
  "calibration.csv",
  results.flatMap(({ name, parameters }) =>
    parameters.map(([parameter, ranks]) => ({
      model: name,
      parameter,
      repeats: ranks.length,
      "coverage %": 100 * mean(ranks.map((rank) => (Math.abs(rank - 0.5) < 0.475 ? 1 : 0))),
      "rank p": uniformityP(ranks),
    })),
  ),
);

await example.writeFigure(
  "ranks.svg",
  results.map(({ name, parameters }) => rankPanel(name, Object.fromEntries(parameters))),
  { title: `Posterior ranks of the truth in ${count} fits, with the 95% band` },
);
