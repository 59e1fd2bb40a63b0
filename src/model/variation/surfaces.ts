// The surfaces of varying parameters. They are linear on the triangles of the main mesh, except that σ and σ_ε take
// a covariate as it is at each row.

import type { Mesh } from "../../../mesh/mesh.js";
import { splitVectors } from "../../fem/products.js";
import { boxIndex } from "../../numeric/box-index.js";
import { clamp, dot, mean, sum } from "../../numeric/statistics.js";
import { meshRows } from "../latent/mesh-rows.js";
import { oncePerMesh } from "../latent/mesh-structure.js";
import { modesAt, type SmoothBasis } from "../latent/smooth-basis.js";
import type { ModelData, Support } from "../model-data.js";
import { interpolate, type SparseRows } from "../system/sparse-rows.js";
import {
  type CovariateSource,
  isCovariate,
  isOnRows,
  type SurfaceName,
  type VariationSpec,
  type Weight,
  weightsOf,
} from "./spec.js";

/** What each surface adds to its constant, at some places. */
export type Offsets = Record<SurfaceName, Float64Array>;

/** Some places, as the surfaces need them. */
export interface Anchors {
  /** They interpolate on the main mesh. */
  rows: SparseRows;
  /** Each source that is a covariate, within its limits. */
  covariates: (Float64Array | null)[];
}

const NEIGHBOURS = 6;
/** A little over 1, so that the weights do not all vanish where the neighbours are equally far. */
const REACH = 1.001;
const knownModes = oncePerMesh(() => new WeakMap<SmoothBasis, Float64Array[]>());

function modesOn(mesh: Mesh, basis: SmoothBasis): Float64Array[] {
  const known = knownModes(mesh).get(basis);
  if (known) return known;
  const [byVertex, count] = [modesAt(basis, mesh.vertices), basis.centres.length];
  const modes = splitVectors(new Float64Array(byVertex.length), count);
  for (let j = 0, p = 0; p < byVertex.length; j++) for (let k = 0; k < count; k++) modes[k][j] = byVertex[p++];
  knownModes(mesh).set(basis, modes);
  return modes;
}

/** A covariate at the vertices, as a weighted mean of the nearest stations. A range means nothing on a finer scale. */
function spreadOver({ vertices }: Mesh, points: Float64Array, values: Float64Array): Float64Array {
  const byPlace = new Map<string, number[]>();
  values.forEach((_, i) => {
    const key = `${points[2 * i]} ${points[2 * i + 1]}`;
    if (!byPlace.get(key)?.push(i)) byPlace.set(key, [i]);
  });
  const places = [...byPlace.values()].map((rows) => ({
    x: points[2 * rows[0]],
    y: points[2 * rows[0] + 1],
    value: mean(rows.map((i) => values[i])),
  }));
  const index = boxIndex(places.length, (k) => [places[k].x, places[k].y]);
  return new Float64Array(vertices.length / 2).map((_, j) => {
    const near = index.neighbors(vertices[2 * j], vertices[2 * j + 1], NEIGHBOURS + 1).map((k) => places[k]);
    const squares = near.map(({ x, y }) => (x - vertices[2 * j]) ** 2 + (y - vertices[2 * j + 1]) ** 2);
    const weights = squares.map((square) => (REACH - square / squares[squares.length - 1]) ** 2);
    return (
      dot(
        weights,
        near.map(({ value }) => value),
      ) / sum(weights)
    );
  });
}

function covariateAt({ column, lowest, highest }: CovariateSource, { points, design }: Support): Float64Array {
  const values = new Float64Array(points.length / 2);
  const columns = (design?.length ?? 0) / values.length;
  return design ? values.map((_, i) => clamp(design[i * columns + column], lowest, highest)) : values;
}

function addScaled(total: Float64Array, amount: number, values: Float64Array): void {
  if (amount !== 0) for (let i = 0; i < total.length; i++) total[i] += amount * values[i];
}

function interpolated(rows: SparseRows, atVertices: Float64Array): Float64Array {
  const values = new Float64Array(rows.count);
  for (let i = 0; i < rows.count; i++) values[i] = interpolate(rows, i, atVertices);
  return values;
}

