// Does anisotropy help when stations are few? The three models' leave-one-out scores on random subsets of Norway's.
import { fit } from "../../src/api/fit/fit.js";
import { Random } from "../../src/numeric/random.js";
import { MODELS, norwayOrSkip, paperOptions } from "../norway/data.js";
import { differencePanel, differenceRows, type ModelScores, scoresOf } from "../norway/differences.js";
import { startExample } from "../support/example.js";
import { repeatCount, runRepeats } from "../support/repeats.js";

const example = startExample("subsets");
const norway = norwayOrSkip();
const { stations } = norway;
const sizes = example.full ? [25, 50, 100, 150, 200, stations.length] : [25, 100];
const method = example.full ? ({ method: "importance", draws: 300 } as const) : ({ method: "mode" } as const);

const repeats = repeatCount(example, { quick: 2, full: 10 });
const trials = await runRepeats(example, "trials", repeats * sizes.length, async (index) => {
  const size = sizes[index % sizes.length];
  const chosen = new Random(1, "subset", index).permutation(stations.length).subarray(0, size);
  const subset = Array.from(chosen, (i) => stations[i]);
  const models: ModelScores[] = [];
  for (const model of Object.values(MODELS)) {
    models.push(scoresOf(await fit(subset, { ...paperOptions(norway), ...model, ...method, seed: index, threads: 1 })));
  }
  return { size, models };
});

const rows = differenceRows(trials);
example.writeTable("scores.csv", rows);
console.log(
  `Not converged: ${trials.flatMap(({ models }) => models).filter(({ converged }) => !converged).length} fits`,
);
await example.writeFigure(
  "differences.svg",
  ["RMSE", "CRPS", "DSS"].map((score) =>
    differencePanel(
      score,
      rows.filter((row) => row.score === score),
    ),
  ),
  { title: "Leave-one-out score less the isotropic model's, ± 2 standard errors; below zero, anisotropy wins" },
);
