import type { ModelSpec, Theta } from "../../model/model-data.js";
import type { Block } from "../../model/parameters/blocks.js";
import type { Parameter } from "../../model/parameters/parameter.js";
import { partsOf } from "../../model/registry.js";
import { nudged } from "../../numeric/differences.js";
import { dot } from "../../numeric/statistics.js";

/** Coordinates for a sampler, with the prior's log density in them up to a constant. */
export interface Coordinates {
  toFree(point: Float64Array): Float64Array;
  fromFree(free: Float64Array): Float64Array;
  logPrior(point: Float64Array): number;
}

/** Named parameters ↔ the unconstrained vector of those that are free, with their prior. */
export class ParameterSpace {
  readonly parameters: readonly Parameter[];
  readonly names: string[];
  readonly dimension: number;
  readonly blocks: Block[];
  private readonly hasPrior: boolean;

  constructor(spec: ModelSpec) {
    this.hasPrior = !spec.criterion;
    this.parameters = partsOf(spec).parameters;
    this.blocks = this.parameters.map((parameter) => parameter.block(spec.fixed));
    this.names = this.blocks.flatMap((block) => block.names);
    this.dimension = this.blocks.reduce((total, block) => total + block.dimension, 0);
  }

  private perBlock(
    vector: Float64Array,
    f: (block: Block, part: Float64Array, first: number) => ArrayLike<number>,
  ): number[] {
    const results: number[] = [];
    let first = 0;
    for (const block of this.blocks) {
      const result = f(block, vector.subarray(first, first + block.dimension), first);
      for (let k = 0; k < result.length; k++) results.push(result[k]);
      first += block.dimension;
    }
    return results;
  }

  /** The parameters' values, in the order of `names`. */
  values(free: Float64Array): number[] {
    return this.perBlock(free, (block, part) => block.expand(part));
  }

  toTheta(free: Float64Array): Theta {
    const values = this.values(free);
    return Object.fromEntries(this.names.map((name, k) => [name, values[k]]));
  }

  toFree(theta: Theta): Float64Array {
    return Float64Array.from(this.blocks.flatMap((block) => block.contract(block.names.map((name) => theta[name]))));
  }

  /** The free coordinates behind some parameters. */
  coordinatesOf(wanted: readonly string[]): number[] {
    const origin = new Float64Array(this.dimension);
    const base = this.toTheta(origin);
    return [...origin.keys()].filter((j) => {
      const moved = this.toTheta(nudged(origin, j, 1));
      return wanted.some((name) => moved[name] !== base[name]);
    });
  }

  /** θ itself, or where a bounded prior excludes it, a point well inside on the same side. */
  withinSupport(theta: Theta): Theta {
    const free = this.toFree(theta);
    if (Number.isFinite(this.logPrior(free))) return theta;
    const { toFree, fromFree } = this.coordinates(free, true);
    return this.toTheta(
      toFree(fromFree(free).map((score) => (Number.isFinite(score) ? score : Math.sign(score) || 0))),
    );
  }

  /** The normalised log prior density of θ. */
  thetaLogPrior(theta: Theta): number {
    return this.blocks.reduce((total, block) => total + block.logDensity(block.names.map((name) => theta[name])), 0);
  }

  /** The log prior density of the free coordinates. */
  logPrior(free: Float64Array): number {
    if (!this.hasPrior) return 0;
    return this.perBlock(free, (block, part) => [freeLogDensity(block, part)]).reduce((a, b) => a + b, 0);
  }

  /**
   * With `gaussianised`, the prior is N(0, I) wherever it has such a map; otherwise these are the free coordinates.
   * An angle is confined to one turn about `centre`.
   */
  coordinates(centre: Float64Array, gaussianised: boolean): Coordinates {
    const mapOf = (block: Block): Block["normal"] => (gaussianised ? block.normal : undefined);
    const logDensity = (block: Block, part: Float64Array, first: number): number => {
      if (mapOf(block)) return -dot(part, part) / 2;
      const last = block.dimension - 1;
      if (block.endsInAngle && Math.abs(part[last] - centre[first + last]) > Math.PI) return -Infinity;
      return freeLogDensity(block, part);
    };
    return {
      toFree: (point) =>
        Float64Array.from(this.perBlock(point, (block, part) => mapOf(block)?.fromNormal(part) ?? part)),
      fromFree: (free) => Float64Array.from(this.perBlock(free, (block, part) => mapOf(block)?.toNormal(part) ?? part)),
      logPrior: (point) => this.perBlock(point, (...own) => [logDensity(...own)]).reduce((a, b) => a + b, 0),
    };
  }
}

function freeLogDensity(block: Block, free: Float64Array): number {
  return block.logDensity(block.expand(free)) + block.logJacobian(free);
}
