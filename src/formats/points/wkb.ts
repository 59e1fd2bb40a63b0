import { viewOf } from "../../bytes/bytes.js";
import { notPoints } from "./layer.js";

const [POINT, MULTI_POINT] = [1, 4];
const HAS_SRID = 0x20000000;
const KINDS = ["", "", "lines", "polygons", "groups of points", "lines", "polygons"];

/** The place of a point in well-known binary, with or without heights and measures. NaN if it is empty. */
export function wkbPoint(bytes: Uint8Array, name: string, isMember = false): [number, number] {
  const view = viewOf(bytes);
  const little = bytes[0] === 1;
  const code = view.getUint32(1, little);
  const type = (code & 0xffff) % 1000;
  const at = code & HAS_SRID ? 9 : 5;
  if (bytes[0] > 1) throw new Error("a geometry is damaged");
  if (type === POINT) return [view.getFloat64(at, little), view.getFloat64(at + 8, little)];
  const members = type === MULTI_POINT && !isMember ? view.getUint32(at, little) : Infinity;
  if (members > 1) notPoints(name, KINDS[type] || "other geometries");
  return members === 0 ? [Number.NaN, Number.NaN] : wkbPoint(bytes.subarray(at + 4), name, true);
}
