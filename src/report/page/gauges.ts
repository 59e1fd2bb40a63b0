import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { suspectRows } from "../../checks/suspects.js";
import { stateOf } from "../../fit/fit.js";
import { headed } from "../quantity.js";
import type { ReportContent } from "./content.js";
import { html, type Markup, table, withOptions } from "./html.js";
import { percent, shortName, shown } from "./text.js";

const MOST_ROWS = 100;

export function gaugeSection({ fit, quantity, spelling }: ReportContent): Markup {
  const { ids, points, values, flags, leaveOneOut, outlierProbability } = fit.stations;
  const { median, lower, upper } = leaveOneOut;
  const { columns, replicates, posterior } = stateOf(fit);
  const flagged = suspectRows(fit.stations);
  if (flagged.length === 0) return html`<p>No reading is further from its neighbours than chance allows.</p>`;
  const heads = [
    "Gauge",
    ...(replicates ? [replicates.column] : []),
    ...["Reading", "Expected reading", "95% interval"].map((head) => headed(head, quantity.unit)),
    "Looks",
    ...(outlierProbability ? ["Chance of a gross error"] : []),
    columns.x,
    columns.y,
  ];
  const rows = flagged
    .slice(0, MOST_ROWS)
    .map((row) => [
      shortName(ids[row]),
      ...(replicates ? [shortName(replicates.names[posterior?.data.replicate?.[row] ?? 0])] : []),
      shown(values[row], 6),
      shown(median[row]),
      `${shown(lower[row])} to ${shown(upper[row])}`,
      flags[row] > 0 ? "too high" : "too low",
      ...(outlierProbability ? [percent(outlierProbability[row])] : []),
      shown(points[2 * row], 8),
      shown(points[2 * row + 1], 8),
    ]);
  const effect = outlierProbability
    ? "The heavy-tailed noise already gives such readings little weight in the map."
    : `Flagged readings still pull the map at full weight: leave out a faulty one with ${option("exclude")}${fit.model.family ? "" : `, or fit with ${option("noise", "stable")}`}.`;
  const more =
    flagged.length > MOST_ROWS && ` These are the worst ${MOST_ROWS}; the column flag of stations.csv marks them all.`;
  return html`<p>The neighbours contradict ${countOf(flagged.length, "reading")}${flagged.length > 1 && ", listed worst first"}. A flag may be a faulty gauge, a slip of
the pen or a real local extreme. ${withOptions(effect, spelling)}${more}</p>
${table("Flagged gauges", heads.map(shortName), rows)}`;
}
