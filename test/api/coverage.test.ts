// A quick part of `npm run bench:coverage`, against a truth and a kriging that share no code with the product.
import { expect, test } from "vitest";
import { acrossRegion, LAYOUTS } from "../../bench/coverage/layouts.js";
import { type Cell, sdAgreement, surveyCell } from "../../bench/coverage/survey.js";
import { drawField, generator } from "../../bench/coverage/truth.js";
import { fit } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { fitEach } from "../../src/batch/fit/fit-each.js";
import { sum } from "../../src/numeric/statistics.js";

test.for<Cell>([
  { layout: "clustered", stations: 200, range: 20, noise: 0.05, repeats: 4 },
  { layout: "even", stations: 700, range: 60, noise: 0.05, repeats: 2 },
])(
  "the field's intervals hold on a $layout network of $stations, and the map is as good as exact kriging's",
  async (cell) => {
    const { coverage, exactCoverage, rmseRatio } = await surveyCell(cell);
    for (const group of [0, 1]) {
      expect(Math.abs(coverage[group] - exactCoverage[group])).toBeLessThan(0.035);
      expect(rmseRatio[group]).toBeLessThan(1.1);
    }
  },
);

test("a batch of few gauges gives the intervals of the whole posterior, which are wider than the mode's", async () => {
  const random = generator(3);
  const stations = LAYOUTS.even(10, random);
  const rows = [0, 1, 2, 3].flatMap((day) => {
    const field = drawField({ range: 50, noise: 0 }, random);
    return stations.map(([x, y]) => ({ x, y, day, value: field([x, y]) + 0.3 * random.normal() }));
  });
  const at = acrossRegion(stations, 50, random).map(([x, y]) => ({ x, y }));
  async function meanWidth(options: Partial<FitOptions>) {
    let total = 0;
    for await (const day of fitEach(rows, {
      value: "value",
      crs: "planar",
      each: "day",
      edge: 14,
      buffer: 60,
      threads: 1,
      ...options,
    })) {
      const { lower, upper } = await predict(day.fit, { at, threads: 1 });
      total += sum(upper) - sum(lower);
    }
    return total;
  }
  const [quick, whole, mode] = [
    await meanWidth({}),
    await meanWidth({ draws: 1000 }),
    await meanWidth({ method: "mode" }),
  ];
  expect(Math.abs(quick / whole - 1)).toBeLessThan(0.08);
  expect(mode / whole).toBeLessThan(0.88);
});

test.for<Cell>([
  { layout: "even", stations: 150, range: 30, noise: 0.2, repeats: 1, stretch: 2 },
  { layout: "nested", stations: 300, range: 20, noise: 0.1, repeats: 1 },
])("at the true parameters the sd is within 6% of the exact one on a $layout network", async (cell) => {
  expect(Math.min(...(await sdAgreement(cell)))).toBeGreaterThan(0.9);
});

test("far from the stations, the sd is the same at vertices and inside triangles", async () => {
  const rows = [0, 1, 2, 3].flatMap((k) =>
    [0, 3].map((dx) => ({ x: 100 * (k & 1) + dx, y: 100 * (k >> 1), value: Math.sin(k + dx) })),
  );
  const fix = { range: 20, ratio: 1, sigmaField: 1, sigmaNoise: 0.1 };
  const model = await fit(rows, { value: "value", crs: "planar", edge: 5, fix, threads: 1 });
  const { sd } = await predict(model, {
    at: Array.from({ length: 200 }, (_, k) => ({ x: 40 + k / 10, y: 50 + k / 37 })),
  });
  expect(Math.max(...sd) / Math.min(...sd)).toBeLessThan(1.005);
});
