import { checkpoint, type RunOptions } from "../../base/control.js";
import { boxIndex } from "../../numeric/box-index.js";
import { groupBy } from "./folds.js";

const NEIGHBOURS = 12;

interface Readings {
  points: Float64Array;
  values: Float64Array;
  replicate: Int32Array | null;
}

/** Predicts a reading from the nearest others among `known`, with weights 1/distance². Any at its own place share all the weight. */
function interpolator({ points, values }: Readings, known: number[]): (row: number) => number {
  if (known.length === 0) return () => Number.NaN;
  const index = boxIndex(known.length, (k) => [points[2 * known[k]], points[2 * known[k] + 1]]);
  return (row) => {
    const [x, y] = [points[2 * row], points[2 * row + 1]];
    const near = index.neighbors(x, y, NEIGHBOURS, Infinity, (k) => known[k] !== row).map((k) => known[k]);
    const squares = near.map((other) => (points[2 * other] - x) ** 2 + (points[2 * other + 1] - y) ** 2);
    let [total, weights] = [0, 0];
    near.forEach((other, k) => {
      const weight = squares[k] === 0 ? 1 : squares[0] / squares[k];
      total += weight * values[other];
      weights += weight;
    });
    return total / weights;
  };
}

/** Each reading from the rest of its replicate, less its own fold. NaN where that leaves nothing. */
export async function inverseDistance(
  readings: Readings,
  fold: Int32Array | null,
  run: RunOptions,
): Promise<Float64Array> {
  const predictions = new Float64Array(readings.values.length);
  for (const rows of groupBy(predictions.keys(), (row) => readings.replicate?.[row] ?? 0).values()) {
    for (const [label, heldOut] of groupBy(rows, (row) => fold?.[row] ?? 0)) {
      await checkpoint(run);
      const predictAt = interpolator(readings, fold ? rows.filter((row) => fold[row] !== label) : rows);
      for (const row of heldOut) predictions[row] = predictAt(row);
    }
  }
  return predictions;
}
