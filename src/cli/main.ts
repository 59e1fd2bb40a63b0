#!/usr/bin/env node
import { CommanderError } from "commander";
import { AnisofieldError } from "../base/errors.js";
import { withFlags } from "../base/flag-spelling.js";
import { withoutCredentials } from "../batch/queue/credentials.js";
import { createProgram } from "./program.js";
import { ranInAnotherNode } from "./relaunch.js";
import { writeOutput } from "./standard-output.js";

/** Our own errors that are not about the input. */
const NOT_THE_INPUT = ["worker-failed", "queue-unreachable", "interrupted", "address-space"];

function describeFailure(error: unknown): { code: string; message: string; status: number } {
  if (error instanceof AnisofieldError) {
    return { code: error.code, message: error.message, status: NOT_THE_INPUT.includes(error.code) ? 1 : 2 };
  }
  if (error instanceof CommanderError) {
    const message =
      error.code === "commander.help" ? "Give a command." : error.message.replace(/^error: /, "").replace(/\n/g, " ");
    return { code: "usage", message: `${message.replace(/(?<![.)])$/, ".")} See --help.`, status: 2 };
  }
  if (process.env.ANISOFIELD_DEBUG) console.error(error);
  const cause = error instanceof Error ? error.message : String(error);
  return {
    code: "internal",
    message: `An unexpected fault: ${cause}. Set ANISOFIELD_DEBUG=1 to see where, and please report it.`,
    status: 1,
  };
}

/** Help and the version are gathered, since Commander would not notice that writing them failed. */
async function runProgram(): Promise<void> {
  let shown = "";
  try {
    await createProgram((text) => {
      shown += text;
    }).parseAsync();
  } catch (error) {
    if (!(error instanceof CommanderError && error.exitCode === 0)) throw error;
    await writeOutput(shown);
  }
}

try {
  if (!(await ranInAnotherNode())) await runProgram();
} catch (error) {
  const { code, status, ...failure } = describeFailure(error);
  const message = withoutCredentials(withFlags(failure.message));
  process.stderr.write(`anisofield: ${message}\n`);
  process.exitCode = status;
  // Standard output may be the very thing that failed.
  if (process.argv.includes("--json"))
    await writeOutput(`${JSON.stringify({ error: { code, message } })}\n`).catch(() => undefined);
}
