// Pointing at the map, zooming and panning, by mouse, touch and keyboard.
import { clamp } from "../../../../src/numeric/statistics.js";
import { byId, onArrows, pointerShares } from "../dom.js";
import { state, update, watch } from "../state.js";
import { inFrame, isWithin, MOST_ZOOM, onMap, type Place, reaching, showing, WHOLE_MAP } from "./viewport.js";

const KEY_STEP = 0.02;
/** A press that moves further than this share of the frame is a drag. */
const CLICK_SLACK = 0.015;
const WHEEL_PER_DOUBLING = 200;
const MIDDLE = { x: 0.5, y: 0.5 };
const canvas = byId("map-canvas");

function spotOf(event: MouseEvent): Place {
  const [x, y] = pointerShares(event);
  return { x, y };
}

const distance = (a: Place, b: Place): number => Math.hypot(a.x - b.x, a.y - b.y);

/** Zooms about a spot of the frame: by default the chosen place if it is in sight, else the middle. */
function zoomBy(factor: number, spot?: Place): void {
  const { viewport, pinned } = state;
  const pin = pinned && inFrame(viewport, pinned);
  const fixed = spot ?? (pin && isWithin(pin) ? pin : MIDDLE);
  update({ viewport: showing(onMap(viewport, fixed), fixed, factor * viewport.zoom) });
}

/** One pointer drags the map, two pinch it, and a press that stays put chooses the place. */
function watchPointers(): void {
  const pressed = new Map<number, Place>();
  let click: Place | null = null;
  canvas.onpointerdown = (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    click = pressed.size === 0 ? spotOf(event) : null;
    pressed.set(event.pointerId, spotOf(event));
  };
  canvas.onpointermove = (event) => {
    const { viewport } = state;
    const [from, to] = [pressed.get(event.pointerId), spotOf(event)];
    if (!from) return update({ hovered: onMap(viewport, to) });
    if (click && distance(click, to) < CLICK_SLACK) return;
    click = null;
    const other = [...pressed.values()].find((spot) => spot !== from);
    const factor = other ? distance(other, to) / distance(other, from) || 1 : 1;
    pressed.set(event.pointerId, to);
    update({ viewport: showing(onMap(viewport, other ?? from), other ?? to, factor * viewport.zoom) });
  };
  canvas.onpointerup = () => click && update({ pinned: onMap(state.viewport, click), hovered: null });
  canvas.onlostpointercapture = ({ pointerId }) => {
    pressed.delete(pointerId);
    click = null;
  };
  canvas.onpointerleave = () => state.pinned && update({ hovered: null });
}

function watchKeys(): void {
  onArrows(canvas, (east, north) => {
    const { viewport } = state;
    const from = state.hovered ?? state.pinned ?? onMap(viewport, MIDDLE);
    const step = KEY_STEP / viewport.zoom;
    const pinned = { x: clamp(from.x + east * step, 0, 1), y: clamp(from.y - north * step, 0, 1) };
    update({ pinned, hovered: null, viewport: reaching(viewport, pinned) });
  });
  const factors: Record<string, number> = { "+": 2, "=": 2, "-": 0.5, "0": 1 / MOST_ZOOM };
  canvas.onkeydown = ({ key, ctrlKey, metaKey }) => {
    if (key in factors && !ctrlKey && !metaKey) zoomBy(factors[key]);
  };
}

/** The wheel scrolls the page until the map has been clicked, or Ctrl is held as a touchpad's pinch does. */
function takeWheel(event: WheelEvent): void {
  if (!event.ctrlKey && document.activeElement !== canvas) return;
  if (event.deltaY > 0 && state.viewport.zoom === 1 && !event.ctrlKey) return;
  event.preventDefault();
  zoomBy(2 ** (-event.deltaY / WHEEL_PER_DOUBLING), spotOf(event));
}

export function startGestures(): void {
  watchPointers();
  watchKeys();
  canvas.addEventListener("wheel", takeWheel, { passive: false });
  canvas.ondblclick = (event) => zoomBy(2, spotOf(event));
  byId("zoom-in").onclick = () => zoomBy(2);
  byId("zoom-out").onclick = () => zoomBy(0.5);
  byId("zoom-reset").onclick = () => update({ viewport: WHOLE_MAP });
  watch(["viewport"], () => canvas.classList.toggle("zoomed", state.viewport.zoom > 1));
}
