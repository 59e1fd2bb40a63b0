import type { Warning } from "../../base/errors.js";
import { perText, traitsOf } from "../../fit/declared.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { Band, Raster } from "../../geo/grid.js";
import { quoted } from "../../table/table.js";
import { hasWarning } from "../advice.js";
import { rainClasses } from "../draw/rain-classes.js";
import { headed, type Quantity, withUnit } from "../quantity.js";
import type { MapPanel } from "./picture.js";

/** A prediction on a grid. */
export interface MapContent extends Raster {
  describes: string;
  replicate?: string;
  warnings: Warning[];
}

const EXCEED = "p_exceed_";
const MOST_EXCEEDANCE_PANELS = 12;

/** The covariates that the map holds at their mean for want of a raster. */
export function heldCovariates(fit: Fit, { warnings }: MapContent): string[] {
  const held = warnings.find(({ code }) => code === "covariate-held");
  return stateOf(fit)
    .design.terms.map(({ column }) => column)
    .filter((column) => held?.message.includes(quoted(column)));
}

export function bandOf({ bands }: Raster, name: string): Band["values"] {
  return bands.find((band) => band.name === name)?.values ?? new Float64Array(0);
}

/** The bands that stand for the value and its uncertainty. Heavy tails may have no mean or sd. */
export function centreAndSpread(fit: Fit, map: Raster): [Band, Band] {
  const named = (name: string): Band => ({ name, values: bandOf(map, name) });
  if (!traitsOf(fit).isHeavyTailed) return [named("mean"), named("sd")];
  const lower = bandOf(map, "lower");
  return [named("median"), { name: "width", values: bandOf(map, "upper").map((upper, i) => upper - lower[i]) }];
}

export const SPREAD_NAMES: Record<string, string> = { sd: "standard deviation", width: "width of the 95% interval" };
const SPREAD_LEGENDS: Record<string, string> = { sd: "Standard deviation", width: "Width" };

/** Every panel's title says whether it is of the place's average or of a reading. */
export function panelsOf(
  fit: Fit,
  map: MapContent,
  { name, unit, isRain }: Quantity,
  readings: readonly number[] | null,
): { panels: MapPanel[]; bands: Band[] } {
  const subject = map.describes === "reading" ? "One reading" : `Place's average${perText(fit)}`;
  const legend = headed(name, unit);
  const [centre, spread] = centreAndSpread(fit, map);
  const { dryBelow } = fit.model;
  // Gauges would not match a map that leaves their covariates out, or that is per trial or unit of exposure.
  const showsReadings = readings !== null && !hasWarning(map, "covariate-held") && !perText(fit);
  const value: MapPanel = {
    band: centre.name,
    title: `${subject}: ${centre.name}`,
    scale: isRain ? rainClasses(centre.values, dryBelow, showsReadings ? readings : []) : "warm",
    legend,
    showsReadings,
  };
  const bands = [centre, spread, ...map.bands];
  if (hasWarning(map, "all-dry")) return { panels: [value], bands };
  const chance = (band: string, title: string): MapPanel => ({
    band,
    title,
    scale: "probability",
    legend: "Probability",
  });
  // A total over time has no chance of rain.
  const hasDryGauges = dryBelow !== null && fit.value.minimum < dryBelow && bandOf(map, "p_wet").length > 0;
  const exceedances = map.bands.filter((band) => band.name.startsWith(EXCEED)).slice(0, MOST_EXCEEDANCE_PANELS);
  const panels: MapPanel[] = [
    value,
    {
      band: spread.name,
      title: `${subject}: ${SPREAD_NAMES[spread.name]}`,
      scale: "uncertainty",
      legend: headed(SPREAD_LEGENDS[spread.name], unit),
    },
    ...(hasDryGauges ? [chance("p_wet", "One reading: chance of rain")] : []),
    ...exceedances.map((band) =>
      chance(band.name, `${subject}: chance above ${withUnit(band.name.slice(EXCEED.length), unit)}`),
    ),
  ];
  return { panels, bands };
}
