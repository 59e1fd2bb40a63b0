import { expect, it } from "vitest";
import { buildMesh, importMesh } from "../../mesh/index.js";
import { fit } from "../../src/api/fit/fit.js";
import { innerProducts } from "../../src/fem/products.js";
import { mostVertices } from "../../src/inference/mode/auto-mesh.js";
import { renumbered } from "../../src/model/latent/renumber.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { Random } from "../../src/numeric/random.js";
import { largestGap } from "./dense-model.js";
import { smallProblem } from "./problems.js";

it("renumbers a scattered mesh into neighbourly order, and keeps its likelihood", () => {
  const tidy = buildMesh({ points: Float64Array.of(-1, -1, 11, -1, 11, 11, -1, 11), edge: 0.15, buffer: 0 });
  const places = new Random(1).permutation(tidy.vertices.length / 2);
  const vertices = new Float64Array(tidy.vertices.length);
  for (const [j, place] of places.entries()) vertices.set(tidy.vertices.subarray(2 * j, 2 * j + 2), 2 * place);
  const scattered = { vertices, triangles: tidy.triangles.map((j) => places[j]) };
  const mesh = importMesh(renumbered(scattered));
  const farEdges = mesh.triangles.filter((j, k) => k % 3 === 1 && Math.abs(j - mesh.triangles[k - 1]) > 50);
  expect(farEdges.length).toBeLessThan((0.2 * mesh.triangles.length) / 3);
  const { data, state } = smallProblem({});
  const [ours, theirs] = [mesh, scattered].map((one) =>
    new SpatialModel({
      ...data,
      spec: { ...data.spec, components: [{ ...data.spec.components[0], mesh: one }] },
    }).logLikelihood(state),
  );
  expect(ours).toBeCloseTo(theirs, 8);
});

it("refuses an own mesh past the solver's memory, with an edge that would fit", async () => {
  const side = Math.ceil(Math.sqrt(mostVertices())) + 1;
  const vertices = new Float64Array(2 * side * side).map((_, p) => (p % 2 ? Math.floor(p / 2 / side) : (p / 2) % side));
  const triangles = new Int32Array(6 * (side - 1) ** 2);
  for (let cell = 0; cell < (side - 1) ** 2; cell++) {
    const j = cell + Math.floor(cell / (side - 1));
    for (const [k, step] of [0, 1, side, side + 1, side, 1].entries()) triangles[6 * cell + k] = j + step;
  }
  const { points, values } = smallProblem({}).data;
  const rows = Array.from(values, (value, i) => ({ x: 100 * points[2 * i], y: 100 * points[2 * i + 1], value }));
  await expect(fit(rows, { value: "value", mesh: { vertices, triangles } })).rejects.toMatchObject({
    code: "too-large",
    message: expect.stringMatching(/edge of 1\.05 or more/),
  });
}, 60_000);

it.each([
  [0, 3],
  [1, 1],
  [257, 4],
  [515, 7],
  [1_000_001, 5],
])("takes inner products of length %i among %i vectors", (length, count) => {
  const vectors = new Float64Array(length * count).map((_, p) => (p % 7) - 3);
  const weights = new Float64Array(length).map((_, i) => 1 + (i % 3));
  const expected = Array.from({ length: count * count }, (_, p) => {
    const [a, b] = [(p % count) * length, Math.floor(p / count) * length];
    return weights.reduce((total, weight, i) => total + weight * vectors[a + i] * vectors[b + i], 0);
  });
  expect(largestGap(innerProducts(vectors, count, weights), expected)).toBe(0);
});
