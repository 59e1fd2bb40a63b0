import { expect, test } from "vitest";
import { meshOnGround, meshOverSphere } from "../../mesh/build-on-ground.js";
import { centreOf, onGround } from "../../mesh/ground.js";
import { importMeshOn } from "../../mesh/import.js";
import { createLocator, meshQuality } from "../../mesh/index.js";
import { coastWarnings } from "../../mesh/lost-narrows.js";
import { cross3, directionOf, plus3 } from "../../src/geo/geometry.js";
import { cornersOf, regionContains } from "../../src/geo/polygon.js";
import { Random } from "../../src/numeric/random.js";

const PLANE = { kind: "planar", crs: null, lengthUnit: "km", centre: null } as const;
const SQUARE = Float64Array.of(0, 0, 20, 0, 20, 20, 0, 20);
const same = (points) => points;
const box = (west, south, east, north) => [cornersOf({ west, south, east, north })];

function meshAlong(region, stations = new Float64Array(0)) {
  const options = { points: SQUARE, edge: 1, buffer: 5, margin: 1 };
  const barrier = { region, rangeShare: 0.2 };
  return meshOnGround({ barrier, stations }, { options, placed: same, restored: same });
}

const warningsOf = (mesh, region) => coastWarnings(mesh, createLocator(mesh), { region, places: SQUARE, frame: PLANE });

/** Whether one can get from one place to the other through the sides of water triangles. */
function areJoined(mesh, places) {
  const [from, to] = createLocator(mesh).locate(Float64Array.from(places)).triangle;
  const side = (t, k, step) => `${mesh.triangles[3 * t + k]} ${mesh.triangles[3 * t + ((k + step) % 3)]}`;
  const owners = new Map();
  mesh.rangeShares.forEach((share, t) => {
    for (const k of share === 1 ? [0, 1, 2] : []) owners.set(side(t, k, 1), t);
  });
  const reached = new Set([from]);
  for (const t of reached) for (const k of [0, 1, 2]) reached.add(owners.get(side(t, k, 2)) ?? t);
  return reached.has(to);
}

/** An island whose radius wanders at every scale. */
function raggedIsland(random, x, y, radius, corners) {
  const waves = Array.from({ length: 9 }, (_, k) => [2 ** (k + 1) + k, 0.22 * 0.7 ** k, 7 * random.uniform()]);
  return new Float64Array(2 * corners).map((_, p) => {
    const angle = (2 * Math.PI * (p >> 1)) / corners;
    const reach =
      radius * Math.exp(waves.reduce((sum, [n, size, phase]) => sum + size * Math.sin(n * angle + phase), 0));
    return p % 2 === 0 ? x + reach * Math.cos(angle) : y + reach * Math.sin(angle);
  });
}

test("a wall and a strait far thinner than the edges are kept, at little cost", () => {
  const wall = [box(10, -99, 10.01, 99)];
  const walled = meshAlong(wall);
  expect(walled.vertices.length / 2).toBeLessThan(1200);
  expect(warningsOf(walled, wall)).toEqual([]);
  expect(
    createLocator(walled)
      .locate(Float64Array.of(10.005, 7))
      .triangle.map((t) => +(walled.rangeShares[t] < 0.01))[0],
  ).toBe(1);

  const shores = (gap) => [box(8, -99, 12, 10), box(8, 10 + gap, 12, 99)];
  expect(areJoined(meshAlong(shores(0.02)), [2, 2, 18, 18])).toBe(true);
  expect(areJoined(meshAlong(shores(0)), [2, 2, 18, 18])).toBe(false);
  expect(warningsOf(meshAlong(shores(0)), shores(0))).toEqual([]);
});

test("a strait or a wall that the mesh cannot keep is announced, with its place", () => {
  const shores = [box(9, -99, 11, 10), box(9, 10.0005, 11, 99)];
  expect(warningsOf(meshAlong(shores), shores)).toMatchObject([
    { code: "coast-changed", message: expect.stringMatching(/closes a channel in 1 place .* at \([\d.]+, 10\.000/) },
  ]);
  const wall = [box(10, 2, 10.0005, 18)];
  expect(warningsOf(meshAlong(wall), wall)[0].message).toMatch(/lets correlation through thin land/);
});

test.each([0, 1, 2])("ragged islands %i keep their place, and stations their side", (seed) => {
  const random = new Random(seed, "islands");
  const region = Array.from({ length: 9 }, () => [
    raggedIsland(random, 30 * random.uniform() - 5, 30 * random.uniform() - 5, 0.3 + 3 * random.uniform(), 1500),
  ]);
  const isLand = regionContains(region);
  const places = new Float64Array(600).map(() => 20 * random.uniform());
  const stations = places.filter((_, p) => !isLand(places[p & ~1], places[p | 1]));
  const mesh = meshAlong(region, stations);
  expect(() => importMeshOn(undefined, mesh)).not.toThrow();
  expect(mesh.vertices.length / 2).toBeLessThan(6000);
  expect([...createLocator(mesh).locate(stations).triangle].filter((t) => mesh.rangeShares[t] !== 1)).toEqual([]);
  const probes = new Float64Array(4000).map(() => 20 * random.uniform());
  const wrong = [...createLocator(mesh).locate(probes).triangle].filter(
    (t, i) => mesh.rangeShares[t] < 1 !== isLand(probes[2 * i], probes[2 * i + 1]),
  );
  expect(wrong.length).toBeLessThan(40);
});

test.each([
  ["the whole Earth", [0, 0, 13000, 2000, -13000, -2000, 0, 10007, 0, -10007, 20000, 0], 700],
  ["a small region across the date line", [19900, -2000, -19900, -2000, 20000, -1700], 20],
])("a mesh of %s is closed, well shaped, and holds every place", (_, places, edge) => {
  const mesh = meshOverSphere(Float64Array.from(places), { edge });
  expect(mesh.triangles.length / 3).toBe(mesh.vertices.length - 4);
  expect(importMeshOn("sphere", mesh).triangles).toEqual(mesh.triangles);
  expect(meshQuality(onGround(mesh)).smallestAngleDegrees).toBeGreaterThan(12);
  const random = new Random(1, "places");
  const pole = (Math.PI / 2) * 6371;
  const points = Float64Array.from(
    [0, pole, 0, -pole, 2 * pole, 0, ...mesh.vertices.slice(-40), ...centreOf(mesh, 0)].concat(
      Array.from({ length: 2000 }, (_, p) => (2 * random.uniform() - 1) * pole * (p % 2 === 0 ? 4 : 1)),
    ),
  );
  const { triangle, weights } = createLocator(mesh).locate(points);
  const misses = Array.from(triangle, (t, i) => {
    const blend = [0, 1, 2].reduce(
      (sum, c) => plus3(sum, directionOf(mesh.vertices, mesh.triangles[3 * t + c]), weights[3 * i + c]),
      [0, 0, 0],
    );
    return Math.hypot(...cross3(blend, directionOf(points, i)));
  });
  expect(Math.max(...misses)).toBeLessThan(1e-9);
});
