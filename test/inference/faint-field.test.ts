import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { fit } from "../../src/api/fit/fit.js";
import { readTable } from "../../src/index.js";

it("does not let a coarse mesh pass a short range off as noise", async () => {
  const stations = await readTable(readFileSync("data/colorado/stations.csv"));
  const options = { value: "precip_mm", method: "mode", threads: 1 } as const;
  const [automatic, fine] = [await fit(stations, options), await fit(stations, { ...options, edge: 8 })];
  expect(automatic.scores.crps).toBeLessThan(1.02 * fine.scores.crps);
  expect(automatic.parameters.range.estimate).toBeLessThan(fine.parameters.range.upper);
});
