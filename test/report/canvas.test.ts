import { decode } from "fast-png";
import { expect, test } from "vitest";
import { Canvas } from "../../src/report/draw/canvas.js";
import { encodePng } from "../../src/report/draw/canvas-png.js";
import { drawText, foldText, textWidth } from "../../src/report/draw/font.js";
import { wrapText } from "../../src/report/draw/font-wrap.js";

const BLACK = [0, 0, 0] as const;
const STYLE = { size: 12, weight: 1.5, colour: BLACK };
const inkedArea = (canvas: Canvas) => canvas.pixels.reduce((area, level) => area + (255 - level) / 765, 0);

test("a dot and a slanting line ink their areas, and overlaps are inked once", () => {
  const [dot, line] = [new Canvas(40, 40), new Canvas(100, 100)];
  dot.dots([20.3, 19.6, 20.3, 19.6], 8, BLACK);
  line.stroke([[10, 10, 70, 90, 10, 10]], 3, BLACK);
  expect(inkedArea(dot) / (Math.PI * 8 ** 2)).toBeCloseTo(1, 1.7);
  expect(inkedArea(line) / (3 * 100 + Math.PI * 1.5 ** 2)).toBeCloseTo(1, 1.7);
});

test("lines from far away are clipped, and lines to nowhere are left out", () => {
  const canvas = new Canvas(50, 50);
  const lines = [
    [-1e12, 25, 1e12, 25],
    [0, 0, Infinity, Number.NaN],
  ];
  canvas.clipped({ x: 10, y: 10, width: 20, height: 30 }, () => canvas.stroke(lines, 2, BLACK));
  expect(inkedArea(canvas)).toBeCloseTo(40, 6);
});

test("another decoder reads the PNG back, checksums included", async () => {
  const canvas = new Canvas(301, 207);
  canvas.pixels.set(canvas.pixels.map((_, index) => Math.imul(index, index * 2654435761) >>> 13));
  const { width, height, data } = decode(await encodePng(canvas), { checkCrc: true });
  expect([width, height, Buffer.compare(data as Uint8Array, canvas.pixels)]).toEqual([301, 207, 0]);
});

test("every printable ASCII character has a shape of its own, inside its width", () => {
  const shapes = new Set();
  for (const character of [...Array.from({ length: 94 }, (_, index) => String.fromCharCode(33 + index)), "東"]) {
    const [whole, cut] = [new Canvas(40, 30), new Canvas(40, 30)];
    drawText(whole, character, 10, 20, STYLE);
    const box = { x: 10, y: 0, width: textWidth(character, STYLE), height: 30 };
    cut.clipped(box, () => drawText(cut, character, 10, 20, STYLE));
    expect(inkedArea(cut), character).toBeGreaterThan(0.99 * inkedArea(whole));
    shapes.add(whole.pixels.join());
  }
  expect(shapes.size).toBe(95);
});

test("accents follow their letters, and the font's own symbols stay", () => {
  expect(foldText("Paraná São Tromsø Łódź\u00a0m² µm – 5°")).toBe("Paraná São Tromsø Łódź m² μm − 5°".normalize("NFD"));
});

test("text wraps between words, and inside a word only when it must", () => {
  expect(wrapText(" ab cd  ef\nghijklmnopq r", 5, (line) => line.length)).toEqual([
    "ab cd",
    "ef",
    "ghijk",
    "lmnop",
    "q r",
  ]);
});
