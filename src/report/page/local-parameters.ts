import type { Raster } from "../../geo/grid.js";
import { toSvg } from "../draw/svg-surface.js";
import { mapDrawing } from "../map/draw-map.js";
import { parameterPicture } from "../map/parameter-map.js";
import type { ReportContent } from "./content.js";
import { figure, html, Markup } from "./html.js";
import { MAP_WIDTH } from "./maps.js";
import { workingName } from "./text.js";

export async function localSection({ fit, labels }: ReportContent, maps: Raster): Promise<Markup> {
  const { title: _, notes = [], ...picture } = await parameterPicture(fit, maps, labels);
  const images = picture.panels.map(async (panel) => {
    const drawing = mapDrawing({ ...picture, panels: [panel], widest: MAP_WIDTH, withoutKey: true });
    return new Markup(await toSvg(drawing, { name: panel.title, density: 1 }));
  });
  const subject = fit.parameters.positive ? "the logit of the chance of a value above zero" : workingName(fit);
  const caption = html`The fitted values at each place. Sigmas, slopes and effects are for ${subject}. ${notes.join(" ")}`;
  return figure(await Promise.all(images), caption);
}
