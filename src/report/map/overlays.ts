import { formatNumber } from "../../base/text.js";
import type { Bounds, Region } from "../../geo/polygon.js";
import { clamp } from "../../numeric/statistics.js";
import type { Box, Canvas } from "../draw/canvas.js";
import { ALERT, INK, WHITE } from "./style.js";

export interface MapStations {
  /** In the raster's coordinates. */
  points: Float64Array;
  flagged?: ArrayLike<boolean>;
}

export interface MapEllipse {
  rangeLong: number;
  rangeShort: number;
  /** Of the long axis, clockwise from north; null when isotropic. */
  azimuthDegrees: number | null;
  unit: string;
  /** The length, in `unit`, of one unit of the raster's x and of its y. */
  unitsPerCoordinate: readonly [number, number];
}

/** Where a map lies in the picture, and what it covers. */
export interface View {
  box: Box;
  bounds: Bounds;
}

/** With more stations than this for each pixel, their dots would hide the map. */
const MOST_DOTS_PER_PIXEL = 1 / 150;
const ELLIPSE_POINTS = 120;

export function toPixels({ box, bounds }: View, points: Float64Array): Float64Array {
  const xScale = box.width / (bounds.east - bounds.west);
  const yScale = box.height / (bounds.north - bounds.south);
  return points.map((value, index) =>
    index % 2 === 0 ? box.x + (value - bounds.west) * xScale : box.y + (bounds.north - value) * yScale,
  );
}

/** A pale edge keeps a dark line visible on the dark end of a ramp. */
export function drawHaloed(canvas: Canvas, lines: readonly ArrayLike<number>[], width: number): void {
  canvas.stroke(lines, width + 2.2, WHITE, 0.75);
  canvas.stroke(lines, width, INK);
}

export function drawOutline(canvas: Canvas, view: View, outline: Region): void {
  const lines = outline.flat().map((ring) => {
    const pixels = toPixels(view, ring);
    const line = [pixels[0], pixels[1]];
    for (let at = 2; at < pixels.length; at += 2) {
      const moved = Math.abs(pixels[at] - line[line.length - 2]) + Math.abs(pixels[at + 1] - line[line.length - 1]);
      if (moved > 1) line.push(pixels[at], pixels[at + 1]);
    }
    line.push(pixels[0], pixels[1]);
    return line;
  });
  drawHaloed(canvas, lines, 1.3);
}

/** The stations on the map, in pixels. Where they crowd, one plain station stands for each small square. */
export function placeStations(
  view: View,
  stations: MapStations,
): { plain: number[]; flagged: number[]; thinned: boolean } {
  const { x: left, y: top, width, height } = view.box;
  const pixels = toPixels(view, stations.points);
  const square = Math.sqrt(1 / MOST_DOTS_PER_PIXEL);
  const crowded = pixels.length / 2 > Math.max(1000, MOST_DOTS_PER_PIXEL * width * height);
  const taken = new Set<number>();
  const placed = { plain: [] as number[], flagged: [] as number[], thinned: false };
  for (let at = 0; at < pixels.length; at += 2) {
    const x = pixels[at];
    const y = pixels[at + 1];
    if (!(x >= left && x <= left + width && y >= top && y <= top + height)) continue;
    const key = Math.floor((y - top) / square) * width + Math.floor((x - left) / square);
    if (stations.flagged?.[at / 2]) placed.flagged.push(x, y);
    else if (crowded && taken.has(key)) placed.thinned = true;
    else {
      taken.add(key);
      placed.plain.push(x, y);
    }
  }
  return placed;
}

export function drawDots(canvas: Canvas, points: readonly number[], radius: number): void {
  canvas.dots(points, radius + 1, WHITE, 0.85);
  canvas.dots(points, radius, INK);
}

/** Flagged stations differ in shape and size as well as in colour. */
export function drawFlags(canvas: Canvas, points: readonly number[], arm: number): void {
  const lines = [];
  for (let at = 0; at < points.length; at += 2) {
    const [x, y] = [points[at], points[at + 1]];
    lines.push([x - arm, y - arm, x + arm, y + arm], [x - arm, y + arm, x + arm, y - arm]);
  }
  canvas.stroke(lines, 0.6 * arm + 2.6, WHITE);
  canvas.stroke(lines, 0.6 * arm, ALERT);
}

export function drawStations(canvas: Canvas, view: View, stations: MapStations): void {
  const { plain, flagged } = placeStations(view, stations);
  const spacing = Math.sqrt((2 * view.box.width * view.box.height) / plain.length);
  drawDots(canvas, plain, clamp(spacing / 15, 1.1, 2.8));
  drawFlags(canvas, flagged, flagged.length > 400 ? 2 : 4.5);
}

/** The ellipse about its centre, in pixels, and by how much it was shrunk to fit on the map. */
function ellipseShape({ box, bounds }: View, ellipse: MapEllipse): { offsets: number[]; shrunk: number } {
  const xScale = box.width / (bounds.east - bounds.west) / ellipse.unitsPerCoordinate[0];
  const yScale = box.height / (bounds.north - bounds.south) / ellipse.unitsPerCoordinate[1];
  const azimuth = ((ellipse.azimuthDegrees ?? 0) * Math.PI) / 180;
  const offsets = [];
  let overshoot = 0;
  for (let index = 0; index <= ELLIPSE_POINTS; index++) {
    const along = ellipse.rangeLong * Math.cos((2 * Math.PI * index) / ELLIPSE_POINTS);
    const across = ellipse.rangeShort * Math.sin((2 * Math.PI * index) / ELLIPSE_POINTS);
    const x = xScale * (along * Math.sin(azimuth) + across * Math.cos(azimuth));
    const y = -yScale * (along * Math.cos(azimuth) - across * Math.sin(azimuth));
    overshoot = Math.max(overshoot, (2 * Math.abs(x)) / box.width, (2 * Math.abs(y)) / box.height);
    offsets.push(x, y);
  }
  const decade = 10 ** Math.max(0, Math.floor(Math.log10(overshoot)));
  const shrunk = decade * ([1, 2, 5].find((multiple) => multiple * decade >= overshoot) ?? 10);
  return { offsets: offsets.map((offset) => offset / shrunk), shrunk };
}

/** The places that lie one range from the map's centre. */
export function drawEllipse(canvas: Canvas, view: View, ellipse: MapEllipse): void {
  const [x, y] = [view.box.x + view.box.width / 2, view.box.y + view.box.height / 2];
  const line = ellipseShape(view, ellipse).offsets.map((offset, index) => offset + (index % 2 === 0 ? x : y));
  drawHaloed(canvas, [line, [x - 5, y, x + 5, y], [x, y - 5, x, y + 5]], 2);
}

export function ellipseLabel(view: View, ellipse: MapEllipse): string {
  const { rangeLong, rangeShort, azimuthDegrees, unit } = ellipse;
  const { shrunk } = ellipseShape(view, ellipse);
  const ranges =
    azimuthDegrees === null
      ? `${formatNumber(rangeLong)} ${unit}`
      : `${formatNumber(rangeLong)} ${unit} towards ${Math.round(azimuthDegrees) % 180}°, ${formatNumber(rangeShort)} ${unit} across`;
  return `Range from the centre: ${ranges}${shrunk > 1 ? ` (drawn at 1/${formatNumber(shrunk)} scale)` : ""}`;
}
