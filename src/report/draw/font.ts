import type { Canvas } from "./canvas.js";
import type { Rgb } from "./colours.js";
import { ACCENTS, GLYPHS, MISSING_GLYPH, STAND_INS } from "./font-glyphs.js";

export interface TextStyle {
  /** The height of capitals, in points. Multiples of 4 are sharpest. */
  size: number;
  /** The pen's width, in points. */
  weight: number;
  colour: Rgb;
}

interface Glyph {
  strokes: number[][];
  width: number;
}

const CAPITAL_HEIGHT = 12;
const LETTER_GAP = 1.7;
const ARC_STEP_DEGREES = 18;
const glyphs = new Map<string, Glyph>([[" ", { strokes: [], width: 2 }]]);

function pointsOf(step: string): number[] {
  const [x, y, rx, ry, from, to] = step.split(",").map(Number);
  if (rx === undefined) return [x, y];
  const pieces = Math.ceil(Math.abs(to - from) / ARC_STEP_DEGREES);
  const points = [];
  for (let piece = 0; piece <= pieces; piece++) {
    const angle = ((from + ((to - from) * piece) / pieces) * Math.PI) / 180;
    points.push(x + rx * Math.cos(angle), y + ry * Math.sin(angle));
  }
  return points;
}

function glyphOf(character: string): Glyph {
  let glyph = glyphs.get(character);
  if (!glyph) {
    const strokes = (GLYPHS[character] ?? ACCENTS[character] ?? MISSING_GLYPH)
      .split("|")
      .map((line) => line.split(" ").flatMap(pointsOf));
    glyph = { strokes, width: Math.max(...strokes.flat().filter((_, index) => index % 2 === 0)) };
    glyphs.set(character, glyph);
  }
  return glyph;
}

/** The text in characters that the font has, where there are such. Accents follow their letters, or are dropped. */
export function foldText(text: string): string {
  return text
    .replace(/[^ -~]/gu, (character) => (character in GLYPHS ? character : character.normalize("NFKD")))
    .replace(/\p{M}|\p{Cf}/gu, (mark) => (mark in ACCENTS ? mark : ""))
    .replace(/i(?=\p{M})/gu, "ı")
    .replace(/[^ -~]/gu, (character) => STAND_INS[character] ?? (/\s/.test(character) ? " " : character));
}

/** Whole points, so that upright strokes stay sharp. */
function advanceOf(character: string, { size, weight }: TextStyle): number {
  return character in ACCENTS
    ? 0
    : Math.round(((glyphOf(character).width + LETTER_GAP) * size) / CAPITAL_HEIGHT + weight);
}

export function textWidth(text: string, style: TextStyle): number {
  let width = 0;
  for (const character of foldText(text)) width += advanceOf(character, style);
  return width;
}

/**
 * `anchor` is the part of the text's width that lies left of x: 0 to start there, 0.5 to centre, 1 to end there.
 * `zoom` is the number of the canvas's pixels in a point.
 */
export function drawText(
  canvas: Canvas,
  text: string,
  x: number,
  baseline: number,
  style: TextStyle,
  anchor = 0,
  zoom = 1,
): void {
  const scale = style.size / CAPITAL_HEIGHT;
  const bottom = Math.round(baseline) - 0.5;
  let left = Math.round(x - anchor * textWidth(text, style)) + 1.5;
  let letter = { middle: left, rise: 0 };
  const lines: number[][] = [];
  for (const character of foldText(text)) {
    const { strokes, width } = glyphOf(character);
    const isAccent = character in ACCENTS;
    const start = isAccent ? letter.middle : left;
    for (const stroke of strokes) {
      const rise = isAccent && stroke[1] > 0 ? letter.rise : 0;
      lines.push(
        stroke.map((value, k) => zoom * (k % 2 === 0 ? start + scale * value : bottom - scale * (value + rise))),
      );
    }
    if (!isAccent) letter = { middle: left + (scale * width) / 2, rise: /\p{Lu}/u.test(character) ? 3 : 0 };
    left += advanceOf(character, style);
  }
  canvas.stroke(lines, zoom * style.weight, style.colour);
}
