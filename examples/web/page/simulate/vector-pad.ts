import type { Vector } from "anisofield/priors";
import { byId, freshCanvas, onArrows, pointerShares } from "../dom.js";
import { INK } from "../draw/paint.js";

/** |v| is the logarithm of the stretch. */
const LONGEST = Math.log(5);
const REACH = 1.15 * LONGEST;
const KEY_STEP = 0.08;

/** The ellipse whose semi-axes are `size` times e^(±|v|/2), with its long axis at half of v's angle. */
export function ellipsePath([v1, v2]: Vector, x: number, y: number, size: number): Path2D {
  const stretch = Math.exp(Math.hypot(v1, v2) / 2);
  const path = new Path2D();
  path.ellipse(x, y, size * stretch, size / stretch, -Math.atan2(v2, v1) / 2, 0, 2 * Math.PI);
  return path;
}

function drawArrow(pen: CanvasRenderingContext2D, angle: number, length: number, colour: string): void {
  pen.save();
  pen.rotate(-angle);
  Object.assign(pen, { strokeStyle: colour, fillStyle: colour, lineWidth: 3 });
  if (length > 10) {
    pen.stroke(new Path2D(`M0,0H${length - 9}`));
    pen.fill(new Path2D(`M${length},0l-12,-6v12z`));
  }
  pen.lineWidth = 1.5;
  pen.beginPath();
  pen.arc(0, 0, Math.min(length, 18 + 8 * Math.abs(angle)) * 0.9, 0, angle, angle < 0);
  pen.stroke();
  pen.restore();
}

export function drawPad(v: Vector): void {
  const { pen, width } = freshCanvas(byId("pad"));
  const perUnit = width / 2 / REACH;
  const [angle, length] = [Math.atan2(v[1], v[0]), Math.hypot(...v) * perUnit];
  pen.translate(width / 2, width / 2);
  Object.assign(pen, { strokeStyle: "#d7dbe0", fillStyle: "#545a64", font: "11px system-ui, sans-serif" });
  pen.stroke(new Path2D(`M${-width},0H${width}M0,${-width}V${width}`));
  for (const ratio of [2, 3, 5]) {
    pen.stroke(ellipsePath([0, 0], 0, 0, Math.log(ratio) * perUnit));
    pen.fillText(`${ratio}×`, 3, Math.log(ratio) * perUnit + 11);
  }
  const ellipse = ellipsePath(v, 0, 0, 0.42 * LONGEST * perUnit);
  Object.assign(pen, { fillStyle: "#2a83b51f" }).fill(ellipse);
  Object.assign(pen, { strokeStyle: INK, lineWidth: 1.5 }).stroke(ellipse);
  drawArrow(pen, angle / 2, length, "#0b6299");
  drawArrow(pen, angle, length, "#b84a00");
  const handle = ellipsePath([0, 0], v[0] * perUnit, -v[1] * perUnit, 11);
  Object.assign(pen, { fillStyle: "#b84a00" }).fill(handle);
  Object.assign(pen, { fillStyle: "#fff", font: "bold 13px system-ui, sans-serif", textAlign: "center" });
  pen.fillText("v", v[0] * perUnit, 4.5 - v[1] * perUnit);
}

export function watchPad(current: () => Vector, change: (v: Vector) => void): void {
  const pad = byId("pad");
  const moveTo = (v1: number, v2: number): void => {
    const shrink = Math.min(1, LONGEST / Math.hypot(v1, v2));
    change([v1 * shrink, v2 * shrink]);
  };
  const follow = (event: PointerEvent): void => {
    const [across, down] = pointerShares(event);
    if (pad.hasPointerCapture(event.pointerId)) moveTo((2 * across - 1) * REACH, (1 - 2 * down) * REACH);
  };
  pad.onpointermove = follow;
  pad.onpointerdown = (event) => {
    pad.setPointerCapture(event.pointerId);
    follow(event);
  };
  onArrows(pad, (east, north) => moveTo(current()[0] + east * KEY_STEP, current()[1] + north * KEY_STEP));
}
