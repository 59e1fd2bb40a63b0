import fc from "fast-check";
import { expect, it } from "vitest";
import { groupBy, randomFolds, spatialBlocks } from "../../src/checks/validation/folds.js";
import { inverseDistance } from "../../src/checks/validation/inverse-distance.js";
import { studentPoint } from "../../src/checks/validation/paired.js";
import { boundsOf } from "../../src/geo/polygon.js";
import { Random } from "../../src/numeric/random.js";
import { numberPlaces } from "../../src/stations/places.js";

function scatter(count: number, seed: number) {
  const random = new Random(seed);
  return Float64Array.from({ length: 2 * count }, () => random.uniform());
}

it("makes folds and blocks of equal size that keep a place whole, and blocks that do not overlap", () => {
  const property = fc.property(fc.integer({ min: 2, max: 12 }), fc.nat(50), (parts, extra) => {
    const count = parts + extra;
    const once = scatter(count, extra);
    const points = Float64Array.of(...once, ...once);
    const places = { points, ...numberPlaces(points, 0) };
    const blocks = spatialBlocks(places, parts);
    for (const labels of [randomFolds(places, parts, new Random(1)), blocks]) {
      expect(labels.subarray(count)).toEqual(labels.subarray(0, count));
      const sizes = [...groupBy(labels.keys(), (row) => labels[row]).values()].map((rows) => rows.length / 2);
      expect(sizes).toHaveLength(parts);
      expect(Math.max(...sizes) - Math.min(...sizes)).toBeLessThanOrEqual(1);
    }
    for (const [label, rows] of groupBy(blocks.keys(), (row) => blocks[row])) {
      const box = boundsOf(Float64Array.from(rows.flatMap((row) => [points[2 * row], points[2 * row + 1]])));
      const isInside = (x: number, y: number) => x >= box.west && x <= box.east && y >= box.south && y <= box.north;
      expect(blocks.every((other, row) => other === label || !isInside(points[2 * row], points[2 * row + 1]))).toBe(
        true,
      );
    }
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

it("weights the 12 nearest readings of the same replicate and other folds by 1/distance²", async () => {
  const points = scatter(90, 1);
  const values = new Random(2).normals(90);
  const [replicate, fold] = [2, 5].map((count) => Int32Array.from(values, (_, i) => i % count));
  const predictions = await inverseDistance({ points, values, replicate }, fold, {});
  predictions.forEach((prediction, i) => {
    const near = [...values.keys()]
      .filter((j) => replicate[j] === replicate[i] && fold[j] !== fold[i])
      .map((j) => ({
        j,
        weight: Math.hypot(points[2 * j] - points[2 * i], points[2 * j + 1] - points[2 * i + 1]) ** -2,
      }))
      .sort((a, b) => b.weight - a.weight)
      .slice(0, 12);
    const total = near.reduce((sum, { weight }) => sum + weight, 0);
    expect(prediction).toBeCloseTo(
      near.reduce((sum, { j, weight }) => sum + (weight * values[j]) / total, 0),
      12,
    );
  });
});

it("predicts a gauge from its twins alone", async () => {
  const readings = {
    points: Float64Array.of(0, 0, 0, 0, 0, 0, 1, 1),
    values: Float64Array.of(1, 2, 6, 50),
    replicate: null,
  };
  expect([...(await inverseDistance(readings, null, {}))]).toEqual([4, 3.5, 1.5, 3]);
});

it("has the tabulated points of Student's t", () => {
  const table = [
    [1, 12.706],
    [2, 4.303],
    [3, 3.182],
    [4, 2.776],
    [9, 2.262],
    [120, 1.98],
  ];
  for (const [degrees, point] of table) expect(Math.abs(studentPoint(degrees) / point - 1)).toBeLessThan(0.01);
});
