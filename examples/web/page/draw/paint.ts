import type { Grid } from "anisofield";
import { formatted } from "../dom.js";
import type { Colouring } from "./colouring.js";

export const INK = "#1c2028";
const FADED_ALPHA = 110;

/** A picture with one pixel for each cell, clear where there is no value, and faded where `isNear` is 0. */
export function cellPicture(
  { columns, rows }: Grid,
  values: ArrayLike<number>,
  { colourOf }: Colouring,
  isNear?: Uint8Array,
): OffscreenCanvas {
  const image = new ImageData(columns, rows);
  for (let cell = 0; cell < values.length; cell++) {
    if (Number.isNaN(values[cell])) continue;
    image.data.set(colourOf(values[cell]), 4 * cell);
    image.data[4 * cell + 3] = isNear?.[cell] === 0 ? FADED_ALPHA : 255;
  }
  const picture = new OffscreenCanvas(columns, rows);
  picture.getContext("2d")?.putImageData(image, 0, 0);
  return picture;
}

/** Strokes a path over a white edge, which keeps it visible on any colour. */
export function strokeHaloed(pen: CanvasRenderingContext2D, path: Path2D, colour: string, width: number): void {
  Object.assign(pen, { lineCap: "round", strokeStyle: "#ffffffd9", lineWidth: width + 2.4 }).stroke(path);
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke(path);
}

/** A bar of a round length, at most `room` pixels long, in the lower left corner. */
export function drawScaleBar(
  pen: CanvasRenderingContext2D,
  height: number,
  perUnit: number,
  room: number,
  unit: string,
): void {
  const decade = 10 ** Math.floor(Math.log10(room / perUnit));
  const length = decade * ([5, 2].find((multiple) => multiple * decade * perUnit <= room) ?? 1);
  const label = `${formatted(length)} ${unit}`;
  strokeHaloed(pen, new Path2D(`M10,${height - 14}v4h${length * perUnit}v-4`), INK, 1.5);
  Object.assign(pen, {
    font: "12px system-ui, sans-serif",
    strokeStyle: "#fff",
    lineWidth: 3,
    lineJoin: "round",
    fillStyle: INK,
  });
  pen.strokeText(label, 15, height - 16);
  pen.fillText(label, 15, height - 16);
}
