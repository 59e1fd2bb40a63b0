// The layouts of CF's "discrete sampling geometries" as one long table, with a row for each station and time.
import { option } from "../../../base/mentions.js";
import { BLANK, pickRows } from "../../../table/column.js";
import { idColumns } from "../../../table/names.js";
import { rowsWhere } from "../../../table/numbers.js";
import { selectRows, type Table } from "../../../table/table.js";
import {
  checkLayerSize,
  chooseLayer,
  columnOf,
  type LayerFile,
  layerTable,
  leftOutNote,
  type NamedColumn,
} from "../layer.js";
import { findPlaces, systemOf } from "./places.js";
import { decodedValues, isTime, sizeOf, textOf, type Variable } from "./variable.js";

/** For each dimension that the rows run along, each row's index; −1 in a row that belongs to no station. */
type RowIndices = Map<string, Int32Array>;

/** A ragged array's readings lie along one dimension, and a variable of counts or of indices ties them to the stations. */
interface Ragged {
  link: Variable;
  readings: string;
  isCounted: boolean;
}

function raggedOf(variables: Variable[], stations: string): Ragged | undefined {
  for (const link of variables) {
    const counted = link.dimensions[0] === stations && textOf(link, "sample_dimension");
    if (counted) return { link, readings: counted, isCounted: true };
    if (textOf(link, "instance_dimension") === stations)
      return { link, readings: link.dimensions[0], isCounted: false };
  }
  return undefined;
}

function ownersOf({ link, isCounted }: Ragged, readings: number, stations: number, name: string): Int32Array {
  const values = Array.from(decodedValues(link, name), Number);
  const owners = new Int32Array(readings).fill(-1);
  let end = 0;
  for (const [k, value] of values.entries()) {
    if (Number.isNaN(value)) continue;
    const isSound = value >= 0 && (isCounted ? end + value <= readings : value < stations);
    if (!isSound) throw new Error(`its variable ${link.name} points past the data`);
    if (isCounted) owners.fill(k, end, end + value);
    else owners[k] = value;
    end += value;
  }
  return owners;
}

/** Every combination of the dimensions' indices, the last varying fastest. */
function allCombinations(dimensions: string[], shape: number[]): RowIndices {
  return new Map(
    dimensions.map((dimension, axis) => {
      const stride = sizeOf(shape.slice(axis + 1));
      return [dimension, new Int32Array(sizeOf(shape)).map((_, row) => Math.floor(row / stride) % shape[axis])];
    }),
  );
}

/** Each row's place among a variable's values. A dimension of length one has no say. */
function positionsIn({ dimensions, shape }: Variable, indices: RowIndices, rowCount: number): Int32Array {
  const positions = new Int32Array(rowCount);
  for (const [axis, dimension] of dimensions.entries()) {
    const index = indices.get(dimension);
    for (let row = 0; index && row < rowCount; row++) {
      positions[row] = index[row] < 0 || positions[row] < 0 ? -1 : positions[row] * shape[axis] + index[row];
    }
  }
  return positions;
}

/** The variable whose dimensions the rows follow. Those that vary in time are preferred, and then the simplest. */
function leadingVariable(candidates: Variable[], timeDimensions: Set<string>, file: LayerFile): Variable {
  const dated = candidates.filter(({ dimensions }) => dimensions.some((dimension) => timeDimensions.has(dimension)));
  const preferred = dated.length > 0 ? dated : candidates;
  const long = ({ dimensions, shape }: Variable): string[] => dimensions.filter((_, axis) => shape[axis] !== 1).sort();
  const fewest = Math.min(...preferred.map((variable) => long(variable).length));
  const likely = preferred.filter((variable) => long(variable).length === fewest);
  const isOneShape = new Set(likely.map((variable) => String(long(variable)))).size === 1;
  const names = (list: Variable[]): string[] => list.map(({ name }) => name);
  const chosen = chooseLayer(names(candidates), names(isOneShape ? likely.slice(0, 1) : likely), file);
  return candidates.find(({ name }) => name === chosen) as Variable;
}

/** An incomplete array pads each station's series with rows that have neither a time nor a value. */
function withoutPadding(table: Table, perReading: number[], owners: Int32Array | undefined): Table {
  const isPadding = (row: number): boolean =>
    owners?.[row] === -1 || (perReading.length > 0 && perReading.every((k) => table.columns[k].forms[row] === BLANK));
  const rows = rowsWhere(table.rowCount, (row) => !isPadding(row));
  return rows.length < table.rowCount ? selectRows(table, rows) : table;
}

