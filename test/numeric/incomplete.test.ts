import { expect, test } from "vitest";
import { betaCdf, gammaCdf } from "../../src/numeric/incomplete.js";

test.each([
  [10100, 1e4, 0.84134875044718],
  [1e4, 1e4, 0.501329808339955],
  [1e12 - 2e6, 1e12, 0.0227500779571857],
])("the gamma cdf at %d of the large shape %d is R's", (x, shape, expected) => {
  expect(gammaCdf(x, shape)).toBeCloseTo(expected, 8);
});

test.each([
  [0.335, 1e4, 2e4, 0.73013463424357],
  [1 / 3, 1e4, 2e4, 0.500542894444476],
  [1.01e-8, 1e4, 1e12, 0.841348994419366],
  [3e-12, 2.5, 1e12, 0.693781081588036],
  [1 - 2 ** -30, 1e9, 3, 0.931887577240119],
])("the beta cdf at %d of the large shapes %d and %d is R's", (x, a, b, expected) => {
  expect(betaCdf(x, a, b)).toBeCloseTo(expected, 8);
});

test("far from a large shape, the cdfs are 0 and 1", () => {
  expect([gammaCdf(1e-300, 1e15), gammaCdf(1e130, 1e15)]).toEqual([0, 1]);
  expect([betaCdf(1e-300, 1e5, 1e5), betaCdf(1, 1e5, 1e5, 1e-300)]).toEqual([0, 1]);
});
