import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { registerCheck } from "./check/command.js";
import { registerCompare } from "./compare/command.js";
import { registerFit } from "./fit/command.js";
import { warnOfRepeats } from "./flags.js";
import { registerMesh } from "./mesh/command.js";
import { registerPredict } from "./predict/command.js";
import { registerSimulate } from "./simulate/command.js";
import { registerSite } from "./site/command.js";
import { registerWorker } from "./worker.js";

export function createProgram(writeOut?: (text: string) => void): Command {
  const program = new Command("anisofield")
    .description("Maps with honest uncertainty from rain gauges and other scattered measurements.")
    .version(manifest.version)
    .exitOverride()
    .configureOutput({ outputError: () => undefined, ...(writeOut && { writeOut }) });
  registerFit(program);
  registerPredict(program);
  registerCompare(program);
  registerCheck(program);
  registerSite(program);
  registerSimulate(program);
  registerMesh(program);
  registerWorker(program);
  program.commands.forEach(warnOfRepeats);
  return program;
}
