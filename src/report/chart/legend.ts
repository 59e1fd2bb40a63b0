import type { Scale } from "@observablehq/plot";
import { formatNumber } from "../../base/text.js";
import { guessTextWidth, tag, textTag } from "./svg.js";
import { roundTicks, tickLabels } from "./ticks.js";

/** A piece of a figure, drawn from its own top left corner. */
export interface Block {
  markup: string;
  height: number;
}

const FONT_SIZE = 12;
const ROW_HEIGHT = 18;
const RAMP_STEPS = 60;

/** Plot's own legends are HTML, or need a canvas; these are plain SVG. */
export function colourLegend(scale: Scale, label: string | undefined, width: number): Block {
  const domain = [...(scale.domain ?? [])];
  if (scale.type === "ordinal") {
    return swatches(
      domain.map((value) => ({ text: String(value), colour: scale.apply(value) })),
      label,
      width,
    );
  }
  if (scale.type === "threshold") {
    const cuts = domain.map((value) => formatNumber(value));
    const texts = [`< ${cuts[0]}`, ...cuts.map((cut) => `≥ ${cut}`)];
    const colours = [...(scale.range ?? [])];
    return swatches(
      texts.map((text, index) => ({ text, colour: colours[index] })),
      label,
      width,
    );
  }
  return ramp(scale, Number(domain[0]), Number(domain.at(-1)), label, Math.min(width, 240));
}

function swatches(items: { text: string; colour: string }[], label: string | undefined, width: number): Block {
  let x = label ? guessTextWidth(label, FONT_SIZE) + 10 : 0;
  let y = 0;
  let markup = label ? textTag(label, { y: 13, fill: "#555" }) : "";
  for (const { text, colour } of items) {
    const itemWidth = 15 + guessTextWidth(text, FONT_SIZE);
    if (x > 0 && x + itemWidth > width) [x, y] = [0, y + ROW_HEIGHT];
    markup += tag("rect", { x: Math.round(x), y: y + 3, width: 11, height: 11, rx: 2, fill: colour });
    markup += textTag(text, { x: Math.round(x) + 15, y: y + 13 });
    x += itemWidth + 10;
  }
  return { markup, height: y + ROW_HEIGHT + 2 };
}

function ramp(scale: Scale, low: number, high: number, label: string | undefined, width: number): Block {
  const logarithmic = scale.type === "log";
  const valueAt = (part: number): number => (logarithmic ? low * (high / low) ** part : low + part * (high - low));
  let markup = label ? textTag(label, { x: width + 10, y: 12, fill: "#555" }) : "";
  for (let step = 0; step < RAMP_STEPS; step++) {
    const fill = scale.apply(valueAt((step + 0.5) / RAMP_STEPS));
    const box = { x: (step * width) / RAMP_STEPS, y: 3, width: width / RAMP_STEPS, height: 10 };
    markup += tag("rect", { ...box, fill, "shape-rendering": "crispEdges" });
  }
  const ticks = logarithmic ? [low, high] : roundTicks(Math.min(low, high), Math.max(low, high), 5);
  const labels = logarithmic || low === high ? ticks.map((tick) => formatNumber(tick)) : tickLabels(ticks);
  ticks.forEach((tick, index) => {
    const x = Math.round((width * (tick - low)) / (high - low || 1));
    markup += tag("path", { d: `M${x},13v3`, stroke: "currentColor" });
    markup += textTag(labels[index], { x, y: 28, "text-anchor": x < 15 ? "start" : "middle" });
  });
  return { markup, height: 32 };
}
