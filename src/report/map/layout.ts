import type { Bounds } from "../../geo/polygon.js";
import { clamp } from "../../numeric/statistics.js";
import { mapTicks, type Tick, widestLabel } from "./axes.js";
import { TICK_LENGTH } from "./style.js";

/** The sizes that all panels share, in pixels. */
export interface PanelLayout {
  columns: number;
  mapWidth: number;
  mapHeight: number;
  /** The room for the labels left of the map. */
  axisWidth: number;
  /** The room right of those labels: the map's width, or what a heading and a colour bar need. */
  bodyWidth: number;
  ticks: { x: Tick[]; y: Tick[] };
}

/** The widest map, for one, two and three columns. */
const WIDEST_MAP = [860, 600, 460];
const TALLEST_MAP = 640;
/** A thinner strip is stretched to this. */
const THINNEST_MAP = 24;
const NARROWEST_BODY = 320;
/** Maps wider than this for their height go one under another. */
const STACKING_ASPECT = 2.6;

export function layOutPanels(bounds: Bounds, degrees: boolean, panels: number, widestMap?: number): PanelLayout {
  const middleLatitude = (((bounds.north + bounds.south) / 2) * Math.PI) / 180;
  const squeeze = degrees ? Math.max(0.02, Math.cos(middleLatitude)) : 1;
  const aspect = (squeeze * (bounds.east - bounds.west)) / (bounds.north - bounds.south);
  const columns = aspect > STACKING_ASPECT ? 1 : panels === 4 ? 2 : Math.min(panels, 3);
  const widest = widestMap ?? WIDEST_MAP[columns - 1];
  const mapWidth = Math.round(clamp(TALLEST_MAP * aspect, THINNEST_MAP, widest));
  const mapHeight = Math.round(clamp(widest / aspect, THINNEST_MAP, TALLEST_MAP));
  const ticks = mapTicks(bounds, mapWidth, mapHeight, degrees);
  const axisWidth = widestLabel(ticks.y) + TICK_LENGTH + 4;
  return { columns, mapWidth, mapHeight, axisWidth, bodyWidth: Math.max(mapWidth, NARROWEST_BODY), ticks };
}
