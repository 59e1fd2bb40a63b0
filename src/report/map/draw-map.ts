import { AnisofieldError } from "../../base/errors.js";
import { listSome } from "../../base/text.js";
import { type Band, gridBounds } from "../../geo/grid.js";
import { type TextStyle, textWidth } from "../draw/font.js";
import { wrapText } from "../draw/font-wrap.js";
import { type Drawing, drawFrame, type Surface } from "../draw/surface.js";
import { drawTicksBelow, drawTicksLeft } from "./axes.js";
import { paintCells, paintNoData, patternsOn } from "./cells.js";
import { keyItems, layOutKey } from "./key.js";
import { layOutPanels, type PanelLayout } from "./layout.js";
import { drawBorders, drawLines, drawOutline, drawStations, toPixels } from "./overlays.js";
import type { MapPanel, MapPicture } from "./picture.js";
import { shadingOf } from "./shading.js";
import { CAUTION, GREY, HEADING, LABEL, lineHeight, NOTE, SMALL_PRINT, TITLE } from "./style.js";

const MARGIN = 24;
const COLUMN_GAP = 36;
const BAR = { gap: 40, height: 14, widest: 500 };
/** From the foot of a map to the foot of its legend's numbers. */
const PANEL_FOOT = BAR.gap + BAR.height + 34;
const MOST_PANELS = 24;
const MOST_CHARACTERS = { title: 200, note: 1000 };

/** Lines of text in one style. */
interface Paragraph {
  height: number;
  draw(surface: Surface, x: number, top: number, anchor?: 0 | 0.5): void;
}

function paragraph(texts: readonly (string | undefined)[], most: number, width: number, style: TextStyle): Paragraph {
  const lines = texts.flatMap((text = "") =>
    wrapText(text.length > most ? `${text.slice(0, most)}...` : text, width, (line) => textWidth(line, style)),
  );
  return {
    height: lines.length * lineHeight(style),
    draw(surface, x, top, anchor) {
      for (const [row, line] of lines.entries())
        surface.text(line, x, top + style.size + row * lineHeight(style), style, anchor);
    },
  };
}

/** A raster's bands side by side, each with axes and a legend, above a key and notes. */
export function mapDrawing(picture: MapPicture): Drawing {
  const { panels } = picture;
  const bands = bandsOf(picture);
  const layout = layOutPanels(picture);
  const panelWidth = layout.axisWidth + layout.bodyWidth + COLUMN_GAP;
  const textRoom = layout.columns * panelWidth - COLUMN_GAP;

  const title = paragraph([picture.title], MOST_CHARACTERS.title, textRoom, TITLE);
  const cautions = paragraph(picture.cautions ?? [], MOST_CHARACTERS.note, textRoom, CAUTION);
  const headings = panels.map((panel) => paragraph([panel.title], MOST_CHARACTERS.title, layout.bodyWidth, HEADING));
  const legends = panels.map((panel) => paragraph([panel.legend], MOST_CHARACTERS.title, layout.bodyWidth, NOTE));
  const notes = paragraph(picture.notes ?? [], MOST_CHARACTERS.note, textRoom, SMALL_PRINT);
  const box = { x: 0, y: 0, width: layout.mapWidth, height: layout.mapHeight };
  const view = { box, bounds: layout.bounds };
  const key = layOutKey(picture.withoutKey ? [] : keyItems(view, picture, patternsOn(picture, bands)), textRoom);

  const [headHeight, legendHeight] = [headings, legends].map((all) => Math.max(...all.map(({ height }) => height)));
  const panelHeight = headHeight + layout.mapHeight + PANEL_FOOT + legendHeight + 10;
  const panelsTop = MARGIN + title.height + cautions.height + (title.height > 0 ? 8 : 0);
  const keyTop = panelsTop + Math.ceil(panels.length / layout.columns) * panelHeight;
  const notesTop = keyTop + key.height + 6;
  return {
    width: textRoom + 2 * MARGIN + 8,
    height: notesTop + notes.height + 8,
    draw(surface) {
      title.draw(surface, MARGIN, MARGIN);
      cautions.draw(surface, MARGIN, MARGIN + title.height);
      for (const [index, panel] of panels.entries()) {
        const left = MARGIN + (index % layout.columns) * panelWidth + layout.axisWidth;
        const top = panelsTop + Math.floor(index / layout.columns) * panelHeight + headHeight;
        const middle = left + layout.bodyWidth / 2;
        headings[index].draw(surface, middle, top - headHeight, 0.5);
        drawPanel(surface, { ...layout, left, top }, picture, panel, bands[index]);
        legends[index].draw(surface, middle, top + layout.mapHeight + PANEL_FOOT, 0.5);
      }
      key.draw(surface, MARGIN, keyTop);
      notes.draw(surface, MARGIN, notesTop);
    },
  };
}

function drawPanel(
  surface: Surface,
  { left, top, bounds, mapWidth, mapHeight, bodyWidth, ticks }: PanelLayout & { left: number; top: number },
  picture: MapPicture,
  { scale = "sequential", showsReadings, lines }: MapPanel,
  { values }: Band,
): void {
  const { raster, outline, borders, stations } = picture;
  const centred = (width: number): number => left + Math.round((bodyWidth - width) / 2);
  const box = { x: centred(mapWidth), y: top, width: mapWidth, height: mapHeight };
  const view = { box, bounds };
  const shading = shadingOf(values, scale);
  const { west, south, east, north } = gridBounds(raster.grid);
  const [x, y, right, bottom] = toPixels(view, Float64Array.of(west, north, east, south)).map(Math.round);
  surface.image({ x, y, width: right - x, height: bottom - y }, (canvas) => {
    const density = canvas.width / (right - x);
    if (shading) paintCells(canvas, picture, { values, shading, density });
    else paintNoData(canvas, density);
  });
  drawFrame(surface, box, GREY);
  drawTicksBelow(surface, box, ticks.x);
  drawTicksLeft(surface, box, ticks.y);
  surface.clipped(box, () => {
    if (borders) drawBorders(surface, view, borders);
    if (outline) drawOutline(surface, view, outline);
    if (lines) drawLines(surface, view, lines);
  });
  if (stations) drawStations(surface, view, stations, showsReadings ? shading?.colourOf : undefined);

  const barWidth = Math.min(BAR.widest, bodyWidth - (typeof scale === "string" ? 2 * (BAR.height + 2) : 0));
  const bar = { x: centred(barWidth), y: top + mapHeight + BAR.gap, width: barWidth, height: BAR.height };
  if (shading) shading.drawLegend(surface, bar);
  else surface.text("No data", bar.x + bar.width / 2, bar.y + bar.height, LABEL, 0.5);
}

function bandsOf({ raster, panels }: MapPicture): Band[] {
  if (panels.length < 1 || panels.length > MOST_PANELS) {
    throw new AnisofieldError("invalid-option", `A map takes 1 to ${MOST_PANELS} panels, not ${panels.length}.`);
  }
  return panels.map(({ band }) => {
    const found = raster.bands.find(({ name }, index) => name === band || index === band);
    if (found) return found;
    const names = listSome(raster.bands.map(({ name }) => name));
    throw new AnisofieldError("missing-band", `The raster has no band "${band}" to draw. Choose from: ${names}.`);
  });
}
