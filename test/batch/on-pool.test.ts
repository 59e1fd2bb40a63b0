import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { afterAll, expect, test, vi } from "vitest";
import { onPool } from "../../src/batch/on-pool.js";
import { multiply, type Order } from "../threads/fixtures/tasks.js";
import { collect } from "./support.js";

const folder = mkdtempSync(join(tmpdir(), "anisofield-pool-"));
const outfile = join(folder, "worker.mjs");
afterAll(() => rmSync(folder, { recursive: true }));
vi.mock("../../src/threads/worker-file.js", () => ({ workerFile: () => pathToFileURL(outfile) }));

test("an input that kills its thread fails alone, and the others keep their order", async () => {
  await build({
    entryPoints: ["test/threads/fixtures/worker.ts"],
    outfile,
    bundle: true,
    platform: "node",
    format: "esm",
  });
  const fatal = [2, 3, 7];
  const at = (value: number): Order => ({ value, act: fatal.includes(value) ? "exit" : undefined });
  const outputs = await collect(onPool(multiply, { factor: 10 }, { count: 8, at }, { threads: 2, ahead: 2 }));
  const failed = "worker-failed";
  const results = outputs.map((output) => ("error" in output ? output.error.code : output.product));
  expect(results).toEqual([0, 10, failed, failed, 40, 50, 60, failed]);
});
