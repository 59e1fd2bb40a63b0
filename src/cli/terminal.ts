import type { Progress, RunOptions } from "../base/control.js";
import { AnisofieldError, type Warning } from "../base/errors.js";
import { flagsInMessages, withFlags } from "../base/flag-spelling.js";
import type { CommonFlags } from "./flags.js";
import { writeOutput } from "./standard-output.js";

/** A command's way to the user: results on standard output, progress and warnings on standard error. */
export interface Terminal {
  run: RunOptions;
  warn(warnings: readonly Warning[]): void;
  print(text: string | Iterable<string | Uint8Array> | AsyncIterable<string | Uint8Array>): Promise<void>;
  printJson(result: unknown): Promise<void>;
}

interface ProgressView {
  show(progress: Progress): void;
  clear(): void;
}

/** Where standard error is a log, a long job writes a line this often. */
const LOG_INTERVAL_MS = 10_000;

function logView(): ProgressView {
  let last = performance.now();
  return {
    show({ stage, done, total }) {
      if (performance.now() - last < LOG_INTERVAL_MS) return;
      last = performance.now();
      process.stderr.write(`${stage}${total ? `: ${done} of ${total}` : done ? `: step ${done}` : ""}\n`);
    },
    clear: () => undefined,
  };
}

async function barView(): Promise<ProgressView> {
  const { SingleBar } = (await import("cli-progress")).default;
  const bar = new SingleBar({
    format: "{bar} {stage} {count}",
    barsize: 24,
    clearOnComplete: true,
    barCompleteChar: "█",
    barIncompleteChar: "░",
  });
  return {
    show({ stage, done, total }) {
      // With no known end, the bar closes in on full.
      const share = total ? done / total : done / (done + 5);
      const labels = { stage, count: total ? `${done}/${total}` : done > 0 ? `step ${done}` : "" };
      if (bar.isActive) bar.update(share, labels);
      else bar.start(1, share, labels);
    },
    clear: () => bar.stop(),
  };
}

/** One Ctrl-C may arrive twice within this time: from the terminal, and from a parent process that passes it on. */
const ECHO_MS = 200;

/** Runs a command. Ctrl-C aborts it at the next checkpoint, which leaves no half-written file; a second one ends it at once. */
export async function inTerminal(flags: CommonFlags, command: (terminal: Terminal) => Promise<void>): Promise<void> {
  const view = flags.quiet ? null : process.stderr.isTTY ? await barView() : logView();
  const controller = new AbortController();
  const stopListening = (): void => void process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  const interrupt = (): void => {
    controller.abort(new AnisofieldError("interrupted", "Interrupted. No file was left half-written."));
    setTimeout(stopListening, ECHO_MS).unref();
  };
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  const print: Terminal["print"] = async (text) => {
    view?.clear();
    for await (const piece of typeof text === "string" ? [text] : text) {
      controller.signal.throwIfAborted();
      await writeOutput(piece);
    }
  };
  try {
    await command({
      run: { signal: controller.signal, onProgress: view?.show, seed: flags.seed, threads: flags.threads },
      warn(warnings) {
        view?.clear();
        for (const { code, message } of warnings) process.stderr.write(`warning (${code}): ${withFlags(message)}\n`);
      },
      print,
      printJson: (result) => print(`${JSON.stringify(result, flagsInMessages)}\n`),
    });
  } finally {
    view?.clear();
    if (!controller.signal.aborted) stopListening();
  }
}
