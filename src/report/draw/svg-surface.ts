import { toBase64 } from "../../fit/saved-fit.js";
import { escapeMarkup, tag, textTag } from "../chart/svg.js";
import { type Box, Canvas } from "./canvas.js";
import { encodePng } from "./canvas-png.js";
import type { Rgb } from "./colours.js";
import type { Drawing, Surface } from "./surface.js";

/** A font of this size for each point of a capital's height is no wider than the stroke font that the layout measured. */
const FONT_SIZE = 1.28;
const ANCHORS = { 0: "start", 0.5: "middle", 1: "end" };
/** Text with a pen this wide is bold. */
const BOLD_WEIGHT = 2.5;

export interface SvgOptions {
  /** What the picture shows, for those who cannot see it. */
  name: string;
  width?: number;
  /** The pixels of its embedded images for each of its own. */
  density?: number;
}

const rounded = (value: number): number => Math.round(10 * value) / 10;
const hex = (colour: Rgb): string => `#${colour.map((level) => level.toString(16).padStart(2, "0")).join("")}`;

function pairs(points: ArrayLike<number>): string[] {
  return Array.from({ length: points.length / 2 }, (_, k) => `${rounded(points[2 * k])} ${rounded(points[2 * k + 1])}`);
}

async function imageTag(box: Box, canvas: Canvas): Promise<string> {
  const source = `data:image/png;base64,${toBase64(await encodePng(canvas))}`;
  return tag("image", { ...box, preserveAspectRatio: "none", "xlink:href": source });
}

/** A drawing as an SVG, in which text is text and lines are paths. Only the coloured cells are pixels. */
export async function toSvg(
  drawing: Drawing,
  { name, width = drawing.width, density = 2 }: SvgOptions,
): Promise<string> {
  const scale = width / drawing.width;
  // A picture that is enlarged is sharp enough already.
  const pixelsPerPoint = Math.min(density * scale, Math.max(density, scale));
  const parts: (string | Promise<string>)[] = [];
  const path = (d: string, pen: number, colour: Rgb, opacity = 1): void => {
    const attributes = { d, fill: "none", stroke: hex(colour), "stroke-width": rounded(pen) };
    if (d) parts.push(tag("path", opacity < 1 ? { ...attributes, "stroke-opacity": opacity } : attributes));
  };
  const surface: Surface = {
    width: drawing.width,
    fill: (box, colour) => parts.push(tag("rect", { ...box, fill: hex(colour) })),
    stroke: (lines, ...pen) => path(lines.map((line) => `M${pairs(line).join(" ")}`).join(""), ...pen),
    // A line of almost no length, with round ends, is a dot in a third of a circle's bytes.
    dots: (points, radius, ...ink) =>
      path(
        pairs(points)
          .map((point) => `M${point}h.01`)
          .join(""),
        2 * radius,
        ...ink,
      ),
    text(text, x, y, { size, weight, colour }, anchor = 0) {
      const font = { "font-size": rounded(FONT_SIZE * size), "font-weight": weight < BOLD_WEIGHT ? 400 : 700 };
      parts.push(
        textTag(text, { x: rounded(x), y: rounded(y), ...font, fill: hex(colour), "text-anchor": ANCHORS[anchor] }),
      );
    },
    image(box, paint) {
      const [across, down] = [box.width, box.height].map((side) => Math.ceil(side * pixelsPerPoint));
      const canvas = new Canvas(across, down);
      paint(canvas);
      parts.push(imageTag(box, canvas));
    },
    clipped({ x, y, width, height }, draw) {
      // An inner svg clips without an id, which could clash with another picture's in one page.
      parts.push(`<svg x="${x}" y="${y}" width="${width}" height="${height}" viewBox="${x} ${y} ${width} ${height}">`);
      draw();
      parts.push("</svg>");
    },
  };
  surface.fill({ x: 0, y: 0, width: drawing.width, height: drawing.height }, [255, 255, 255]);
  drawing.draw(surface);
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    "xmlns:xlink": "http://www.w3.org/1999/xlink",
    viewBox: `0 0 ${drawing.width} ${drawing.height}`,
    width,
    height: Math.ceil(drawing.height * scale),
    role: "img",
    "font-family": "Helvetica, Arial, 'Liberation Sans', sans-serif",
    "stroke-linecap": "round",
    "stroke-linejoin": "round",
  };
  return tag("svg", attributes, tag("title", {}, escapeMarkup(name)) + (await Promise.all(parts)).join(""));
}
