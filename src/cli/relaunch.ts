// Node reserves 10 GiB of addresses around each WebAssembly memory, unless a flag given at its start forbids that.
import { once } from "node:events";
import { addressSpaceCap } from "../threads/address-space.js";

const FLAG = "--disable-wasm-trap-handler";
/** Marks the second process in its environment. */
const RELAUNCHED = "ANISOFIELD_RELAUNCHED";

function needsFlag(): boolean {
  const isGiven = [...process.execArgv, process.env.NODE_OPTIONS ?? ""].some((words) => words.includes(FLAG));
  return addressSpaceCap() < Infinity && !isGiven && process.allowedNodeEnvironmentFlags.has(FLAG);
}

/** The second process must not outlive a first one that was killed. */
function endWithParent(): void {
  const parent = process.ppid;
  setInterval(() => process.ppid === parent || process.kill(process.pid, "SIGKILL"), 250).unref();
}

/** Under a cap on address space, runs the command in a Node that has the flag. Tells whether it did. */
export async function ranInAnotherNode(): Promise<boolean> {
  if (process.env[RELAUNCHED]) endWithParent();
  if (!needsFlag()) return false;
  const { spawn } = await import("node:child_process");
  // The C library reserves 64 MiB for each arena, and makes one for each thread.
  const env = { MALLOC_ARENA_MAX: "2", ...process.env, [RELAUNCHED]: "1" };
  const child = spawn(process.execPath, [FLAG, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
    env,
  });
  const passOn = (signal: NodeJS.Signals): void => void child.kill(signal);
  process.on("SIGINT", passOn).on("SIGTERM", passOn);
  const [status, signal] = await once(child, "exit");
  process.off("SIGINT", passOn).off("SIGTERM", passOn);
  if (signal) process.kill(process.pid, signal);
  process.exitCode = status ?? 1;
  return true;
}
