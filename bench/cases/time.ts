import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Fit } from "../../src/index.js";
import { readTableFile } from "../../src/io/tables.js";
import { measureCommand } from "../support/command.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { sharedPath } from "../support/hold-out.js";
import { ONE_THREAD } from "../support/modes.js";

const COVARIATES = ["A", "UTMX", "UTMY", "WS", "TEMP", "HMIX", "PREC", "EMI"];
const SAME_LIKELIHOOD = 0.05;
/** The scripts read one, and a fit without priors does not use it. */
const PRIOR = { range: 1, ratio: 10, sigmaField: 3, sigmaNoise: 3, tail: 0.05, coefficientPrecision: 1e-4 };
/** Without `--large`, TMB is stopped at this multiple of our CPU time, and its figure is a lower bound. */
const PATIENCE = 20;
const MOST_MEGABYTES = 2000;
/** The id, the coordinates and the altitude come before the days. */
const STATION_COLUMNS = 4;

interface Run {
  seconds: number;
  cpuSeconds: number;
  logLikelihood: number;
}

interface OurRun extends Run {
  parameters: Required<Fit["parameters"]>;
}

interface TheirRun extends Run {
  finished: boolean;
  /** The best log likelihood of the search, and its numbers of evaluations. */
  reached: number;
  values: number;
  gradients: number;
}

/** The time inside the call on both sides, each in a fresh process. Ours includes the leave-one-out scores. */
async function piemonte(context: BenchContext, source: string): Promise<BenchRow> {
  const folder = join(context.scratch, "piemonte");
  mkdirSync(folder, { recursive: true });
  for (const name of ["mesh-vertices.csv", "mesh-triangles.csv"]) copyFileSync(join(source, name), join(folder, name));
  const { names, columns, rowCount } = await readTableFile(join(source, "pm10.csv"));
  const rows = Array.from({ length: rowCount }, (_, i) =>
    ["UTMX", "UTMY", "PM10", "day", ...COVARIATES].map((name) => columns[names.indexOf(name)].numbers[i]),
  ).flatMap(([x, y, value, ...rest]) => (value > 0 ? [[x, y, Math.log(value), ...rest]] : []));
  writeFileSync(join(folder, "observations.csv"), `x,y,value,day,${COVARIATES}\n${rows.join("\n")}\n`);
  writeFileSync(join(folder, "prior.json"), JSON.stringify(PRIOR));
  const answer = <Own>({ stdout }: { stdout: string }): Own =>
    JSON.parse(stdout.slice(stdout.lastIndexOf('{"seconds')));
  const model = { x: "x", y: "y", covariates: COVARIATES, isotropic: true, time: "day", timeModel: "ar1" };
  const options = JSON.stringify({ ...model, method: "reml", threads: 1 });
  const ours = answer<OurRun>(context.run(process.execPath, ["bench/support/fit-folder.mjs", folder, options]));
  const { range, sigmaField, sigmaNoise, timeCorrelation } = ours.parameters;
  const top = [range, sigmaField, sigmaNoise, timeCorrelation].map(({ estimate }) => String(estimate));
  const limit = context.large ? "Inf" : String(PATIENCE * ours.cpuSeconds);
  const theirs = answer<TheirRun>(
    context.run("Rscript", ["bench/peers/fit-separable.R", folder, limit, ...top], ONE_THREAD),
  );
  const progress = `TMB ${theirs.finished ? "finished" : `was stopped ${(ours.logLikelihood - theirs.reached).toFixed(1)} below the top`} after ${theirs.values} values and ${theirs.gradients} gradients`;
  const gap = Math.abs(ours.logLikelihood - theirs.logLikelihood);
  return {
    work: "Piemonte: AR(1) over 182 days, by REML",
    ours: ours.seconds,
    peer: "TMB's separable model, maximum and Hessian",
    theirs: theirs.seconds,
    unit: "s",
    target: "10× faster",
    met: gap < SAME_LIKELIHOOD && 10 * ours.seconds <= theirs.seconds,
    note: `${progress}; log likelihoods differ by ${gap.toFixed(4)}; CPU ${ours.cpuSeconds.toFixed(2)} s against ${theirs.cpuSeconds.toFixed(2)} s`,
  };
}

/** Whole commands on one thread, for the first days of the year. */
function parana(context: BenchContext, source: string, days: number): BenchRow {
  const [table, out] = [`parana-${days}.csv`, "parana-fit"].map((name) => join(context.scratch, name));
  const lines = readFileSync(source, "utf8").trim().split("\n");
  writeFileSync(table, lines.map((line) => line.split(",").slice(0, STATION_COLUMNS + days)).join("\n"));
  const measure = (...flags: string[]): ReturnType<typeof measureCommand> => {
    rmSync(out, { recursive: true, force: true });
    return measureCommand(context, [
      "fit",
      table,
      ..."--wide --value rain --rain --threads 1 --out".split(" "),
      out,
      ...flags,
    ]);
  };
  const batch = measure("--each", "date");
  const ours = measure("--time", "date", "--lasting", "field,station", "--per-replicate", "level,spread");
  return {
    work: `${days} days of Paraná with what lasts`,
    ours: ours.seconds,
    peer: "our own batch",
    theirs: batch.seconds,
    unit: "s",
    target: "under 3× the time, and 2 GB",
    met: ours.seconds < 3 * batch.seconds && ours.peakMegabytes < MOST_MEGABYTES,
    note: `peak ${ours.peakMegabytes.toFixed(0)} MB`,
  };
}

export default async function (context: BenchContext): Promise<BenchRow[]> {
  const folder = sharedPath("");
  if (!folder) return [];
  const spans = context.large ? [91, 182, 365] : [365];
  return [
    await piemonte(context, join(folder, "piemonte")),
    ...spans.map((days) => parana(context, join(folder, "parana/stations-wide.csv"), days)),
  ];
}
