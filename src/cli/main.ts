#!/usr/bin/env node
import { CommanderError } from "commander";
import { AnisofieldError } from "../base/errors.js";
import { withFlags } from "../base/flag-spelling.js";
import { withoutCredentials } from "../batch/queue/credentials.js";
import { createProgram } from "./program.js";

/** Our own errors that are not about the input. */
const NOT_THE_INPUT = ["worker-failed", "queue-unreachable", "interrupted"];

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

// A reader such as `head` may close the pipe early, which is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => process.exit(error.code === "EPIPE" ? 0 : 1));

try {
  await createProgram().parseAsync();
} catch (error) {
  if (!(error instanceof CommanderError && error.exitCode === 0)) {
    const { code, status, ...failure } = describeFailure(error);
    const message = withoutCredentials(withFlags(failure.message));
    if (process.argv.includes("--json")) process.stdout.write(`${JSON.stringify({ error: { code, message } })}\n`);
    process.stderr.write(`anisofield: ${message}\n`);
    process.exitCode = status;
  }
}
