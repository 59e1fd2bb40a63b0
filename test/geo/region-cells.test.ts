import fc from "fast-check";
import { expect, test } from "vitest";
import { orientRing, type Region, regionArea } from "../../src/geo/polygon.js";
import { regionCells } from "../../src/geo/region-cells.js";
import { sum } from "../../src/numeric/statistics.js";

const box = (west: number, south: number, east: number, north: number) =>
  Float64Array.of(west, south, east, south, east, north, west, north);

function integral(region: Region, side: number, f: (x: number, y: number) => number, most = 10_000) {
  const { points, areas } = regionCells(region, side, most);
  return sum(areas.map((area, i) => area * f(points[2 * i], points[2 * i + 1])));
}

test("holes and separate parts get their exact areas and centroids, for any side", () => {
  const region = [[box(0, 0, 10, 8), orientRing(box(1, 1, 4, 3), false)], [box(50, 60, 51, 62)]];
  for (const side of [0.37, 1, 3.3, 1000]) {
    expect(integral(region, side, () => 1)).toBeCloseTo(80 - 6 + 2, 9);
    expect(integral(region, side, (x) => x)).toBeCloseTo(80 * 5 - 6 * 2.5 + 2 * 50.5, 9);
    expect(integral(region, side, (_, y) => y)).toBeCloseTo(80 * 4 - 6 * 2 + 2 * 61, 9);
  }
  // The midpoint rule misses side²/12 of the mean of x².
  expect(integral([[box(0, 0, 6, 3)]], 1, (x) => x * x) / 18).toBeCloseTo(12 - 1 / 12, 9);
});

test("the parts of any star add up to it, far from the origin too, and none is larger than a cell", () => {
  const radii = fc.array(fc.double({ min: 0.5, max: 20, noNaN: true }), { minLength: 3, maxLength: 30 });
  const property = fc.property(radii, fc.double({ min: 0.5, max: 9, noNaN: true }), (lengths, side) => {
    const angle = (k: number) => (2 * Math.PI * k) / lengths.length;
    const ring = lengths.flatMap((r, k) => [5e5 + r * Math.cos(angle(k)), 6e6 + r * Math.sin(angle(k))]);
    const region = [[Float64Array.from(ring)]];
    const { areas } = regionCells(region, side, 10_000);
    expect(sum(areas) / regionArea(region)).toBeCloseTo(1, 6);
    expect(Math.max(...areas)).toBeLessThanOrEqual(side * side * (1 + 1e-9));
  });
  fc.assert(property, { seed: 1 });
});

test("a diagonal sliver gets larger cells rather than too many", () => {
  const sliver = [[Float64Array.of(0, 0, 1000, 1000, 1000, 1000.001)]];
  expect(regionCells(sliver, 0.07, 200).areas.length).toBeLessThanOrEqual(200);
  expect(integral(sliver, 0.07, (x) => x, 200) / regionArea(sliver)).toBeCloseTo(2000 / 3, 4);
});

test("a cell of two islands has its point between them, or on the larger if it must be on land", () => {
  const islands = [[box(0, 0, 1, 1)], [box(7, 7, 9, 9)]];
  expect([...regionCells(islands, 10, 5).points]).toEqual([expect.closeTo(6.5, 9), expect.closeTo(6.5, 9)]);
  expect([...regionCells(islands, 10, 5, true).points]).toEqual([expect.closeTo(8, 9), expect.closeTo(8, 9)]);
});
