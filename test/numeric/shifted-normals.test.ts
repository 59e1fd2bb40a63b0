import { expect, test } from "vitest";
import { ShiftedNormals } from "../../src/numeric/shifted-normals.js";
import { normalCdf } from "../../src/numeric/special.js";

const [means, weights] = [Float64Array.of(-9, -1, 0, 0.2), Float64Array.of(0.1, 0.2, 0.3, 0.4)];

test.for([0.05, 0.5, 5])("with an sd of %d, a quantile has its probability from any guess", (sd) => {
  const mixture = new ShiftedNormals(means, weights, sd);
  const cdf = (x: number) => means.reduce((sum, mean, k) => sum + weights[k] * normalCdf((x - mean) / sd), 0);
  for (const probability of [0.025, 0.5, 0.975])
    for (const guess of [-40, -5, -0.5, 0.3, 30])
      expect(cdf(mixture.quantile(probability, guess))).toBeCloseTo(probability, 5);
});
