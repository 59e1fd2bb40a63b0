// The Hartley transform has the kernel cos + sin. It is real, works in place, and diagonalises symmetric circulants.
import { checkpoint, type RunOptions } from "../base/control.js";
import { fourierTransform } from "./fft.js";

/** `count` lines of `length` values: value n of line l is at l·gap + n·step. */
interface Lines {
  count: number;
  length: number;
  gap: number;
  step: number;
}

const LINES_PER_CHECKPOINT = 128;

/** Two real lines go through one complex transform. A last odd line is paired with itself. */
function pairTransform(data: Float64Array, { count, length, gap, step }: Lines): (line: number) => void {
  const transform = fourierTransform(length);
  const packed = new Float64Array(2 * length);
  return (line) => {
    const first = line * gap;
    const second = Math.min(line + 1, count - 1) * gap;
    for (let n = 0; n < length; n++) {
      packed[2 * n] = data[first + n * step];
      packed[2 * n + 1] = data[second + n * step];
    }
    const z = transform(packed);
    for (let k = 0; k < length; k++) {
      const mirror = k === 0 ? 0 : 2 * (length - k);
      data[first + k * step] = (z[2 * k] + z[mirror] - z[2 * k + 1] + z[mirror + 1]) / 2;
      data[second + k * step] = (z[2 * k + 1] + z[mirror + 1] + z[2 * k] - z[mirror]) / 2;
    }
  };
}

async function transformLines(data: Float64Array, lines: Lines, run: RunOptions): Promise<void> {
  const transform = pairTransform(data, lines);
  for (let line = 0; line < lines.count; line += 2) {
    if (line % LINES_PER_CHECKPOINT === 0) await checkpoint(run);
    transform(line);
  }
}

/** Turns the kernel cas(a)·cas(b) into cas(a + b). */
function joinAxes(data: Float64Array, columns: number, rows: number): void {
  for (let row = 1; 2 * row < rows; row++) {
    const top = row * columns;
    const bottom = (rows - row) * columns;
    for (let left = 1, right = columns - 1; left < right; left++, right--) {
      const excess = (data[top + left] + data[bottom + right] - data[top + right] - data[bottom + left]) / 2;
      data[top + left] -= excess;
      data[bottom + right] -= excess;
      data[top + right] += excess;
      data[bottom + left] += excess;
    }
  }
}

/** The unnormalised transform of a row-major array whose sides are fast lengths. */
export async function hartley(data: Float64Array, columns: number, rows: number, run: RunOptions): Promise<void> {
  await transformLines(data, { count: rows, length: columns, gap: columns, step: 1 }, run);
  await transformLines(data, { count: columns, length: rows, gap: 1, step: columns }, run);
  joinAxes(data, columns, rows);
}
