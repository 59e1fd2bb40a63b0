import { expect, test } from "vitest";
import { StableNoise } from "../../src/model/likelihood/additive/stable-noise.js";
import { Terms } from "../../src/model/mixture-terms.js";
import { Random } from "../../src/numeric/random.js";

test("a place leads back to its term, far into both tails", () => {
  const terms = new Terms(new StableNoise(1.7).mixture);
  const random = new Random(1);
  terms.mixture.weights.forEach((weight, k) => {
    if (weight > 0) expect(terms.termAt(terms.placeIn(k, random))).toBe(k);
  });
});
