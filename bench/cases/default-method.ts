// What averaging over the parameters costs: the default method against the mode, as whole commands in turns.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { FitSummary } from "../../src/fit/fit.js";
import { median } from "../../src/numeric/statistics.js";
import { measureCommand } from "../support/command.js";
import type { BenchContext, BenchRow } from "../support/context.js";

const ROUNDS = 5;
const MOST_TIMES = 2.5;

export default async function (context: BenchContext): Promise<BenchRow[]> {
  const [header, ...rows] = readFileSync("data/colorado/stations.csv", "utf8").trim().split("\n");
  return [18, 1].map((stride) => {
    const file = join(context.scratch, `colorado-every-${stride}.csv`);
    writeFileSync(file, [header, ...rows.filter((_, k) => k % stride === 0)].join("\n"));
    const flags = ["--value", "precip_mm", "--covariate", "altitude_m", "--rain", "--json", "--quiet"];
    const run = (method: string): ReturnType<typeof measureCommand> =>
      measureCommand(context, ["fit", file, ...flags, "--method", method]);
    const pairs = Array.from({ length: ROUNDS }, () => [run("auto"), run("mode")]);
    const [ours, theirs] = [0, 1].map((k) => median(pairs.map((pair) => pair[k].seconds)));
    const { observations, method, sampler }: FitSummary = JSON.parse(pairs[0][0].output);
    return {
      work: `The default fit of ${observations} gauges`,
      ours,
      peer: "the mode",
      theirs,
      unit: "s",
      target: `at most ${MOST_TIMES}× as long`,
      met: method !== "mode" && ours <= MOST_TIMES * theirs,
      note: `${method}, ${sampler?.evaluations ?? sampler?.draws ?? 0} evaluations`,
    };
  });
}
