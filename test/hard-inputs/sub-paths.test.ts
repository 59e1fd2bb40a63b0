// What a caller without types gets wrong in the package's smaller entries.
import { expect, test } from "vitest";
import { buildMesh, createLocator, importMesh, meshQuality, meshToCsv, meshToGeoJson } from "../../mesh/index.js";
import { createPrior, matern, pcPrior } from "../../priors/index.js";
import { analyse, Cholesky } from "../../src/sparse/index.js";
import { expectRefusal } from "./support.js";

const inRows = {
  vertices: [
    [0, 0],
    [4, 0],
    [0, 4],
  ],
  triangles: [[0, 1, 2]],
} as never;
const pattern = { size: 1, columnStart: Int32Array.of(0, 1), rowIndex: Int32Array.of(0) };
const range = { value: 10, probability: 0.05 };

test.for<[string, () => unknown, string]>([
  [
    "bufer",
    () => buildMesh({ points: Float64Array.of(0, 0, 1, 1), edge: 1, bufer: 5 } as never),
    "invalid-mesh-options",
  ],
  ["coords", () => analyse(pattern, { coords: 1 } as never), "invalid-option"],
  ["thread", () => new Cholesky(analyse(pattern), { thread: 2 } as never), "invalid-option"],
  ["sed", () => pcPrior({ range }).sample({ count: 1, sed: 5 } as never), "invalid-option"],
  ["dy", () => matern({ range: 1 }).covariance(3, undefined as never), "invalid-option"],
  ["value", () => pcPrior({ range }).range.cdf([1, 2] as never), "invalid-option"],
  ["determinant 1, not 16", () => matern({ kappa: 1, tensor: { xx: 4, xy: 0, yy: 4 } }), "invalid-option"],
  [
    "flat array",
    () =>
      createLocator(importMesh(inRows)).locate([
        [1, 1],
        [2, 1],
      ] as never),
    "invalid-points",
  ],
  ...[createLocator, meshQuality, meshToCsv, meshToGeoJson].map((call): [string, () => unknown, string] => [
    "importMesh",
    () => call(inRows),
    "invalid-mesh",
  ]),
])("a slip is refused with the words %s", async ([words, attempt, code]) => {
  await expectRefusal(Promise.resolve().then(attempt), code, new RegExp(words));
});

test("the beta prior has a density at each of its own draws, and none past its box", () => {
  const prior = createPrior({ kind: "beta", range, domainSide: 100 });
  expect(prior.sample({ count: 200 }).map(prior.logDensity).every(Number.isFinite)).toBe(true);
  expect(prior.logDensity({ range: 50, v: [201, 0] })).toBe(-Infinity);
});
