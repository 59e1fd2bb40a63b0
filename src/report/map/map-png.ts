import { AnisofieldError } from "../../base/errors.js";
import { listSome } from "../../base/text.js";
import { type Band, gridBounds, type Raster } from "../../geo/grid.js";
import type { Region } from "../../geo/polygon.js";
import { Canvas } from "../draw/canvas.js";
import { encodePng } from "../draw/canvas-png.js";
import type { ColourScale } from "../draw/colours.js";
import { colourDomain } from "../draw/colours-domain.js";
import { drawText, type TextStyle, textWidth } from "../draw/font.js";
import { wrapText } from "../draw/font-wrap.js";
import { drawTicksBelow, drawTicksLeft } from "./axes.js";
import { drawCells, drawColourBar, drawNoData } from "./cells.js";
import { keyItems, layOutKey } from "./key.js";
import { layOutPanels, type PanelLayout } from "./layout.js";
import { drawEllipse, drawOutline, drawStations, type MapEllipse, type MapStations } from "./overlays.js";
import { GREY, HEADING, lineHeight, NOTE, TITLE } from "./style.js";

export interface MapPanel {
  /** A band's name, or its index. */
  band: string | number;
  title: string;
  /** Default "sequential". "diverging" is centred on zero, and "probability" runs from 0 to 1. */
  scale?: ColourScale;
}

export interface MapPicture {
  raster: Raster;
  panels: readonly MapPanel[];
  stations?: MapStations;
  /** In the raster's coordinates. */
  outline?: Region;
  /** Drawn on the first panel. */
  ellipse?: MapEllipse;
  /** Whether the raster's coordinates are longitude and latitude. */
  degrees?: boolean;
  title?: string;
  /** The most pixels across one map. Default: from the number of panels. */
  widest?: number;
  /** Paragraphs under the maps, such as warnings. */
  notes?: readonly string[];
}

const MARGIN = 24;
const COLUMN_GAP = 36;
const BAR = { gap: 40, height: 14, widest: 440 };
/** From the foot of a map to the foot of its panel. */
const PANEL_FOOT = BAR.gap + BAR.height + 48;
const MOST_PANELS = 24;
const MOST_CHARACTERS = { title: 200, note: 1000 };

/** A PNG of a raster's bands side by side, each with axes and a colour bar, above a key and notes. */
export async function renderMapPng(picture: MapPicture): Promise<Uint8Array> {
  return encodePng(drawMap(picture));
}

function drawMap(picture: MapPicture): Canvas {
  const { raster, panels } = picture;
  const bands = bandsOf(picture);
  const bounds = gridBounds(raster.grid);
  const layout = layOutPanels(bounds, picture.degrees ?? false, panels.length, picture.widest);
  const panelWidth = layout.axisWidth + layout.bodyWidth + COLUMN_GAP;
  const textRoom = layout.columns * panelWidth - COLUMN_GAP;

  const title = linesOf(picture.title ?? "", MOST_CHARACTERS.title, textRoom, TITLE);
  const headings = panels.map((panel) => linesOf(panel.title, MOST_CHARACTERS.title, layout.bodyWidth, HEADING));
  const notes = (picture.notes ?? []).flatMap((note) => linesOf(note, MOST_CHARACTERS.note, textRoom, NOTE));
  const view = { box: { x: 0, y: 0, width: layout.mapWidth, height: layout.mapHeight }, bounds };
  const gaps = bands.some((band) => band.values.includes(Number.NaN));
  const key = layOutKey(keyItems(view, { ...picture, gaps }), textRoom);

  const headHeight = lineHeight(HEADING) * Math.max(...headings.map((lines) => lines.length));
  const panelHeight = headHeight + layout.mapHeight + PANEL_FOOT;
  const panelsTop = MARGIN + (title.length > 0 ? title.length * lineHeight(TITLE) + 6 : 0);
  const keyTop = panelsTop + Math.ceil(panels.length / layout.columns) * panelHeight;
  const notesTop = keyTop + key.height + 4;
  const canvas = new Canvas(textRoom + 2 * MARGIN + 8, notesTop + notes.length * lineHeight(NOTE) + 8);

  drawLines(canvas, title, MARGIN, MARGIN, TITLE);
  for (const [index, lines] of headings.entries()) {
    const left = MARGIN + (index % layout.columns) * panelWidth + layout.axisWidth;
    const top = panelsTop + Math.floor(index / layout.columns) * panelHeight;
    drawLines(canvas, lines, left + layout.bodyWidth / 2, top, HEADING, 0.5);
    const shown = index === 0 ? picture : { ...picture, ellipse: undefined };
    drawPanel(canvas, { ...layout, left, top: top + headHeight }, shown, bands[index], panels[index].scale);
  }
  key.draw(canvas, MARGIN, keyTop);
  drawLines(canvas, notes, MARGIN, notesTop, NOTE);
  return canvas;
}

function drawPanel(
  canvas: Canvas,
  { left, top, mapWidth, mapHeight, bodyWidth, ticks }: PanelLayout & { left: number; top: number },
  { raster: { grid }, outline, stations, ellipse }: MapPicture,
  { values }: Band,
  scale: ColourScale = "sequential",
): void {
  const centred = (width: number): number => left + Math.round((bodyWidth - width) / 2);
  const box = { x: centred(mapWidth), y: top, width: mapWidth, height: mapHeight };
  const view = { box, bounds: gridBounds(grid) };
  const domain = colourDomain(values, scale);
  if (domain) drawCells(canvas, box, { grid, values }, scale, domain);
  else drawNoData(canvas, box);
  canvas.frame(box, GREY);
  drawTicksBelow(canvas, box, ticks.x);
  drawTicksLeft(canvas, box, ticks.y);
  if (outline) canvas.clipped(box, () => drawOutline(canvas, view, outline));
  if (stations) drawStations(canvas, view, stations);
  if (ellipse) drawEllipse(canvas, view, ellipse);

  const barWidth = Math.min(BAR.widest, bodyWidth - 2 * (BAR.height + 2));
  const bar = { x: centred(barWidth), y: top + mapHeight + BAR.gap, width: barWidth, height: BAR.height };
  drawColourBar(canvas, bar, scale, domain);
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

function linesOf(text: string, mostCharacters: number, width: number, style: TextStyle): string[] {
  const shown = text.length > mostCharacters ? `${text.slice(0, mostCharacters)}...` : text;
  return wrapText(shown, width, (line) => textWidth(line, style));
}

function drawLines(canvas: Canvas, lines: string[], x: number, top: number, style: TextStyle, anchor = 0): void {
  for (const [row, line] of lines.entries()) {
    drawText(canvas, line, x, top + style.size + row * lineHeight(style), style, anchor);
  }
}
