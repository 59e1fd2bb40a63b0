import type { Region } from "../../geo/polygon.js";
import { clamp } from "../../numeric/statistics.js";
import type { Rgb } from "../draw/colours.js";
import type { Surface } from "../draw/surface.js";
import type { Borders, MapStations, View } from "./picture.js";
import { ALERT, GREY, INK, WHITE } from "./style.js";

/** With more stations than this for each square point, their dots would hide the map. */
const MOST_DOTS_PER_POINT = 1 / 280;

export function toPixels({ box, bounds }: View, points: Float64Array): Float64Array {
  const xScale = box.width / (bounds.east - bounds.west);
  const yScale = box.height / (bounds.north - bounds.south);
  return points.map((value, index) =>
    index % 2 === 0 ? box.x + (value - bounds.west) * xScale : box.y + (bounds.north - value) * yScale,
  );
}

/** A line on the map, without the points that lie too close to the last one to show. */
function traced(view: View, points: Float64Array): number[] {
  const pixels = toPixels(view, points);
  const line = [pixels[0], pixels[1]];
  for (let at = 2; at < pixels.length; at += 2) {
    const moved = Math.abs(pixels[at] - line[line.length - 2]) + Math.abs(pixels[at + 1] - line[line.length - 1]);
    if (moved > 1 || at === pixels.length - 2) line.push(pixels[at], pixels[at + 1]);
  }
  return line;
}

/** A pale edge keeps a dark line visible on the dark end of a ramp. */
function drawHaloed(surface: Surface, lines: readonly number[][], width: number, colour: Rgb): void {
  surface.stroke(lines, width + 1.3, WHITE, 0.55);
  surface.stroke(lines, width, colour);
}

export function drawBorders(surface: Surface, view: View, { countries, states }: Borders): void {
  const trace = (line: Float64Array): number[] => traced(view, line);
  drawHaloed(surface, states.map(trace), 0.7, GREY);
  drawHaloed(surface, countries.map(trace), 0.8, INK);
}

export function drawLines(surface: Surface, view: View, lines: readonly Float64Array[]): void {
  drawHaloed(
    surface,
    lines.map((line) => [...toPixels(view, line)]),
    1,
    INK,
  );
}

export function drawOutline(surface: Surface, view: View, outline: Region): void {
  const lines = outline.flat().map((ring) => traced(view, ring));
  surface.stroke(
    lines.map((line) => [...line, line[0], line[1]]),
    1.1,
    INK,
  );
}

/** The stations on the map, by index. Where they crowd, one plain station stands for each small square. */
export function placeStations(
  view: View,
  stations: MapStations,
): { pixels: Float64Array; plain: number[]; flagged: number[]; hidden: number } {
  const { x: left, y: top, width, height } = view.box;
  const pixels = toPixels(view, stations.points);
  const square = Math.sqrt(1 / MOST_DOTS_PER_POINT);
  const crowded = pixels.length / 2 > Math.max(1000, MOST_DOTS_PER_POINT * width * height);
  const taken = new Set<number>();
  const placed = { pixels, plain: [] as number[], flagged: [] as number[], hidden: 0 };
  for (let index = 0; index < pixels.length / 2; index++) {
    const x = pixels[2 * index];
    const y = pixels[2 * index + 1];
    if (!(x >= left && x <= left + width && y >= top && y <= top + height)) continue;
    const key = Math.floor((y - top) / square) * width + Math.floor((x - left) / square);
    if (stations.flagged?.[index]) placed.flagged.push(index);
    else if (crowded && taken.has(key)) placed.hidden++;
    else {
      taken.add(key);
      placed.plain.push(index);
    }
  }
  return placed;
}

export function drawDots(surface: Surface, points: readonly number[], radius: number): void {
  surface.dots(points, radius + 0.7, WHITE, 0.7);
  surface.dots(points, radius, INK);
}

const isDark = ([red, green, blue]: Rgb): boolean => 0.3 * red + 0.6 * green + 0.1 * blue < 110;

/** A rim parts a reading from a map of the same colour. */
export function drawReadings(
  surface: Surface,
  points: readonly number[],
  colours: readonly Rgb[],
  radius: number,
): void {
  const byColour = new Map(colours.map((colour) => [colour, [] as number[]]));
  for (const [k, colour] of colours.entries()) byColour.get(colour)?.push(points[2 * k], points[2 * k + 1]);
  for (const [colour, alike] of byColour) {
    surface.dots(alike, radius + 0.9, isDark(colour) ? WHITE : INK, radius < 2 ? 0.55 : 0.85);
    surface.dots(alike, radius, colour);
  }
}

/** Flagged stations differ in shape and size as well as in colour. */
export function drawFlags(surface: Surface, points: readonly number[], arm: number): void {
  const lines = [];
  for (let at = 0; at < points.length; at += 2) {
    const [x, y] = [points[at], points[at + 1]];
    lines.push([x - arm, y - arm, x + arm, y + arm], [x - arm, y + arm, x + arm, y - arm]);
  }
  surface.stroke(lines, 0.5 * arm + 2, WHITE);
  surface.stroke(lines, 0.5 * arm, ALERT);
}

/** With `colourOf`, stations take the colours of their readings. */
export function drawStations(
  surface: Surface,
  view: View,
  stations: MapStations,
  colourOf?: (reading: number) => Rgb,
): void {
  const { pixels, plain, flagged } = placeStations(view, stations);
  const { readings } = stations;
  const pointsOf = (indices: number[]): number[] => indices.flatMap((k) => [pixels[2 * k], pixels[2 * k + 1]]);
  const spacing = Math.sqrt((view.box.width * view.box.height) / plain.length);
  if (colourOf && readings) {
    // The highest readings come last, and so lie on top.
    plain.sort((a, b) => readings[a] - readings[b]);
    const colours = plain.map((index) => colourOf(readings[index]));
    drawReadings(surface, pointsOf(plain), colours, clamp(spacing / 8, 1.5, 4));
  } else drawDots(surface, pointsOf(plain), clamp(spacing / 22, 0.7, 2.2));
  drawFlags(surface, pointsOf(flagged), flagged.length > 25 ? 2.5 : 4.5);
}
