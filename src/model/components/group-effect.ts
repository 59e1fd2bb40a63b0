import type { TailStatement } from "../../../priors/parameter-prior.js";
import { innerProducts } from "../../fem/products.js";
import { sum } from "../../numeric/statistics.js";
import type { LatentPrior } from "../latent/latent-prior.js";
import type { ComponentSpec } from "../model-data.js";
import { prefixed, sigmaParameter } from "../parameters/parameter.js";
import type { Component } from "../parts.js";
import { evenRows } from "../system/sparse-rows.js";

export interface GroupEffectSpec extends ComponentSpec {
  /** The rows' `extra` under this component's name holds each one's group, counted from 0. */
  groups: number;
  sigma: TailStatement;
}

/** b ~ N(0, σ² I), whose shape is the identity. */
function independentPrior(size: number, name: string): LatentPrior & { variance: number } {
  const columnStart = Int32Array.from({ length: size + 1 }, (_, j) => j);
  const ones = new Float64Array(size).fill(1);
  const products = (vectors: Float64Array): Float64Array => innerProducts(vectors, vectors.length / size, ones);
  return {
    pattern: { size, columnStart, rowIndex: columnStart.slice(0, size) },
    parameterNames: [name],
    solveCost: size,
    shape: 0,
    variance: 1,
    shapePrecision: () => ones,
    shapeLogDeterminant: () => 0,
    shapeEnergies: products,
    shapeCovariances: products,
    gradient(secondMoment, count) {
      return [sum(secondMoment) / this.variance - count * size];
    },
    sensitivities: (effects) => [effects.map((effect) => 2 * effect)],
    release: () => undefined,
  };
}

/** An independent Gaussian effect for each group of rows. Like the fields, it is drawn anew in each replicate. */
export function groupEffect({ name, groups, sigma }: GroupEffectSpec): Component {
  const logSigma = prefixed(name, "logSigma");
  return {
    parameters: [sigmaParameter(logSigma, prefixed(name, "sigma"), "sigma of the effect", sigma)],
    start: ({ spread }) => ({ [logSigma]: Math.log(0.3 * spread) }),
    build() {
      const prior = independentPrior(groups, logSigma);
      return {
        priors: [prior],
        update({ theta }) {
          prior.variance = Math.exp(2 * theta[logSigma]);
        },
        rows({ points, extra }) {
          const rows = evenRows(points.length / 2, 1);
          for (let i = 0; i < rows.count; i++) {
            const group = extra?.[name]?.[i] ?? -1;
            if (group >= 0 && group < groups) [rows.column[i], rows.weight[i]] = [group, 1];
            else rows.outside[i] = 1;
          }
          return rows;
        },
      };
    },
  };
}
