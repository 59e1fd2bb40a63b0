// Heaton et al.'s 150,000 satellite temperatures with two scales: scores, memory, and time in CHOLMOD factorisations.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { type FitPosterior, stateOf } from "../../src/fit/fit.js";
import { cellText, predict } from "../../src/index.js";
import { readFitFile } from "../../src/io/fits.js";
import { readTableFile } from "../../src/io/tables.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { scatterPriors } from "../../src/model/system/joint-pattern.js";
import { addOuterProduct, pairEntries } from "../../src/model/system/sparse-rows.js";
import { runCholmod } from "../support/cholmod.js";
import { measureCommand } from "../support/command.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { gaussianScores, sharedPath } from "../support/hold-out.js";

const FACTORISATIONS = 200;
const MOST_MEGABYTES = 4000;
/** Table 3 of Heaton et al. (2019). */
const BEST_ENTRY = { rmse: 1.53, crps: 0.83, coverage95: 0.97 };

/** σ_u² (Q + AᵀWA) at the mode, in Matrix Market form. */
function posteriorPrecision({ data, states }: FitPosterior): string {
  const model = new SpatialModel(data);
  const { precision } = model.moveTo(states[0]);
  const { sparse, priors, layout } = model.system;
  const { size, columnStart, rowIndex } = sparse.joint.pattern;
  const values = new Float64Array(rowIndex.length);
  scatterPriors(sparse.joint, priors, values);
  const entries = pairEntries(layout.basis, sparse.joint.pattern);
  for (let i = 0; i < precision.length; i++)
    addOuterProduct(layout.basis, entries, i, priors[0].variance * precision[i], values);
  model.release();
  const lines = ["%%MatrixMarket matrix coordinate real symmetric", `${size} ${size} ${values.length}`];
  for (let j = 0; j < size; j++) {
    for (let p = columnStart[j]; p < columnStart[j + 1]; p++) lines.push(`${rowIndex[p] + 1} ${j + 1} ${values[p]}`);
  }
  return `${lines.join("\n")}\n`;
}

export default async function (context: BenchContext): Promise<BenchRow[]> {
  const [training, test] = ["train", "test"].map((part) => sharedPath(`heaton/${part}.csv.gz`));
  if (training === null || test === null) {
    console.log("Skipped: ../shared/data is absent.");
    return [];
  }
  const out = join(context.scratch, "heaton");
  const { seconds, peakMegabytes: megabytes } = measureCommand(context, [
    ...["fit", training, "--value", "temp"],
    ...["--crs", "planar", "--scales", "2", "--method", "mode", "--quiet", "--out", out],
  ]);
  const model = await readFitFile(out);
  writeFileSync(join(out, "posterior.mtx"), posteriorPrecision(stateOf(model).posterior as FitPosterior));
  const budget = FACTORISATIONS * runCholmod(context, join(out, "posterior.mtx")).factorSeconds;

  const table = await readTableFile(test);
  const observed = Float64Array.from({ length: table.rowCount }, (_, row) => Number(cellText(table, "temp", row)));
  const scores = gaussianScores(await predict(model, { at: table, reading: true }), observed);
  const score = (name: keyof typeof BEST_ENTRY, target: string, met: boolean): BenchRow => ({
    work: `Test ${name}`,
    ours: scores[name],
    peer: "the competition's best",
    theirs: BEST_ENTRY[name],
    unit: "score",
    target,
    met,
  });
  const note = `${model.mesh.vertices} vertices; the map and the report included`;
  return [
    score("rmse", "≤ 1.45", scores.rmse <= 1.45),
    score("crps", "≤ 0.78", scores.crps <= 0.78),
    score("coverage95", "0.92 to 0.98", scores.coverage95 >= 0.92 && scores.coverage95 <= 0.98),
    {
      work: "The whole command",
      ours: seconds,
      peer: `${FACTORISATIONS} CHOLMOD factorisations`,
      theirs: budget,
      unit: "s",
      target: "no slower",
      met: seconds <= budget,
      note,
    },
    {
      work: "Its peak memory",
      ours: megabytes,
      peer: "none",
      theirs: Number.NaN,
      unit: "MB",
      target: `under ${MOST_MEGABYTES} MB`,
      met: megabytes < MOST_MEGABYTES,
    },
  ];
}
