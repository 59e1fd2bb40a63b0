import { countOf, formatNumber } from "../../base/text.js";
import { RADIANS } from "../../geo/stereographic.js";
import { roundTicks } from "../chart/ticks.js";
import type { Canvas } from "../draw/canvas.js";
import { textWidth } from "../draw/font.js";
import { wrapText } from "../draw/font-wrap.js";
import { drawFrame, type Surface } from "../draw/surface.js";
import { fade, type Patterns, paintNoData } from "./cells.js";
import { drawDots, drawFlags, drawReadings, placeStations } from "./overlays.js";
import type { MapEllipse, MapLengths, MapPicture, MapStations, View } from "./picture.js";
import { GREY, INK, lineHeight, NOTE, WHITE } from "./style.js";

interface KeyItem {
  label: string;
  width: number;
  height: number;
  /** Draws the symbol about a centre. */
  symbol(surface: Surface, x: number, y: number): void;
}

const SWATCH = { width: 22, height: 14 };
const ELLIPSE_RADIUS = 24;
const ELLIPSE_POINTS = 60;
/** In degrees of latitude. A taller map has no one scale. */
const TALLEST_WITH_SCALE = 60;
const LONGEST_SCALE_BAR = 130;
const SYMBOL_GAP = 9;
const ITEM_GAP = 30;

function stationItems(view: View, stations: MapStations, areColoured: boolean): KeyItem[] {
  const { plain, flagged, hidden } = placeStations(view, stations);
  const [inView, all] = [plain.length + flagged.length + hidden, stations.points.length / 2];
  const count = `${inView < all ? `${formatNumber(inView)} of ` : ""}${countOf(all, "gauge")}`;
  const label = `${count}${areColoured ? ", coloured by reading" : ""}${hidden > 0 ? " (not all drawn)" : ""}`;
  const size = { width: 12, height: 12 };
  const dot: KeyItem["symbol"] = (surface, x, y) =>
    areColoured ? drawReadings(surface, [x, y], [WHITE], 4) : drawDots(surface, [x, y], 2.2);
  const cross: KeyItem["symbol"] = (surface, x, y) => drawFlags(surface, [x, y], 4.5);
  return [
    { label, ...size, symbol: dot },
    ...(flagged.length > 0 ? [{ label: `${flagged.length} suspect`, ...size, symbol: cross }] : []),
  ];
}

function swatchItem(label: string, paint: (canvas: Canvas, density: number) => void): KeyItem {
  return {
    label,
    ...SWATCH,
    symbol(surface, x, y) {
      const box = { x: Math.round(x - SWATCH.width / 2), y: Math.round(y - SWATCH.height / 2), ...SWATCH };
      surface.image(box, (canvas) => paint(canvas, canvas.width / box.width));
      drawFrame(surface, box, GREY);
    },
  };
}

function paintFaded(canvas: Canvas, density: number): void {
  canvas.fill({ x: 0, y: 0, width: canvas.width, height: canvas.height }, GREY);
  fade(canvas, density);
}

function scaleBarItem({ box, bounds }: View, { unit, perCoordinate }: MapLengths): KeyItem {
  const perPoint = (perCoordinate[0] * (bounds.east - bounds.west)) / box.width;
  const length = roundTicks(0, LONGEST_SCALE_BAR * perPoint, 3)[1];
  const half = length / perPoint / 2;
  return {
    label: `${formatNumber(length)} ${unit}`,
    width: 2 * half,
    height: 12,
    symbol: (surface, x, y) =>
      surface.stroke([[x - half, y - 3, x - half, y + 3, x + half, y + 3, x + half, y - 3]], 1.5, INK),
  };
}

/** The ellipse's shape and direction, with north up. Its label gives its size. */
function ellipseItem({ ratio, azimuthDegrees, label }: MapEllipse): KeyItem {
  const [sin, cos] = [Math.sin(azimuthDegrees * RADIANS), Math.cos(azimuthDegrees * RADIANS)];
  const offsets = Array.from({ length: ELLIPSE_POINTS + 1 }, (_, k) => {
    const angle = (2 * Math.PI * k) / ELLIPSE_POINTS;
    const [along, across] = [ELLIPSE_RADIUS * Math.cos(angle), (ELLIPSE_RADIUS / ratio) * Math.sin(angle)];
    return [along * sin + across * cos, across * sin - along * cos];
  });
  const [width, height] = [0, 1].map((axis) => 2 * Math.max(...offsets.map((offset) => offset[axis])));
  return {
    label: `${label} (not to scale)`,
    width,
    height,
    symbol(surface, x, y) {
      surface.stroke([offsets.flatMap(([dx, dy]) => [x + dx, y + dy])], 1.6, INK);
      surface.dots([x, y], 1.6, INK);
    },
  };
}

export function keyItems(view: View, picture: MapPicture, { hasGaps, hasFaded }: Patterns): KeyItem[] {
  const { stations, panels, ellipse, lengths, fadeBeyond, degrees } = picture;
  const areColoured = Boolean(stations?.readings) && panels.some(({ showsReadings }) => showsReadings);
  return [
    ...(stations ? stationItems(view, stations, areColoured) : []),
    hasFaded && swatchItem(`Over ${formatNumber(fadeBeyond ?? 0)} ${lengths?.unit} from any gauge`, paintFaded),
    hasGaps && swatchItem("No data", paintNoData),
    degrees && lengths && view.bounds.north - view.bounds.south < TALLEST_WITH_SCALE && scaleBarItem(view, lengths),
    ellipse && ellipseItem(ellipse),
  ].filter((item) => typeof item === "object");
}

/** Flows the items into rows of the given width. The items of a row share their middle. */
export function layOutKey(
  items: readonly KeyItem[],
  width: number,
): { height: number; draw(surface: Surface, left: number, top: number): void } {
  const step = lineHeight(NOTE);
  const rows: { top: number; height: number; placed: { item: KeyItem; lines: string[]; x: number }[] }[] = [];
  let [x, height] = [Infinity, 0];
  for (const item of items) {
    const itemWidth = item.width + SYMBOL_GAP + textWidth(item.label, NOTE);
    if (x + itemWidth > width) {
      rows.push({ top: height, height: 0, placed: [] });
      x = 0;
    }
    const row = rows[rows.length - 1];
    const lines = wrapText(item.label, width - item.width - SYMBOL_GAP, (line) => textWidth(line, NOTE));
    row.placed.push({ item, lines, x });
    row.height = Math.ceil(Math.max(row.height, item.height, step * lines.length));
    height = row.top + row.height + 4;
    x += itemWidth + ITEM_GAP;
  }
  return {
    height,
    draw(surface, left, top) {
      for (const row of rows) {
        const middle = top + row.top + row.height / 2;
        for (const { item, lines, x } of row.placed) {
          item.symbol(surface, left + x + item.width / 2, middle);
          for (const [k, line] of lines.entries()) {
            const baseline = middle + (k - (lines.length - 1) / 2) * step + NOTE.size / 2;
            surface.text(line, left + x + item.width + SYMBOL_GAP, baseline, NOTE);
          }
        }
      }
    },
  };
}
