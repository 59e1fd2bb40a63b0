import { expect, test } from "vitest";
import { neighbourhoods } from "../../src/checks/gauges/neighbours.js";
import { neighbourSearch } from "../../src/model/neighbours.js";
import { Random } from "../../src/numeric/random.js";

const RADIUS = 6371;
const onSphere = (degrees) => Float64Array.from(degrees, (angle) => (RADIUS * Math.PI * angle) / 180);

test("on the sphere, the nearest are those of the haversine formula, at the poles and the date line too", () => {
  const random = new Random(3, "neighbours");
  // Even in latitude, and so crowded about the poles.
  const points = onSphere(Array.from({ length: 400 }, (_, k) => (k % 2 ? 180 : 360) * (random.uniform() - 0.5)));
  const angles = points.map((value) => value / RADIUS);
  const haversine = (i, j) =>
    Math.sin((angles[2 * i + 1] - angles[2 * j + 1]) / 2) ** 2 +
    Math.cos(angles[2 * i + 1]) * Math.cos(angles[2 * j + 1]) * Math.sin((angles[2 * i] - angles[2 * j]) / 2) ** 2;
  const rows = Array.from({ length: 200 }, (_, row) => row);
  const nearest = neighbourSearch(points, null, "sphere");
  for (const row of rows.slice(0, 80)) {
    const others = rows.filter((other) => other !== row).sort((a, b) => haversine(row, a) - haversine(row, b));
    for (const count of [1, 7]) expect(nearest(row, count)).toEqual(others.slice(0, count));
  }
  expect(nearest(0, 500)).toHaveLength(199);
});

test("the check of gauges weighs neighbours by their distance on the ground", () => {
  const points = onSphere([179, 60, -179, 60, 179, 61.5, 170, 60, 0, 0]);
  const [{ gauges, distances }] = neighbourhoods({ points, geometry: "sphere", gauges: [0, 1, 2, 3, 4] });
  expect(gauges).toEqual([1, 2, 3, 4]);
  expect(distances[1] / distances[0]).toBeCloseTo(1.5, 3);
});
