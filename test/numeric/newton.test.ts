import { expect, it } from "vitest";
import { numericGradient, numericHessian } from "../../src/numeric/differences.js";
import { maximise, type NewtonOptions, newtonDecrement, offSaddle } from "../../src/numeric/newton.js";

type Function2 = (x: Float64Array) => number;
const IDENTITY = Float64Array.of(1, 0, 0, 1);

/** Climbs f with a constant, and so wrong, information. NaN stands for a point that cannot be computed. */
function climb(f: Function2, start: number[], options: Partial<NewtonOptions> = {}, information = IDENTITY) {
  const slopes = (x: Float64Array) => ({ gradient: numericGradient(f, x), information });
  const x = Float64Array.from(start);
  return maximise(
    async (at) => (Number.isNaN(f(at)) ? null : { value: f(at), detail: null, slopes: () => slopes(at) }),
    { x, value: f(x), detail: null, ...slopes(x) },
    { maxIterations: 200, tolerance: 1e-10, approximate: false, ...options },
  );
}

const bowl: Function2 = ([x, y]) => -(3 * (x - 1) ** 2 + 2 * (x - 1) * (y + 2) + (y + 2) ** 2) / 2;
const BOWL_CURVATURE = Float64Array.of(3, 1, 1, 1);

it("reaches the top of a quadratic in one step with its true curvature", async () => {
  const { best, iterations, converged } = await climb(bowl, [0.5, -1.5], {}, BOWL_CURVATURE);
  expect([iterations, converged]).toEqual([1, true]);
  expect(Math.hypot(best.x[0] - 1, best.x[1] + 2)).toBeLessThan(1e-8);
});

it.each([false, true])("learns a wrong curvature along a bent valley, with approximate %s", async (approximate) => {
  const valley: Function2 = ([x, y]) => -((1 - x) ** 2) - 10 * (y - x * x) ** 2;
  const { best, converged } = await climb(valley, [-1.2, 1], { approximate });
  expect(converged).toBe(true);
  expect(Math.hypot(best.x[0] - 1, best.x[1] - 1)).toBeLessThan(1e-3);
});

it("steps back from where the function cannot be computed", async () => {
  const { best, converged } = await climb(([x, y]) => Math.log(x) - 20 * x - y * y, [0.6, 0]);
  expect(converged).toBe(true);
  expect(best.x[0]).toBeCloseTo(0.05, 5);
});

it("says so when the steps run out, or there is no top", async () => {
  expect(await climb(bowl, [30, 30], { maxIterations: 2 })).toMatchObject({ iterations: 2, converged: false });
  expect((await climb(([x]) => x, [0, 0], { maxIterations: 30 })).converged).toBe(false);
});

it("measures the distance in standard deviations, or in the least one allowed", () => {
  const [sharp, gradient] = [Float64Array.of(1e4, 0, 0, 1e4), Float64Array.of(300, 400)];
  expect(newtonDecrement(sharp, gradient)).toBeCloseTo(25, 10);
  expect(newtonDecrement(sharp, gradient, 0.001)).toBeCloseTo(25, 10);
  expect(newtonDecrement(sharp, gradient, 0.1)).toBeCloseTo(0.25, 10);
  expect(newtonDecrement(Float64Array.of(1, 2, 2, 1), gradient, 0.1)).toBe(Infinity);
});

it("takes a quadratic's second differences exactly", () => {
  const hessian = numericHessian(bowl, Float64Array.of(4, 5), 0.01).flatMap((row) => [...row]);
  for (const [p, value] of hessian.entries()) expect(value).toBeCloseTo(-BOWL_CURVATURE[p], 8);
});

it("steps off a saddle along its one upward bend, however little the gradient points that way", () => {
  // The eigenvalues are 40 along (3, 4) and −0.1 along (4, −3).
  const curvature = Float64Array.of(14.336, 19.248, 19.248, 25.564);
  const [x, y] = offSaddle(curvature, Float64Array.of(0.0304, 0.0397));
  expect(x).toBeCloseTo(0.8, 4);
  expect(y).toBeCloseTo(-0.6, 4);
});
