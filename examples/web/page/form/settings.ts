// The form's settings as data: first guesses, and the request that they make.
import type { FitOptions } from "anisofield";
import { findName } from "../../../../src/table/names.js";
import { STACKED, stemOf } from "../names.js";
import type { FitRequest } from "../worker/mapping.js";
import type { TableRequest } from "../worker/readings.js";
import type { Inputs, Source } from "../worker/sources.js";
import type { Column, Survey } from "../worker/survey.js";

/** By the id of their control. An empty text leaves the choice to the library. */
export const BLANK_CONTROLS = {
  sheet: "",
  date: "",
  value: "",
  unit: "",
  x: "",
  y: "",
  id: "",
  crs: "",
  angles: "",
  missing: "",
  trace: "",
  where: "",
  exclude: "",
  decimal: "",
  dateOrder: "",
  rain: false,
  robust: false,
  quick: false,
  trend: false,
  broad: false,
  isotropic: false,
  keepFar: false,
  allowRepeats: false,
};

export type Settings = typeof BLANK_CONTROLS & {
  /** The columns that are ticked as covariates. */
  covariates: string[];
  /** By a raster's file name, the column that holds its values at the gauges; "" to read them from the raster. */
  rasterColumns: ReadonlyMap<string, string>;
};

export const BLANK_SETTINGS: Settings = { ...BLANK_CONTROLS, covariates: [], rasterColumns: new Map() };

const TERRAIN = /(?:^|[^a-z])(?:de?[ts]?m|alt|altitude|elev|elevation|height|terrain|topo|etopo|srtm)(?![a-z])/i;

export function covariateColumns({ columns }: Survey, value: string): Column[] {
  return columns.filter(({ name, isNumeric, isLabel }) => isNumeric && !isLabel && name !== value);
}

/** The settings that follow from the column to map. */
export function withValue(settings: Settings, { columns }: Survey, value: string): Settings {
  const rain = columns.find(({ name }) => name === value)?.looksLikeRain ?? false;
  return { ...settings, value, rain, unit: "" };
}

function guessed(survey: Survey, { robust, quick, dateOrder }: Settings): Settings {
  const readings = covariateColumns(survey, "");
  const value =
    readings.find(({ name }) => survey.isStacked && name === STACKED) ??
    readings.find(({ looksLikeRain }) => looksLikeRain) ??
    readings.findLast(({ name }) => !TERRAIN.test(name)) ??
    survey.columns.findLast(({ isNumeric }) => isNumeric);
  const id = survey.columns.find(({ name, isUnique }) => isUnique && /name/i.test(name))?.name ?? "";
  return withValue({ ...BLANK_SETTINGS, robust, quick, dateOrder, id }, survey, value?.name ?? "");
}

/** The settings for a table that has just been read. One with the columns of the last keeps that one's settings. */
export function settingsFor(survey: Survey, last: Survey | null, settings: Settings): Settings {
  const namesOf = (table: Survey | null): string => JSON.stringify(table?.columns.map(({ name }) => name));
  const kept = namesOf(survey) === namesOf(last) ? settings : guessed(survey, settings);
  const date = survey.dates.includes(kept.date) ? kept.date : (survey.dates[0] ?? "");
  return { ...kept, date, sheet: survey.sheets?.read ?? "" };
}

/** The column that goes with each raster: the user's choice, else one of the raster's name or, for terrain, of heights. */
export function rasterColumns(rasters: Source[], survey: Survey, settings: Settings): string[] {
  const free = new Set(covariateColumns(survey, settings.value).map(({ name }) => name));
  const claim = (column = ""): string => (free.delete(column) ? column : "");
  const chosen = rasters.map(({ file }) => settings.rasterColumns.get(file.name)).map((name) => name && claim(name));
  return rasters.map(({ file }, k) => {
    const stem = stemOf(file.name);
    const namesake = [...free].find((name) => findName([name], stem) === 0);
    return chosen[k] ?? claim(namesake ?? [...free].find((name) => TERRAIN.test(name) && TERRAIN.test(stem)));
  });
}

export function hasDates({ dates, isStacked }: Survey, { value }: Settings): boolean {
  return dates.length > 0 && (!isStacked || value === STACKED);
}

export function tableRequest(gauges: Source, stations: Source | undefined, settings: Settings): TableRequest {
  const dateOrder = (settings.dateOrder || undefined) as TableRequest["dateOrder"];
  return { gauges, stations, sheet: settings.sheet || undefined, dateOrder };
}

/** A raster without a column takes its file's name, kept apart from the columns' names and the other rasters'. */
function namedRasters(inputs: Inputs, survey: Survey, settings: Settings): Record<string, Source> {
  const taken = survey.columns.map(({ name }) => name);
  const named = rasterColumns(inputs.rasters, survey, settings).map((column, k) => {
    const { name } = inputs.rasters[k].file;
    const own = taken.some((other) => findName([other], stemOf(name)) === 0) ? name : stemOf(name);
    taken.push(own);
    return [column || own, inputs.rasters[k]];
  });
  return Object.fromEntries(named);
}

export function requestFor(inputs: Inputs, survey: Survey | null, settings: Settings): FitRequest | null {
  if (!inputs.gauges || !survey) return null;
  const { value, rain, trend, isotropic, keepFar, allowRepeats } = settings;
  const list = (text: string, separator: RegExp): string[] => text.trim().split(separator).filter(Boolean);
  const rasters = namedRasters(inputs, survey, settings);
  return {
    ...tableRequest(inputs.gauges, inputs.stations, settings),
    date: hasDates(survey, settings) ? settings.date : undefined,
    rasters,
    boundary: inputs.boundary,
    options: {
      ...{ value, rain, trend, isotropic, keepFar, allowRepeats },
      x: settings.x || undefined,
      y: settings.y || undefined,
      id: settings.id || undefined,
      covariates: [...new Set([...Object.keys(rasters), ...settings.covariates])].filter((name) => name !== value),
      crs: settings.crs.trim() || undefined,
      missing: list(settings.missing, /\s+/),
      trace: list(settings.trace, /\s+/),
      where: list(settings.where, /\s*\n\s*/),
      exclude: list(settings.exclude, /\s*\n\s*/),
      angles: (settings.angles || undefined) as FitOptions["angles"],
      decimal: (settings.decimal || undefined) as FitOptions["decimal"],
      noise: settings.robust ? "stable" : "gaussian",
      method: settings.quick ? "mode" : "auto",
      model: settings.quick ? "plain" : "auto",
      scales: settings.broad ? 2 : undefined,
    },
  };
}

export function isSameRequest(a: FitRequest | null, b: FitRequest | null): boolean {
  const text = (request: FitRequest | null): string =>
    JSON.stringify(request, (_, part) => (part instanceof File ? [part.name, part.size, part.lastModified] : part));
  return text(a) === text(b);
}
