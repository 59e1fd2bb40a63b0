import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { type Frame, toModel } from "../geo/frame.js";
import type { Terrain } from "../model/components/slopes/terrain.js";
import { writtenText } from "../table/column.js";
import { groupLabels, type Labels, oddDatesNote, selectLabels } from "../table/groups.js";
import { findName, nameKey, requireColumn } from "../table/names.js";
import { readNumbers, rowsWhere, type Source } from "../table/numbers.js";
import { listNames, listRows, quoted, rowPlace, selectRows, type Table, type TableData } from "../table/table.js";
import { arrangeTable } from "./arrange.js";
import { type Background, backgroundVoids } from "./background.js";
import { dropCopies } from "./copies.js";
import { type Covariate, isMissingAt, type Rasters, readCovariate } from "./covariates.js";
import { type Design, designMatrix, designOf, selectCovariate } from "./design.js";
import { checkDesign, errorsOfExactValues, refuseConstant, refuseTrendTwice } from "./design-checks.js";
import { readGroups } from "./effects.js";
import { rowsWithout } from "./exclude.js";
import { findIdColumn } from "./ids.js";
import { type Located, locateStations, selectPoints } from "./locate.js";
import { checkNetwork, tooFewPlaces } from "./network.js";
import { covariateNames, type StationOptions } from "./options.js";
import { noteQualityFlags } from "./quality-flags.js";
import { checkRasterAtStations, rasterMismatch } from "./raster-agreement.js";
import { placeRasters } from "./rasters.js";
import { outlineSeries, type SeriesColumn, type SeriesOutline } from "./series.js";
import { type Sizes, stationSizes } from "./sizes.js";
import { UsableRows } from "./usable-rows.js";
import { timeColumns } from "./wide.js";

export type { StationOptions } from "./options.js";

/** Checked observations, one for each used row. */
export interface Stations {
  /** The ground about them, once `withTerrain` has added it. */
  terrain?: Terrain;
  /** The used rows only, in order, after joining and stacking. */
  table: Table;
  /** The id, or "line 12". */
  ids: string[];
  columns: { x: string; y: string; value: string; id: string | null };
  frame: Frame;
  inputPoints: Float64Array;
  /** In the model's coordinates. */
  points: Float64Array;
  values: Float64Array;
  errors: Float64Array | null;
  sizes?: Sizes;
  /** One for each of the option `effects`. */
  groups?: Labels[];
  /** Not yet part of the design, since it waits for the readings' transform. */
  background?: Background;
  design: Design;
  /** Row-major and unscaled, rows × design.names.length. */
  covariates: Float64Array;
  replicates: { column: string; names: string[]; index: Int32Array } | null;
  series?: SeriesOutline;
  warnings: Warning[];
}

/** The table without the excluded stations, whose cells are then never read. */
function openSource(table: Table, options: StationOptions): Source {
  const idColumn = findIdColumn(table, options.id);
  const warnings = [...table.warnings];
  // An id such as "12,345" is a name, not a number.
  const columns = table.columns.map((column, index) => (index === idColumn ? { ...column, mark: null } : column));
  const source = {
    table: { ...table, columns },
    idColumn,
    warnings,
    missing: options.missing,
    decimal: options.decimal,
    angles: options.angles,
    trace: options.trace,
    isPresence: options.family === "binomial",
  };
  if (!options.exclude?.length) return source;
  const { rows, note } = rowsWithout(table, options);
  warnings.push(note);
  return { ...source, table: selectRows(source.table, rows) };
}

function valueColumn(table: Table, value: string): number {
  const time = findName(table.names, value) < 0 ? timeColumns(table.names) : null;
  if (!time || time.columns.length < 2) return requireColumn(table, value, option("value"));
  const days = listNames(
    time.columns.map((column) => table.names[column]),
    3,
  );
  return requireColumn(
    table,
    value,
    option("value"),
    `It has a column for each ${time.kind.slice(0, -1)} (${days}): give one of them to ${option("value")}, or stack them with ${option("wide")}.`,
  );
}

