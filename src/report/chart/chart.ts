import type { PlotOptions, ScaleOptions } from "@observablehq/plot";
import { CATEGORY_COLOURS, cssColourAt } from "../draw/colours.js";
import { wrapText } from "../draw/font-wrap.js";
import { type Block, colourLegend } from "./legend.js";
import { childrenAsXml, escapeMarkup, guessTextWidth, tag, textTag } from "./svg.js";

export type PlotLibrary = typeof import("@observablehq/plot");

export interface FigureOptions {
  /** Default: up to three panels in a row, and two for four panels. */
  columns?: number;
  title?: string;
}

interface Panel {
  width: number;
  /** The title and legend. */
  head: Block;
  plot: Block;
  caption: Block;
}

const GAP = 16;
const PANEL_SIZE = { width: 440, height: 310 };

/** Observable Plot, for making marks. It is large, so it is loaded on first use. */
export function loadPlot(): Promise<PlotLibrary> {
  return import("@observablehq/plot");
}

/**
 * One standalone SVG of several plots. A panel's `title`, `subtitle`, `caption` and colour legend are drawn inside it.
 * The legend shows unless `color.legend` is false. Marks that need a canvas (`Plot.raster`) are not supported.
 */
export async function renderFigure(panels: readonly PlotOptions[], options: FigureOptions = {}): Promise<string> {
  const [plot, { parseHTML }] = await Promise.all([loadPlot(), import("linkedom")]);
  const { document } = parseHTML("<!doctype html><html><body></body></html>");
  const drawn = panels.map((panel) => drawPanel(plot, { ...panel, document }));
  const columns = Math.max(1, Math.min(panels.length, options.columns ?? (panels.length === 4 ? 2 : 3)));
  const cellWidth = Math.max(0, ...drawn.map((panel) => panel.width)) + GAP;
  const width = GAP + columns * cellWidth;

  const title = paragraph(options.title, width - 2 * GAP, 17, { "font-weight": 600 });
  let markup = placed(title, GAP, GAP / 2);
  let top = GAP / 2 + title.height + (options.title ? 6 : 0);
  for (let first = 0; first < drawn.length; first += columns) {
    const row = drawn.slice(first, first + columns);
    // Each part starts at one height across the row, so that the plots line up.
    for (const part of ["head", "plot", "caption"] as const) {
      markup += row.map((panel, column) => placed(panel[part], GAP + column * cellWidth, top)).join("");
      top += Math.max(...row.map((panel) => panel[part].height));
    }
    top += GAP;
  }
  return svgDocument(markup, width, top, options.title ?? panels.map((panel) => panel.title ?? "").join("; "));
}

function svgDocument(markup: string, width: number, height: number, name: string): string {
  const attributes = {
    xmlns: "http://www.w3.org/2000/svg",
    viewBox: `0 0 ${width} ${height}`,
    width,
    height,
    role: "img",
    "font-family": "system-ui, sans-serif",
    "font-size": 12,
    color: "#222",
    fill: "currentColor",
  };
  const background = tag("rect", { width, height, fill: "white" });
  return tag("svg", attributes, tag("title", {}, escapeMarkup(name)) + background + markup);
}

function drawPanel(library: PlotLibrary, panel: PlotOptions): Panel {
  const { title, subtitle, caption, ...rest } = panel;
  const draw = (color: ScaleOptions | undefined): ReturnType<PlotLibrary["plot"]> =>
    library.plot({
      ...PANEL_SIZE,
      ...(panel.aspectRatio || panel.projection ? { height: undefined } : {}),
      ...(panel.margin === undefined ? { marginLeft: 52, marginBottom: 38 } : {}),
      ...rest,
      color: color && { ...color, legend: false },
      symbol: panel.symbol && { ...panel.symbol, legend: false },
      opacity: panel.opacity && { ...panel.opacity, legend: false },
      figure: false,
    });
  let svg = draw(panel.color);
  // Only a drawn plot tells what kind of colour scale its data need.
  const kind = svg.scale("color")?.type ?? undefined;
  const { scheme, range, interpolate, legend, label } = panel.color ?? {};
  const coloured = kind !== undefined && kind !== "identity";
  if (coloured && !(scheme ?? range ?? interpolate)) svg = draw({ ...panel.color, ...safeColours(kind) });

  const [width, height] = ["width", "height"].map((name) => Math.ceil(Number(svg.getAttribute(name))));
  const scale = coloured && legend !== false ? svg.scale("color") : undefined;
  const head = stacked([
    paragraph(title, width, 14, { "font-weight": 600 }),
    paragraph(subtitle, width, 12, { fill: "#555" }),
    ...(scale ? [colourLegend(scale, label ?? undefined, width)] : []),
  ]);
  const markup = tag("g", { "text-anchor": "middle", "font-size": 11 }, childrenAsXml(svg));
  return { width, head, plot: { markup, height }, caption: paragraph(caption, width, 12, { fill: "#555" }) };
}

function safeColours(kind: string): ScaleOptions {
  if (kind === "ordinal") return { range: CATEGORY_COLOURS };
  if (kind === "threshold") return { scheme: "ylgnbu" };
  const ramp = kind.startsWith("diverging") ? "diverging" : "sequential";
  return { interpolate: (position: number) => cssColourAt(ramp, position) };
}

function paragraph(text: unknown, width: number, fontSize: number, style: Record<string, string | number>): Block {
  const lines = typeof text === "string" ? wrapText(text, width, (line) => guessTextWidth(line, fontSize)) : [];
  const attributes = { y: fontSize + 1, "font-size": fontSize, ...style };
  return stacked(lines.map((line) => ({ markup: textTag(line, attributes), height: fontSize + 6 })));
}

function stacked(blocks: Block[]): Block {
  return blocks.reduce(
    (above, block) => ({ markup: above.markup + placed(block, 0, above.height), height: above.height + block.height }),
    { markup: "", height: 0 },
  );
}

function placed(block: Block, x: number, y: number): string {
  return block.markup && tag("g", { transform: `translate(${x},${y})` }, block.markup);
}
