import { type Box, Canvas } from "./canvas.js";
import { encodePng } from "./canvas-png.js";
import { drawText } from "./font.js";
import type { Drawing, Surface } from "./surface.js";

/** A drawing as a PNG that is `width` pixels wide. */
export function toPng(drawing: Drawing, width = drawing.width): Promise<Uint8Array> {
  const scale = width / drawing.width;
  const canvas = new Canvas(width, Math.ceil(drawing.height * scale));
  drawing.draw(canvasSurface(canvas, scale));
  return encodePng(canvas);
}

/** `scale` is the number of pixels in a point. */
export function canvasSurface(canvas: Canvas, scale = 1): Surface {
  const scaled = (points: ArrayLike<number>): Float64Array => Float64Array.from(points).map((value) => value * scale);
  const inPixels = (box: Box): Box => {
    const [x, y, right, bottom] = [box.x, box.y, box.x + box.width, box.y + box.height].map((edge) =>
      Math.round(edge * scale),
    );
    return { x, y, width: Math.max(1, right - x), height: Math.max(1, bottom - y) };
  };
  return {
    width: canvas.width / scale,
    fill: (box, colour) => canvas.fill(inPixels(box), colour),
    stroke: (lines, width, colour, opacity) => canvas.stroke(lines.map(scaled), width * scale, colour, opacity),
    dots: (points, radius, colour, opacity) => canvas.dots(scaled(points), radius * scale, colour, opacity),
    text: (text, x, baseline, style, anchor) => drawText(canvas, text, x, baseline, style, anchor, scale),
    image(box, paint) {
      const { x, y, width, height } = inPixels(box);
      const part = new Canvas(width, height);
      paint(part);
      canvas.paste(part, x, y);
    },
    clipped: (box, draw) => canvas.clipped(inPixels(box), draw),
  };
}
