import { formatNumber } from "../../base/text.js";
import { tickLabels } from "../chart/ticks.js";
import type { Box } from "../draw/canvas.js";
import { type ColourScale, colourAt, type Rgb } from "../draw/colours.js";
import { type ColourDomain, colourDomain } from "../draw/colours-domain.js";
import { textWidth } from "../draw/font.js";
import { type RainClasses, rainClassOf } from "../draw/rain-classes.js";
import { drawFrame, type Surface } from "../draw/surface.js";
import { drawTicksBelow, ticksAcross } from "./axes.js";
import { GREY, LABEL, TICK_LENGTH } from "./style.js";

/** How a panel turns values into colours. */
export interface Shading {
  /** Like values get the very same object. */
  colourOf(value: number): Rgb;
  drawLegend(surface: Surface, box: Box): void;
}

/** More would not show, and would double the size of a file. */
const RAMP_LEVELS = 97;
const DRY_GAP = 16;
const WIDEST_CLASS = 80;

/** Null if no value is finite. */
export function shadingOf(values: ArrayLike<number>, scale: ColourScale | RainClasses): Shading | null {
  if (typeof scale !== "string") {
    return {
      colourOf: (value) => scale.colours[rainClassOf(scale, value)],
      drawLegend: (surface, box) => drawClasses(surface, box, scale),
    };
  }
  const domain = colourDomain(values, scale);
  if (!domain) return null;
  const { low, high } = domain;
  const last = RAMP_LEVELS - 1;
  const colours = Array.from({ length: RAMP_LEVELS }, (_, level) => colourAt(scale, level / last));
  const [slope, offset] = high > low ? [last / (high - low), 0.5] : [0, RAMP_LEVELS / 2];
  return {
    colourOf(value) {
      const level = (value - low) * slope + offset;
      return colours[level > last ? last : level > 0 ? level | 0 : 0];
    },
    drawLegend: (surface, box) => drawRamp(surface, box, scale, domain),
  };
}

/** A pointed end says that some values lie beyond the bar. */
function drawRamp(surface: Surface, box: Box, scale: ColourScale, { low, high, below, above }: ColourDomain): void {
  surface.image(box, (canvas) => {
    for (let x = 0; x < canvas.width; x++) {
      const colour = colourAt(scale, high > low ? (x + 0.5) / canvas.width : 0.5);
      canvas.fill({ x, y: 0, width: 1, height: canvas.height }, colour);
    }
  });
  drawFrame(surface, box, GREY);
  for (let step = 0; step < box.height; step += 2) {
    const slice = { y: box.y + step / 2, width: step + 2, height: box.height - step };
    if (below) surface.fill({ ...slice, x: box.x - 2 - slice.width }, colourAt(scale, 0));
    if (above) surface.fill({ ...slice, x: box.x + box.width + 2 }, colourAt(scale, 1));
  }
  const constant = { position: 0.5, label: `${tickLabels([Number(low.toPrecision(4))])[0]} everywhere` };
  drawTicksBelow(surface, box, high > low ? ticksAcross(low, high, box.width) : [constant]);
}

/** Boxes of one width, labelled where they meet. The dry one stands apart. */
function drawClasses(surface: Surface, box: Box, { limits, colours, hasDry }: RainClasses): void {
  const gap = hasDry && limits.length > 0 ? DRY_GAP : 0;
  const step = Math.min(WIDEST_CLASS, Math.floor((box.width - gap) / colours.length));
  const start = box.x + Math.round((box.width - gap - step * colours.length) / 2);
  const leftOf = (index: number): number => start + index * step + (index > 0 ? gap : 0);
  const labels = limits.map((limit) => formatNumber(limit));
  const widest = Math.max(textWidth("dry", LABEL), ...labels.map((label) => textWidth(label, LABEL)));
  const style = { ...LABEL, size: Math.min(LABEL.size, (LABEL.size * (step - 7)) / widest) };
  const [foot, baseline] = [box.y + box.height, box.y + box.height + TICK_LENGTH + 6 + style.size];
  for (const [index, colour] of colours.entries()) {
    const part = { ...box, x: leftOf(index) + 1, width: step - 1 };
    surface.fill(part, colour);
    drawFrame(surface, part, GREY);
    if (index === 0) continue;
    surface.fill({ x: leftOf(index), y: foot, width: 1, height: TICK_LENGTH + 1 }, GREY);
    surface.text(labels[index - 1], leftOf(index), baseline, style, 0.5);
  }
  if (hasDry) surface.text("dry", start + step / 2, baseline, style, 0.5);
}
