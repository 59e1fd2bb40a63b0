import { gridBounds } from "../../geo/grid.js";
import type { Bounds } from "../../geo/polygon.js";
import { clamp } from "../../numeric/statistics.js";
import { mapTicks, type Tick, widestLabel } from "./axes.js";
import type { MapPicture } from "./picture.js";
import { TICK_LENGTH } from "./style.js";

/** The sizes that all panels share, in points. */
export interface PanelLayout {
  /** What each map covers, in the raster's coordinates. */
  bounds: Bounds;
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
const OUTLINE_MARGIN = 0.04;
const TALLEST_MAP = 640;
/** A thinner strip is stretched to this. */
const THINNEST_MAP = 24;
const NARROWEST_BODY = 400;
/** Maps wider than this for their height go one under another; many maps must be wider still. */
const STACKING_ASPECT = 1.7;

/** An outline gets a margin, which parts it from the frame and shows what lies around it. */
function viewBounds({ raster, outline }: MapPicture): Bounds {
  const { west, south, east, north } = gridBounds(raster.grid);
  const [across, up] = [east - west, north - south].map((side) => (outline ? OUTLINE_MARGIN * side : 0));
  return { west: west - across, south: south - up, east: east + across, north: north + up };
}

export function layOutPanels(picture: MapPicture): PanelLayout {
  const bounds = viewBounds(picture);
  const panels = picture.panels.length;
  const middleLatitude = (((bounds.north + bounds.south) / 2) * Math.PI) / 180;
  const squeeze = picture.degrees ? Math.max(0.02, Math.cos(middleLatitude)) : 1;
  const aspect = (squeeze * (bounds.east - bounds.west)) / (bounds.north - bounds.south);
  const columns = aspect > STACKING_ASPECT * (panels > 3 ? 1.5 : 1) ? 1 : panels === 4 ? 2 : Math.min(panels, 3);
  const widest = picture.widest ?? WIDEST_MAP[columns - 1];
  const mapWidth = Math.round(clamp(TALLEST_MAP * aspect, THINNEST_MAP, widest));
  const mapHeight = Math.round(clamp(widest / aspect, THINNEST_MAP, TALLEST_MAP));
  const ticks = mapTicks(bounds, mapWidth, mapHeight, picture);
  const axisWidth = widestLabel(ticks.y) + TICK_LENGTH + 4;
  return { bounds, columns, mapWidth, mapHeight, axisWidth, bodyWidth: Math.max(mapWidth, NARROWEST_BODY), ticks };
}
