import { countOf } from "../../base/text.js";
import type { Canvas } from "../draw/canvas.js";
import { drawText, textWidth } from "../draw/font.js";
import { wrapText } from "../draw/font-wrap.js";
import { drawNoData } from "./cells.js";
import {
  drawDots,
  drawFlags,
  drawHaloed,
  ellipseLabel,
  type MapEllipse,
  type MapStations,
  placeStations,
  type View,
} from "./overlays.js";
import { GREY, lineHeight, NOTE } from "./style.js";

interface KeyItem {
  label: string;
  /** Draws the symbol about a centre. */
  symbol(canvas: Canvas, x: number, y: number): void;
}

const SYMBOL_WIDTH = 30;
const ITEM_GAP = 28;

export function keyItems(
  view: View,
  shown: { stations?: MapStations; ellipse?: MapEllipse; gaps: boolean },
): KeyItem[] {
  const items: KeyItem[] = [];
  if (shown.stations) {
    const { flagged, thinned } = placeStations(view, shown.stations);
    const label = countOf(shown.stations.points.length / 2, "station") + (thinned ? " (not all drawn)" : "");
    items.push({ label, symbol: (canvas, x, y) => drawDots(canvas, [x, y], 2.8) });
    if (flagged.length > 0) {
      items.push({ label: `${flagged.length / 2} flagged`, symbol: (canvas, x, y) => drawFlags(canvas, [x, y], 4.5) });
    }
  }
  if (shown.ellipse) items.push({ label: ellipseLabel(view, shown.ellipse), symbol: ellipseSymbol });
  if (shown.gaps) items.push({ label: "No data", symbol: noDataSymbol });
  return items;
}

function ellipseSymbol(canvas: Canvas, x: number, y: number): void {
  const angles = Array.from({ length: 25 }, (_, index) => (index * Math.PI) / 12);
  drawHaloed(canvas, [angles.flatMap((angle) => [x + 10 * Math.cos(angle), y + 6 * Math.sin(angle)])], 1.8);
}

function noDataSymbol(canvas: Canvas, x: number, y: number): void {
  const box = { x: x - 10, y: y - 7, width: 20, height: 14 };
  drawNoData(canvas, box);
  canvas.frame(box, GREY);
}

/** Flows the items into rows of the given width. */
export function layOutKey(
  items: readonly KeyItem[],
  width: number,
): { height: number; draw(canvas: Canvas, left: number, top: number): void } {
  const step = lineHeight(NOTE) + 2;
  let [x, y, height] = [0, 0, 0];
  const placed = items.map((item) => {
    const itemWidth = SYMBOL_WIDTH + textWidth(item.label, NOTE);
    if (x > 0 && x + itemWidth > width) [x, y] = [0, height];
    const lines = wrapText(item.label, width - SYMBOL_WIDTH, (line) => textWidth(line, NOTE));
    height = y + step * lines.length;
    x += itemWidth + ITEM_GAP;
    return { item, lines, x: x - itemWidth - ITEM_GAP, y };
  });
  return {
    height,
    draw(canvas, left, top) {
      for (const { item, lines, x, y } of placed) {
        item.symbol(canvas, left + x + 11, top + y + NOTE.size / 2);
        for (const [row, line] of lines.entries()) {
          drawText(canvas, line, left + x + SYMBOL_WIDTH, top + y + row * step + NOTE.size, NOTE);
        }
      }
    },
  };
}
