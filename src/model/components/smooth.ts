// The curved part of a natural cubic spline in one covariate, whose straight part is an ordinary coefficient.
// Its weights are independent when the prior's energy is ∫ f″².

import { denseCholesky, solveLower } from "../../numeric/dense.js";
import { dot, mean, sortedQuantile } from "../../numeric/statistics.js";
import type { Component } from "../parts.js";
import { evenRows } from "../system/sparse-rows.js";
import { type PenalisedSpec, penalised } from "./penalised.js";

export interface Spline {
  knots: number[];
  /** Each basis function's weights on 1, on x, and on |x − knot|³ for every knot. */
  basis: number[][];
}

export interface SmoothSpec extends PenalisedSpec, Spline {
  /** The covariate's column in the design. */
  column: number;
}

const MOST_KNOTS = 10;

function powersAt(knots: readonly number[], x: number): number[] {
  return [1, x, ...knots.map((knot) => Math.abs(x - knot) ** 3)];
}

/** For a covariate of mean 0. The functions have no mean and no slope over it, and their mean squares add up to 1. */
export function splineOver(covariate: Float64Array): Spline {
  const distinct = Float64Array.from(new Set(covariate)).sort();
  const count = Math.min(MOST_KNOTS, distinct.length);
  const knots = Array.from({ length: count }, (_, k) => sortedQuantile(distinct, k / (count - 1)));
  // Second divided differences of the cubes are straight beyond the outer knots.
  const differences = knots.slice(2).map((_, j) => {
    const [left, right] = [1 / (knots[j + 1] - knots[j]), 1 / (knots[j + 2] - knots[j + 1])];
    return knots.map((_, k) => [left, -left - right, right][k - j] ?? 0);
  });
  const cubes = knots.map((knot) => powersAt(knots, knot).slice(2));
  const energy = differences.flatMap((a) =>
    differences.map((b) =>
      dot(
        a,
        cubes.map((row) => dot(row, b)),
      ),
    ),
  );
  const root = denseCholesky(energy, differences.length);
  if (!root) return { knots, basis: [] };
  const whitened = knots.map((_, k) =>
    solveLower(
      root,
      differences.map((difference) => difference[k]),
    ),
  );
  const powers = Array.from(covariate, (x) => powersAt(knots, x));
  const valuesOf = (weights: number[]): number[] => powers.map((row) => dot(row, weights));
  const basis = differences.map((_, j) => {
    const weights = whitened.map((row) => row[j]);
    const values = valuesOf([0, 0, ...weights]);
    return [-mean(values), -dot(values, covariate) / dot(covariate, covariate), ...weights];
  });
  const all = basis.flatMap(valuesOf);
  const size = Math.sqrt(dot(all, all) / covariate.length);
  return { knots, basis: basis.map((weights) => weights.map((weight) => weight / size)) };
}

export function smooth(spec: SmoothSpec): Component {
  const { knots, basis, column } = spec;
  return penalised(spec, {
    size: basis.length,
    everywhere: [...basis.keys()],
    rows({ points, design }) {
      const rows = evenRows(points.length / 2, basis.length);
      for (let i = 0, next = 0; i < rows.count; i++) {
        const powers = powersAt(knots, design?.[(i * design.length) / rows.count + column] ?? 0);
        for (let j = 0; j < basis.length; j++, next++) {
          rows.column[next] = j;
          rows.weight[next] = dot(powers, basis[j]);
        }
      }
      return rows;
    },
  });
}
