// Gathers the coordinate systems from proj4-list and the newer epsg-index, and their datums from ArcGIS's list.
import { createRequire } from "node:module";
import proj4 from "proj4";
import { AMENDED, FOR_BROWSERS, OUTDATED, PROJECTIONS } from "./epsg-rules.mjs";

const require = createRequire(import.meta.url);
const OLDER = require("proj4-list");
const INDEX = require("epsg-index/all.json");

/** As `datumKey` in src/geo/epsg.ts. */
const keyOf = (name) => name.toLowerCase().replace(/^(?:d|gcs)_|datum|[^a-z\d]/g, "");
const datumIn = ({ wkt }) => /DATUM\["([^"]*)"/.exec(wkt)?.[1] ?? "";
const codesOf = ({ wkid, latestWkid }) => [wkid, latestWkid];

function listedDefinitions() {
  const table = new Map();
  for (const { code, proj4: definition } of Object.values(INDEX)) {
    if (PROJECTIONS.test(definition)) table.set(Number(code), definition);
  }
  for (const [name, definition] of Object.values(OLDER)) {
    const code = Number(name.slice(5));
    if (!OUTDATED.includes(code) && !definition.includes("geocent")) table.set(code, definition);
  }
  for (const [code, term] of AMENDED) {
    const replaced = new RegExp(`\\${term.split("=")[0]}=\\S+`);
    table.set(code, `${table.get(code).replace(replaced, "")} ${term}`);
  }
  return table;
}

/** Null for a datum within a few metres of WGS 84, and for one whose shift is not known. */
function shiftIn(definition) {
  const shift = new proj4.Proj(definition).datum_params?.map(Number);
  return shift?.some((value) => Math.abs(value) > 2) ? shift.join(",") : null;
}

/**
 * The proj string of each common and each rare code, and the geographic system that each name of a shifted datum stands for. A system that
 * the lists leave without a shift gets that of its datum.
 */
export function gatherSystems() {
  const table = listedDefinitions();
  const geographic = require("@esri/proj-codes/pe_list_geogcs.json").GeographicCoordinateSystems;
  const projected = require("@esri/proj-codes/pe_list_projcs.json").ProjectedCoordinateSystems;
  const datums = new Map();
  const shifts = new Map();
  for (const system of geographic.toSorted((a, b) => a.latestWkid - b.latestWkid)) {
    const code = system.latestWkid;
    if (!table.has(code)) continue;
    const shift = shiftIn(table.get(code)) ?? shiftIn(`+proj=longlat +datum=EPSG_${code}`);
    if (!shift && !table.get(code).includes("NAD27")) continue;
    if (!shifts.has(datumIn(system))) shifts.set(datumIn(system), shift);
    for (const key of [datumIn(system), INDEX[code]?.name ?? system.description].map(keyOf))
      if (!datums.has(key)) datums.set(key, code);
  }
  for (const system of [...geographic, ...projected]) {
    const shift = shifts.get(datumIn(system));
    for (const code of shift ? codesOf(system) : []) {
      const isUnshifted = table.has(code) && !/towgs84|datum=|@null/.test(table.get(code));
      if (isUnshifted) table.set(code, `${table.get(code)} +towgs84=${shift}`);
    }
  }
  const older = new Set(Object.values(OLDER).map(([name]) => Number(name.slice(5))));
  const named = new Set(datums.values());
  const isCommon = ([code, definition]) =>
    older.has(code) ||
    FOR_BROWSERS.includes(code) ||
    (code < 32768 && (named.has(code) || definition.includes("=utm ")));
  return { common: [...table].filter(isCommon), rare: [...table].filter((entry) => !isCommon(entry)), datums };
}
