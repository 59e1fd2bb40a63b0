import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { type CoordinateSystem, describeCrs } from "./crs.js";
import { crsLabel, LON_LAT } from "./crs-name.js";
import { couldBeDegrees, describeBounds, finiteBounds } from "./extent.js";
import { longitudeArc, nearLongitude } from "./longitude.js";
import type { Bounds } from "./polygon.js";
import { formatProjString, METRES_PER_UNIT, parseProjString, unitName } from "./proj-string.js";
import { project, unproject } from "./stereographic.js";

/** How the input's coordinates relate to the plane in which the field is fitted. */
export interface Frame {
  kind: "planar" | "degrees";
  /** The input's system; "EPSG:4326" for plain lon/lat, null when unknown. */
  crs: string | null;
  /** "km" for degrees; else from the system or a column's suffix; else "units". */
  lengthUnit: string;
  /** Longitude and latitude of the projection's centre; null when planar. */
  centre: [number, number] | null;
}

export interface FrameOptions {
  points: Float64Array;
  /** "planar", an EPSG code, a proj string or WKT. */
  crs?: string;
  /** The columns are named like lon/lat. */
  namedDegrees: boolean;
  /** The unit that the columns' names give, such as "km". */
  unitHint?: string;
  /** The columns' names, for messages. */
  columns?: { x: string; y: string };
}

/** No map coordinate in km is larger than the Earth's circumference. */
const LARGEST_KM = 40_075;

export async function chooseFrame(options: FrameOptions): Promise<Frame> {
  const crs = options.crs ?? (options.namedDegrees ? LON_LAT : "planar");
  if (crs.trim().toLowerCase() === "planar") {
    return { kind: "planar", crs: null, lengthUnit: options.unitHint ?? "units", centre: null };
  }
  const system = await describeCrs(crs);
  const bounds = finiteBounds(options.points);
  if (system.metresPerUnit === null) {
    refuseImpossibleDegrees(bounds, options.columns);
    return { kind: "degrees", crs: system.name, lengthUnit: "km", centre: centreOf(options.points, bounds) };
  }
  if (options.namedDegrees && couldBeDegrees(bounds)) {
    throw new AnisofieldError(
      "crs-mismatch",
      `The coordinates are longitudes and latitudes (${describeBounds(bounds)}), but ${crsLabel(system.name)} is a ` +
        `projected system. ${option("crs")} describes the input: leave it out, and use ${option("outCrs")} to choose the map's system.`,
    );
  }
  const size = Math.max(-bounds.west, bounds.east, -bounds.south, bounds.north);
  if (options.unitHint === "km" && system.metresPerUnit === 1 && size < LARGEST_KM) return inKilometres(system);
  return { kind: "planar", crs: system.name, lengthUnit: unitName(system.metresPerUnit), centre: null };
}

/** Columns such as x_km with a system in metres: the same projection, counted in km. */
function inKilometres(system: CoordinateSystem): Frame {
  const terms = parseProjString(system.definition);
  terms.delete("to_meter");
  return { kind: "planar", crs: formatProjString(terms.set("units", "km")), lengthUnit: "km", centre: null };
}

function refuseImpossibleDegrees(bounds: Bounds, columns = { x: "x", y: "y" }): void {
  if (couldBeDegrees(bounds)) return;
  const swapped = couldBeDegrees({ west: bounds.south, east: bounds.north, south: bounds.west, north: bounds.east });
  const column = Math.max(-bounds.west, bounds.east) > 360 ? columns.x : columns.y;
  const remedy = swapped
    ? `Longitude and latitude look swapped: exchange them, or name them with ${option("x")} and ${option("y")}.`
    : `They look projected: give their system with ${option("crs")}, or use ${option("crs", "planar")}.`;
  throw new AnisofieldError(
    "invalid-coordinates",
    `Column "${column}" cannot be degrees: the coordinates span ${describeBounds(bounds)}. ${remedy}`,
  );
}

/** The middle of the points' box, or the pole that they surround. Rounded, so that −178 and 182 give one answer. */
function centreOf(points: Float64Array, { south, north }: Bounds): [number, number] {
  const { middle, span } = longitudeArc(points);
  if (span > 180 && south * north > 0) return [0, 90 * Math.sign(north)];
  const round = (degrees: number): number => Math.round(degrees * 2 ** 20) / 2 ** 20 || 0;
  return [nearLongitude(round(middle), 0), round((south + north) / 2)];
}

/** Metres in the frame's unit of length; null when that is not known. */
export async function metresPerLength(frame: Frame): Promise<number | null> {
  if (frame.kind === "planar" && frame.crs !== null) return (await describeCrs(frame.crs)).metresPerUnit;
  return METRES_PER_UNIT.get(frame.lengthUnit) ?? null;
}

/** Input coordinates to the model's plane, as a copy. */
export function toModel(frame: Frame, points: Float64Array): Float64Array {
  return frame.centre ? project(frame.centre, points) : points.slice();
}

/** The model's plane to input coordinates, as a copy. Longitudes run on across the date line: 177 to 182. */
export function fromModel(frame: Frame, points: Float64Array): Float64Array {
  return frame.centre ? unproject(frame.centre, points) : points.slice();
}
