import { AnisofieldError } from "../../base/errors.js";
import { checkCount, checkRows, isList } from "../checks.js";

export const MOST_DIMENSIONS = 1000;
/** A pivot under this share of its diagonal entry is rounding. */
const SINGULAR = 1e-13;
const ASYMMETRY = 1e-9;

export interface ShapeMatrix {
  rows: Float64Array[];
  /** L, row-major, with Q = LLᵀ. A dependent coordinate has a column of zeros. */
  lower: Float64Array;
  /** The first coordinate that depends on earlier ones; −1 if Q is positive definite. */
  dependent: number;
}

export function refuseShape(index: number, remedy: string): never {
  const message = `shape is not positive definite: it fails at row ${index}, counting from 0. ${remedy}`;
  throw new AnisofieldError("not-positive-definite", message, { parameter: "shape", row: index });
}

/** Checks and factors a symmetric, positive semi-definite matrix. */
export function checkShape(shape: unknown): ShapeMatrix {
  const size = isList(shape) ? checkCount("The number of rows of shape", shape.length, 1, MOST_DIMENSIONS) : 1;
  const rows = checkRows("shape", shape, size);
  const lower = new Float64Array(size * size);
  let dependent = -1;
  for (let i = 0; i < size; i++) {
    for (let j = 0; j <= i; j++) {
      const unit = Math.sqrt(Math.abs(rows[i][i])) * Math.sqrt(Math.abs(rows[j][j]));
      if (Math.abs(rows[i][j] - rows[j][i]) > ASYMMETRY * unit) {
        const message = `shape must be symmetric, but shape[${i}][${j}] is ${rows[i][j]} and shape[${j}][${i}] is ${rows[j][i]}.`;
        throw new AnisofieldError("invalid-parameter", message, { parameter: "shape" });
      }
      let rest = rows[i][j];
      for (let k = 0; k < j; k++) rest -= lower[i * size + k] * lower[j * size + k];
      if (j < i && lower[j * size + j] > 0) lower[i * size + j] = rest / lower[j * size + j];
      else if (j === i && rest > SINGULAR * unit) lower[i * size + i] = Math.sqrt(rest);
      else if (Math.abs(rest) > (j < i ? Math.sqrt(SINGULAR) : ASYMMETRY) * unit) {
        refuseShape(i, "Check its entries, or use the repaired shape that fitSubGaussian returns.");
      } else if (dependent < 0) dependent = i;
    }
  }
  return { rows, lower, dependent };
}
