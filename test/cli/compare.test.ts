import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Command } from "commander";
import Papa from "papaparse";
import { afterAll, afterEach, beforeAll, expect, it, vi } from "vitest";
import { fit } from "../../src/api/fit/fit.js";
import { registerCompare } from "../../src/cli/compare/command.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";

const folder = mkdtempSync(join(tmpdir(), "anisofield-compare-"));

beforeAll(async () => {
  const random = new Random(1);
  const rows = Array.from({ length: 30 }, (_, i) => {
    const [east, north] = [100 * random.uniform(), 100 * random.uniform()];
    return { gauge: i === 0 ? "=A1" : `g${i}`, east, north, mm: Math.sin(east / 20) + 0.1 * random.normal() };
  });
  const common = { value: "mm", id: "gauge", x: "east", y: "north", crs: "planar", edge: 12, threads: 1 };
  const fits = {
    round: { isotropic: true, method: "mode" },
    hasty: { method: "mode", maxIterations: 1 },
    fewer: { exclude: ["g3"], method: "mode" },
  };
  for (const [name, options] of Object.entries<object>(fits)) {
    mkdirSync(join(folder, name));
    writeFileSync(join(folder, name, "fit.json"), serializeFit(await fit(rows, { ...common, ...options })));
  }
});
afterEach(() => vi.restoreAllMocks());
afterAll(() => rmSync(folder, { recursive: true }));

/** "@name" is a path in the test's folder. */
async function run(line: string) {
  const written = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    vi.spyOn(process[stream], "write").mockImplementation((text, done) => {
      written[stream] += text;
      done?.();
      return true;
    });
  }
  const program = new Command().exitOverride();
  registerCompare(program);
  const words = line.split(" ").map((word) => (word.startsWith("@") ? join(folder, word.slice(1)) : word));
  await program.parseAsync(["compare", "--threads", "1", ...words], { from: "user" });
  return written;
}

it("prints both tables, and marks the fit that did not converge", async () => {
  const { stdout, stderr } = await run("@round @hasty/fit.json");
  expect(stdout).toMatch(/^30 readings, each predicted from all the others/);
  expect(stdout).toMatch(/hasty \(NOT CONVERGED\)/);
  expect(stdout).toMatch(/Less the scores of round[\s\S]*idw +\+[\d.]+ ± [\d.]+/);
  expect(stderr).toMatch(/warning \(not-converged\): "hasty"/);
});

it("writes readings whose differences average to those of --json", async () => {
  const result = JSON.parse((await run("@round @round --blocks 3 --json --out @each.csv")).stdout);
  expect(result).toMatchObject({ validation: "blocks", folds: 3, observations: 30, degreesOfFreedom: 2 });
  expect(result.models.map(({ name }: { name: string }) => name)).toEqual(["round-1", "round-2", "idw"]);
  const text = readFileSync(join(folder, "each.csv"), "utf8");
  expect(text).toMatch(/^gauge,east,north,mm,fold,round-1_prediction,.*\n'=A1,/);
  const { data } = Papa.parse<Record<string, number>>(text.trim(), { header: true, dynamicTyping: true });
  expect(mean(data.map((row) => row.idw_absolute_error_difference))).toBeCloseTo(
    result.models[2].differences.mae.difference,
    12,
  );
  expect(data[0]).not.toHaveProperty("idw_crps");
});

it("refuses other data and other formats, and writes nothing", async () => {
  await expect(run("@round @fewer --out @no.csv")).rejects.toThrow(
    /"round" and "fewer" are fits of different data.*g3/,
  );
  await expect(run("@round --out @no.tif")).rejects.toThrow(/writes \.csv/);
  await expect(run("@absent")).rejects.toMatchObject({ code: "file-not-found" });
  expect(existsSync(join(folder, "no.csv"))).toBe(false);
});
