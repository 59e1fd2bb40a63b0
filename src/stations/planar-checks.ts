// Planar coordinates that are not what they seem: degrees, or several zones of a projection.
import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { couldBeDegrees, describeBounds } from "../geo/extent.js";
import { boundsOf } from "../geo/polygon.js";
import { writtenText } from "../table/column.js";
import { nameWords } from "../table/names.js";
import type { Source } from "../table/numbers.js";
import { listNames, quoted } from "../table/table.js";

const ZONE = "(?:zon[ae]|[hf]uso|fuseau|sone)";
const NAMES_A_SYSTEM = new RegExp(`^(?:(?:utm|mga|gk)${ZONE}|${ZONE}utm|[hf]uso|fuseau|epsg(?:code)?|srid)$`);
const MAY_NAME_A_ZONE = new RegExp(`^(?:${ZONE}|utm)$`);
const REMEDY = "Convert the coordinates to one zone, or to longitude and latitude.";

/** Made-up and local coordinates start near zero; so do degrees only where they are nearly planar. */
export function noteCouldBeDegrees(source: Source, points: Float64Array): void {
  const bounds = boundsOf(points);
  const { west, south, east, north } = bounds;
  const fromOrigin = Math.hypot(Math.max(west, -east, 0), Math.max(south, -north, 0));
  if (!couldBeDegrees(bounds) || 2 * fromOrigin < Math.hypot(east - west, north - south)) return;
  if (points.every(Number.isInteger)) return;
  source.warnings.push({
    code: "could-be-degrees",
    message: `The coordinates (${describeBounds(bounds)}) are taken as planar, but could be degrees, and then the ranges and the direction are distorted. Give ${option("crs", "EPSG:4326")} if they are longitude and latitude, or else ${option("crs", "planar")}.`,
  });
}

/** Each zone that a column names, with its stations' mean easting. Bands such as 16P and 16Q are one zone. */
function zonesIn({ table }: Source, column: number, rows: Int32Array, points: Float64Array): [number, number][] {
  const sums = new Map<number, [sum: number, count: number]>();
  rows.forEach((row, i) => {
    const zone = Number(/\d+/.exec(writtenText(table.columns[column], row)));
    const [sum, count] = sums.get(zone) ?? [0, 0];
    if (zone > 0) sums.set(zone, [sum + points[2 * i], count + 1]);
  });
  return [...sums].map(([zone, [sum, count]]): [number, number] => [zone, sum / count]).sort(([a], [b]) => a - b);
}

/** A network across the border of two zones has eastings at both edges of a zone, and none in its middle. */
function hugsZoneEdges(eastings: Float64Array): boolean {
  // Gauss–Krüger eastings carry their zone in the millions.
  const offsets = eastings.map((x) => (x % 1e6) - 500_000).sort();
  const firstEast = offsets.findIndex((offset) => offset > 0);
  const [west, east] = [-offsets[0], offsets[offsets.length - 1]];
  return (
    Math.min(firstEast, offsets.length - firstEast) > 2 &&
    east > 90_000 &&
    east < 340_000 &&
    Math.abs(east - west) < 0.1 * east &&
    Math.min(-offsets[firstEast - 1], offsets[firstEast]) > 0.2 * east
  );
}

/** Refuses a column of several zones, and warns where only a column's loose name or the eastings suggest them. */
export function zoneWarnings(source: Source, rows: Int32Array, points: Float64Array, hasSystem: boolean): Warning[] {
  const { west, east } = boundsOf(points);
  const warn = (message: string): Warning[] => [{ code: "mixed-zones", message }];
  for (const [column, name] of source.table.names.entries()) {
    const key = nameWords(name).join("");
    const isCertain = NAMES_A_SYSTEM.test(key);
    const zones = isCertain || MAY_NAME_A_ZONE.test(key) ? zonesIn(source, column, rows, points) : [];
    if (zones.length < 2) continue;
    const [[first, firstEasting], [last, lastEasting]] = [zones[0], zones[zones.length - 1]];
    // Once converted to one system, a later zone lies well to the east.
    if (last <= 60 && lastEasting - firstEasting > (east - west) / 3) return [];
    const listed = listNames(zones.map(([zone]) => String(zone)));
    const message = `Column ${quoted(name)} holds several zones (${listed}), and coordinates from different zones do not lie on one plane. ${REMEDY}`;
    if (isCertain && !hasSystem)
      throw new AnisofieldError(
        "mixed-zones",
        `${message} If they have been converted, give their system to ${option("crs")}.`,
      );
    const areUtm = west > 1e5 && east < 9e5 && last <= 60 && last - first === zones.length - 1;
    const areFolded = firstEasting - lastEasting > (east - west) / 3 || (first > 3 && east - west > 4e5);
    if (isCertain || (areUtm && areFolded)) return warn(message);
  }
  if (west > 1e5 && hugsZoneEdges(points.filter((_, i) => i % 2 === 0))) {
    return warn(`The eastings lie at both edges of a zone and none between, as when two zones are mixed. ${REMEDY}`);
  }
  return [];
}
