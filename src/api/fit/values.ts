import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, formatNumber, listSome } from "../../base/text.js";
import {
  exponentOf,
  type Transform,
  type TransformKind,
  transformValue,
  type ValueScale,
} from "../../model/likelihood/value-scale.js";
import { dot, mean, standardDeviation } from "../../numeric/statistics.js";
import { isConstant } from "../../stations/design-checks.js";
import type { Stations } from "../../stations/stations.js";
import { listNames, quoted } from "../../table/table.js";
import type { FitSettings } from "./settings.js";

// From the readings to the working scale: dry gauges, transforms and known errors.

export interface WorkingValues {
  scale: ValueScale;
  values: Float64Array;
  dry: Uint8Array | null;
  errorVariance: Float64Array | null;
  spread: number;
  /** Σ log g′(y) over the wet gauges, which takes a likelihood back to the data's unit. */
  logJacobian: number;
}

const LARGEST_VALUE = 1e100;
/** In standard deviations of all the readings. */
const CONSTANT_ERROR = 0.1;
const NEARLY_DRY = { share: 0.1, gauges: 5 };

function listWhere({ ids, values }: Stations, test: (value: number) => boolean): string {
  const rows = [...values.keys()].filter((i) => test(values[i]));
  const named = listSome(
    rows.map((i) => `${ids[i]}: ${values[i]}`),
    4,
  );
  return `${countOf(rows.length, "value")} (${named})`;
}

/** Null without a dry model. With no zeros to explain, the limit is 0 itself. */
export function dryLimit({ values }: Stations, dryBelow: number | undefined): number | null {
  if (dryBelow !== 0) return dryBelow ?? null;
  if (!values.includes(0)) return 0;
  return values.reduce((least, value) => (value > 0 ? Math.min(least, value / 2) : least), Number.MAX_VALUE);
}

/**
 * A replicate whose readings are all alike would have a spread of zero, and drag the others' with it. A known error
 * keeps it finite.
 */
export function withErrorsOfConstantReplicates(stations: Stations, dryBelow: number | null): Stations {
  const { values, replicates, columns, errors, warnings } = stations;
  if (!replicates) return stations;
  const readings = replicates.names.map((): number[] => []);
  for (const [row, replicate] of replicates.index.entries()) readings[replicate].push(values[row]);
  const areAlike = readings.map((own) => own.length > 1 && own[0] >= (dryBelow ?? -Infinity) && isConstant(own));
  if (!areAlike.includes(true)) return stations;
  const error = CONSTANT_ERROR * standardDeviation(values);
  const names = listNames(replicates.names.filter((_, replicate) => areAlike[replicate]));
  const message = `The values of ${quoted(columns.value)} are all alike in ${names}, so each is given a known error of ${formatNumber(error, 2)} to keep the spread there above zero. Check that they are measurements.`;
  return {
    ...stations,
    errors: values.map((_, row) => Math.max(errors?.[row] ?? 0, areAlike[replicates.index[row]] ? error : 0)),
    warnings: [...warnings, { code: "exact-values", message }],
  };
}

function objection(
  stations: Stations,
  transform: TransformKind,
  { fix }: FitSettings,
  dryBelow: number | null,
): string | null {
  const { values, columns } = stations;
  if ((transform !== "none" || dryBelow !== null) && values.some((value) => value < 0)) {
    const flag = dryBelow === null ? option("transform", transform) : `${option("rain")} or ${option("dryBelow")}`;
    return `Column "${columns.value}" has ${listWhere(stations, (value) => value < 0)} below zero, which ${flag} cannot take. Declare a code for missing values with ${option("missing")} or for traces with ${option("trace")}, or fit without it.`;
  }
  if (transform === "log" && dryBelow === null && values.includes(0)) {
    return `Column "${columns.value}" has ${listWhere(stations, (value) => value === 0)} of zero, which have no logarithm. Use ${option("rain")}, ${option("transform", "sqrt")} or ${option("dryBelow")}.`;
  }
  if (transform === "power" && fix.power === undefined && dryBelow === null && values.includes(0)) {
    return `Column "${columns.value}" has ${listWhere(stations, (value) => value === 0)} of zero, from which no power can be estimated unless they count as dry. Add ${option("rain")} or ${option("dryBelow")}.`;
  }
  return null;
}

/** The transforms to fit: the one asked for, or for "auto" each that the values allow. */
export function transformsToTry(stations: Stations, settings: FitSettings, dryBelow: number | null): TransformKind[] {
  const asked: TransformKind[] = settings.transform === "auto" ? ["none", "sqrt", "log"] : [settings.transform];
  const allowed = asked.filter((transform) => objection(stations, transform, settings, dryBelow) === null);
  if (allowed.length === 0)
    throw new AnisofieldError("invalid-values", objection(stations, asked[0], settings, dryBelow) ?? "");
  return allowed;
}

/** A known sd on the transformed scale: half the width of the image of y ± sd. */
function transformedError(g: Transform, value: number, error: number): number {
  const { transform } = g;
  if (transform === "log") return Math.sqrt(Math.log1p((error / value) ** 2));
  return transform === "none"
    ? error
    : (transformValue(g, value + error) - transformValue(g, Math.max(value - error, 0))) / 2;
}

export function workingValues(stations: Stations, transform: Transform, dryBelow: number | null): WorkingValues {
  const dry = dryBelow === null ? null : Uint8Array.from(stations.values, (value) => (value < dryBelow ? 1 : 0));
  const limited = stations.values.map((value) => Math.max(value, dryBelow ?? -Infinity));
  const transformed = limited.map((value) => transformValue(transform, value));
  const centre = mean(transformed);
  // The hidden values of dry gauges spread about as widely as the wet ones rise above the limit.
  const excess = dry?.includes(1)
    ? transformed.filter((_, i) => !dry[i]).map((z) => z - transformValue(transform, dryBelow ?? 0))
    : [0];
  const spread = Math.max(standardDeviation(transformed), Math.sqrt(dot(excess, excess) / excess.length));
  if (!(spread > 1 / LARGEST_VALUE && spread < LARGEST_VALUE)) {
    throw new AnisofieldError(
      "invalid-values",
      `The values of "${stations.columns.value}" have a spread of ${formatNumber(spread)}, which cannot be fitted. Check the column, its unit and ${option("dryBelow")}.`,
    );
  }
  const power = exponentOf(transform);
  const logSlope = (value: number): number => (power === 1 ? 0 : Math.log(power || 1) + (power - 1) * Math.log(value));
  return {
    scale: { ...transform, centre, dryBelow },
    values: transformed.map((z) => z - centre),
    dry,
    errorVariance: stations.errors?.map((error, i) => transformedError(transform, limited[i], error) ** 2) ?? null,
    spread,
    logJacobian: stations.values.reduce((total, value, i) => total + (dry?.[i] ? 0 : logSlope(value)), 0),
  };
}

export function nearlyDryDoubt(dry: Uint8Array | null): Warning | null {
  const wet = dry?.filter((isDry) => !isDry).length ?? 0;
  if (!dry?.includes(1) || (wet >= NEARLY_DRY.share * dry.length && wet >= NEARLY_DRY.gauges)) return null;
  return {
    code: "nearly-dry",
    message:
      `Only ${wet} of ${countOf(dry.length, "gauge")} had rain (${formatNumber(100 - (100 * wet) / dry.length)}% zeros), too few to show a ` +
      `range or a direction. Learn those from many days: ${option("replicate")} with ${option("perReplicate", ["level", "spread"])}.`,
  };
}
