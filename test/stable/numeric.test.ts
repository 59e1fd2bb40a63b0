import { expect, test } from "vitest";
import { minimise } from "../../src/numeric/minimise.js";
import { gaussHermite, gaussLegendre, integrate } from "../../src/numeric/quadrature.js";
import { findRisingRoot, findRoot } from "../../src/numeric/roots.js";
import { dot } from "../../src/numeric/statistics.js";
import { expectRelative, refusal } from "./support.js";

test("a smooth root takes few steps, and a jump or an infinite end still converges", () => {
  let calls = 0;
  const counted = (x: number) => {
    calls++;
    return x ** 3 - 2;
  };
  expectRelative(findRoot(counted, 0, 5), Math.cbrt(2), 1e-14);
  expect(calls).toBeLessThan(18);
  expectRelative(
    findRoot((x) => (x < 0.3 ? -1 : 1), 0, 1),
    0.3,
    1e-13,
  );
  expectRelative(findRoot(Math.log, 0, 7), 1, 1e-14);
  expectRelative(
    findRisingRoot((x) => Math.asinh(x + 1e6), 0, 1),
    -1e6,
    1e-14,
  );
  expect(() => findRoot(Math.exp, 0, 1)).toThrow(refusal("no-root", /bracketed/));
});

test("Gauss's rules are exact up to degree 2n − 1", () => {
  const legendre = gaussLegendre(7);
  expectRelative(
    dot(
      legendre.weights,
      legendre.nodes.map((x) => x ** 12),
    ),
    2 / 13,
    1e-13,
  );
  for (const count of [5, 40, 200]) {
    const hermite = gaussHermite(count);
    expectRelative(
      dot(
        hermite.weights,
        hermite.nodes.map((x) => x ** 8),
      ),
      105,
      1e-12,
    );
  }
});

test("adaptive quadrature copes with a singular end and a narrow peak", () => {
  expectRelative(integrate((x) => 1 / Math.sqrt(x), [0, 1]).value, 2, 1e-9);
  expectRelative(integrate((x) => 1e-4 / (1e-8 + x * x), [-1, 0, 1]).value, 2 * Math.atan(1e4), 1e-10);
});

test("the minimiser follows a curved valley, and stops at a bound", () => {
  const valley = ([x, y]: number[]) => 1e4 * ((1 - x) ** 2 + 10 * (y - x * x) ** 2);
  const free = { lower: -5, upper: 5, step: 1e-3 };
  const inside = minimise(valley, [-1, 1], [free, free]);
  expect(inside.converged).toBe(true);
  expect(inside.point).toEqual([expect.closeTo(1, 3), expect.closeTo(1, 3)]);
  expect(minimise(valley, [-1, 1], [{ ...free, upper: 0.5 }, free]).point).toEqual([0.5, expect.closeTo(0.25, 4)]);
});

test("a rising root is found from a first step of 0", () => {
  for (const start of [0, -5, 1e6]) expect(findRisingRoot((x) => x - 3, start, 0)).toBeCloseTo(3, 10);
});
