// Linear elements miss the field's variance inside each triangle: about 0.05 (κh)² σ², where h² is the mean square of
// the sides in the field's own metric. A triangle far wider than the range misses all of σ². With x = 0.05 (κh)²/√ν, the share
// that is missed is (νx/(1 + νx))^ν: the spectrum past what the mesh can hold. The √ν is fitted to rough fields' variances.

import { onGround } from "../../../mesh/ground.js";
import type { Mesh } from "../../../mesh/mesh.js";
import { anisotropyTensor, type Tensor, tensorDerivatives } from "../../../priors/anisotropy.js";
import { splitVectors } from "../../fem/products.js";
import type { Theta } from "../model-data.js";
import { fieldParameterNames, fieldShape } from "../parameters/field-shape.js";
import { smoothnessName, smoothnessOf } from "../parameters/smoothness.js";
import type { RowSlopes } from "../system/observations.js";
import { interpolate, type SparseRows } from "../system/sparse-rows.js";
import { FINEST_SCALE, shareBeyond } from "./fractional/terms.js";
import { oncePerMesh } from "./mesh-structure.js";

const MISSED = 0.05;

/** For each vertex, the means of dx², dx·dy and dy² over the sides of its triangles. */
const sideMomentsOf = oncePerMesh((mesh) => {
  const { triangles } = mesh;
  const { vertices, triangles: corners } = onGround(mesh);
  const moments = splitVectors(new Float64Array(1.5 * mesh.vertices.length), 3);
  const [xx, xy, yy] = moments;
  const sides = new Float64Array(xx.length);
  for (let t = 0; t < triangles.length; t += 3) {
    for (let side = 0; side < 3; side++) {
      const a = 2 * corners[t + side];
      const b = 2 * corners[t + ((side + 1) % 3)];
      const dx = vertices[b] - vertices[a];
      const dy = vertices[b + 1] - vertices[a + 1];
      for (let corner = t; corner < t + 3; corner++) {
        xx[triangles[corner]] += dx * dx;
        xy[triangles[corner]] += dx * dy;
        yy[triangles[corner]] += dy * dy;
        sides[triangles[corner]]++;
      }
    }
  }
  for (const moment of moments) for (let j = 0; j < sides.length; j++) moment[j] /= sides[j] || 1;
  return moments;
});

/** What a field's mesh misses at some places. */
export class BelowMesh {
  private readonly field: string;
  private readonly moments: Float64Array[];

  /** `rows` interpolate on the mesh. Without them, the places are its vertices. */
  constructor(mesh: Mesh, field: string, rows?: SparseRows) {
    this.field = field;
    this.moments = sideMomentsOf(mesh).map((moment) => {
      if (!rows) return moment;
      const atRows = new Float64Array(rows.count);
      for (let i = 0; i < rows.count; i++) atRows[i] = interpolate(rows, i, moment);
      return atRows;
    });
  }

  /** h² at each place, for H or a slope of it. H has determinant 1, so its inverse is linear in it. */
  private squaredEdges(tensor: Tensor, factor: number): Float64Array {
    const [xx, xy, yy] = this.moments;
    const squares = new Float64Array(xx.length);
    for (let i = 0; i < xx.length; i++)
      squares[i] = factor * (tensor.yy * xx[i] - 2 * tensor.xy * xy[i] + tensor.xx * yy[i]);
    return squares;
  }

  /** x for H or a slope of it. `range` is the log of the local range over the field's own. */
  private coarseness(theta: Theta, tensor: Tensor, range?: Float64Array): Float64Array {
    const { kappa } = fieldShape(theta, this.field);
    const x = this.squaredEdges(tensor, (MISSED * kappa * kappa) / Math.sqrt(smoothnessOf(theta, this.field)));
    for (let i = 0; range && i < x.length; i++) x[i] *= Math.exp(-2 * range[i]);
    return x;
  }

  /** ν, and what is added to x for the scales that a fractional field's terms leave out. */
  private spectrum(theta: Theta): [smoothness: number, finest: number] {
    return [smoothnessOf(theta, this.field), smoothnessName(this.field) in theta ? FINEST_SCALE : 0];
  }

  variance(theta: Theta, range?: Float64Array): Float64Array {
    const { v, sigma } = fieldShape(theta, this.field);
    const [smoothness, finest] = this.spectrum(theta);
    const x = this.coarseness(theta, anisotropyTensor(v), range);
    if (finest > 0) return x.map((own) => sigma * sigma * shareBeyond(own + finest, smoothness));
    for (let i = 0; i < x.length; i++) x[i] *= (sigma * sigma) / (1 + x[i]);
    return x;
  }

  /** Each place's variance, with its x and its slope in that. */
  slopes(theta: Theta, range?: Float64Array): { variance: Float64Array; x: Float64Array; byX: Float64Array } {
    const [smoothness, finest] = this.spectrum(theta);
    const variance = this.variance(theta, range);
    const x = this.coarseness(theta, anisotropyTensor(fieldShape(theta, this.field).v), range);
    const byX = new Float64Array(x.length);
    for (let i = 0; i < x.length; i++)
      byX[i] = (smoothness * variance[i]) / ((x[i] + finest) * (1 + smoothness * (x[i] + finest)));
    return { variance, x, byX };
  }

  /** Each place's slope in each of the field's parameters. */
  byParameter(theta: Theta, range?: Float64Array): RowSlopes {
    const { variance, x, byX } = this.slopes(theta, range);
    const byV = tensorDerivatives(fieldShape(theta, this.field).v).map((slope) => this.coarseness(theta, slope, range));
    const [byKappa, bySigma] = splitVectors(new Float64Array(2 * x.length), 2);
    for (let i = 0; i < x.length; i++) {
      byKappa[i] = 2 * byX[i] * x[i];
      byV[0][i] *= byX[i];
      byV[1][i] *= byX[i];
      bySigma[i] = 2 * variance[i];
    }
    const slopes = [byKappa, ...byV, bySigma];
    const named = Object.fromEntries(fieldParameterNames(this.field).map((name, k) => [name, slopes[k]]));
    const [smoothness, finest] = this.spectrum(theta);
    if (finest === 0) return named;
    const bySmoothness = x.map((own, i) => {
      const y = smoothness * (own + finest);
      return smoothness * variance[i] * (1 / (1 + y) - Math.log1p(1 / y)) - byKappa[i] / 4;
    });
    return { ...named, [smoothnessName(this.field)]: bySmoothness };
  }
}
