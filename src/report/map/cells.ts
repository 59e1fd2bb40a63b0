import type { Grid } from "../../geo/grid.js";
import { tickLabels } from "../chart/ticks.js";
import type { Box, Canvas } from "../draw/canvas.js";
import { type ColourScale, colourAt, colourTable } from "../draw/colours.js";
import type { ColourDomain } from "../draw/colours-domain.js";
import { drawText } from "../draw/font.js";
import { drawTicksBelow, ticksAcross } from "./axes.js";
import { GREY, LABEL } from "./style.js";

/** No data is hatched, since any plain colour could pass for a pale end of a ramp. */
function hatchShade(x: number, y: number): number {
  return (x + y) % 8 === 0 ? 205 : 244;
}

export function drawNoData(canvas: Canvas, box: Box): void {
  for (let y = box.y; y < box.y + box.height; y++) {
    for (let x = box.x; x < box.x + box.width; x++) {
      const at = 3 * (y * canvas.width + x);
      canvas.pixels.fill(hatchShade(x, y), at, at + 3);
    }
  }
}

/** Gives each pixel the colour of the cell under its centre. */
export function drawCells(
  { pixels, width: stride }: Canvas,
  box: Box,
  { grid, values }: { grid: Grid; values: ArrayLike<number> },
  scale: ColourScale,
  { low, high }: ColourDomain,
): void {
  const table = colourTable(scale);
  const [slope, offset] = high > low ? [255 / (high - low), 0.5] : [0, 128];
  const columnOf = Int32Array.from({ length: box.width }, (_, x) => ((x + 0.5) * grid.columns) / box.width);

  /** Returns whether the row has no gaps. */
  function drawRow(y: number, firstCell: number): boolean {
    let whole = true;
    for (let x = 0, at = 3 * (y * stride + box.x); x < columnOf.length; x++, at += 3) {
      const level = (values[firstCell + columnOf[x]] - low) * slope + offset;
      if (Number.isNaN(level)) {
        pixels[at] = pixels[at + 1] = pixels[at + 2] = hatchShade(box.x + x, y);
        whole = false;
      } else {
        const entry = level < 0 ? 0 : level > 255 ? 3 * 255 : 3 * (level | 0);
        pixels[at] = table[entry];
        pixels[at + 1] = table[entry + 1];
        pixels[at + 2] = table[entry + 2];
      }
    }
    return whole;
  }

  let repeatable = -1;
  for (let y = 0; y < box.height; y++) {
    const row = Math.floor(((y + 0.5) * grid.rows) / box.height);
    const above = 3 * ((box.y + y - 1) * stride + box.x);
    if (row === repeatable) pixels.copyWithin(above + 3 * stride, above, above + 3 * box.width);
    else if (drawRow(box.y + y, row * grid.columns)) repeatable = row;
  }
}

/** A pointed end says that some values lie beyond the bar. */
export function drawColourBar(canvas: Canvas, box: Box, scale: ColourScale, domain: ColourDomain | null): void {
  if (!domain) {
    drawText(canvas, "No data", box.x + box.width / 2, box.y + box.height, LABEL, 0.5);
    return;
  }
  const { low, high, below, above } = domain;
  for (let x = 0; x < box.width; x++) {
    canvas.fill({ ...box, x: box.x + x, width: 1 }, colourAt(scale, high > low ? (x + 0.5) / box.width : 0.5));
  }
  canvas.frame(box, GREY);
  for (let step = 0; step < box.height; step++) {
    const inset = step >> 1;
    const slice = { y: box.y + inset, width: 1, height: box.height - 2 * inset };
    if (below) canvas.fill({ ...slice, x: box.x - 3 - step }, colourAt(scale, 0));
    if (above) canvas.fill({ ...slice, x: box.x + box.width + 2 + step }, colourAt(scale, 1));
  }
  const constant = { position: 0.5, label: `${tickLabels([Number(low.toPrecision(4))])[0]} everywhere` };
  drawTicksBelow(canvas, box, high > low ? ticksAcross(low, high, box.width) : [constant]);
}
