import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, it, onTestFinished, vi } from "vitest";
import { exactFactor, INTERCEPT_PRECISION, likelihoodOf } from "../../examples/prior-comparison/likelihood.js";
import { tabulate } from "../../examples/prior-comparison/spline.js";
import { startExample } from "../../examples/support/example.js";
import { uniformityP } from "../../examples/support/ranks.js";
import { runRepeats } from "../../examples/support/repeats.js";
import { DESIGN_OPTIONS, readingsAt, squareMesh, uniformSites } from "../../examples/support/small-design.js";
import { fit } from "../../src/api/fit/fit.js";
import { Random } from "../../src/numeric/random.js";

it("gives the Kolmogorov–Smirnov p-values of R's ks.test", () => {
  const bent = (power: number) => Array.from({ length: 600 }, (_, i) => ((i + 0.5) / 600) ** power);
  expect(uniformityP(bent(1))).toBeCloseTo(1, 6);
  expect(uniformityP(bent(1.1)) / 0.4128).toBeCloseTo(1, 1);
  expect(uniformityP(bent(1.2)) / 0.007643).toBeCloseTo(1, 1);
});

it("interpolates a smooth function, and nothing outside its axes", () => {
  const f = ([x, y, z]: number[]) => Float64Array.of(Math.sin(x + y * z), x * Math.exp(z - y));
  const axis = (steps: number) => ({ from: -1, to: 1, steps });
  const spline = tabulate([axis(10), axis(12), axis(14)], 2, f);
  for (const point of [
    [0.13, -0.41, 0.52],
    [-1, 1, 1],
    [-0.55, 0.3, -0.07],
  ]) {
    for (const k of [0, 1]) expect(spline(point)?.[k]).toBeCloseTo(f(point)[k], 4);
  }
  expect(spline([0, 1.01, 0])).toBeNull();
});

it("has the likelihood of fit in the prior comparison's short cut", async () => {
  const [mesh, sites, values] = [squareMesh(1.7, 3, 5), uniformSites(new Random(1)), new Random(2).normals(15)];
  const fix = { range: 7, v1: 0.8, v2: -1.1, sigmaField: 1.7, sigmaNoise: 0.4 };
  const fitted = await fit(readingsAt(sites, values), {
    ...DESIGN_OPTIONS,
    mesh,
    fix,
    coefficientPrecision: INTERCEPT_PRECISION,
  });
  const theta = [Math.log(Math.sqrt(8) / 7), 0.8, -1.1, Math.log(1.7), Math.log(0.4)];
  expect(likelihoodOf(exactFactor(mesh, sites), values)(theta)).toBeCloseTo(fitted.logLikelihood ?? 0, 7);
});

it("takes up a stopped study after its last whole line", async () => {
  const folder = mkdtempSync(join(tmpdir(), "anisofield-repeats-"));
  const log = vi.spyOn(console, "log").mockReturnValue();
  onTestFinished(() => {
    log.mockRestore();
    rmSync(folder, { recursive: true });
  });
  writeFileSync(join(folder, "trials.jsonl"), '"old"\n"cut sho');
  const example = { ...startExample("test"), full: true, folder };
  expect(await runRepeats(example, "trials", 3, async (index) => `new ${index}`)).toEqual(["old", "new 1", "new 2"]);
  expect(readFileSync(join(folder, "trials.jsonl"), "utf8")).toBe('"old"\n"new 1"\n"new 2"\n');
});
