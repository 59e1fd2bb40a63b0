// Turns each raster that has a slice for each date into a column of the readings' table. What follows needs no files.
import type { RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unusedOption } from "../../base/option-checks.js";
import { describeBounds, finiteBounds } from "../../geo/extent.js";
import { gridBounds, type Raster } from "../../geo/grid.js";
import type { RasterSeries, Timing } from "../../geo/raster-series.js";
import { ColumnBuilder } from "../../table/column.js";
import { isDateName } from "../../table/dates.js";
import { groupLabels, type Labels, rowsByLabel } from "../../table/groups.js";
import { findName } from "../../table/names.js";
import { rowsWhere } from "../../table/numbers.js";
import { timeOf } from "../../table/periods.js";
import { quoted, selectRows, type Table, type TableData } from "../../table/table.js";
import { arrangeTable } from "../arrange.js";
import { backgroundVoids } from "../background.js";
import { rowsWithout } from "../exclude.js";
import { findIdColumn } from "../ids.js";
import { type Located, locateStations } from "../locate.js";
import { covariateNames, type StationOptions } from "../options.js";
import { UsableRows } from "../usable-rows.js";
import { TIMING_OPTIONS, type TimingOptions } from "./options.js";
import { asSeries, coverageNotes, firstSlice, type GivenRasters, sampleByDate } from "./read.js";
import { datedRaster, settleTiming, timingNote } from "./timing.js";

type Options = Omit<StationOptions, "rasters"> & TimingOptions & RunOptions & { rasters?: GivenRasters; each?: string };

/** Any label with a time, which makes `groupLabels` keep the times. */
const WITH_TIMES = ["2000-01-01T00:00"];

/** Each row's date, with its time of day unless all are at midnight. The column that parts the readings comes first. */
function stampsIn(table: Table, { replicate, each, dateOrder }: Options): Labels | null {
  const named = [replicate, each].map((name) => (name === undefined ? -1 : findName(table.names, name)));
  const dated = [...table.names.keys()].filter((column) => isDateName(table.names[column]));
  const found = [...named, ...dated].flatMap((column) => {
    const labels = column < 0 ? null : groupLabels(table, column, dateOrder, WITH_TIMES);
    if (!labels) return [];
    const isWhole = labels.names.every((name) => !/T\d/.test(name) || name.endsWith("T00:00"));
    const names = isWhole ? labels.names.map((name) => name.replace(/T00:00$/, "")) : labels.names;
    return 2 * names.filter(timeOf).length > names.length ? [{ ...labels, names }] : [];
  });
  // Beside a column of years or months there may be one of days.
  return found.reduce<Labels | null>((most, own) => (own.names.length > (most?.names.length ?? 0) ? own : most), null);
}

/** For each value of a column that has one date, that date, unless it is the value itself. */
function stampsByName(
  table: Table,
  stamps: Labels,
  name: string | undefined,
  { dateOrder }: Options,
): Timing["stamps"] {
  const column = name === undefined ? -1 : findName(table.names, name);
  const labels = column < 0 ? { names: [""], index: stamps.index.map(() => 0) } : groupLabels(table, column, dateOrder);
  return rowsByLabel(labels).flatMap(({ name: label, rows }): Timing["stamps"] => {
    const own = [...new Set(rows.map((row) => stamps.index[row]))].filter((stamp) => stamp >= 0);
    return own.length === 1 && stamps.names[own[0]] !== label ? [[label, stamps.names[own[0]]]] : [];
  });
}

/** Null where the coordinates have a fault, which the fit of those rows will report. */
async function locateRows(
  table: Table,
  rows: Int32Array,
  options: Options,
): Promise<(Located & { rows: Int32Array }) | null> {
  const { missing, decimal, angles, id } = options;
  const source = {
    table: selectRows(table, rows),
    idColumn: findIdColumn(table, id),
    warnings: [],
    missing,
    decimal,
    angles,
  };
  try {
    return { ...(await locateStations(source, new UsableRows(source), { ...options, rasters: undefined })), rows };
  } catch (error) {
    if (error instanceof AnisofieldError) return null;
    throw error;
  }
}

/** All rows at once, or date by date if some have a fault, so that one day of a batch cannot cost the others their rasters. */
async function locatedParts(
  table: Table,
  stamps: Labels,
  options: Options,
): Promise<(Located & { rows: Int32Array })[]> {
  const kept = options.exclude?.length ? rowsWithout(table, options).rows : rowsWhere(table.rowCount, () => true);
  const whole = await locateRows(table, kept, options);
  if (whole) return [whole];
  const parts = [];
  for (const { rows } of rowsByLabel({ ...stamps, index: kept.map((row) => stamps.index[row]) }))
    parts.push(
      await locateRows(
        table,
        rows.map((k) => kept[k]),
        options,
      ),
    );
  return parts.filter((part) => part !== null);
}

