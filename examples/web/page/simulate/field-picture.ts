import type { GridSimulation } from "anisofield";
import { byId, formatted, freshCanvas } from "../dom.js";
import { rampColouring } from "../draw/colouring.js";
import { drawLegend } from "../draw/legend.js";
import { cellPicture, INK, strokeHaloed } from "../draw/paint.js";
import type { FieldRequest } from "../worker/field.js";
import { ellipsePath } from "./vector-pad.js";

/** The upper quartile of the standard normal. */
const QUARTILE = 0.6745;
const WIDEST = 10;
const TICKS = [-WIDEST, -3, -1, 0, 1, 3, WIDEST];
const COLOURING = rampColouring("diverging", (value) => 0.5 + Math.asinh(value) / Math.asinh(WIDEST) / 2, TICKS);

/** In typical deviations from the median, which for a Gaussian field are standard deviations. */
function standardised(values: ArrayLike<number>): Float64Array {
  const middle = (numbers: Float64Array): number => numbers.slice().sort()[numbers.length >> 1];
  const centre = middle(Float64Array.from(values));
  const centred = Float64Array.from(values, (value) => value - centre);
  const spread = middle(centred.map(Math.abs)) / QUARTILE;
  return centred.map((value) => value / spread);
}

function drawProfile(row: Float64Array, peak: number): void {
  const { pen, width, height } = freshCanvas(byId("profile"));
  const reach = 1.05 * Math.max(5, Math.abs(peak));
  const level = (value: number): number => ((1 - value / reach) * height) / 2;
  Object.assign(pen, { fillStyle: "#e7ebef" }).fillRect(0, level(2), width, level(-2) - level(2));
  const line = Array.from(row, (value, k) => `${((k + 0.5) * width) / row.length},${level(value)}`);
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 }).stroke(new Path2D(`M${line.join("L")}`));
}

export function drawField({ grid, bands }: GridSimulation, { v, range, alpha }: FieldRequest): void {
  const values = standardised(bands[0].values);
  const extreme = values.reduce((best, value, cell) => (Math.abs(value) > Math.abs(values[best]) ? cell : best), 0);
  const row = Math.floor(extreme / grid.columns);
  const { pen, width, height } = freshCanvas(byId("field"));
  pen.drawImage(cellPicture(grid, values, COLOURING), 0, 0, width, height);
  strokeHaloed(pen, ellipsePath(v, width / 2, height / 2, (range * width) / (grid.columns * grid.cellWidth)), INK, 2);
  pen.setLineDash([5, 5]);
  pen.lineWidth = 1;
  pen.stroke(new Path2D(`M0,${((row + 0.5) * height) / grid.rows}h${width}`));
  drawLegend(byId("field-legend"), `A field with α = ${alpha}, in typical deviations from its median`, COLOURING);
  drawProfile(values.subarray(row * grid.columns, (row + 1) * grid.columns), values[extreme]);
  byId("field-note").textContent =
    `Along the dashed line, with ±2 in grey. The largest extreme is ${formatted(Math.abs(values[extreme]), 2)} typical deviations.`;
}
