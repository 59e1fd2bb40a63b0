import { asFlag } from "../../../src/base/flag-spelling.js";
import { respell } from "../../../src/base/mentions.js";
import { byId, input } from "./dom.js";
import type { Column, FitRequest } from "./jobs.js";

const COORDINATE = /^(lon|lng|lat|x|y|east|north)(g|gitude|itude|ing)?($|[^a-z])/i;
const RAIN = /rain|prec|prcp|ppt|^rr|mm\b/i;

function offer(id: string, columns: readonly Column[], blank: string | null, chosen = ""): void {
  const options = columns.map(({ name }) => new Option(name, name, false, name === chosen));
  byId(id).replaceChildren(...(blank === null ? [] : [new Option(blank, "")]), ...options);
}

function showRasterField(): void {
  byId("raster-field").hidden = input("covariate").value === "";
}

/** Fills the form for a new file, with a guess at each column. */
export function offerColumns(columns: readonly Column[]): void {
  byId<HTMLFormElement>("settings").reset();
  const numeric = columns.filter(({ isNumeric }) => isNumeric);
  const readings = numeric.filter(({ name }) => !COORDINATE.test(name));
  const value = readings.find(({ name }) => RAIN.test(name)) ?? readings.at(-1) ?? numeric[0];
  offer("value", numeric, null, value.name);
  for (const id of ["x", "y"]) offer(id, columns, "Automatic");
  offer("id", columns, "Automatic", columns.find(({ name, isUnique }) => isUnique && /name/i.test(name))?.name);
  offer("covariate", numeric, "None");
  const guessRain = (): void => {
    const chosen = columns.find(({ name }) => name === input("value").value);
    input("rain").checked = RAIN.test(chosen?.name ?? "") && !chosen?.hasNegatives;
  };
  guessRain();
  showRasterField();
  input("value").onchange = guessRain;
  input("covariate").onchange = () => {
    input("raster").value = "";
    showRasterField();
  };
}

export function presetExample(covariate: string, files: Record<"raster" | "boundary", File>): void {
  input("covariate").value = covariate;
  showRasterField();
  for (const [id, file] of Object.entries(files)) {
    const chosen = new DataTransfer();
    chosen.items.add(file);
    input(id).files = chosen.files;
  }
}

export function requestFor(gauges: File): FitRequest {
  const chosen = (id: string): string | undefined => input(id).value || undefined;
  const list = (id: string, separator: RegExp): string[] | undefined =>
    chosen(id)?.trim().split(separator).filter(Boolean);
  const covariate = chosen("covariate");
  return {
    gauges,
    raster: input("raster").files?.[0],
    boundary: input("boundary").files?.[0],
    options: {
      value: input("value").value,
      x: chosen("x"),
      y: chosen("y"),
      id: chosen("id"),
      covariates: covariate === undefined ? [] : [covariate],
      crs: chosen("crs")?.trim() || undefined,
      missing: list("missing", /\s+/),
      exclude: list("exclude", /\s*\n\s*/),
      decimal: chosen("decimal") as "." | "," | undefined,
      rain: input("rain").checked,
      noise: input("robust").checked ? "stable" : "gaussian",
      method: input("quick").checked ? "mode" : "auto",
    },
  };
}

const LABELS: Record<string, string> = {
  "--value": "Column to map",
  "--x": "Longitude or x",
  "--y": "Latitude or y",
  "--id": "Gauge name",
  "--covariate": "Covariate",
  "--raster": "Raster of the covariate",
  "--rain": "These are rain amounts",
  "--noise stable": "Expect faulty gauges",
  "--method mode": "Quick fit",
  "--boundary": "Boundary",
  "--crs": "Coordinate system",
  "--missing": "Codes for missing values",
  "--exclude": "Gauges to leave out",
  "--decimal": "Decimal mark",
};

/** A message with its options spelt as the labels of the page's controls. */
export function inPageWords(message: string): string {
  return respell(message, (mention) => {
    const label = LABELS[asFlag(mention)] ?? LABELS[asFlag({ name: mention.name })];
    return label ? `“${label}”` : `${asFlag(mention)} of the anisofield command`;
  });
}
