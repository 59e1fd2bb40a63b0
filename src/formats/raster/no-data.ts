import { viewOf } from "../../bytes/bytes.js";
import type { Band } from "../../geo/grid.js";

/** The usual −9999, or another marker when a real value is too close to it. Each is exact as a Float32. */
export function noDataFor(bands: readonly Band[]): number {
  const isFree = (marker: number): boolean =>
    bands.every(({ values }) => {
      for (let i = 0; i < values.length; i++) if (Math.abs(values[i] - marker) < -1e-5 * marker) return false;
      return true;
    });
  return [-9999, -99999, -9999999].find(isFree) ?? -(2 ** 127);
}

/** Values as Float32, with the marker for no data and without negative zeros. */
export function float32Bytes(values: ArrayLike<number>, noData: number, littleEndian: boolean): Uint8Array {
  const bytes = new Uint8Array(4 * values.length);
  const view = viewOf(bytes);
  for (let i = 0; i < values.length; i++) {
    const value = Math.fround(values[i]);
    view.setFloat32(4 * i, Number.isFinite(value) ? value + 0 : noData, littleEndian);
  }
  return bytes;
}
