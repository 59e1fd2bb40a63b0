import { setFlagsFromString } from "node:v8";

/**
 * Every thread compiles its own copy of the code, and Node 20 optimises a function so early that this takes a third of
 * a short batch. Later engines have other flags, and the library leaves its host's alone.
 */
export function optimiseLater(): void {
  if (process.versions.v8.startsWith("11.3.")) setFlagsFromString("--interrupt-budget=1500000");
}