function readErrors(source: Source, usable: UsableRows, name: string): Float64Array {
  const { table, idColumn } = source;
  const column = requireColumn(table, name, option("error"));
  const errors = readNumbers(source, column, "covariate");
  usable.dropMissing("missing-error", column, (row) => Number.isNaN(errors[row]));
  const negative = usable.rows().filter((row) => errors[row] < 0);
  if (negative.length === 0) return errors;
  throw new AnisofieldError(
    "invalid-error",
    `Column ${quoted(table.names[column])} is negative at ${listRows(table, idColumn, negative)}, but ${option("error")} takes standard deviations. Correct it, or give ${option("missing", [errors[negative[0]]])} if that is a code.`,
  );
}

function refuseValueAsCovariate({ table }: Source, { name, column }: Covariate, { value }: StationOptions): void {
  if (column !== findName(table.names, value)) return;
  throw new AnisofieldError(
    "invalid-option",
    `${quoted(name)} is given to ${option("value")}, so it cannot be a covariate too.`,
  );
}

async function readCovariates(
  source: Source,
  usable: UsableRows,
  located: Located,
  options: StationOptions,
): Promise<{ covariates: Covariate[]; background: Background | null }> {
  const categories = new Set((options.categories ?? []).map((name) => nameKey(String(name))));
  const names = covariateNames(options);
  const { rasters, warnings } = await placeRasters(
    options.rasters,
    names.concat(options.background ?? []),
    located.frame,
    located.inputPoints,
  );
  source.warnings.push(...warnings);
  const miss = warnings.find(({ code }) => code === "raster-misses-stations");
  const covariates: Covariate[] = [];
  for (const name of names) {
    const kind = categories.has(nameKey(name)) ? "category" : undefined;
    const covariate = await readCovariate(source, { name, kind, rasters, ...located });
    if (covariates.some((other) => other.name === covariate.name)) continue;
    refuseValueAsCovariate(source, covariate, options);
    const missing = (row: number): boolean => isMissingAt(covariate, row);
    if (covariate.column >= 0) usable.dropMissing("missing-covariate", covariate.column, missing);
    else
      usable.drop(
        "missing-covariate",
        missing,
        () => `where the raster of ${quoted(name)} has no value`,
        miss?.message ?? `Check that it covers the stations, in the right coordinate system (${option("crs")}).`,
      );
    source.warnings.push(...(await checkRasterAtStations(covariate, rasters, located)));
    covariates.push(covariate);
  }
  return { covariates, background: await readBackground(source, { ...located, rasters }, options) };
}

async function readBackground(
  source: Source,
  request: Located & { rasters: Rasters },
  options: StationOptions,
): Promise<Background | null> {
  if (options.background === undefined) return null;
  const isVoid = backgroundVoids(options.dryBelow !== undefined);
  const found = await readCovariate(source, { ...request, name: options.background, kind: "numeric", isVoid });
  refuseValueAsCovariate(source, found, options);
  if (found.column >= 0) source.warnings.push(...(await rasterMismatch(found, request.rasters, request)));
  const { name, values } = found as Covariate & { kind: "numeric" };
  return { column: name, values: values.map((value) => (isVoid(value) ? Number.NaN : value)) };
}

function readReplicates(
  source: Source,
  usable: UsableRows,
  options: StationOptions,
): (Labels & { column: string }) | null {
  if (options.replicate === undefined) return null;
  const column = requireColumn(source.table, options.replicate, option("replicate"));
  const labels = groupLabels(source.table, column, options.dateOrder);
  usable.dropMissing("missing-replicate", column, (row) => labels.index[row] < 0);
  source.warnings.push(...oddDatesNote(source.table.names[column], labels.names));
  return { ...labels, column: source.table.names[column] };
}

function selectValues(values: Float64Array, rows: Int32Array): Float64Array {
  if (rows.length === values.length) return values;
  return new Float64Array(rows.length).map((_, i) => values[rows[i]]);
}

function idsOf({ table, idColumn }: Source): string[] {
  const ids: string[] = new Array(table.rowCount);
  for (let row = 0; row < ids.length; row++) {
    ids[row] = (idColumn >= 0 && writtenText(table.columns[idColumn], row)) || rowPlace(table, row);
  }
  return ids;
}

