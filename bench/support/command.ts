import type { BenchContext } from "./context.js";

export interface Cost {
  seconds: number;
  peakMegabytes: number;
}

/** Runs the built command as a whole process, and gives what it printed. */
export function measureCommand(context: BenchContext, args: readonly string[]): Cost & { output: string } {
  const command = ["--import", "./bench/support/peak-memory.mjs", "dist/cli.js", ...args];
  const { stdout, seconds } = context.run(process.execPath, command);
  const lines = stdout.trim().split("\n");
  const peakMegabytes = Number(lines.pop());
  return { output: lines.join("\n"), seconds, peakMegabytes };
}