export function offsetsFrom(make: (surface: SurfaceName) => Float64Array): Offsets {
  return { sigma: make("sigma"), noise: make("noise"), range: make("range"), v1: make("v1"), v2: make("v2") };
}

export class Surfaces {
  readonly spec: VariationSpec;
  readonly mesh: Mesh;
  readonly weights: Weight[];
  readonly readings: Anchors;
  /** Whether the range or the anisotropy varies, which takes an operator of its own. */
  readonly bendsField: boolean;
  private readonly points: Float64Array;
  private readonly functions: Float64Array[][] = [];
  private last: { weights?: Float64Array; onMesh: Offsets; atReadings?: Offsets } | undefined;

  constructor(spec: VariationSpec, mesh: Mesh, data: ModelData) {
    this.spec = spec;
    this.mesh = mesh;
    this.points = data.points;
    this.weights = weightsOf(spec);
    this.readings = this.anchors(data);
    this.bendsField = spec.terms.some(({ aspect }) => !isOnRows(aspect));
  }

  anchors(where: Support): Anchors {
    return {
      rows: meshRows(this.mesh, where.points),
      covariates: this.spec.sources.map((source) => (isCovariate(source) ? covariateAt(source, where) : null)),
    };
  }

  /** A weight's φ at the places, where it does not go by way of the mesh. */
  ownAt({ covariates }: Anchors, { surface, source }: Weight): Float64Array | null {
    return isOnRows(surface) ? covariates[source] : null;
  }

  /** A weight's φ at the vertices. */
  onVertices({ source, mode }: Weight): Float64Array {
    const own = this.spec.sources[source];
    this.functions[source] ??= isCovariate(own)
      ? [spreadOver(this.mesh, this.points, this.readings.covariates[source] as Float64Array)]
      : modesOn(this.mesh, own);
    return this.functions[source][mode];
  }

  /** A weight's φ at the readings. */
  onReadings(weight: Weight): Float64Array {
    return this.ownAt(this.readings, weight) ?? interpolated(this.readings.rows, this.onVertices(weight));
  }

  private heldFor(weights: Float64Array | undefined): NonNullable<Surfaces["last"]> {
    if (this.last && this.last.weights === weights) return this.last;
    const onMesh = offsetsFrom(() => new Float64Array(this.mesh.vertices.length / 2));
    this.weights.forEach((weight, k) => {
      if (weights?.[k] && !this.ownAt(this.readings, weight))
        addScaled(onMesh[weight.surface], weights[k], this.onVertices(weight));
    });
    this.last = { weights, onMesh };
    return this.last;
  }

  /** The same object for as long as the weights are the same array, which must not be changed. */
  atVertices(weights: Float64Array | undefined): Offsets {
    return this.heldFor(weights).onMesh;
  }

  at(anchors: Anchors, weights: Float64Array | undefined): Offsets {
    const onMesh = this.atVertices(weights);
    const offsets = offsetsFrom((surface) => interpolated(anchors.rows, onMesh[surface]));
    this.weights.forEach((weight, k) => {
      const own = this.ownAt(anchors, weight);
      if (own) addScaled(offsets[weight.surface], weights?.[k] ?? 0, own);
    });
    return offsets;
  }

  atReadings(weights: Float64Array | undefined): Offsets {
    const held = this.heldFor(weights);
    held.atReadings ??= this.at(this.readings, weights);
    return held.atReadings;
  }
}

/** The rows, with their entries in the first `columns` columns multiplied by exp(logFactor) and the rest by `rest`. */
export function scaledRows(rows: SparseRows, columns: number, logFactor: Float64Array | null, rest = 1): SparseRows {
  const weight = rows.weight.slice();
  for (let i = 0; i < rows.count; i++) {
    const factor = Math.exp(logFactor?.[i] ?? 0);
    for (let a = rows.start[i]; a < rows.start[i + 1]; a++) weight[a] *= rows.column[a] < columns ? factor : rest;
  }
  return { ...rows, weight };
}
