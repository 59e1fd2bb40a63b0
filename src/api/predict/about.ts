// What a map is of, for the files that can say so.
import release from "../../../package.json" with { type: "json" };
import { DEFAULT_SEED } from "../../base/control.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { RasterAbout } from "../../geo/grid.js";
import { quantityOf } from "../../report/quantity.js";
import { durationOf, stampOf } from "../../table/periods.js";
import type { GridOptions, GridPrediction } from "./options.js";

const SUBJECTS = { place: "", reading: "one gauge's reading of ", link: "the linear predictor of " };

/** It names no path and no time, so that one seed gives one file. */
function historyOf({ model, value, method }: Fit, { seed = DEFAULT_SEED }: GridOptions): string {
  const law = model.family ? `family ${model.family}` : `transform ${model.transform}, ${model.noise} noise`;
  const parts = [law, `${model.field} field`, model.background && `background ${model.background}`, `method ${method}`];
  return `anisofield ${release.version}: fitted ${value.column} (${parts.filter(Boolean).join(", ")}) and predicted with seed ${seed}`;
}

export function aboutMap(fit: Fit, { describes, replicate = "" }: GridPrediction, options: GridOptions): RasterAbout {
  const { name, unit, isRain } = quantityOf(fit, options.unit);
  // A total over a month is named by that month, whatever the readings' own periods.
  const timing = options.sum === undefined ? stateOf(fit).timing : undefined;
  const stamp = timing ? stampOf(timing, replicate) : replicate;
  const isValue = describes !== "link";
  return {
    quantity: SUBJECTS[describes as keyof typeof SUBJECTS] + name,
    unit: isValue ? unit : null,
    isRain: isValue && isRain && !/snow/i.test(name),
    standardName: isValue ? options.standardName : undefined,
    history: historyOf(fit, options),
    stamp,
    seconds: options.period === undefined ? (timing?.seconds ?? null) : durationOf(options.period) / 1000,
    marks: options.timeMarks ?? timing?.marks,
  };
}
