// The result's card: its title, whether it is current, the choice of map and the downloads.
import { countOf } from "../../../../src/base/text.js";
import { choiceSentences } from "../../../../src/fit/variation-text.js";
import { quantityOf } from "../../../../src/report/quantity.js";
import { byId, element, showMessages } from "../dom.js";
import { isSameRequest, requestFor } from "../form/settings.js";
import { STACKED, stemOf } from "../names.js";
import { type LayerName, type Result, state, update, watch } from "../state.js";
import type { Describes } from "../worker/mapping.js";
import { startFindings } from "./findings.js";
import { startGestures } from "./gestures.js";
import { groupOf, shownDescribes, unitOf } from "./layers.js";
import { startMapView } from "./map-view.js";
import { startReadout } from "./readout.js";
import { catchUpThreshold, isThresholdBehind, resultRunner, showingFailure, startThreshold } from "./threshold.js";

const EXPLANATIONS: Record<Describes, string> = {
  place: "What many gauges at a place would read on average.",
  reading: "What one gauge would read, with its error and very local effects.",
};

/** The quantity, with its date if there was a choice. */
function subjectOf({ model, request }: Result): string {
  const { name, isRain } = quantityOf(model);
  const stacked = isRain ? "Rainfall" : stemOf(request.gauges.file.name);
  return [name === STACKED ? stacked : name, request.date].filter(Boolean).join(", ");
}

/** Why the map is not that of the form as it stands, or "" if it is. */
function whyOutdated({ request }: Result): string {
  const { run, inputs, survey, settings } = state;
  if (run.phase === "working") return "A new one is being made.";
  if (run.phase === "cancelled") return "The last fit was cancelled.";
  if (run.phase === "failed") return "The last fit failed.";
  const isCurrent = isSameRequest(request, requestFor(inputs, survey, settings));
  return isCurrent ? "" : "The files or settings have changed since: press “Make the map”.";
}

function showHeading(): void {
  const { result } = state;
  byId("empty").hidden = result !== null;
  byId("result").hidden = result === null;
  if (!result) return;
  const { gauges, sheet } = result.request;
  const origin = `${countOf(result.model.observations, "reading")} in ${gauges.file.name}${sheet ? `, sheet ${sheet}` : ""}`;
  byId("result-title").textContent = `${subjectOf(result)}, from ${origin}`;
  const chosen = choiceSentences(result.model);
  Object.assign(byId("chosen"), { textContent: chosen.join(" "), hidden: chosen.length === 0 });
  const reason = whyOutdated(result);
  showMessages("outdated", reason ? [`This is the earlier map. ${reason}`] : []);
  byId("result").classList.toggle("stale", reason !== "" || (state.layer === "exceed" && isThresholdBehind()));
}

function showChoices(): void {
  for (const radio of byId("toolbar").querySelectorAll<HTMLInputElement>("[type=radio]")) {
    radio.checked = radio.value === state.layer || radio.value === shownDescribes();
  }
  byId("describes-note").textContent = EXPLANATIONS[shownDescribes()];
}

/** A threshold that was typed but not yet mapped is mapped first. */
async function download(name: string): Promise<void> {
  await catchUpThreshold();
  const { result, describes } = state;
  if (!result) return;
  const labels = { title: subjectOf(result), unit: unitOf(result) ?? undefined };
  const file = await resultRunner.run("output", { name, mapped: result, labels, describes });
  const href = URL.createObjectURL(file);
  Object.assign(element("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function startResultView(): void {
  const chosen = ({ target }: Event): string => (target as HTMLInputElement).value;
  byId("layers").onchange = (event) => update({ layer: chosen(event) as LayerName });
  byId("describes").onchange = (event) =>
    update({ describes: { ...state.describes, [groupOf(state.layer)]: chosen(event) } });
  for (const button of byId("downloads").querySelectorAll("button")) {
    button.onclick = async () => {
      if (button.ariaBusy === "true") return;
      button.ariaBusy = "true";
      await showingFailure(() => download(button.value));
      button.ariaBusy = "false";
    };
  }
  watch(["result", "run", "inputs", "survey", "settings", "threshold", "layer"], showHeading);
  watch(["layer", "describes"], showChoices);
  startThreshold();
  startMapView();
  startGestures();
  startReadout();
  startFindings();
}
