import { option } from "../../base/mentions.js";
import type { Fit } from "../../fit/fit.js";
import { sortedQuantile } from "../../numeric/statistics.js";
import { hasWarning } from "../advice.js";
import { toSvg } from "../draw/svg-surface.js";
import { patternsOn } from "../map/cells.js";
import { mapDrawing } from "../map/draw-map.js";
import type { MapPicture } from "../map/picture.js";
import { predictionPicture } from "../map/prediction-map.js";
import { centreAndSpread, SPREAD_NAMES } from "../map/prediction-panels.js";
import type { ReportContent } from "./content.js";
import { figure, html, Markup, verdict, withOptions } from "./html.js";
import { amountText, shown } from "./text.js";

/** Narrow enough that a phone can still read the axes. */
export const MAP_WIDTH = 420;
/** The pixels of the coloured cells in a point. More would add much to the file, and little to the screen. */
const DENSITY = 1.5;

function mapVerdict({ fit, map, quantity }: ReportContent): string {
  if (hasWarning(map, "all-dry")) return "The map is dry everywhere.";
  const bands = centreAndSpread(fit, map);
  const [centre, spread] = bands.map(({ values }) => Float64Array.from(values).filter(Number.isFinite).sort());
  if (centre.length === 0) return "No place on the map has an answer.";
  const subject = map.describes === "reading" ? "the expected reading" : "the place's average";
  const span = `${shown(centre[0])} to ${amountText(quantity, centre[centre.length - 1])}`;
  const typical = amountText(quantity, sortedQuantile(spread, 0.5), 2);
  const mapped = hasWarning(map, "covariate-held") ? "With the covariates held" : "On this map";
  return `${mapped}, ${subject} runs from ${span}, and the ${SPREAD_NAMES[bands[1].name]} is typically ${typical}.`;
}

/** In words, what the key under a picture says. */
function keyText({ flagged }: Fit, picture: MapPicture): string {
  const { panels, raster, fadeBeyond = 0, lengths } = picture;
  const { hasFaded, hasGaps } = patternsOn(picture, raster.bands.slice(0, 1));
  return [
    `Dots are gauges${panels[0].showsReadings ? ", coloured on the first map by what they read" : ""}.`,
    flagged.length > 0 && "Crosses are suspect gauges.",
    hasFaded && `Places over ${shown(fadeBeyond)} ${lengths?.unit} from any gauge are faded and striped.`,
    hasGaps && "Grey hatching means no data.",
  ]
    .filter(Boolean)
    .join(" ");
}

export async function mapSection(content: ReportContent): Promise<Markup> {
  const { fit, map, labels, spelling } = content;
  const { title, cautions = [], notes = [], ...picture } = await predictionPicture(fit, map, labels);
  const images = picture.panels.map(async (panel) => {
    const drawing = mapDrawing({ ...picture, panels: [panel], widest: MAP_WIDTH, withoutKey: true });
    return new Markup(await toSvg(drawing, { name: `${title}. ${panel.title}`, density: DENSITY }));
  });
  const other = map.describes !== "reading" && `To map a reading, predict with ${option("reading")}.`;
  const heading = (map.replicate !== undefined || hasWarning(map, "covariate-held")) && html`<h3>${title}</h3>`;
  const [meaning, credits] = notes;
  const caption = html`${verdict(mapVerdict(content))} ${meaning} ${other && withOptions(other, spelling)}
${keyText(fit, picture)} ${credits}`;
  return html`${heading}${cautions.map((caution) => html`<p class="note">${caution}</p>`)}
${figure(await Promise.all(images), caption)}`;
}
