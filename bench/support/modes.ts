// Our fit and the R peers' on a problem folder (see bench/peers/model.R), in terms that can be compared.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { FitSummary } from "../../src/fit/fit.js";
import { Z_95 } from "../../src/numeric/special.js";
import { type Cost, measureCommand } from "./command.js";
import type { BenchContext } from "./context.js";

/** θ = (log κ, v1, v2, log σ_u, log σ_ε) at the mode, with its standard deviations. */
export interface ModeAnswer {
  theta: number[];
  sd: number[];
}

export interface PeerRun extends ModeAnswer {
  peer: string;
  /** From the assembly to the Hessian. */
  seconds: number;
  wholeSeconds: number;
}

/** The peers are fastest on one thread. */
export const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
const TOLERANCE = { theta: 0.005, sd: 0.03 };

export function runPeer(context: BenchContext, script: "fit-tmb" | "fit-cholmod", folder: string): PeerRun {
  const file = `bench/peers/${script}.R`;
  // TMB compiles its model on first use, which must not count.
  if (script === "fit-tmb") context.run("Rscript", [file, context.problem(100, 50)], ONE_THREAD);
  const { stdout, seconds } = context.run("Rscript", [file, folder], ONE_THREAD);
  return { ...JSON.parse(stdout.slice(stdout.indexOf("{"))), wholeSeconds: seconds };
}

/** For a peer that takes many minutes: its first run is kept beside the problem. */
export function runPeerOnce(context: BenchContext, script: "fit-tmb" | "fit-cholmod", folder: string): PeerRun {
  const kept = join(folder, `${script}.json`);
  if (!existsSync(kept)) writeFileSync(kept, JSON.stringify(runPeer(context, script, folder)));
  return JSON.parse(readFileSync(kept, "utf8"));
}

export function modeOf({ parameters }: Pick<FitSummary, "parameters">): ModeAnswer {
  const { range, v1, v2, sigmaField, sigmaNoise } = parameters;
  const scales = [(value: number) => Math.log(Math.sqrt(8) / value), Number, Number, Math.log, Math.log];
  const estimates = [range, v1, v2, sigmaField, sigmaNoise];
  return {
    theta: estimates.map(({ estimate }, k) => scales[k](estimate)),
    sd: estimates.map(({ lower, upper }, k) => Math.abs(scales[k](upper) - scales[k](lower)) / (2 * Z_95)),
  };
}

export function compareModes(ours: ModeAnswer, theirs: ModeAnswer): { equal: boolean; note: string } {
  const theta = Math.max(...ours.theta.map((value, k) => Math.abs(value - theirs.theta[k])));
  const sd = Math.max(...ours.sd.map((value, k) => Math.abs(value / theirs.sd[k] - 1)));
  const equal = theta <= TOLERANCE.theta && sd <= TOLERANCE.sd;
  const gaps = `modes within ${theta.toFixed(4)}, sd within ${(100 * sd).toFixed(1)}%`;
  return { equal, note: equal ? gaps : `ANSWERS DIFFER: ${gaps}` };
}

/** The built command on a problem of `make-problem.R`, as a whole process. */
export function runCommand(
  context: BenchContext,
  folder: string,
  flags: string[] = ["--mesh", folder],
): Cost & { summary: FitSummary } {
  const prior = JSON.parse(readFileSync(join(folder, "prior.json"), "utf8"));
  const { output, ...cost } = measureCommand(context, [
    ...["fit", join(folder, "observations.csv")],
    ...["--value", "value", "--covariate", "height", "--method", "mode", "--json", "--quiet"],
    ...["--prior-range", `${prior.range},${prior.tail}`, "--prior-ratio", `${prior.ratio},${prior.tail}`],
    ...["--prior-field", `${prior.sigmaField},${prior.tail}`, "--prior-noise", `${prior.sigmaNoise},${prior.tail}`],
    ...["--coefficient-precision", String(prior.coefficientPrecision), ...flags],
  ]);
  return { summary: JSON.parse(output), ...cost };
}

/** The run with the median time. */
export function medianRun<Run extends { seconds: number }>(repeats: number, once: () => Run): Run {
  return Array.from({ length: repeats }, once).sort((a, b) => a.seconds - b.seconds)[repeats >> 1];
}
