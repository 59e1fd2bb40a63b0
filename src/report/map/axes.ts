import type { Bounds } from "../../geo/polygon.js";
import { roundTicks, tickLabels } from "../chart/ticks.js";
import type { Box, Canvas } from "../draw/canvas.js";
import { drawText, textWidth } from "../draw/font.js";
import { GREY, LABEL, TICK_LENGTH } from "./style.js";

export interface Tick {
  /** From 0 at the low end of the axis to 1 at the high end. */
  position: number;
  label: string;
}

type Labeller = (ticks: readonly number[]) => string[];

const LABEL_GAP = 26;
const PIXELS_PER_TICK = 70;

function degreeLabels(negative: string, positive: string): Labeller {
  return (ticks) => {
    // A grid across the date line runs past 180°.
    const wrapped = ticks.map((tick) => Number((tick - 360 * Math.round(tick / 360)).toFixed(10)));
    return tickLabels(wrapped.map(Math.abs)).map((label, index) => {
      const side = wrapped[index] % 180 === 0 ? "" : wrapped[index] < 0 ? negative : positive;
      return `${label}°${side}`;
    });
  };
}

function ticksOf(low: number, high: number, most: number, labeller: Labeller): Tick[] {
  const values = roundTicks(low, high, most);
  return labeller(values).map((label, index) => ({ label, position: (values[index] - low) / (high - low) }));
}

export function widestLabel(ticks: readonly Tick[]): number {
  return Math.max(0, ...ticks.map((tick) => textWidth(tick.label, LABEL)));
}

/** As many round ticks as fit side by side along `width` pixels. */
export function ticksAcross(low: number, high: number, width: number, labeller: Labeller = tickLabels): Tick[] {
  for (let most = Math.max(3, Math.round(width / PIXELS_PER_TICK)); most > 1; most--) {
    const ticks = ticksOf(low, high, most, labeller);
    if (ticks.length < 2 || (ticks[1].position - ticks[0].position) * width >= widestLabel(ticks) + LABEL_GAP)
      return ticks;
  }
  return ticksOf(low, high, 1, labeller);
}

export function mapTicks(bounds: Bounds, width: number, height: number, degrees: boolean): { x: Tick[]; y: Tick[] } {
  const mostDown = Math.max(height < 60 ? 1 : 3, Math.round(height / PIXELS_PER_TICK));
  return {
    x: ticksAcross(bounds.west, bounds.east, width, degrees ? degreeLabels("W", "E") : tickLabels),
    y: ticksOf(bounds.south, bounds.north, mostDown, degrees ? degreeLabels("S", "N") : tickLabels),
  };
}

export function drawTicksBelow(canvas: Canvas, box: Box, ticks: readonly Tick[]): void {
  const y = box.y + box.height;
  for (const { position, label } of ticks) {
    const x = box.x - 1 + Math.round(position * (box.width + 1));
    canvas.fill({ x, y, width: 1, height: TICK_LENGTH + 1 }, GREY);
    const half = textWidth(label, LABEL) / 2 + 2;
    drawText(canvas, label, Math.min(x, canvas.width - half), y + TICK_LENGTH + 6 + LABEL.size, LABEL, 0.5);
  }
}

export function drawTicksLeft(canvas: Canvas, box: Box, ticks: readonly Tick[]): void {
  for (const { position, label } of ticks) {
    const y = box.y + box.height - Math.round(position * (box.height + 1));
    canvas.fill({ x: box.x - TICK_LENGTH - 1, y, width: TICK_LENGTH, height: 1 }, GREY);
    drawText(canvas, label, box.x - TICK_LENGTH - 4, y + LABEL.size / 2 + 1, LABEL, 1);
  }
}
