import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readTableFile } from "../../src/io/tables.js";
import { familyLikelihood } from "../../src/model/likelihood/family-likelihood.js";
import { Random } from "../../src/numeric/random.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { sharedPath } from "../support/hold-out.js";
import { medianRun, ONE_THREAD } from "../support/modes.js";

const REPEATS = 3;
const SAME_LIKELIHOOD = 0.02;
/** The scripts read one, and a fit by maximum likelihood does not use it. */
const PRIOR = { range: 1, ratio: 10, sigmaField: 3, sigmaNoise: 3, tail: 0.05, coefficientPrecision: 1e-4 };

interface Run {
  seconds: number;
  cpuSeconds: number;
  logLikelihood: number;
}

async function rowsOf(path: string, wanted: string[]): Promise<number[][]> {
  const { names, columns, rowCount } = await readTableFile(path);
  return Array.from({ length: rowCount }, (_, i) => wanted.map((name) => columns[names.indexOf(name)].numbers[i]));
}

function writeProblem(folder: string, meshFolder: string, header: string, rows: number[][]): string {
  mkdirSync(folder, { recursive: true });
  for (const name of ["mesh-vertices.csv", "mesh-triangles.csv"])
    copyFileSync(join(meshFolder, name), join(folder, name));
  writeFileSync(join(folder, "observations.csv"), `${header}\n${rows.join("\n")}\n`);
  writeFileSync(join(folder, "prior.json"), JSON.stringify(PRIOR));
  return folder;
}

/** The time inside the call on both sides, each in a fresh process. Ours includes the leave-one-out scores. */
function against(context: BenchContext, work: string, folder: string, family: string, times: number): BenchRow {
  const answer = ({ stdout }: { stdout: string }): Run => JSON.parse(stdout.slice(stdout.lastIndexOf('{"seconds')));
  const theirs = answer(context.run("Rscript", ["bench/peers/fit-family.R", folder, family], ONE_THREAD));
  const options = JSON.stringify({ family, method: "ml" });
  const ours = medianRun(REPEATS, () =>
    answer(context.run(process.execPath, ["bench/support/fit-folder.mjs", folder, options])),
  );
  const gap = Math.abs(ours.logLikelihood - theirs.logLikelihood);
  return {
    work,
    ours: ours.seconds,
    peer: "TMB, maximum and Hessian",
    theirs: theirs.seconds,
    unit: "s",
    target: `${times}× faster`,
    met: gap < SAME_LIKELIHOOD && times * ours.seconds <= theirs.seconds,
    note: `log likelihoods differ by ${gap.toFixed(4)}; CPU ${ours.cpuSeconds.toFixed(2)} s against ${theirs.cpuSeconds.toFixed(2)} s`,
  };
}

async function codRows(context: BenchContext): Promise<BenchRow[]> {
  const source = sharedPath("pcod");
  if (!source) return [];
  const rows = await rowsOf(join(source, "pcod.csv"), ["X", "Y", "density", "depth_scaled", "depth_scaled2"]);
  const folder = writeProblem(
    join(context.scratch, "pcod"),
    join(source, "mesh-all-cutoff10"),
    "x,y,value,depth,depth2",
    rows,
  );
  return [against(context, "Pacific cod: anisotropic Tweedie, 2,143 tows", folder, "tweedie", 10)];
}

export default async function (context: BenchContext): Promise<BenchRow[]> {
  const cod = await codRows(context);
  const source = context.problem(10_000, 2000);
  const { valueAt } = familyLikelihood({ kind: "family", family: "poisson", part: 0, centre: 0 }, {});
  const random = new Random(1, "counts");
  const rows = await rowsOf(join(source, "observations.csv"), ["x", "y", "value", "height"]);
  const counts = rows.map(([x, y, value, height]) => [x, y, valueAt(value - 1, 0, {}, random), height]);
  const folder = writeProblem(join(context.scratch, "counts"), source, "x,y,value,height", counts);
  return [...cod, against(context, "Poisson counts, 10,000 vertices", folder, "poisson", 20)];
}
