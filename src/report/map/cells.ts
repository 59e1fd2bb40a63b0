import { type Band, gridBounds } from "../../geo/grid.js";
import { regionContains } from "../../geo/polygon.js";
import { RADIANS } from "../../geo/stereographic.js";
import { clamp } from "../../numeric/statistics.js";
import type { Canvas } from "../draw/canvas.js";
import { toPixels } from "./overlays.js";
import type { MapPicture } from "./picture.js";
import type { Shading } from "./shading.js";

/** The distance between the stripes of a pattern, in points. */
const STRIPES = 7;
const MOST_SAMPLED = 400;

/** No data is hatched, since any plain colour could pass for a pale end of a ramp. */
function hatchShade(x: number, y: number, period: number): number {
  return (x + y) % period < period / STRIPES ? 205 : 244;
}

/** `density` is the number of pixels in a point. */
export function paintNoData({ pixels, width, height }: Canvas, density: number): void {
  const period = Math.round(STRIPES * density);
  for (let pixel = 0; pixel < width * height; pixel++)
    pixels.fill(hatchShade(pixel % width, Math.floor(pixel / width), period), 3 * pixel, 3 * pixel + 3);
}

/** An even veil would look like a lower value, so it is striped, and more of the colour shows in the stripes. */
export function fade({ pixels, width, height }: Canvas, density: number, isNear?: Uint8Array): void {
  const period = Math.round(STRIPES * density);
  for (let pixel = 0; pixel < width * height; pixel++) {
    if (isNear?.[pixel]) continue;
    const phase = ((pixel % width) + height - Math.floor(pixel / width)) % period;
    const veil = phase < 0.7 * period ? 0.82 : 0.45;
    for (let at = 3 * pixel; at < 3 * pixel + 3; at++) pixels[at] += veil * (255 - pixels[at]);
  }
}

/** Marks the pixels within `fadeBeyond` of a station. Undefined if the picture fades nothing. */
export function nearStations(
  { width, height }: Pick<Canvas, "width" | "height">,
  picture: MapPicture,
): Uint8Array | undefined {
  const { raster, stations, fadeBeyond, lengths, degrees } = picture;
  if (!stations || !lengths || fadeBeyond === undefined) return undefined;
  const bounds = gridBounds(raster.grid);
  const centres = toPixels({ box: { x: 0, y: 0, width, height }, bounds }, stations.points);
  const [perX, perY] = lengths.perCoordinate;
  const down = ((fadeBeyond / perY) * height) / (bounds.north - bounds.south);
  const isNear = new Uint8Array(width * height);
  // A map of the whole world joins at its sides.
  const turns = degrees && bounds.east - bounds.west > 359 ? [-width, 0, width] : [0];
  for (let at = 0; at < centres.length; at += 2) {
    const [x, y] = [centres[at], centres[at + 1]];
    const perXHere = degrees ? perY * Math.cos(stations.points[at + 1] * RADIANS) : perX;
    const across = ((fadeBeyond / perXHere) * width) / (bounds.east - bounds.west);
    for (let row = Math.max(0, Math.round(y - down)); row < Math.min(height, Math.round(y + down)); row++) {
      const half = across * Math.sqrt(Math.max(0, 1 - ((row + 0.5 - y) / down) ** 2));
      for (const turn of turns) {
        const [from, to] = [x - half, x + half].map((end) => row * width + clamp(Math.round(end + turn), 0, width));
        isNear.fill(1, from, to);
      }
    }
  }
  return isNear;
}

/** For each pixel along a side, the cells on either hand of its centre, and the weight of the second. */
function neighbours(
  pixels: number,
  cells: number,
  smooth: boolean,
): { first: Int32Array; second: Int32Array; weight: Float64Array } {
  const position = Float64Array.from({ length: pixels }, (_, pixel) => {
    const along = ((pixel + 0.5) * cells) / pixels;
    return smooth ? clamp(along - 0.5, 0, cells - 1) : Math.floor(along);
  });
  return {
    first: Int32Array.from(position, Math.floor),
    second: Int32Array.from(position, Math.ceil),
    weight: position.map((along) => along % 1),
  };
}

