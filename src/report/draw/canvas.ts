import type { Rgb } from "./colours.js";

/** In pixels, from the top left corner of the picture. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Long lines are drawn in pieces, since the work on a piece grows with the area of its box. */
const PIECE_PIXELS = 8;

/** A white picture with anti-aliased lines. Pixel (i, j) covers the square from (i, j) to (i + 1, j + 1). */
export class Canvas {
  /** Red, green and blue, row by row from the top. */
  readonly pixels: Uint8Array;
  /** Lines and dots are cut to this box. */
  private clip: Box;
  /** How much of each pixel the shape being drawn covers, so that overlaps within it are inked once. */
  private readonly coverage: Uint8Array;
  private readonly covered: number[] = [];

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8Array(3 * width * height).fill(255);
    this.coverage = new Uint8Array(width * height);
    this.clip = { x: 0, y: 0, width, height };
  }

  clipped(box: Box, draw: () => void): void {
    const before = this.clip;
    this.clip = box;
    draw();
    this.clip = before;
  }

  /** The box must lie inside the picture, on whole pixels. */
  fill({ x, y, width, height }: Box, colour: Rgb): void {
    const start = 3 * (y * this.width + x);
    for (let column = 0; column < width; column++) this.pixels.set(colour, start + 3 * column);
    for (let row = 1; row < height; row++)
      this.pixels.copyWithin(start + 3 * row * this.width, start, start + 3 * width);
  }

  /** The part must lie inside the picture. */
  paste({ pixels, width, height }: Canvas, x: number, y: number): void {
    for (let row = 0; row < height; row++)
      this.pixels.set(pixels.subarray(3 * row * width, 3 * (row + 1) * width), 3 * ((y + row) * this.width + x));
  }

  /** Draws lines of interleaved points with a round pen. */
  stroke(lines: readonly ArrayLike<number>[], width: number, colour: Rgb, opacity = 1): void {
    for (const line of lines) {
      for (let at = 2; at < line.length; at += 2) {
        this.coverSegment(line[at - 2], line[at - 1], line[at] - line[at - 2], line[at + 1] - line[at - 1], width / 2);
      }
    }
    this.ink(colour, opacity);
  }

  dots(points: ArrayLike<number>, radius: number, colour: Rgb, opacity = 1): void {
    for (let at = 0; at < points.length; at += 2) this.coverPiece(points[at], points[at + 1], 0, 0, radius);
    this.ink(colour, opacity);
  }

  private coverSegment(x: number, y: number, dx: number, dy: number, radius: number): void {
    const length = Math.sqrt(dx * dx + dy * dy);
    if (length <= PIECE_PIXELS) this.coverPiece(x, y, dx, dy, radius);
    else if (length < Number.MAX_SAFE_INTEGER && this.nearClip(x + dx / 2, y + dy / 2, length / 2 + radius)) {
      this.coverSegment(x, y, dx / 2, dy / 2, radius);
      this.coverSegment(x + dx / 2, y + dy / 2, dx / 2, dy / 2, radius);
    }
  }

  private nearClip(x: number, y: number, distance: number): boolean {
    const { x: left, y: top, width, height } = this.clip;
    return x > left - distance && x < left + width + distance && y > top - distance && y < top + height + distance;
  }

  /** Coverage falls from 1 to 0 across the pixel-wide band at `radius` from the segment. */
  private coverPiece(x: number, y: number, dx: number, dy: number, radius: number): void {
    const { clip, coverage, covered } = this;
    const left = Math.max(clip.x, Math.floor(Math.min(x, x + dx) - radius));
    const right = Math.min(clip.x + clip.width, Math.ceil(Math.max(x, x + dx) + radius));
    const top = Math.max(clip.y, Math.floor(Math.min(y, y + dy) - radius));
    const bottom = Math.min(clip.y + clip.height, Math.ceil(Math.max(y, y + dy) + radius));
    const squaredLength = dx * dx + dy * dy || 1;
    for (let row = top; row < bottom; row++) {
      for (let column = left; column < right; column++) {
        const u = column + 0.5 - x;
        const v = row + 0.5 - y;
        const along = Math.min(1, Math.max(0, (u * dx + v * dy) / squaredLength));
        const across = u - along * dx;
        const down = v - along * dy;
        const level = Math.floor(255 * Math.min(1, radius + 0.5 - Math.sqrt(across * across + down * down)));
        const pixel = row * this.width + column;
        if (level > coverage[pixel]) {
          if (coverage[pixel] === 0) covered.push(pixel);
          coverage[pixel] = level;
        }
      }
    }
  }

  private ink(colour: Rgb, opacity: number): void {
    const { pixels, coverage, covered } = this;
    for (let index = 0; index < covered.length; index++) {
      const pixel = covered[index];
      const share = (opacity * coverage[pixel]) / 255;
      for (let channel = 0; channel < 3; channel++) {
        pixels[3 * pixel + channel] += share * (colour[channel] - pixels[3 * pixel + channel]) + 0.5;
      }
      coverage[pixel] = 0;
    }
    covered.length = 0;
  }
}
