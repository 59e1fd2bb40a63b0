import type { Spelling } from "../../base/mentions.js";
import type { Fit } from "../../fit/fit.js";
import { renderMapPng } from "../map/map-png.js";
import { type MapContent, predictionPicture } from "../map/prediction-map.js";
import { figure, html, type Markup, pngImage, withOptions } from "./html.js";
import { shortName } from "./text.js";

/** Narrow enough that a phone can still read the axes. */
const MAP_WIDTH = 430;

export async function mapSection(fit: Fit, map: MapContent, spelling: Spelling): Promise<Markup> {
  const { panels, ellipse: _ellipse, title: _title, notes = [], ...picture } = await predictionPicture(fit, map);
  const images = panels.map(async (panel) =>
    pngImage(
      await renderMapPng({ ...picture, panels: [panel], widest: MAP_WIDTH }),
      `Map of ${shortName(fit.value.column)}: ${panel.title.toLowerCase()}`,
    ),
  );
  const subject = map.describes === "reading" ? "one gauge would read" : "gauges would read on average";
  const caption = html`The first map shows what ${subject} at each place. The second shows how uncertain that is: darker is less sure.`;
  const caveats = notes.filter((note) => [...map.warnings, ...fit.warnings].some(({ message }) => message === note));
  return html`${figure(await Promise.all(images), caption)}${caveats.map((note) => html`<p class="note">${withOptions(note, spelling)}</p>`)}`;
}
