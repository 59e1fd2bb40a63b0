import type { Command } from "commander";
import { toNumber, withCommonFlags } from "../flags.js";
import { inTerminal } from "../terminal.js";
import type { CompareFlags } from "./flags.js";

export function registerCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("score saved fits of the same readings side by side, each against the first")
    .argument("<FIT...>", "each a fit.json, or the folder of a fit")
    .optionsGroup("Validation (default: leave-one-out, without refitting):")
    .option("--folds <K>", "refit without each of K random folds of the stations", toNumber)
    .option("--blocks <K>", "refit without each of K compact blocks of the stations", toNumber)
    .option("--no-baseline", "leave out inverse-distance weighting")
    .optionsGroup("Output:")
    .option("--names <A,B,...>", "a name for each fit (default: from its path)", (text) => text.split(","))
    .option("--out <FILE>", "a .csv of each reading's predictions, scores and differences");
  withCommonFlags(command).action(async (paths: string[], flags: CompareFlags) => {
    const { runCompare } = await import("./run.js");
    await inTerminal(flags, (terminal) => runCompare(paths, flags, terminal));
  });
}
