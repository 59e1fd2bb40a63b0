// Draws the map and its legend.
import { byId, formatted, freshCanvas } from "../dom.js";
import type { Colouring } from "../draw/colouring.js";
import { drawLegend } from "../draw/legend.js";
import { cellPicture, drawScaleBar } from "../draw/paint.js";
import { type Result, state, watch } from "../state.js";
import { geometryOf } from "./geometry.js";
import { colouringOf, layersOf, shownDescribes } from "./layers.js";
import { drawGauges, drawLines } from "./overlays.js";
import { inFrame } from "./viewport.js";

const canvas = byId<HTMLCanvasElement>("map-canvas");
/** The shown layer's cells, kept so that panning need not colour them again. */
let painted: { picture: OffscreenCanvas; colouring: Colouring } | undefined;

function drawMap(): void {
  const { result, viewport, layer } = state;
  if (!result || !painted || canvas.clientWidth === 0) return;
  const surface = freshCanvas(canvas);
  const { pen, width, height } = surface;
  const corner = inFrame(viewport, { x: 0, y: 0 });
  // Enlarged cells keep their edges, so that every colour on the map is in the legend.
  pen.imageSmoothingEnabled = false;
  pen.drawImage(painted.picture, corner.x * width, corner.y * height, viewport.zoom * width, viewport.zoom * height);
  drawLines(surface, result);
  drawGauges(surface, result, layer === "centre" ? painted.colouring : undefined);
  const { length } = geometryOf(result);
  const unit = result.backdrop.lengths?.unit ?? "";
  if (length !== null) drawScaleBar(pen, height, (viewport.zoom * width) / length, width / 4, unit);
}

/** Explains the parts of the map that are faded or hatched, if it has any. */
function backgroundKey({ backdrop: { isNear, fadeBeyond = 0, lengths }, maps }: Result): string {
  const { median } = maps.place;
  const hasFaded = median.some((value, cell) => isNear?.[cell] === 0 && !Number.isNaN(value));
  const parts = [
    hasFaded && `Faded: over ${formatted(fadeBeyond)} ${lengths?.unit} from any gauge.`,
    median.some(Number.isNaN) && "Hatched white: no prediction.",
  ];
  return parts.filter(Boolean).join(" ");
}

function showLegend(): void {
  const { result, layer } = state;
  if (!result || !painted) return;
  drawLegend(byId("map-legend"), layersOf(result, shownDescribes())[layer].title, painted.colouring);
  byId("background-key").textContent = backgroundKey(result);
  byId("gauge-key").textContent = layer === "centre" ? "gauge, coloured by its reading" : "gauge";
}

function showLayer(): void {
  const { result, layer } = state;
  if (!result) return;
  const { valueAt } = layersOf(result, shownDescribes())[layer];
  const values = result.maps.place.mean.map((_, cell) => valueAt(cell));
  const colouring = colouringOf(result, layer, values);
  painted = { colouring, picture: cellPicture(result.maps.place.grid, values, colouring, result.backdrop.isNear) };
  const { aspect } = geometryOf(result);
  canvas.style.aspectRatio = String(aspect);
  byId("map-frame").style.maxWidth = `max(${(aspect < 1 ? 66 : 52) * aspect}vh, ${20 * aspect}rem)`;
}

export function startMapView(): void {
  watch(["result", "layer", "describes"], showLayer);
  watch(["result", "layer", "describes", "settings"], showLegend);
  watch(["result", "layer", "describes", "viewport"], drawMap);
  new ResizeObserver(drawMap).observe(canvas);
}
