// The shapes in which services and data frames write a table as JSON.
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { parseJson } from "../../bytes/json.js";
import { axisOf, nameKey } from "../names.js";
import { listNames, quoted, TABLE_LIMITS, type Table } from "../table.js";
import { type Fields, isObject, tableOfValues } from "../to-table.js";

/** How deep the rows are sought in an envelope, and how deep a row's objects are spread into columns. */
const MOST_LEVELS = 4;
/** A list under such a name holds its row's readings. */
const READINGS = /^(?:obs(?:ervations?)?|values?|data|readings?|measure(?:ment)?s|(?:time)?series|records|results)$/i;

const isScalar = (value: unknown): boolean => typeof value !== "object" || value === null;
const isListOf = <Item>(value: unknown, test: (item: unknown) => item is Item): value is Item[] =>
  Array.isArray(value) && value.length > 0 && value.every(test);
const isScalars = (value: unknown): value is unknown[] => Array.isArray(value) && value.every(isScalar);
const isFlat = (row: Fields): boolean => Object.values(row).every(isScalar);

/** Rows as objects take about ten times the room of a table's cells. */
function checkObjectCells(cells: number): void {
  if (10 * cells <= TABLE_LIMITS.cells) return;
  throw new AnisofieldError(
    "table-too-large",
    `The table has more than ${countOf(TABLE_LIMITS.cells / 10, "cell")}, the limit for this layout of JSON. Save it as CSV.`,
  );
}

/** One JSON value, or one on each line. */
function parseValues(text: string, name: string): unknown {
  // Within one value, no brace follows another without a comma; and no string holds a line break.
  const between = /\}[ \t\r]*\n\s*\{/g;
  return parseJson(between.test(text) ? `[${text.replace(between, "},{")}]` : text, name);
}

function named(names: unknown[], rows: unknown[][]): Fields[] | null {
  const keys = names.map((name) => (isObject(name) ? (name.name ?? name.id ?? name.label) : name));
  if (!keys.every((key) => typeof key === "string") || rows.some((row) => row.length > keys.length)) return null;
  if (new Set(keys).size < keys.length) return null;
  checkObjectCells(rows.length * keys.length);
  return rows.map((row) => Object.fromEntries(keys.map((key, i) => [key, row[i]])));
}

/** Adds each row's key as its id, unless the keys merely count the rows. */
function withKeys(keys: unknown[], rows: Fields[]): Fields[] {
  if (keys.every((key) => String(key).length < 8 && /^(?:0|[1-9]\d*)$/.test(String(key))) && String(keys[0]) === "0")
    return rows;
  return rows.map((row, i) => ({ [Object.hasOwn(row, "id") ? "key" : "id"]: keys[i], ...row }));
}

/** An object of objects, which is keyed by column and then by row, or by row and then by column. */
function fromKeyed(data: Fields): Fields[] | null {
  const [keys, values] = [Object.keys(data), Object.values(data)];
  if (values.length < 2 || !values.every(isObject)) return null;
  if (values.some((value) => Object.values(value).every(Array.isArray))) return null;
  const inner = Object.keys(values[0]);
  if (!values.every((value) => 2 * inner.filter((key) => Object.hasOwn(value, key)).length > inner.length)) return null;
  const namesAxis = (names: string[]): boolean => names.slice(0, 100).some((name) => axisOf(name));
  const byRow = namesAxis(inner) || (!namesAxis(keys) && keys.length >= inner.length);
  if (byRow || !values.every(isFlat)) return withKeys(keys, values);
  const rowKeys = [...new Set(values.flatMap((column) => Object.keys(column)))];
  checkObjectCells(rowKeys.length * keys.length);
  const cellOf = (column: Fields, key: string): unknown => (Object.hasOwn(column, key) ? column[key] : null);
  return withKeys(
    rowKeys,
    rowKeys.map((key) => Object.fromEntries(keys.map((name, i) => [name, cellOf(values[i], key)]))),
  );
}

/** ArcGIS's feature set as GeoJSON. */
function fromFeatureSet({ features, spatialReference }: Fields): Fields | null {
  if (!isListOf(features, isObject) || !features.every(({ attributes }) => isObject(attributes))) return null;
  const { latestWkid, wkid, wkt } = isObject(spatialReference) ? spatialReference : ({} as Fields);
  const code = latestWkid ?? (wkid === 102100 ? 3857 : wkid);
  return {
    type: "FeatureCollection",
    crs: { properties: { name: code ? `EPSG:${code}` : wkt } },
    features: features.map(({ attributes, geometry }) => ({
      properties: attributes,
      geometry: isObject(geometry) && {
        type: "x" in geometry ? "Point" : "line or polygon",
        coordinates: [geometry.x, geometry.y],
      },
    })),
  };
}

