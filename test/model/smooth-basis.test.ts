import { describe, expect, it } from "vitest";
import { modesAt, smoothBasis } from "../../src/model/latent/smooth-basis.js";
import { Random } from "../../src/numeric/random.js";

const count = 400;
const random = new Random(1);
const points = Float64Array.from({ length: 2 * count }, () => random.uniform());

/** Var(f(x_i) − f(x_j)) for the field that the modes make. */
function incrementVariance(modes, size, i, j) {
  let total = 0;
  for (let k = 0; k < size; k++) total += (modes[i * size + k] - modes[j * size + k]) ** 2;
  return total;
}

describe("the modes of a smooth field", () => {
  const reach = 0.6;
  const basis = smoothBasis(points, reach, 40);
  const size = basis.centres.length;
  const modes = modesAt(basis, points);

  it("have the field's variogram, and a mean of 0 over the stations", () => {
    for (let i = 1; i < count; i++) {
      const squared = (points[2 * i] - points[2 * i - 2]) ** 2 + (points[2 * i + 1] - points[2 * i - 1]) ** 2;
      expect(incrementVariance(modes, size, i, i - 1)).toBeCloseTo(2 - 2 * Math.exp((-2 * squared) / reach ** 2), 1);
    }
    for (let k = 0; k < size; k++)
      expect(modes.filter((_, p) => p % size === k).reduce((a, b) => a + b) / count).toBeCloseTo(0, 10);
  });

  it("do not depend on the stations' order, origin, direction or unit", () => {
    const moved = points.map((_, p) => 5e6 + 1e3 * (p % 2 ? 1 : -1) * points[2 * count - 1 - p]);
    const other = modesAt(smoothBasis(moved, 1e3 * reach, 40), moved);
    for (let i = 1; i < count; i += 7)
      expect(incrementVariance(other, size, count - 1, count - 1 - i)).toBeCloseTo(
        incrementVariance(modes, size, 0, i),
        6,
      );
  });

  it("are none for stations at one place", () => {
    expect(smoothBasis(Float64Array.of(1, 2, 1, 2), 1, 25).centres).toHaveLength(0);
  });
});
