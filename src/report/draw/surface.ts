import type { Box, Canvas } from "./canvas.js";
import type { Rgb } from "./colours.js";
import type { TextStyle } from "./font.js";

/** What a picture is drawn on, be it a PNG or an SVG. Lengths are in points of the layout, from the top left corner. */
export interface Surface {
  readonly width: number;
  fill(box: Box, colour: Rgb): void;
  /** Lines of interleaved points, with a round pen. */
  stroke(lines: readonly ArrayLike<number>[], width: number, colour: Rgb, opacity?: number): void;
  dots(points: ArrayLike<number>, radius: number, colour: Rgb, opacity?: number): void;
  /** `anchor` is the part of the text's width that lies left of x. */
  text(text: string, x: number, baseline: number, style: TextStyle, anchor?: 0 | 0.5 | 1): void;
  /** Fills the box with a canvas that `paint` colours, at the surface's own resolution. */
  image(box: Box, paint: (canvas: Canvas) => void): void;
  /** Cuts the lines and dots that `draw` makes to the box. */
  clipped(box: Box, draw: () => void): void;
}

/** A picture that is laid out, and ready to be drawn at any size. */
export interface Drawing {
  width: number;
  height: number;
  draw(surface: Surface): void;
}

/** A line one point wide, just outside the box. */
export function drawFrame(surface: Surface, { x, y, width, height }: Box, colour: Rgb): void {
  for (const top of [y - 1, y + height]) surface.fill({ x: x - 1, y: top, width: width + 2, height: 1 }, colour);
  for (const left of [x - 1, x + width]) surface.fill({ x: left, y, width: 1, height }, colour);
}
