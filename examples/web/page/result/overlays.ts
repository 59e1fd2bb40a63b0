// What is drawn over the cells: coasts and borders, the boundary and the gauges.
import { clamp } from "../../../../src/numeric/statistics.js";
import type { Surface } from "../dom.js";
import { type Colouring, cssColour } from "../draw/colouring.js";
import { INK, strokeHaloed } from "../draw/paint.js";
import { type Result, state } from "../state.js";
import { geometryOf } from "./geometry.js";
import { inFrame, isWithin } from "./viewport.js";

const MOST_DOTS = 2500;

export function drawLines({ pen, width, height }: Surface, result: Result): void {
  const { borders, outline = [] } = result.backdrop;
  const { placeOf } = geometryOf(result);
  const stroke = (lines: ArrayLike<number>[], strokeStyle: string, lineWidth: number, isClosed = false): void => {
    Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" });
    for (const line of lines) {
      pen.beginPath();
      for (let at = 0; at < line.length; at += 2) {
        const { x, y } = inFrame(state.viewport, placeOf(line[at], line[at + 1]));
        pen.lineTo(x * width, y * height);
      }
      if (isClosed) pen.closePath();
      pen.stroke();
    }
  };
  stroke(borders?.states ?? [], `${INK}66`, 0.7);
  stroke(borders?.countries ?? [], `${INK}99`, 0.8);
  stroke(outline.flat(), INK, 0.8, true);
}

/** With a colouring, each gauge takes the colour of its reading. */
export function drawGauges({ pen, width, height }: Surface, result: Result, colouring?: Colouring): void {
  const { flags, values } = result.model.stations;
  const { gaugeAt } = geometryOf(result);
  const gauges = Array.from(flags, (_, row) => ({ row, ...inFrame(state.viewport, gaugeAt(row)) })).filter(isWithin);
  const stride = Math.ceil(gauges.length / MOST_DOTS);
  const radius = clamp(Math.sqrt((width * height) / gauges.length) / 8, 1.6, 5) * (colouring ? 1 : 0.6);
  const crosses = new Path2D();
  Object.assign(pen, { strokeStyle: INK, lineWidth: radius < 2.5 ? 0.5 : 1 });
  gauges.forEach(({ row, x, y }, k) => {
    if (flags[row] !== 0) crosses.addPath(new Path2D(`M${x * width - 5},${y * height - 5}l10,10m0,-10l-10,10`));
    if (flags[row] !== 0 || k % stride !== 0) return;
    pen.fillStyle = colouring ? cssColour(colouring.colourOf(values[row])) : "#fff";
    pen.beginPath();
    pen.arc(x * width, y * height, radius, 0, 2 * Math.PI);
    pen.fill();
    pen.stroke();
  });
  strokeHaloed(pen, crosses, "#d54a00", 3);
}