/** A user's table as checked observations. Every row that is left out is counted and named in a warning. */
export async function prepareStations(data: TableData, options: StationOptions): Promise<Stations> {
  const source = openSource(arrangeTable(data, options), options);
  const { names } = source.table;
  const usable = new UsableRows(source);
  const column = valueColumn(source.table, options.value);
  const allValues = readNumbers(source, column, "value");
  usable.dropMissing("missing-values", column, (row) => Number.isNaN(allValues[row]));
  const located = await locateStations(source, usable, options);
  const copies = options.allowRepeats ? 0 : dropCopies(source, usable);
  const allErrors = options.error === undefined ? null : readErrors(source, usable, options.error);
  const sizes = (options.trials ?? options.exposure) === undefined ? undefined : stationSizes(source, usable, options);
  const groups: { column: number; levels: Labels }[] = [];
  for (const name of options.effects ?? []) {
    const { column, levels } = await readGroups(source, name, located);
    usable.dropMissing("missing-covariate", column, (row) => levels.index[row] < 0);
    groups.push({ column, levels });
  }
  const allReplicates = readReplicates(source, usable, options);
  const { covariates: allCovariates, background } = await readCovariates(source, usable, located, options);

  const rows = usable.rows();
  if (rows.length === 0) throw tooFewPlaces(0, usable.reasons.join(" "));
  const table = {
    ...(rows.length === source.table.rowCount ? source.table : selectRows(source.table, rows)),
    warnings: [],
  };
  const used = { ...source, table };
  const { frame, pair } = located;
  const inputPoints = selectPoints(located.inputPoints, rows);
  const points = toModel(frame, inputPoints);
  const replicates = allReplicates && { column: allReplicates.column, ...selectLabels(allReplicates, rows) };
  const network = {
    inputPoints,
    points,
    replicates,
    degrees: frame.kind === "degrees",
    allowRepeats: options.allowRepeats ?? false,
    copies,
    covariateColumns: [...allCovariates, ...groups].map(({ column }) => column),
  };
  checkNetwork(used, network, usable.reasons.join(" "));
  noteQualityFlags(used, names[column], options);
  const values = selectValues(allValues, rows);
  const isDry = (value: number): boolean => value === 0 || value < (options.dryBelow ?? 0);
  const isDryDay = options.allowConstant === true && values.every(isDry);
  if (!isDryDay) refuseConstant(values, names[column], options.family !== undefined);
  const terms = allCovariates.map((covariate) => selectCovariate(covariate, rows));
  const design = designOf(terms);
  const covariates = designMatrix(design, terms, rows.length);
  checkDesign(design, covariates, rows.length, source.warnings);

  const columns = { x: names[pair.x], y: names[pair.y], value: names[column], id: names[source.idColumn] ?? null };
  const { warnings } = source;
  const readings = { columns, design, covariates, points, values };
  if (options.trend) refuseTrendTwice(readings);
  const errors = allErrors ? selectValues(allErrors, rows) : isDryDay ? null : errorsOfExactValues(readings, warnings);
  const outline = (times: Labels): SeriesOutline => {
    const axis = (name: string, k: number): SeriesColumn => ({
      name,
      cells: located.inputPoints.filter((_, p) => p % 2 === k),
    });
    const needed = [
      ...allCovariates.map((own) => ({ name: own.name, cells: own.kind === "numeric" ? own.values : own.levels })),
      ...groups.map((own) => ({ name: names[own.column], cells: own.levels })),
      ...[sizes, background].flatMap((own) => (own ? { name: own.column, cells: own.values } : [])),
    ];
    const id = columns.id === null ? null : { name: columns.id, cells: idsOf(source) };
    const lacking = rowsWhere(allValues.length, (row) => Number.isNaN(allValues[row]));
    return outlineSeries([id, axis(columns.x, 0), axis(columns.y, 1)], needed, times, { used: rows, lacking });
  };
  return {
    ...(options.time !== undefined && allReplicates && { series: outline(allReplicates) }),
    table,
    ids: idsOf(used),
    columns,
    frame,
    inputPoints,
    points,
    values,
    errors,
    ...(groups.length > 0 && { groups: groups.map(({ levels }) => selectLabels(levels, rows)) }),
    ...(sizes && { sizes: { ...sizes, values: selectValues(sizes.values, rows) } }),
    ...(background && { background: { ...background, values: selectValues(background.values, rows) } }),
    design,
    covariates,
    replicates,
    warnings,
  };
}
