import type { Command } from "commander";
import { type CommonFlags, withCommonFlags } from "../flags.js";
import { inTerminal } from "../terminal.js";

export function registerCheck(program: Command): void {
  const command = program
    .command("check")
    .description("find the gauges that their neighbours contradict over time, worst first")
    .argument("<FIT>", "the folder of a batch, or a fit with replicates or in time")
    .optionsGroup("Output:")
    .option("--out <DIR>", "a folder for gauges.html, gauges.csv and exclude.txt; or one .html, .csv or .txt file");
  withCommonFlags(command).action(async (path: string, flags: CommonFlags & { out?: string }) => {
    const { runCheck } = await import("./run.js");
    await inTerminal(flags, (terminal) => runCheck(path, flags, terminal));
  });
}
