// A random field of unit variance and correlation exp(−2d/range), which can be read at any point, in any order.
// Since exp(−d/a) = E exp(−d²/(2a²Z²)) for a standard normal Z, it is a sum of smooth layers whose scales follow |Z|.
// A layer is white noise on a lattice of step h under quadratic B-splines, whose correlation is close to exp(−d²/h²).

import type { Random } from "../../numeric/random.js";
import { normalCdf, normalQuantile } from "../../numeric/special.js";

/** Each layer's |Z|, and the lower end of the values of |Z| that it stands for. */
const LAYERS = [
  [1.9, 1.45],
  [1.03, 0.72],
  [0.52, 0.36],
  [0.25, 0.16],
  [0.1, 0.055],
  [0.025, 0],
];
const TABLE_BITS = 12;

let normals: Float64Array | undefined;

function layerOf(range: number, random: Random, k: number): (x: number, y: number) => number {
  normals ??= new Float64Array(2 ** TABLE_BITS).map((_, p) => normalQuantile((p + 0.5) / 2 ** TABLE_BITS));
  const table = normals;
  const [z, from] = LAYERS[k];
  const sd = Math.sqrt(2 * ((k > 0 ? normalCdf(LAYERS[k - 1][1]) : 1) - normalCdf(from)));
  const step = (range / Math.SQRT2) * z;
  // A lattice that is turned and shifted at random leaves no direction or place special.
  const angle = 2 * Math.PI * random.uniform();
  const [cos, sin] = [Math.cos(angle) / step, Math.sin(angle) / step];
  const [shiftU, shiftV, salt] = [random.uniform(), random.uniform(), random.integer(2 ** 32)];
  const node = (i: number, j: number): number => {
    let hash = Math.imul(i ^ salt, 0x9e3779b1);
    hash = Math.imul(hash ^ (hash >>> 15) ^ Math.imul(j, 0x85ebca6b), 0xc2b2ae35);
    return table[Math.imul(hash ^ (hash >>> 16), 0x27d4eb2f) >>> (32 - TABLE_BITS)];
  };
  return (x, y) => {
    const u = cos * x + sin * y + shiftU;
    const v = cos * y - sin * x + shiftV;
    const i = Math.floor(u);
    const j = Math.floor(v);
    const left = (i + 1 - u) ** 2 / 2;
    const right = (u - i) ** 2 / 2;
    const centre = 1 - left - right;
    const below = (j + 1 - v) ** 2 / 2;
    const above = (v - j) ** 2 / 2;
    const middle = 1 - below - above;
    let total = 0;
    for (let row = 0; row < 3; row++) {
      const along = left * node(i, j + row) + centre * node(i + 1, j + row) + right * node(i + 2, j + row);
      total += (row === 0 ? below : row === 1 ? middle : above) * along;
    }
    const squares = (left * left + centre * centre + right * right) * (below * below + middle * middle + above * above);
    return (sd * total) / Math.sqrt(squares);
  };
}

export function textureOf(range: number, random: Random): (x: number, y: number) => number {
  const layers = LAYERS.map((_, k) => layerOf(range, random, k));
  return (x, y) => {
    let total = 0;
    for (const layer of layers) total += layer(x, y);
    return total;
  };
}

/** In ranges. The correlation there would be 0.0003. */
export const TEXTURE_REACH = 4;

/** Tapered by Wendland's function, so that it ends at the reach and stays positive definite. */
export function textureCorrelation(distance: number, range: number): number {
  const t = Math.min(distance / (TEXTURE_REACH * range), 1);
  return Math.exp((-2 * distance) / range) * (1 - t) ** 4 * (1 + 4 * t);
}
