import { splitHeader } from "../../../../src/report/quantity.js";
import { byId, input, offer } from "../dom.js";
import { state, update, watch } from "../state.js";
import { startCovariatesView } from "./covariates-view.js";
import { rereadTable } from "./files.js";
import { BLANK_CONTROLS, hasDates, withValue } from "./settings.js";

type ControlId = keyof typeof BLANK_CONTROLS;

const CONTROL_IDS = Object.keys(BLANK_CONTROLS) as ControlId[];

function offerChoices(): void {
  if (!state.survey) return;
  const { columns, dates, sheets } = state.survey;
  const names = columns.map(({ name }) => name);
  const numeric = columns.filter(({ isNumeric }) => isNumeric).map(({ name }) => name);
  offer(byId("sheet"), sheets?.names ?? []);
  offer(byId("date"), dates);
  offer(byId("value"), numeric);
  for (const id of ["x", "y", "id"]) offer(byId(id), names, "Automatic");
}

function showSettings(): void {
  const { inputs, survey, settings } = state;
  byId("settings").hidden = !inputs.gauges;
  if (!survey) return;
  byId("sheet-field").hidden = (survey.sheets?.names.length ?? 0) < 2;
  byId("date-field").hidden = !hasDates(survey, settings);
  input("unit").placeholder = splitHeader(settings.value).unit ?? "";
  for (const id of CONTROL_IDS) {
    const value = settings[id];
    if (typeof value === "boolean") input(id).checked = value;
    else if (input(id).value !== value) input(id).value = value;
  }
}

function takeControl(id: ControlId): void {
  const { survey, settings } = state;
  const { type, checked, value } = input(id);
  if (id === "sheet" || id === "dateOrder") void rereadTable({ [id]: value });
  else if (id === "value" && survey) update({ settings: withValue(settings, survey, value) });
  else update({ settings: { ...settings, [id]: type === "checkbox" ? checked : value } });
}

export function startSettingsView(): void {
  for (const id of CONTROL_IDS) input(id).oninput = () => takeControl(id);
  watch(["survey"], offerChoices);
  // A sheet that is refused puts its control back.
  watch(["inputs", "survey", "settings", "refusals"], showSettings);
  startCovariatesView();
}
