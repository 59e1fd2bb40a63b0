import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { countOf } from "../base/text.js";
import { transformer } from "../geo/crs.js";
import { LON_LAT } from "../geo/crs-name.js";
import { type Frame, toModel } from "../geo/frame.js";
import type { Bounds } from "../geo/polygon.js";
import { axisOf, findName } from "../table/names.js";
import { type CellOptions, rowsWhere, type Source } from "../table/numbers.js";
import { listRows, quoted, selectRows, type Table, type TableData } from "../table/table.js";
import { filledTable } from "./arrange.js";
import {
  type CoordinateColumns,
  checkDegrees,
  coordinatePairs,
  describePair,
  missingCoordinates,
  namedPair,
  pairName,
  readPoints,
} from "./coordinates.js";
import { type Covariate, isMissingAt, type Rasters, readCovariate, sampledCovariate } from "./covariates.js";
import { type Design, designMatrix, voidsOf } from "./design.js";
import { findIdColumn } from "./ids.js";
import { checkOptions } from "./options.js";
import { checkTargetExtent } from "./target-extent.js";

/** What a fit remembers of its stations. */
export interface FittedInput {
  columns: { x: string; y: string };
  frame: Frame;
  design: Design;
  inputBounds: Bounds;
}

export interface TargetOptions extends CellOptions {
  x?: string;
  y?: string;
  rasters?: Rasters;
  /** A covariate's values from a raster that has a slice for each date. Null if it has no such raster. */
  sampleDated?(name: string, table: Table, inputPoints: Float64Array): Promise<Float64Array | null>;
}

export interface Targets {
  /** All rows, in order. */
  table: Table;
  /** In the model's coordinates; NaN where blank. */
  points: Float64Array;
  /** Row-major; NaN where missing. */
  covariates: Float64Array;
  warnings: Warning[];
  /** To be thrown if no point has an answer: they all lie far from the stations. */
  mismatch: AnisofieldError | null;
}

/** The columns named as in the fit, else the pair of the fit's kind and unit, else any pair. */
function findPair(table: Table, fit: FittedInput): CoordinateColumns {
  // A geometry says which system it is in, and attributes of the fit's names may be in any.
  const wanted = table.geometry?.crs && fit.frame.crs ? table.geometry : fit.columns;
  const [x, y] = [wanted.x, wanted.y].map((name) => findName(table.names, name));
  if (x >= 0 && y >= 0) return describePair(table, x, y);
  const pairs = coordinatePairs(table);
  if (pairs.length === 0) {
    throw missingCoordinates(
      table,
      `Name them ${quoted(fit.columns.x)} and ${quoted(fit.columns.y)} as in the fit, or give ${option("x")} and ${option("y")}.`,
    );
  }
  const alike = pairs.filter((pair) => pair.degrees === (fit.frame.kind === "degrees"));
  return alike.find((pair) => pair.unit === fit.frame.lengthUnit) ?? alike[0] ?? pairs[0];
}

/** The points in the system of the fit's input. */
async function readInputPoints(
  source: Source,
  pair: CoordinateColumns,
  fit: FittedInput,
): Promise<{ inputPoints: Float64Array } & Pick<Targets, "mismatch">> {
  const { table } = source;
  const { frame } = fit;
  const geometry = table.names[pair.x] === table.geometry?.x ? table.geometry : null;
  const planarFit = frame.kind === "planar";
  const ownSystem = geometry?.crs ?? (pair.degrees && planarFit && frame.crs !== null ? LON_LAT : null);
  const degrees = ownSystem === null ? !planarFit : ownSystem === LON_LAT;
  const points = readPoints(source, pair, degrees);
  const unknownSystem =
    planarFit && frame.crs === null && pair.degrees && !geometry && axisOf(fit.columns.x)?.degrees === false;
  const otherUnit = planarFit && pair.unit !== undefined && pair.unit !== (axisOf(fit.columns.x)?.unit ?? pair.unit);
  const inputPoints = (await transformer(ownSystem, frame.crs))(points);
  if (ownSystem === LON_LAT) checkDegrees(source, pair, points);
  const mismatch = unknownSystem ? null : checkTargetExtent(inputPoints, fit.inputBounds, !planarFit);
  if (!planarFit && ownSystem === null) checkDegrees(source, pair, points);
  if (unknownSystem || otherUnit) {
    throw new AnisofieldError(
      "extent-mismatch",
      `The points' columns ${pairName(table, pair)} are not in the units of the fit's ${quoted(fit.columns.x)} and ${quoted(fit.columns.y)}. Convert them${unknownSystem ? `, or fit with ${option("crs")} so that the projection is known` : ""}.`,
    );
  }
  return { inputPoints, mismatch };
}

/** A copy with the file's rows of empty cells put back, so that answers line up with the user's rows. */
export function withEmptyRows(table: Table): Table {
  if (!table.emptyLines?.length) return { ...table, columns: [...table.columns] };
  const lines = Int32Array.from([...table.lines, ...table.emptyLines]).sort();
  let next = 0;
  const rows = lines.map((line) => (line === table.lines[next] ? next++ : -1));
  return { ...selectRows(table, rows), lines };
}

function noteGaps(source: Source, code: string, lack: string, test: (row: number) => boolean): void {
  const rows = rowsWhere(source.table.rowCount, test);
  if (rows.length === 0) return;
  const message = `No answer for ${countOf(rows.length, "row")} without ${lack}: ${listRows(source.table, source.idColumn, rows)}.`;
  source.warnings.push({ code, message });
}

/** The places to predict at. No row is left out: one that lacks something holds NaN, and a warning names it. */
export async function prepareTargets(data: TableData, fit: FittedInput, options: TargetOptions = {}): Promise<Targets> {
  checkOptions(options);
  const table = withEmptyRows(filledTable(data, "The table of points"));
  const { missing, decimal, angles, rasters } = options;
  const source = {
    table,
    idColumn: findIdColumn(table, undefined),
    warnings: [...table.warnings],
    missing,
    decimal,
    angles,
  };
  const pair = namedPair(table, options) ?? findPair(table, fit);
  const { inputPoints, mismatch } = await readInputPoints(source, pair, fit);
  const placeless = (row: number): boolean => Number.isNaN(inputPoints[2 * row]);
  noteGaps(source, "missing-coordinates", "coordinates", placeless);
  const terms: Covariate[] = [];
  for (const term of fit.design.terms) {
    const [{ column, kind }, isVoid] = [term, voidsOf(fit.design, term)];
    const dated = findName(table.names, column) < 0 && (await options.sampleDated?.(column, table, inputPoints));
    const covariate = dated
      ? sampledCovariate(column, kind, dated)
      : await readCovariate(source, {
          name: column,
          kind,
          rasters,
          frame: fit.frame,
          inputPoints,
          isVoid,
        });
    if (!isVoid)
      noteGaps(source, "missing-covariate", quoted(column), (row) => isMissingAt(covariate, row) && !placeless(row));
    terms.push(covariate);
  }
  const covariates = designMatrix(fit.design, terms, table.rowCount);
  return { table, points: toModel(fit.frame, inputPoints), covariates, warnings: source.warnings, mismatch };
}