/** Rows, columns or GeoJSON, if this value is a table in itself. */
function tableIn(data: unknown): Fields | Fields[] | null {
  if (isListOf(data, isScalars)) return data.length > 1 ? named(data[0], data.slice(1)) : null;
  if (isListOf(data, isObject))
    return data.every(({ type }) => type === "Feature") ? { type: "FeatureCollection", features: data } : data;
  if (!isObject(data)) return null;
  if (data.type === "FeatureCollection" || data.type === "Feature") return data;
  const [names, rows] = [
    data.columns ?? data.fields ?? data.header ?? data.headers,
    data.data ?? data.rows ?? data.values,
  ];
  const listed = Array.isArray(names) && isListOf(rows, Array.isArray) ? named(names, rows) : null;
  if (listed) return Array.isArray(data.index) ? withKeys(data.index, listed) : listed;
  const columns = Object.entries(data).filter(([, value]) => !isScalar(value));
  const areColumns = columns.length > 1 && columns.every(([, value]) => isScalars(value));
  return areColumns ? Object.fromEntries(columns) : (fromFeatureSet(data) ?? fromKeyed(data));
}

interface Found {
  path: string;
  table: Fields | Fields[];
  rows: number;
}

/** The tables in an envelope such as { metadata, results }. A list that describes the columns is none. */
function tablesIn(data: unknown, path: string, level = 0): Found[] {
  const table = tableIn(data);
  if (table) {
    const list = Array.isArray(table) ? table : (table.features ?? Object.values(table)[0]);
    return [{ path, table, rows: Array.isArray(list) ? list.length : 1 }];
  }
  if (!isObject(data) || level >= MOST_LEVELS) return [];
  return Object.entries(data)
    .filter(([key]) => !/^(?:fields|schema|columns|_?links|meta(?:data)?)$/i.test(key))
    .flatMap(([key, value]) => tablesIn(value, path ? `${path}.${key}` : key, level + 1));
}

/** A row's cells by their paths, such as "position.lat". A geometry stays whole. */
function cellsOf(row: Fields, prefix: string, level: number): [string, unknown][] {
  return Object.entries(row).flatMap(([key, value]): [string, unknown][] =>
    isObject(value) && level < MOST_LEVELS && !(value.type && value.coordinates)
      ? cellsOf(value, `${prefix}${key}.`, level + 1)
      : [[prefix + key, value]],
  );
}

/** Spreads objects into columns, and a list of readings into rows that each repeat the other cells. */
function flatRows(rows: Fields[], level = 0): Fields[] {
  if (rows.every(isFlat)) return rows;
  const spread = rows.map((row) => cellsOf(row, "", 0));
  const isReadings = ([path, value]: [string, unknown]): boolean =>
    READINGS.test(path.slice(path.lastIndexOf(".") + 1)) && isListOf(value, isObject);
  const listPath =
    level < MOST_LEVELS ? spread.find((cells) => cells.some(isReadings))?.find(isReadings)?.[0] : undefined;
  if (listPath === undefined) return spread.map((cells) => Object.fromEntries(cells));
  let size = 0;
  const readingRows = spread.flatMap((cells) => {
    const list = cells.find(([path]) => path === listPath)?.[1];
    const readings = isListOf(list, isObject) ? list : [{}];
    const shared = Object.fromEntries(cells.filter(([path]) => path !== listPath));
    size += readings.length * cells.length;
    checkObjectCells(size);
    const own = ([key, value]: [string, unknown]): [string, unknown] => [
      Object.hasOwn(shared, key) ? `${listPath}.${key}` : key,
      value,
    ];
    return readings.map((reading) => ({ ...shared, ...Object.fromEntries(Object.entries(reading).map(own)) }));
  });
  return flatRows(readingRows, level + 1);
}

/** "station.position.lat" becomes "lat" where no other column has that name, so that it is found as a coordinate. */
function withBareAxes(table: Table, written: Fields[]): Table {
  const leaves = table.names.map((name) => name.slice(name.lastIndexOf(".") + 1));
  const uses = new Map<string, number>();
  for (const key of leaves.map(nameKey)) uses.set(key, (uses.get(key) ?? 0) + 1);
  const isBare = (name: string, leaf: string): boolean =>
    !axisOf(name) && !Object.hasOwn(written[0], name) && uses.get(nameKey(leaf)) === 1;
  return {
    ...table,
    names: table.names.map((name, i) => (axisOf(leaves[i]) && isBare(name, leaves[i]) ? leaves[i] : name)),
  };
}

/** The table in a JSON text, or the largest of several. */
export function readJsonTable(text: string, name: string): Table {
  const data = parseValues(text, name);
  const [found, ...others] = tablesIn(data, "").sort((a, b) => b.rows - a.rows);
  if (!found && isObject(data) && !Object.values(data).every(Array.isArray)) {
    throw new AnisofieldError(
      "invalid-table",
      `${name} holds no list of rows, only ${listNames(Object.keys(data))}. If it is a service's reply, it may be an error message or a link to the data.`,
    );
  }
  const values = found?.table ?? data;
  const table =
    found && Array.isArray(values) ? withBareAxes(tableOfValues(flatRows(values)), values) : tableOfValues(values);
  const rivals = others.filter(({ rows }) => rows > 1).map(({ path }) => path);
  if (rivals.length > 0) {
    const message = `Read the list ${quoted(found.path)} of ${name}, which is its longest. To read another (${listNames(rivals)}), save it by itself.`;
    table.warnings.push({ code: "sheet-chosen", message });
  }
  return table;
}
