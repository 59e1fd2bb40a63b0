// Each heavy-tailed variant beside the Gaussian model, from one seed.
import { simulate } from "../../src/api/simulate/simulate.js";
import type { SimulateOptions } from "../../src/api/simulate/types.js";
import { quantile } from "../../src/numeric/statistics.js";
import { renderMapPng } from "../../src/report/map/map-png.js";
import { startExample } from "../support/example.js";

const example = startExample("heavy-tails");
const side = example.full ? 400 : 100;
const common = { range: 20, ratio: 2.5, azimuthDegrees: 60, size: [side, side], cell: 100 / side } as const;
const summaries: Record<string, unknown>[] = [];

async function writePicture(
  file: string,
  title: string,
  variants: Record<string, Omit<SimulateOptions, "at">>,
): Promise<void> {
  const results = [];
  for (const [name, variant] of Object.entries(variants)) {
    const { grid, bands } = await simulate({ ...variant, ...common });
    const [lowest, q25, median, q75, highest] = [0, 0.25, 0.5, 0.75, 1].map((p) => quantile(bands[0].values, p));
    summaries.push({ picture: file, name, lowest, q25, median, q75, highest });
    results.push({ grid, name, values: bands[0].values });
  }
  const panels = results.map(({ name }) => ({ band: name, title: name, scale: "diverging" as const }));
  example.writeFile(file, await renderMapPng({ title, raster: { grid: results[0].grid, bands: results }, panels }));
}

await writePicture("noise.png", "One field under four kinds of noise: single places go wild", {
  "Gaussian noise": { sigmaNoise: 0.2 },
  "Stable, alpha 1.6": { sigmaNoise: 0.2, noise: "stable", noiseAlpha: 1.6 },
  "Stable, alpha 1.1": { sigmaNoise: 0.2, noise: "stable", noiseAlpha: 1.1 },
  "Skewed, alpha 1.1, skew 1": { sigmaNoise: 0.2, noise: "skewed-stable", noiseAlpha: 1.1, noiseSkew: 1 },
});

await writePicture(
  "stable-driven.png",
  "Stable-driven fields: isolated peaks, shaped by the anisotropy",
  Object.fromEntries(
    [2, 1.8, 1.5, 1.1].map((fieldAlpha) => [`alpha ${fieldAlpha}`, { field: "stable-driven", fieldAlpha }]),
  ),
);

await writePicture(
  "sub-gaussian.png",
  "Sub-Gaussian fields, alpha 1.1: each looks Gaussian, but see the colour bars",
  Object.fromEntries([1, 2, 3, 4].map((seed) => [`Seed ${seed}`, { field: "sub-gaussian", fieldAlpha: 1.1, seed }])),
);

example.writeTable("picture-quantiles.csv", summaries);
