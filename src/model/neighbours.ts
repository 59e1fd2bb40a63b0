import { type BoxIndex, boxIndex } from "../numeric/box-index.js";

/** A search for the nearest other rows of the same replicate. Each replicate is indexed on first use. */
export function neighbourSearch(
  points: Float64Array,
  replicate: Int32Array | null,
): (row: number, count: number) => number[] {
  const groups = new Map<number, { rows: number[]; index?: BoxIndex }>();
  for (let i = 0; i < points.length / 2; i++) {
    const group = groups.get(replicate?.[i] ?? 0) ?? { rows: [] };
    groups.set(replicate?.[i] ?? 0, group);
    group.rows.push(i);
  }
  return (row, count) => {
    const group = groups.get(replicate?.[row] ?? 0) ?? { rows: [row] };
    const { rows } = group;
    group.index ??= boxIndex(rows.length, (k) => [points[2 * rows[k]], points[2 * rows[k] + 1]]);
    return group.index
      .neighbors(points[2 * row], points[2 * row + 1], count, Infinity, (k) => rows[k] !== row)
      .map((k) => rows[k]);
  };
}
