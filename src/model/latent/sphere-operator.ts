import { anisotropyShare } from "../../../mesh/ground.js";
import { anisotropyTensor, type Tensor, tensorDerivatives, type Vector } from "../../../priors/anisotropy.js";
import { scaledGradients } from "../../fem/elements.js";
import { symmetricProduct } from "../../fem/precision.js";
import { entryOf } from "../../fem/vertex-pattern.js";
import { dot, mean } from "../../numeric/statistics.js";
import type { Theta } from "../model-data.js";
import { elementsOf, oncePerMesh } from "./mesh-structure.js";
import { StationaryOperator } from "./operator.js";

/** A triangle near a pole, where the anisotropy is share · v. */
interface PolarTriangle {
  share: number;
  dx: Float64Array;
  dy: Float64Array;
  /** Where the pairs of its corners (a, b ≤ a) lie in K. */
  entries: number[];
}

const polarTriangles = oncePerMesh((mesh): PolarTriangle[] => {
  const { pattern } = elementsOf(mesh);
  const found: PolarTriangle[] = [];
  for (let t = 0; 3 * t < mesh.triangles.length; t++) {
    const corners = [...mesh.triangles.subarray(3 * t, 3 * t + 3)];
    const share = anisotropyShare(mean(corners.map((j) => mesh.vertices[2 * j + 1])));
    if (share === 1) continue;
    const [dx, dy] = [new Float64Array(3), new Float64Array(3)];
    scaledGradients(mesh, t, dx, dy);
    const entries = corners.flatMap((i, a) => corners.slice(0, a + 1).map((j) => entryOf(pattern, i, j)));
    found.push({ share, dx, dy, entries });
  }
  return found;
});

/** Constant κ, and H against local north. It is the stationary operator, corrected in the triangles about the poles. */
export class SphereOperator extends StationaryOperator {
  private readonly polar = polarTriangles(this.mesh);
  private anisotropy: Vector = [0, 0];
  private slopes: Float64Array[] | null = null;

  /** Adds each polar triangle's stiffness for its own tensor, less that for the common one. */
  private correct(values: Float64Array, common: Tensor, own: (share: number) => [Tensor, number]): Float64Array {
    for (const { share, dx, dy, entries } of this.polar) {
      const [tensor, factor] = own(share);
      const [xx, xy, yy] = [
        factor * tensor.xx - common.xx,
        factor * tensor.xy - common.xy,
        factor * tensor.yy - common.yy,
      ];
      for (let a = 0, k = 0; a < 3; a++) {
        for (let b = 0; b <= a; b++)
          values[entries[k++]] += dx[a] * (xx * dx[b] + xy * dy[b]) + dy[a] * (xy * dx[b] + yy * dy[b]);
      }
    }
    return values;
  }

  private faded(share: number): Vector {
    return [share * this.anisotropy[0], share * this.anisotropy[1]];
  }

  /** The correction's slopes in v1 and v2. */
  private correctionSlopes(): Float64Array[] {
    this.slopes ??= tensorDerivatives(this.anisotropy).map((common, k) =>
      this.correct(new Float64Array(this.values.length), common, (share) => [
        tensorDerivatives(this.faded(share))[k],
        share,
      ]),
    );
    return this.slopes;
  }

  override update(theta: Theta): boolean {
    if (!super.update(theta)) return false;
    this.anisotropy = [theta[this.parameterNames[1]], theta[this.parameterNames[2]]];
    this.slopes = null;
    this.correct(this.values, anisotropyTensor(this.anisotropy), (share) => [anisotropyTensor(this.faded(share)), 1]);
    return true;
  }

  override pullBack(matrix: Float64Array, offDiagonal: number): number[] {
    const { columnStart, size } = elementsOf(this.mesh).pattern;
    const slopes = super.pullBack(matrix, offDiagonal);
    this.correctionSlopes().forEach((slope, k) => {
      slopes[k + 1] += offDiagonal * dot(matrix, slope);
      for (const p of columnStart.subarray(0, size)) slopes[k + 1] += (1 - offDiagonal) * matrix[p] * slope[p];
    });
    return slopes;
  }

  override slopeProducts(vectors: Float64Array): Float64Array[] {
    const products = super.slopeProducts(vectors);
    this.correctionSlopes().forEach((slope, k) => {
      const added = symmetricProduct(elementsOf(this.mesh).pattern, slope, vectors);
      for (let p = 0; p < added.length; p++) products[k + 1][p] += added[p];
    });
    return products;
  }
}
