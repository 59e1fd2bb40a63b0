// What each map shows, and the words for it.
import type { GridPrediction } from "anisofield";
import { traitsOf } from "../../../../src/fit/declared.js";
import { quantityOf, withUnit } from "../../../../src/report/quantity.js";
import { formatted } from "../dom.js";
import { type Colouring, chanceColouring, evenColouring, rainColouring } from "../draw/colouring.js";
import { type LayerName, type Result, state } from "../state.js";
import type { Describes } from "../worker/mapping.js";

export interface Layer {
  /** Such as "Mean", without what it describes. */
  name: string;
  title: string;
  valueAt(cell: number): number;
}

const SUBJECTS: Record<Describes, string> = { place: "the place's average", reading: "a gauge's reading" };

/** The user's unit counts only while the form still names the result's column. */
export function unitOf({ model, request }: Result): string | null {
  const { unit, value } = state.settings;
  return (value === request.options.value && unit.trim()) || quantityOf(model).unit;
}

export function amount(result: Result, value: number, digits?: number): string {
  return withUnit(formatted(value, digits), unitOf(result));
}

/** Rounding must not turn a chance into a certainty. */
export function chance(share: number): string {
  return share < 0.01 ? "under 1%" : share > 0.99 ? "over 99%" : `${Math.round(100 * share)}%`;
}

/** The threshold's map has a choice of its own. */
export const groupOf = (layer: LayerName): "chance" | "estimate" => (layer === "exceed" ? "chance" : "estimate");
export const shownDescribes = (): Describes => state.describes[groupOf(state.layer)];

function exceedances({ bands }: GridPrediction): ArrayLike<number> {
  return bands.find(({ name }) => name.startsWith("p_exceed_"))?.values ?? [];
}

/** Heavy tails may have no mean or variance, so they are shown by the median and the interval. */
export function layersOf(result: Result, describes: Describes): Record<LayerName, Layer> {
  const map = result.maps[describes];
  const [subject, unit] = [SUBJECTS[describes], unitOf(result)];
  const heading = `${subject[0].toUpperCase()}${subject.slice(1)}`;
  const layer = (name: string, valueAt: Layer["valueAt"]): Layer => {
    return { name, valueAt, title: `${heading}: ${name.toLowerCase()}${unit ? ` (${unit})` : ""}` };
  };
  const [threshold, chances] = [amount(result, result.threshold, 8), exceedances(map)];
  const isHeavy = traitsOf(result.model).isHeavyTailed;
  return {
    centre: isHeavy ? layer("Median", (cell) => map.median[cell]) : layer("Mean", (cell) => map.mean[cell]),
    spread: isHeavy
      ? layer("Width of the 95% interval", (cell) => map.upper[cell] - map.lower[cell])
      : layer("Standard deviation", (cell) => map.sd[cell]),
    exceed: {
      name: `Chance above ${threshold}`,
      title: `Chance that ${subject} is above ${threshold}`,
      valueAt: (cell) => chances[cell],
    },
  };
}

/** The estimate's scale allows for the readings too, since the gauges are coloured on it. */
export function colouringOf({ model }: Result, layer: LayerName, values: Float64Array): Colouring {
  if (layer === "exceed") return chanceColouring();
  if (layer === "spread") return evenColouring("uncertainty", values);
  const readings = [...model.stations.values].filter((_, row) => !model.stations.flags[row]);
  return quantityOf(model).isRain
    ? rainColouring(values, model.model.dryBelow, readings)
    : evenColouring("warm", [...values, ...readings]);
}
