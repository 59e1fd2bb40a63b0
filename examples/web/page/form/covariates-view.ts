// The covariates: every raster is one, and any column may be.
import { byId, element, keepingFocus, offer } from "../dom.js";
import { state, update, watch } from "../state.js";
import { covariateColumns, rasterColumns } from "./settings.js";

function rasterRow(fileName: string, columns: string[], chosen: string): HTMLElement {
  const select = Object.assign(element("select"), { name: fileName });
  offer(select, columns, "The raster itself");
  select.value = chosen;
  select.oninput = () => {
    const others = [...state.settings.rasterColumns].filter(([, column]) => !column || column !== select.value);
    update({ settings: { ...state.settings, rasterColumns: new Map(others).set(fileName, select.value) } });
  };
  return element("label", fileName, element("small", "Its values at the gauges come from"), select);
}

function columnRow(name: string): HTMLElement {
  const checked = state.settings.covariates.includes(name);
  const box = Object.assign(element("input"), { type: "checkbox", name, checked });
  box.oninput = () => {
    const others = state.settings.covariates.filter((other) => other !== name);
    update({ settings: { ...state.settings, covariates: box.checked ? [...others, name] : others } });
  };
  const caution = checked ? [element("small", "Without a raster, the map holds it at its mean")] : [];
  return Object.assign(element("label", box, element("span", name, ...caution)), { className: "check" });
}

function showCovariates(): void {
  const { inputs, survey, settings } = state;
  if (!survey) return;
  const columns = covariateColumns(survey, settings.value).map(({ name }) => name);
  const paired = rasterColumns(inputs.rasters, survey, settings);
  const rows = [
    ...inputs.rasters.map(({ file }, k) => rasterRow(file.name, columns, paired[k])),
    ...columns.filter((name) => !paired.includes(name)).map(columnRow),
  ];
  const hint = element("small", "To use one, add its raster under “Files”.");
  keepingFocus(byId("covariates"), rows.length > 0 ? rows : [hint]);
}

export function startCovariatesView(): void {
  watch(["inputs", "survey", "settings"], showCovariates);
}
