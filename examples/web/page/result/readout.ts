// The values at the cursor, for the place's average and for a gauge's reading side by side.
import { withUnit } from "../../../../src/report/quantity.js";
import { byId, element, formatted } from "../dom.js";
import { type Cursor, type Result, state, watch } from "../state.js";
import type { Describes } from "../worker/mapping.js";
import { geometryOf } from "./geometry.js";
import { amount, chance, layersOf, shownDescribes, unitOf } from "./layers.js";
import { inFrame, isWithin } from "./viewport.js";

const HINT = "Point at the map to read it. Click or tap to keep a place.";
const NEAR_PIXELS = 9;
const COLUMNS: Describes[] = ["place", "reading"];

function nearestGauge(result: Result, cursor: Cursor): number | undefined {
  const { clientWidth: width, clientHeight: height } = byId("map-canvas");
  const { gaugeAt } = geometryOf(result);
  let nearest: number | undefined;
  let least = NEAR_PIXELS / state.viewport.zoom;
  for (let row = 0; row < result.model.observations; row++) {
    const { x, y } = gaugeAt(row);
    const pixels = Math.hypot((x - cursor.x) * width, (y - cursor.y) * height);
    if (pixels < least) [nearest, least] = [row, pixels];
  }
  return nearest;
}

function placeText(result: Result, cursor: Cursor, hasValues: boolean): string {
  const row = cursor.gauge ?? nearestGauge(result, cursor);
  const { ids, values, flags } = result.model.stations;
  const parts = [
    geometryOf(result).describe(cursor),
    row !== undefined && `Gauge ${ids[row]} reads ${amount(result, values[row], 6)}${flags[row] ? " (flagged)" : ""}`,
    !hasValues && (isWithin(cursor) ? "No prediction here" : "Outside the map"),
  ];
  return parts.filter(Boolean).join(" · ");
}

/** A row for each layer, and one for the interval. Without a cell they hold dashes. */
function rowsAt(result: Result, cell: number | null): HTMLElement[] {
  const layers = { place: layersOf(result, "place"), reading: layersOf(result, "reading") };
  const row = (name: string, isShown: boolean, text: (describes: Describes, cell: number) => string): HTMLElement => {
    const cells = COLUMNS.map((describes) => {
      const className = isShown && describes === shownDescribes() ? "shown" : "";
      return Object.assign(element("td", cell === null ? "–" : text(describes, cell)), { className });
    });
    return element("tr", Object.assign(element("th", name), { scope: "row" }), ...cells);
  };
  const [centre, spread, exceed] = (["centre", "spread", "exceed"] as const).map((layer) =>
    row(layers.place[layer].name, layer === state.layer, (describes, at) => {
      const value = layers[describes][layer].valueAt(at);
      return layer === "exceed" ? chance(value) : amount(result, value);
    }),
  );
  const interval = row("95% interval", false, (describes, at) => {
    const { lower, upper } = result.maps[describes];
    return withUnit(`${formatted(lower[at])} to ${formatted(upper[at])}`, unitOf(result));
  });
  return [centre, interval, spread, exceed];
}

function showReadout(): void {
  const { result, viewport } = state;
  if (!result) return;
  const cursor = state.hovered ?? state.pinned;
  const cell = cursor && isWithin(cursor) ? geometryOf(result).cellAt(cursor) : null;
  const hasValues = cell !== null && !Number.isNaN(result.maps.place.median[cell]);
  byId("readout-place").textContent = cursor ? placeText(result, cursor, hasValues) : HINT;
  byId("readout-rows").replaceChildren(...rowsAt(result, hasValues ? cell : null));

  const marked = state.pinned ?? state.hovered;
  const spot = marked && inFrame(viewport, marked);
  byId("cursor").hidden = !spot;
  if (spot) Object.assign(byId("cursor").style, { left: `${100 * spot.x}%`, top: `${100 * spot.y}%` });
}

export function startReadout(): void {
  watch(["result", "pinned", "hovered", "viewport", "layer", "describes", "settings"], showReadout);
}
