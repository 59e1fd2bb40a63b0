import { simulate } from "../../src/api/simulate/simulate.js";
import { Random } from "../../src/numeric/random.js";

export interface NetworkOptions {
  count?: number;
  seed?: number;
  range?: number;
  ratio?: number;
  azimuthDegrees?: number;
  sigma?: number;
  sigmaNoise?: number;
  level?: number;
}

export function uniformPoints(count: number, seed: number): Float64Array {
  const random = new Random(seed, "network");
  return Float64Array.from({ length: 2 * count }, () => 100 * random.uniform());
}

/** Seeded stations on [0, 100]², reading an exact Matérn field (no mesh is involved) plus noise. */
export async function network({ count = 120, seed = 1, level = 10, ...field }: NetworkOptions = {}) {
  const at = uniformPoints(count, seed);
  const { bands } = await simulate({ range: 35, sigma: 2, sigmaNoise: 0.4, ...field, at, seed, method: "dense" });
  return Array.from(bands[0].values, (value, i) => ({
    id: `S${i}`,
    x: at[2 * i],
    y: at[2 * i + 1],
    value: level + value,
  }));
}

export const warningCodes = ({ warnings }: { warnings: { code: string }[] }) => warnings.map(({ code }) => code);

/** The angle between two axes, in degrees. */
export const axisGap = (a: number, b: number) => Math.abs(((((a - b) % 180) + 270) % 180) - 90);
