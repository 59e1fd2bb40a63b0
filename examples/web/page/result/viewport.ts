import { clamp } from "../../../../src/numeric/statistics.js";

/** Shares of the width and the height, from the top left: of the whole map, or of the frame that shows a part of it. */
export interface Place {
  x: number;
  y: number;
}

/** The part of the map in the frame: its top left corner, and how many times it is enlarged. */
export interface Viewport extends Place {
  zoom: number;
}

export const WHOLE_MAP: Viewport = { x: 0, y: 0, zoom: 1 };
export const MOST_ZOOM = 16;

export function onMap(view: Viewport, { x, y }: Place): Place {
  return { x: view.x + x / view.zoom, y: view.y + y / view.zoom };
}

export function inFrame(view: Viewport, { x, y }: Place): Place {
  return { x: (x - view.x) * view.zoom, y: (y - view.y) * view.zoom };
}

export function isWithin({ x, y }: Place): boolean {
  return Math.max(Math.abs(x - 0.5), Math.abs(y - 0.5)) <= 0.5 + 1e-6;
}

/** The viewport that shows a place of the map at a spot of the frame, as nearly as the map's edges allow. */
export function showing(place: Place, spot: Place, wantedZoom: number): Viewport {
  const zoom = clamp(wantedZoom, 1, MOST_ZOOM);
  const corner = (axis: keyof Place): number => clamp(place[axis] - spot[axis] / zoom, 0, 1 - 1 / zoom);
  return { x: corner("x"), y: corner("y"), zoom };
}

/** Moves the viewport no further than it takes to bring a place into the frame. */
export function reaching(view: Viewport, place: Place): Viewport {
  const { x, y } = inFrame(view, place);
  return isWithin({ x, y }) ? view : showing(place, { x: clamp(x, 0.1, 0.9), y: clamp(y, 0.1, 0.9) }, view.zoom);
}
