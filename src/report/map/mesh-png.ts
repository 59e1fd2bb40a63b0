import type { Mesh } from "../../../mesh/mesh.js";
import type { Bounds } from "../../geo/polygon.js";
import { EARTH_RADIUS_KM } from "../../geo/stereographic.js";
import { Canvas } from "../draw/canvas.js";
import { encodePng } from "../draw/canvas-png.js";
import type { Rgb } from "../draw/colours.js";
import { canvasSurface } from "../draw/png-surface.js";
import { drawStations, toPixels } from "./overlays.js";

const LONGEST_SIDE = 560;
const SHORTEST_SIDE = 60;
const LINE: Rgb = [96, 135, 170];
const LAND: Rgb = [214, 170, 110];
/** Lines closer than this many pixels would run together, so such triangles are drawn as a tint. */
const FINEST = 3;

/** The triangles and stations within `bounds`. `tinted` says that some were too small to draw one by one. */
export async function renderMeshPng(
  { vertices, triangles, geometry, rangeShares }: Mesh,
  stations: Float64Array,
  { west, south, east, north }: Bounds,
): Promise<{ png: Uint8Array; tinted: boolean }> {
  const perUnit = LONGEST_SIDE / Math.max(east - west, north - south);
  const [width, height] = [east - west, north - south].map((side) =>
    Math.max(SHORTEST_SIDE, Math.ceil(side * perUnit) + 4),
  );
  const [x, y] = [(west + east) / 2, (south + north) / 2];
  const [across, up] = [width / perUnit / 2, height / perUnit / 2];
  const bounds = { west: x - across, east: x + across, south: y - up, north: y + up };
  const view = { box: { x: 0, y: 0, width, height }, bounds };
  const pixels = toPixels(view, vertices);
  const [lines, land]: number[][][] = [[], []];
  const tinted = new Set<number>();
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = [2 * triangles[at], 2 * triangles[at + 1], 2 * triangles[at + 2]];
    const [left, right] = [Math.min(pixels[a], pixels[b], pixels[c]), Math.max(pixels[a], pixels[b], pixels[c])];
    const top = Math.min(pixels[a + 1], pixels[b + 1], pixels[c + 1]);
    const bottom = Math.max(pixels[a + 1], pixels[b + 1], pixels[c + 1]);
    if (right < 0 || left > width || bottom < 0 || top > height) continue;
    // A triangle across the date line would be drawn right across the map.
    if (geometry === "sphere" && right - left > perUnit * Math.PI * EARTH_RADIUS_KM) continue;
    if (Math.max(right - left, bottom - top) >= FINEST)
      ((rangeShares?.[at / 3] ?? 1) < 1 ? land : lines).push([a, b, c, a].flatMap((k) => [pixels[k], pixels[k + 1]]));
    else tinted.add(Math.floor(Math.max(0, top + bottom) / 2) * width + Math.floor(Math.max(0, left + right) / 2));
  }
  const canvas = new Canvas(width, height);
  canvas.dots(
    [...tinted].flatMap((pixel) => [(pixel % width) + 0.5, Math.floor(pixel / width) + 0.5]),
    2,
    LINE,
    0.55,
  );
  canvas.stroke(land, 0.7, LAND, 0.9);
  canvas.stroke(lines, 0.7, LINE, 0.9);
  drawStations(canvasSurface(canvas), view, { points: stations });
  return { png: await encodePng(canvas), tinted: tinted.size > 0 };
}
