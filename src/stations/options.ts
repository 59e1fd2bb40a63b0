import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import type { Frame } from "../geo/frame.js";
import type { Raster } from "../geo/grid.js";
import type { DateOrder } from "../table/dates.js";
import { nameKey } from "../table/names.js";
import type { CellOptions } from "../table/numbers.js";
import type { TableData } from "../table/table.js";

/** How the user's tables become one row per reading. */
export interface ArrangeOptions {
  value: string;
  id?: string;
  /** A table with one row per station, joined on the id. */
  stations?: TableData;
  /** The id column of `stations`, where neither its name nor its values show it. */
  stationsId?: string;
  /** Conditions that a row must meet, such as "quality=good|fair" or "date>=2024-06-01". */
  where?: string[];
  /** Stations to leave out, by id or as "line 12", and single readings, as "ID@DATE". */
  exclude?: string[];
  replicate?: string;
  /** The column that a batch is split by. */
  each?: string;
  /** Stacks date columns into the columns `date` and `value`. */
  wide?: boolean;
  /** Settles dates such as 01/02/2024. */
  dateOrder?: DateOrder;
}

export interface StationOptions extends CellOptions, Omit<ArrangeOptions, "each"> {
  x?: string;
  y?: string;
  crs?: string;
  /** Takes x/y rather than lon/lat where a table has both, as a mesh of the user's own asks. */
  preferPlanar?: boolean;
  covariates?: string[];
  categories?: string[];
  /** A column or raster in the readings' own unit, such as radar, a satellite's estimate or a normal. It may have gaps. */
  background?: string;
  /** Covariates whose effect is a penalised spline. */
  smooths?: string[];
  /** Covariates whose slope changes over space. */
  varyingSlopes?: string[];
  /** Covariates that the parameters of `vary`, or else all that can, may change with. They enter the mean too. */
  varyWith?: string[];
  /** Columns whose labels each get a random intercept. */
  effects?: string[];
  rasters?: Record<string, Raster>;
  /** The column of each reading's known standard deviation. */
  error?: string;
  /** The values of a binomial family may be words, such as TRUE and FALSE. */
  family?: string;
  /** For a binomial family: the column of trials, of which the value counts the successes. */
  trials?: string;
  /** For a family with a log link: the column that multiplies the mean, such as the time or area sampled. */
  exposure?: string;
  /** Further codes for a trace of rain, which is read as 0. */
  trace?: (string | number)[];
  /** Set for a fit in time, which remembers the gaps of its record. */
  time?: string;
  /** Adds a plane in the coordinates to the covariates. */
  trend?: boolean;
  /** Readings under this are dry. */
  dryBelow?: number;
  /** Accepts equal values if they are all dry. */
  allowConstant?: boolean;
  /** Pools many readings at one place, which are otherwise taken for unsorted dates. */
  allowRepeats?: boolean;
  /** Keeps stations so far from the rest that their coordinates look wrong. */
  keepFar?: boolean;
  /** Given by a batch, so that all its days share one projection. */
  frame?: Frame;
  /** Degrees that are too wide for a plane may take the sphere unasked. */
  mayBeSphere?: boolean;
}

/** The columns of the design. A background joins them later, even if its slope is to vary. */
export function covariateNames(options: Omit<StationOptions, "rasters">): string[] {
  const { covariates, categories, smooths, varyingSlopes, varyWith, background } = options;
  const names = [covariates, categories, smooths, varyingSlopes, varyWith].flatMap((own) => own ?? []).map(String);
  return names.filter((name) => background === undefined || nameKey(name) !== nameKey(background));
}

/** Checks what a caller without types is likely to get wrong. */
export function checkOptions(options: Partial<StationOptions>): void {
  const refuse = (name: string, expected: string): never => {
    throw new AnisofieldError("invalid-option", `The option ${name} must be ${expected}.`, {
      option: name.replaceAll("`", ""),
    });
  };
  for (const name of ["covariates", "categories", "exclude", "missing", "trace", "where"] as const) {
    if (options[name] !== undefined && !Array.isArray(options[name])) refuse(name, "a list");
  }
  if (![undefined, ".", ","].includes(options.decimal)) refuse(option("decimal"), '"." or ","');
  if (![undefined, "dmy", "mdy"].includes(options.dateOrder)) refuse(option("dateOrder"), "dmy or mdy");
  if (![undefined, "decimal", "dm", "dms"].includes(options.angles)) refuse(option("angles"), "decimal, dm or dms");
}