function missesStations(name: string, { grid }: RasterSeries, { inputPoints }: Located): AnisofieldError {
  return new AnisofieldError(
    "extent-mismatch",
    `The raster of ${quoted(name)} spans ${describeBounds(gridBounds(grid))}, and none of the stations, at ${describeBounds(finiteBounds(inputPoints))}, lies on it. Name the systems with ${option("crs")} and ${option("rasterCrs")}.`,
  );
}

export interface WithDatedColumns {
  table: Table;
  /** Those that are one map. */
  rasters: Record<string, Raster> | undefined;
  /** The timing of all rows, or of one group of a batch. */
  timingOf(group?: string): Timing | undefined;
}

/** A column that the table has already is kept, as for any raster. */
export async function withDatedColumns(data: TableData, options: Options): Promise<WithDatedColumns> {
  let table = arrangeTable(data, options);
  const { background, categories } = options;
  const isAmong = (names: (string[] | string | undefined)[], name: string): boolean =>
    findName(names.flatMap((own) => own ?? []).map(String), name) >= 0;
  const rasters = options.rasters && { ...options.rasters };
  const all = Object.entries(rasters ?? {}).flatMap(([name, given]): [string, RasterSeries][] => {
    const series = asSeries(given);
    return series ? [[name, series]] : [];
  });
  const used = all.filter(([name]) => isAmong([background, covariateNames(options)], name));
  const stamps = used.length > 0 ? stampsIn(table, options) : null;
  const dates = stamps?.names.filter(timeOf) ?? [];
  const timing = stamps && settleTiming(used, dates, options);
  const warnings: Warning[] = [];
  let parts: Awaited<ReturnType<typeof locatedParts>> | undefined;
  for (const [name, series] of all) {
    const own = timing?.rasters.find((raster) => raster.name === name);
    if (!stamps || !timing || !own) {
      const { raster, note } = await firstSlice(name, series, isAmong([background], name));
      (rasters as GivenRasters)[name] = raster;
      if (used.some(([other]) => other === name)) warnings.push(note);
      continue;
    }
    delete rasters?.[name];
    const raster = datedRaster(series, own, timing, dates[0]);
    warnings.push(timingNote(raster, timing, dates[0]), ...coverageNotes(raster, timing, dates));
    if (findName(table.names, name) >= 0) continue;
    const isVoid = isAmong([background], name) ? backgroundVoids(options.dryBelow !== undefined) : undefined;
    const reading = { raster, timing, isVoid, nearest: isAmong([categories], name) };
    const column = new ColumnBuilder(table.rowCount);
    parts ??= await locatedParts(table, stamps, options);
    const cells = new Array<number | null>(table.rowCount).fill(null);
    for (const part of parts) {
      const groups = rowsByLabel({ ...stamps, index: part.rows.map((row) => stamps.index[row]) });
      const values = await sampleByDate(reading, part, groups, options);
      if (!values && parts.length === 1) throw missesStations(name, series, part);
      // Seven digits are all that a raster holds, and leave no doubt about the decimal mark's meaning.
      for (const [k, value] of values?.entries() ?? [])
        cells[part.rows[k]] = Number.isNaN(value) ? null : Number(value.toPrecision(7));
    }
    for (const [row, cell] of cells.entries()) column.set(row, cell);
    table = {
      ...table,
      names: [...table.names, name],
      columns: [...table.columns, { ...column.finish(table.rowCount), mark: "." }],
    };
  }
  const idle = timing?.rasters.length ? [] : TIMING_OPTIONS.filter((name) => options[name] !== undefined);
  if (idle.length > 0)
    warnings.push(
      unusedOption(
        idle.map((name) => option(name)),
        "without a raster for each date",
      ),
    );
  const named =
    stamps && timing?.rasters.length ? stampsByName(table, stamps, options.replicate ?? options.each, options) : null;
  const ofGroups = new Map(named ?? []);
  return {
    table: { ...table, arranged: true, warnings: [...table.warnings, ...warnings] },
    rasters: rasters as Record<string, Raster> | undefined,
    timingOf(group) {
      if (!timing || !named) return undefined;
      const isLone = group !== undefined && options.replicate === undefined;
      return { ...timing, stamps: isLone ? [["", ofGroups.get(group) ?? group]] : named };
    },
  };
}
