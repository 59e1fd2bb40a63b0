import { expect, test } from "vitest";
import type { GridPrediction } from "../../src/api/predict/options.js";
import { predict } from "../../src/api/predict/predict.js";
import { serializeFit } from "../../src/fit/saved-fit.js";
import { box, clean, expectClose, expectRefusal, fitCoarse, fitMode, polygons, warningOf } from "./support.js";

function meanAt({ grid, mean }: GridPrediction, x: number, y: number) {
  return mean[
    Math.floor((grid.north - y) / grid.cellHeight) * grid.columns + Math.floor((x - grid.west) / grid.cellWidth)
  ];
}

const mapWithin = async (...shapes: number[][][][]) =>
  predict(await fitCoarse(clean, { boundary: polygons(...shapes) }), { grid: { cell: 5 } });

test("a ring's direction, closing and repeated vertices make no difference", async () => {
  const ring = [
    [-5, 0],
    [105, -5],
    [100, 105],
    [50, 80],
    [0, 100],
  ];
  const expected = await mapWithin([[...ring, ring[0]]]);
  expect(expected.mean.some(Number.isNaN)).toBe(true);
  for (const variant of [[...ring].reverse(), [ring[0], ring[1], ...ring.slice(1)]]) {
    expect((await mapWithin([variant])).mean).toEqual(expected.mean);
  }
});

test("a hole is no-data and an island is mapped", async () => {
  const map = await mapWithin([box(0, 0, 100, 100), box(40, 40, 60, 60)], [box(120, 20, 140, 40)]);
  expect([meanAt(map, 51, 51), meanAt(map, 111, 31), meanAt(map, 131, 81)]).toEqual([
    Number.NaN,
    Number.NaN,
    Number.NaN,
  ]);
  expect(map.mean.filter(Number.isFinite)).toHaveLength(20 * 20 - 4 * 4 + 4 * 4);
  expect(meanAt(map, 131, 31)).toBeGreaterThan(5);
});

test.for([
  [
    "a bow-tie",
    [
      [0, 0],
      [100, 100],
      [100, 0],
      [0, 100],
    ],
    /ring 1.*(crosses|intersects)/,
  ],
  [
    "a ring of no area",
    [
      [0, 0],
      [50, 50],
      [100, 100],
    ],
    /ring 1.*area/,
  ],
] as [string, number[][], RegExp][])("%s is refused by name", async ([, ring, message]) => {
  await expectRefusal(mapWithin([ring]), "invalid-region", message);
});

test("a coast of 50,000 vertices, with a spike and vertices that touch, costs the mesh nothing", async () => {
  const coast = Array.from({ length: 50_000 }, (_, i) => {
    const [angle, radius] = [
      (2 * Math.PI * i) / 50_000,
      i === 9000 ? 75 : 60 + Math.sin(i / 7) + 3 * Math.sin(i / 900),
    ];
    return [50 + radius * Math.cos(angle), 50 + radius * Math.sin(angle)];
  });
  coast.splice(1, 0, [coast[0][0], coast[0][1] + 1e-14]);
  const model = await fitCoarse(clean, { boundary: polygons([coast]) });
  expect(model.mesh.vertices).toBeLessThan(1500);
  const { mean } = await predict(model, { grid: { cell: 2 } });
  expect((4 * mean.filter(Number.isFinite).length) / (Math.PI * 60 ** 2)).toBeCloseTo(1, 1);
});

test("stations outside the boundary, on an edge and on a vertex are all used", async () => {
  const rows = [...clean, { ...clean[0], id: "edge", x: 30, y: 50 }, { ...clean[1], id: "corner", x: 30, y: 30 }];
  const model = await fitCoarse(rows, { boundary: polygons([box(30, 30, 70, 70)]) });
  expect(model.observations).toBe(62);
  expect(model.stations.leaveOneOut.mean.every(Number.isFinite)).toBe(true);
});

test("a boundary far larger than the network is filled, and the sd grows away from the stations", async () => {
  const model = await fitMode(clean, { boundary: polygons([box(-450, -450, 550, 550)]) });
  const { sd, mean } = await predict(model, { grid: { cell: 25 } });
  expect(mean.filter(Number.isFinite)).toHaveLength(1600);
  const alongRow = (column: number) => sd[20 * 40 + column];
  expect(alongRow(23)).toBeGreaterThan(1.3 * alongRow(20));
  // Far away, it is the field's own sd and a little more for the level.
  for (const far of [alongRow(28), alongRow(39), sd[0]]) {
    expect(far / model.parameters.sigmaField.estimate).toBeGreaterThan(0.85);
    expect(far / model.parameters.sigmaField.estimate).toBeLessThan(1.35);
  }
});

test("a square lattice gives the same fit twice, and after shuffling", async () => {
  const lattice = clean.slice(0, 49).map(({ value }, i) => {
    const [x, y] = [10 * (i % 7), 10 * Math.floor(i / 7)];
    return { x, y, value: Math.sin(x / 9) + Math.cos(y / 14) + value / 10 };
  });
  const first = await fitMode(lattice);
  expect(serializeFit(await fitMode(lattice))).toBe(serializeFit(first));
  const shuffled = await fitMode(lattice.map((_, i) => lattice[(i * 20) % 49]));
  expect(shuffled.mesh).toEqual(first.mesh);
  expectClose([shuffled.parameters.range.estimate / first.parameters.range.estimate], [1], 1e-5);
});

test("edges longer than the short range get both lengths and the remedy", async () => {
  const model = await fitMode(clean, { edge: 45 });
  expect(warningOf(model, "mesh-too-coarse")).toMatch(/edges are about \d.*short range is \d.*--edge \d/);
});

test("an edge a thousand times too short is refused with the count of vertices", async () => {
  await expectRefusal(fitMode(clean, { edge: 0.005 }), "mesh-too-large", /about \d{3},\d{3},\d{3} vertices/);
});
