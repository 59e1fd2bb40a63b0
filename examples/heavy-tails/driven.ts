// The stable-driven field on its own simulations: whether a default fit converges, and its predictions against the Gaussian model's.
import { fit, simulate } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { startExample } from "../support/example.js";
import { repeatCount, runRepeats } from "../support/repeats.js";
import { readingsAt, SIDE, squareMesh } from "../support/small-design.js";
import { heldOutScores } from "./scores.js";

const ALPHAS = [1.3, 0.9, 1.7];
const example = startExample("heavy-tails");
const gauges = example.full ? 150 : 40;
const mesh = squareMesh(example.full ? 0.55 : 1.5, 2, 1.5);
const shortcuts = example.full ? {} : { mesh, draws: 200 };

async function trial(index: number): Promise<Record<string, unknown>> {
  const fieldAlpha = ALPHAS[index % ALPHAS.length];
  const random = new Random(index, "driven");
  const at = Float64Array.from({ length: 6 * gauges }, () => SIDE * random.uniform());
  const { bands } = await simulate({
    range: 3,
    ratio: 2,
    sigmaNoise: 0.2,
    field: "stable-driven",
    fieldAlpha,
    mesh,
    at,
    seed: index + 1,
  });
  const readings = readingsAt(at, bands[0].values);
  const [training, test] = [readings.slice(0, gauges), readings.slice(gauges)];
  const options = { value: "value", crs: "planar", threads: 1 };
  const before = process.cpuUsage();
  const driven = await fit(training, { ...options, ...shortcuts, field: "stable-driven" });
  const { user, system } = process.cpuUsage(before);
  const gaussian = await fit(training, { ...options, method: "mode" });
  const observed = test.map(({ value }) => value);
  return {
    vertices: driven.mesh.vertices,
    alpha: fieldAlpha,
    ...driven.parameters.fieldAlpha,
    draws: driven.sampler?.draws,
    effective: driven.sampler?.effectiveSize,
    "R-hat": driven.sampler?.rHat,
    "CPU s": (user + system) / 1e6,
    CRPS: (await heldOutScores(driven, test, observed)).crps,
    "Gaussian CRPS": (await heldOutScores(gaussian, test, observed)).crps,
  };
}

example.writeTable(
  "driven.csv",
  await runRepeats(example, "driven", repeatCount(example, { quick: 1, full: 6 }), trial),
);
