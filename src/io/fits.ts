import { statSync } from "node:fs";
import { join } from "node:path";
import type { Fit } from "../fit/fit.js";
import { parseFit } from "../fit/parse-fit.js";
import { readInput } from "./files.js";

/** A fit's folder stands for the fit.json in it. */
export function fitPath(path: string): string {
  try {
    return statSync(path).isDirectory() ? join(path, "fit.json") : path;
  } catch {
    return path;
  }
}

export async function readFitFile(path: string): Promise<Fit> {
  const file = fitPath(path);
  return parseFit(await readInput(file, "the saved fit"), { name: file });
}
