import { incircle } from "robust-predicates";
import { expect, test } from "vitest";
import { isInCircle } from "../../mesh/in-circle.js";
import { Random } from "../../src/numeric/random.js";

test("points on a circle or a square grid, up to rounding, are judged as by exact expansions", () => {
  const random = new Random(1, "circles");
  let inside = 0;
  for (let trial = 0; trial < 4000; trial++) {
    const [radius, centre] = [10 ** (8 * random.uniform() - 4), 10 ** (8 * random.uniform() - 2)];
    const turns = [0, 1, 2, 3].map((k) => (k + (trial % 4 === 0 ? 0.5 : random.uniform())) * (Math.PI / 2));
    const p = turns.flatMap((turn) => [centre + radius * Math.cos(turn), radius * Math.sin(turn)]);
    const isInside = isInCircle(p, 0, 2, 4, p[6], p[7]);
    expect(isInside).toBe(incircle(...p) > 0);
    inside += Number(isInside);
  }
  expect(inside).toBeGreaterThan(1000);
  expect(isInCircle([0, 0, 1, 0, 1, 1], 0, 2, 4, 0, 1)).toBe(false);
});
