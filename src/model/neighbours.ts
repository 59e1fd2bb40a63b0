import { type Geometry, lagBetween } from "../geo/geometry.js";
import { EARTH_RADIUS_KM } from "../geo/stereographic.js";
import { type BoxIndex, boxIndex } from "../numeric/box-index.js";

const TURN = 2 * Math.PI * EARTH_RADIUS_KM;

/** The entries in the box of longitudes and latitudes that holds a circle on the sphere, whose radius is a chord. */
function aroundCircle(index: BoxIndex, x: number, y: number, chord: number): number[] {
  // A little wider, so that rounding cannot drop a point on the circle.
  const angle = 2 * Math.asin(Math.min(1, chord / (2 * EARTH_RADIUS_KM))) + 1e-9;
  const holdsPole = angle + Math.abs(y / EARTH_RADIUS_KM) >= Math.PI / 2;
  const halfWidth = holdsPole ? TURN : EARTH_RADIUS_KM * Math.asin(Math.sin(angle) / Math.cos(y / EARTH_RADIUS_KM));
  const halfHeight = EARTH_RADIUS_KM * angle;
  return (holdsPole ? [x] : [x - TURN, x, x + TURN]).flatMap((middle) =>
    index.search(middle - halfWidth, y - halfHeight, middle + halfWidth, y + halfHeight),
  );
}

/** A search for the nearest other rows of the same replicate. Each replicate is indexed on first use. */
export function neighbourSearch(
  points: Float64Array,
  replicate: Int32Array | null,
  geometry?: Geometry,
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
    const [x, y] = [points[2 * row], points[2 * row + 1]];
    group.index ??= boxIndex(rows.length, (k) => [points[2 * rows[k]], points[2 * rows[k] + 1]]);
    const onMap = group.index.neighbors(x, y, count, Infinity, (k) => rows[k] !== row).map((k) => rows[k]);
    if (geometry !== "sphere" || onMap.length === 0) return onMap;
    // The nearest on the ground lie no farther off than the nearest on the map do.
    const apart = (other: number): number => Math.hypot(...lagBetween(geometry, points, row, other));
    return aroundCircle(group.index, x, y, Math.max(...onMap.map(apart)))
      .flatMap((k) => (rows[k] === row ? [] : { other: rows[k], distance: apart(rows[k]) }))
      .sort((a, b) => a.distance - b.distance)
      .slice(0, count)
      .map(({ other }) => other);
  };
}
