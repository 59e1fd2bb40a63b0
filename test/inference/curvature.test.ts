import { expect, test } from "vitest";
import { buildMesh } from "../../mesh/index.js";
import { climb, curvatureLike, finishMode } from "../../src/inference/mode/mode.js";
import { ParameterSpace } from "../../src/inference/parameters/parameter-space.js";
import { SpatialModel } from "../../src/model/spatial-model.js";
import { Random } from "../../src/numeric/random.js";
import { randomPoints, smallProblem } from "../model/problems.js";

test("a Hessian borrowed from a coarser mesh gives the intervals of differences, which the information alone does not", async () => {
  const { data, state } = smallProblem({});
  const random = new Random(2, "curvature");
  const points = randomPoints(150, random);
  const values = Float64Array.from(
    { length: 150 },
    (_, i) => Math.sin(0.7 * points[2 * i] + 0.3 * points[2 * i + 1]) + 0.3 * random.normal(),
  );
  const design = Float64Array.from({ length: 300 }, (_, p) => (p % 2 === 0 ? 1 : random.normal()));
  const [coarse, fine] = [0.7, 0.25].map((edge) => {
    const mesh = buildMesh({ points, edge, buffer: 10, outerEdge: 3 });
    const spec = { ...data.spec, components: [{ ...data.spec.components[0], mesh, belowMesh: true }] };
    return {
      model: new SpatialModel({ ...data, spec, points, values, design }),
      space: new ParameterSpace(spec),
      run: {},
    };
  });
  const rough = await climb(coarse, state, 40);
  const reached = await climb(fine, rough.best.detail.state, 40);
  const exact = await finishMode(fine, reached, 80);
  const worstError = async (curvature) => {
    const { covariance, free, converged } = await finishMode(fine, reached, 80, curvature);
    expect(converged).toBe(true);
    for (const [j, value] of free.entries()) expect(value).toBeCloseTo(exact.free[j], 2);
    return Math.max(...free.map((_, j) => Math.abs(Math.sqrt(covariance[6 * j] / exact.covariance[6 * j]) - 1)));
  };
  expect(await worstError(await curvatureLike(coarse, rough.best))).toBeLessThan(0.08);
  expect(await worstError(async ({ information }) => information)).toBeGreaterThan(0.3);
});
