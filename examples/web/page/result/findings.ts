// What the fit found: its figures, the gauges to check and the warnings.
import { adviceOn, doubtsAbout, type Finding, HEADS, warningsOf } from "../../../../src/report/advice.js";
import { shownLength } from "../../../../src/report/lengths.js";
import { byId, element, formatted, showMessages } from "../dom.js";
import { type Result, state, update, watch } from "../state.js";
import { inPageWords } from "../words.js";
import { coverageText } from "./coverage.js";
import { geometryOf } from "./geometry.js";
import { amount, shownDescribes } from "./layers.js";
import { reaching } from "./viewport.js";

const MOST_FLAGGED_LISTED = 100;
/** About bands that the page does not show. */
const UNSHOWN = ["no-moments", "zero-threshold"];

const hasField = ({ model }: Result): boolean => model.mesh.vertices > 0;

function factsOf(result: Result): HTMLElement[] {
  const { parameters, scores, directionFound, warnings } = result.model;
  const fact = (finding: Finding, name: string, value: string, detail: string): HTMLElement => {
    const doubts = doubtsAbout(finding, warnings);
    const note =
      doubts.length > 0
        ? element("small", element("b", "In doubt"), `: ${doubts.join("; ")}`)
        : element("small", detail);
    return element("div", element("dt", name), element("dd", value, note));
  };
  const { range, ratio, azimuthDegrees } = parameters;
  const { unit, factor } = shownLength(result.model);
  const [estimate, lower, upper] = [range.estimate, range.lower, range.upper].map((length) =>
    formatted(factor * length),
  );
  const axis = `along ${Math.round(azimuthDegrees?.estimate ?? 0) % 180}° from north`;
  return [
    fact("reach", "Range of a gauge's influence", `${estimate} ${unit}`, `95% interval: ${lower} to ${upper} ${unit}`),
    directionFound
      ? fact("direction", "Stretch", `${formatted(ratio.estimate, 2)} times`, axis)
      : fact("direction", "Stretch", "None found", "no clear direction"),
    fact("accuracy", "Average miss of a reading", amount(result, scores.mae), "with each gauge left out"),
  ];
}

function flaggedItem(result: Result, row: number): HTMLElement {
  const { ids, values, leaveOneOut } = result.model.stations;
  const button = element("button", ids[row]);
  button.onclick = () => {
    const pinned = { ...geometryOf(result).gaugeAt(row), gauge: row };
    update({ pinned, hovered: null, viewport: reaching(state.viewport, pinned) });
    byId("map-canvas").scrollIntoView({ block: "nearest" });
  };
  const suggested = amount(result, leaveOneOut.median[row]);
  return element("li", button, `reads ${amount(result, values[row], 6)}; its neighbours suggest ${suggested}`);
}

function listFlagged(result: Result): void {
  const { flags, leaveOneOut } = result.model.stations;
  const { z } = leaveOneOut;
  const rows = [...flags.keys()].filter((row) => flags[row] !== 0).sort((a, b) => Math.abs(z[b]) - Math.abs(z[a]));
  const items = rows.slice(0, MOST_FLAGGED_LISTED).map((row) => flaggedItem(result, row));
  const part = rows.length > items.length ? ` These are the worst ${items.length} of ${formatted(rows.length)}.` : "";
  byId("flagged-note").textContent = `Press a name to find it on the map.${part}`;
  byId("flagged-list").replaceChildren(...items);
  for (const id of ["flagged", "flag-key"]) byId(id).hidden = rows.length === 0;
}

/** What the report would print on the picture stands above the map, and the particulars below it, the gravest first. */
function listWarnings({ model, maps }: Result): void {
  const warnings = warningsOf(model, maps[shownDescribes()]).filter(({ code }) => !UNSHOWN.includes(code));
  showMessages("cautions", [...new Set(warnings.flatMap(({ code }) => adviceOn(code).onMap ?? []))]);
  const items = Object.entries(HEADS).flatMap(([weight, head]) =>
    warnings
      .filter(({ code }) => adviceOn(code).weight === weight)
      .map(({ code, message }) => element("li", element("b", head), " ", inPageWords(message, code))),
  );
  byId("warning-list").replaceChildren(...items);
  byId("warnings").hidden = items.length === 0;
}

function showFindings(): void {
  const { result } = state;
  if (!result) return;
  byId("facts").replaceChildren(...(hasField(result) ? factsOf(result) : []));
  byId("coverage").textContent = hasField(result) ? coverageText(result, shownDescribes()) : "";
  listFlagged(result);
  listWarnings(result);
}

export function startFindings(): void {
  watch(["result", "layer", "describes", "settings"], showFindings);
}
