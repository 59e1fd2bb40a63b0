import type { Bounds } from "../../geo/polygon.js";
import { roundTicks, tickLabels } from "../chart/ticks.js";
import type { Box } from "../draw/canvas.js";
import { textWidth } from "../draw/font.js";
import type { Surface } from "../draw/surface.js";
import type { MapPicture } from "./picture.js";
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

/** The last number along an axis carries the unit. */
function lengthLabels(unit: string | undefined): Labeller {
  const suffix = unit === undefined || unit === "units" ? "" : ` ${unit}`;
  return (ticks) => tickLabels(ticks).map((label, index) => (index === ticks.length - 1 ? label + suffix : label));
}

export function mapTicks(
  bounds: Bounds,
  width: number,
  height: number,
  { degrees, lengths }: Pick<MapPicture, "degrees" | "lengths">,
): { x: Tick[]; y: Tick[] } {
  const factor = degrees ? 1 : (lengths?.perCoordinate[0] ?? 1);
  const [west, south, east, north] = [bounds.west, bounds.south, bounds.east, bounds.north].map((end) => factor * end);
  const planar = lengthLabels(lengths?.unit);
  const mostDown = Math.max(height < 60 ? 1 : 3, Math.round(height / PIXELS_PER_TICK));
  return {
    x: ticksAcross(west, east, width, degrees ? degreeLabels("W", "E") : planar),
    y: ticksOf(south, north, mostDown, degrees ? degreeLabels("S", "N") : planar),
  };
}

export function drawTicksBelow(surface: Surface, box: Box, ticks: readonly Tick[]): void {
  const y = box.y + box.height;
  for (const { position, label } of ticks) {
    const x = box.x - 1 + Math.round(position * (box.width + 1));
    surface.fill({ x, y, width: 1, height: TICK_LENGTH + 1 }, GREY);
    const half = textWidth(label, LABEL) / 2 + 2;
    surface.text(label, Math.min(x, surface.width - half), y + TICK_LENGTH + 6 + LABEL.size, LABEL, 0.5);
  }
}

export function drawTicksLeft(surface: Surface, box: Box, ticks: readonly Tick[]): void {
  for (const { position, label } of ticks) {
    const y = box.y + box.height - Math.round(position * (box.height + 1));
    surface.fill({ x: box.x - TICK_LENGTH - 1, y, width: TICK_LENGTH, height: 1 }, GREY);
    surface.text(label, box.x - TICK_LENGTH - 4, y + LABEL.size / 2 + 1, LABEL, 1);
  }
}