export async function stationSeries(all: Variable[], file: LayerFile): Promise<Table> {
  const { name } = file;
  const bounds = new Set(all.flatMap((variable) => ["bounds", "climatology"].map((key) => textOf(variable, key))));
  const variables = all.filter((variable) => !bounds.has(variable.name));
  const places = findPlaces(variables, name);
  const stations: string | undefined = places.x.dimensions[0];
  const ragged = raggedOf(variables, stations);
  const timeDimensions = new Set(
    variables
      .filter(isTime)
      .flatMap(({ dimensions }) => dimensions)
      .filter((d) => d !== stations),
  );
  const ofStations = ({ dimensions }: Variable): boolean =>
    dimensions.some(
      (dimension) =>
        dimension === ragged?.readings || (stations ? dimension === stations : timeDimensions.has(dimension)),
    );
  const candidates = variables.filter((variable) => variable !== ragged?.link && ofStations(variable));
  const leading =
    file.stationsOnly || candidates.length === 0 ? places.x : leadingVariable(candidates, timeDimensions, file);

  const isRagged = ragged !== undefined && leading.dimensions.includes(ragged.readings);
  const along = new Set([...leading.dimensions, ...(isRagged ? [stations] : [])]);
  const fits = (variable: Variable): boolean =>
    variable.dimensions.every((dimension, axis) => along.has(dimension) || variable.shape[axis] === 1);
  // Of what is the same in every row, only a place, a name and a time are worth a column.
  const isWanted = (variable: Variable): boolean =>
    variable.dimensions.some((dimension) => along.has(dimension)) ||
    [places.x, places.y].includes(variable) ||
    (!file.stationsOnly && (isTime(variable) || ofStations(variable) || textOf(variable, "cf_role") !== ""));
  const used = variables.filter((variable) => variable !== ragged?.link && fits(variable) && isWanted(variable));
  const rowCount = sizeOf(leading.shape);
  checkLayerSize(rowCount, used.length + along.size, file);
  const indices = allCombinations(leading.dimensions, leading.shape);
  if (isRagged) {
    const count = leading.shape[leading.dimensions.indexOf(ragged.readings)];
    const owners = ownersOf(ragged, count, places.x.shape[0], name);
    indices.set(
      stations,
      (indices.get(ragged.readings) as Int32Array).map((reading) => owners[reading]),
    );
  }

  const { crs, factor, warnings } = await systemOf(all, places, name);
  const isPlace = (variable: Variable): boolean => variable === places.x || variable === places.y;
  const titleOf = (variable: Variable): string => textOf(variable, "ogr_field_name") || variable.name;
  const columns = used.map((variable): NamedColumn => {
    const values = decodedValues(variable, name);
    const column = columnOf(values.length, (k) => (isPlace(variable) ? factor * Number(values[k]) : values[k]));
    return [titleOf(variable), pickRows(column, positionsIn(variable, indices, rowCount))];
  });
  // Stations that the file does not name are numbered, so that they can be told apart from day to day.
  const stationIndex = indices.get(stations);
  const isNamed =
    used.some((variable) => variable.name === stations || textOf(variable, "cf_role") !== "") ||
    idColumns(columns.map(([title]) => title)).length > 0;
  if (stationIndex && !isNamed && along.size > 1)
    columns.push(["station", columnOf(rowCount, (row) => stationIndex[row] + 1)]);

  const others =
    file.stationsOnly || file.sheet !== undefined ? [] : candidates.filter((variable) => !used.includes(variable));
  warnings.push(
    ...leftOutNote(
      name,
      others.map(titleOf),
      `the rows have other dimensions. To read one, give its name to ${option("sheet")}`,
    ),
  );
  const units = used.flatMap((variable): [string, string][] =>
    textOf(variable, "units") && !isTime(variable) && !(isPlace(variable) && crs)
      ? [[titleOf(variable), textOf(variable, "units")]]
      : [],
  );
  const geometry = { x: titleOf(places.x), y: titleOf(places.y), crs };
  const table = layerTable(columns, rowCount, { units, geometry, warnings }, name);
  const isPerReading = ({ dimensions }: Variable): boolean => dimensions.length > 1 && dimensions.includes(stations);
  const isIncomplete = used.some((variable) => isTime(variable) && isPerReading(variable));
  const perReading = used.flatMap((variable, k) => (isIncomplete && isPerReading(variable) ? [k] : []));
  return withoutPadding(table, perReading, isRagged ? stationIndex : undefined);
}