/** The weighted mean of those values that are there. */
function meanOfKnown(values: number[], weights: number[]): number {
  let [total, weight] = [0, 0];
  for (let k = 0; k < values.length; k++) {
    if (Number.isNaN(values[k])) continue;
    total += weights[k] * values[k];
    weight += weights[k];
  }
  return total / weight;
}

/** Colours a canvas that spans the raster. A gap is hatched, unless it is outside the outline, where no map is meant. */
export function paintCells(
  canvas: Canvas,
  picture: MapPicture,
  { values, shading, density }: { values: ArrayLike<number>; shading: Shading; density: number },
): void {
  const { pixels, width, height } = canvas;
  const { raster, outline, smooth = false } = picture;
  const { columns, rows } = raster.grid;
  const { west, south, east, north } = gridBounds(raster.grid);
  const contains = outline && regionContains(outline);
  const [across, down] = [neighbours(width, columns, smooth), neighbours(height, rows, smooth)];
  const isNear = nearStations(canvas, picture);
  const period = Math.round(STRIPES * density);
  for (let y = 0, pixel = 0; y < height; y++) {
    const [above, below, v] = [down.first[y] * columns, down.second[y] * columns, down.weight[y]];
    for (let x = 0; x < width; x++, pixel++) {
      const u = across.weight[x];
      const a = values[above + across.first[x]];
      const b = values[above + across.second[x]];
      const c = values[below + across.first[x]];
      const d = values[below + across.second[x]];
      let value = smooth ? (1 - v) * ((1 - u) * a + u * b) + v * ((1 - u) * c + u * d) : a;
      if (Number.isNaN(value)) {
        // At the edge of the data, the outline cuts more finely than the cells do.
        const isMeant =
          contains?.(west + ((x + 0.5) * (east - west)) / width, north - ((y + 0.5) * (north - south)) / height) ??
          true;
        if (isMeant) value = meanOfKnown([a, b, c, d], [(1 - v) * (1 - u), (1 - v) * u, v * (1 - u), v * u]);
        if (Number.isNaN(value)) {
          if (isMeant) pixels.fill(hatchShade(x, y, period), 3 * pixel, 3 * pixel + 3);
          if (isNear) isNear[pixel] = 1;
          continue;
        }
      }
      const colour = shading.colourOf(value);
      pixels[3 * pixel] = colour[0];
      pixels[3 * pixel + 1] = colour[1];
      pixels[3 * pixel + 2] = colour[2];
    }
  }
  if (isNear) fade(canvas, density, isNear);
}

/** The patterns that a picture's key must explain. */
export interface Patterns {
  hasGaps: boolean;
  hasFaded: boolean;
}

/** Judged at a sample of the cells. */
export function patternsOn(picture: MapPicture, bands: readonly Band[]): Patterns {
  const { grid } = picture.raster;
  const [width, height] = [grid.columns, grid.rows].map((cells) => Math.min(cells, MOST_SAMPLED));
  const isNear = nearStations({ width, height }, picture);
  const contains = picture.outline && regionContains(picture.outline);
  const patterns = { hasGaps: false, hasFaded: false };
  for (let at = 0; at < width * height; at++) {
    const column = Math.floor((((at % width) + 0.5) * grid.columns) / width);
    const row = Math.floor(((Math.floor(at / width) + 0.5) * grid.rows) / height);
    if (bands.some(({ values }) => Number.isNaN(values[row * grid.columns + column]))) {
      const [x, y] = [grid.west + (column + 0.5) * grid.cellWidth, grid.north - (row + 0.5) * grid.cellHeight];
      patterns.hasGaps ||= contains?.(x, y) ?? true;
    } else patterns.hasFaded ||= isNear?.[at] === 0;
  }
  return patterns;
}
