import { innerProducts } from "../../fem/products.js";
import { sum } from "../../numeric/statistics.js";
import type { LatentPrior } from "./latent-prior.js";

/** b ~ N(0, σ² I), whose shape is the identity. `name` is that of log σ. */
export function independentPrior(size: number, name: string, everywhere: number[]): LatentPrior & { variance: number } {
  const columnStart = Int32Array.from({ length: size + 1 }, (_, j) => j);
  const ones = new Float64Array(size).fill(1);
  const products = (vectors: Float64Array): Float64Array => innerProducts(vectors, vectors.length / size, ones);
  return {
    pattern: { size, columnStart, rowIndex: columnStart.slice(0, size) },
    parameterNames: [name],
    everywhere,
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
