import type { PlotOptions } from "@observablehq/plot";
import { renderFigure } from "../chart/chart.js";
import { CATEGORY_COLOURS } from "../draw/colours.js";
import { Markup } from "./html.js";

export const [BLUE, ORANGE] = CATEGORY_COLOURS;
export const MUTED = "#6b7280";

/** Each chart is an SVG of its own, narrow enough to be read on a phone. */
export function charts(panels: readonly PlotOptions[]): Promise<Markup[]> {
  const size = { width: 340, height: 250, marginRight: 16 };
  return Promise.all(panels.map(async (panel) => new Markup(await renderFigure([{ ...size, ...panel }]))));
}
