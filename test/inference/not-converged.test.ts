import { expect, test, vi } from "vitest";
import { DESIGN_OPTIONS, squareMesh } from "../../examples/support/small-design.js";
import { type FitOptions, fit, parseFit, predict, serializeFit } from "../../src/index.js";
import { network, warningCodes } from "../support/network.js";

// No sample can meet these standards, so the test does not rely on a sampler's doing badly.
vi.mock("../../src/inference/sampling/importance.js", async (original) => ({
  ...(await original()),
  LEAST_EFFECTIVE_SIZE: Infinity,
  isReliable: () => false,
}));

const rows = (await network({ count: 15 })).map(({ x, y, value }) => ({ x: x / 10, y: y / 10, value }));
const mesh = squareMesh(2.5, 0, 2.5);

test.each<[Partial<FitOptions>, RegExp]>([
  [{ method: "mcmc" }, /R-hat/],
  [{ method: "mcmc", noise: "stable" }, /R-hat/],
  [{ method: "importance" }, /Pareto k/],
])("a sample of %j that falls short says so in the fit, its file and its predictions", async (options, cause) => {
  const saved = parseFit(serializeFit(await fit(rows, { ...DESIGN_OPTIONS, mesh, draws: 100, ...options })));
  expect(saved.converged).toBe(false);
  expect(saved.warnings).toContainEqual({ code: "not-converged", message: expect.stringMatching(cause) });
  expect(warningCodes(await predict(saved, { at: rows, threads: 1 }))).toContain("not-converged");
});
