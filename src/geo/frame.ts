import { AnisofieldError } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { isLeftOut } from "../base/optional-models.js";
import { Azimuthal } from "./azimuthal.js";
import { type CoordinateSystem, describeCrs } from "./crs.js";
import { crsLabel, LON_LAT } from "./crs-name.js";
import { couldBeDegrees, describeBounds, finiteBounds } from "./extent.js";
import { conformalScale, type Geometry, isSphere } from "./geometry.js";
import { aroundLongitude, longitudeArc, nearLongitude, ROUND_THE_WORLD_GAP } from "./longitude.js";
import { type Bounds, mapRegion, type Region } from "./polygon.js";
import { formatProjString, METRES_PER_UNIT, parseProjString, unitName } from "./proj-string.js";
import { EARTH_RADIUS_KM, project, RADIANS, unproject } from "./stereographic.js";

/** How the input's coordinates relate to the plane in which the field is fitted. */
export interface Frame {
  kind: "planar" | "degrees";
  /** The input's system; "EPSG:4326" for plain lon/lat, null when unknown. */
  crs: string | null;
  /** "km" for degrees; else from the system or a column's suffix; else "units". */
  lengthUnit: string;
  /** Longitude and latitude of the projection's centre; null when planar. */
  centre: [number, number] | null;
  /** For degrees that span so much of the Earth that its curve matters. */
  geometry?: Geometry;
}

export interface FrameOptions {
  points: Float64Array;
  /** "planar", "sphere", an EPSG code, a proj string or WKT. */
  crs?: string;
  /** The columns are named like lon/lat. */
  namedDegrees: boolean;
  /** The unit that the columns' names give, such as "km". */
  unitHint?: string;
  /** The columns' names, for messages. */
  columns?: { x: string; y: string };
  /** Degrees that are too wide for a plane may take the sphere unasked. */
  mayBeSphere?: boolean;
}

/** A map's scale at the farthest station, past which it is corrected for, and past which the sphere is taken: 11° and 50°. */
export const LARGEST_SCALE = { plane: 1.01, conformal: 1.22 };

/** No map coordinate in km is larger than the Earth's circumference. */
const LARGEST_KM = 40_075;

export async function chooseFrame(options: FrameOptions): Promise<Frame> {
  const crs = options.crs ?? (options.namedDegrees ? LON_LAT : "planar");
  if (crs.trim().toLowerCase() === "planar") {
    return { kind: "planar", crs: null, lengthUnit: options.unitHint ?? "units", centre: null };
  }
  const system = await describeCrs(isSphere(crs) ? LON_LAT : crs);
  const bounds = finiteBounds(options.points);
  if (system.metresPerUnit === null) {
    refuseImpossibleDegrees(bounds, options.columns);
    return { kind: "degrees", crs: system.name, lengthUnit: "km", ...mapFor(options, bounds) };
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

function mapFor({ points, crs, mayBeSphere }: FrameOptions, bounds: Bounds): Pick<Frame, "centre" | "geometry"> {
  const centre = centreOf(points, bounds);
  const scale = largestScale(project(centre, points));
  if (!isSphere(crs) && !(mayBeSphere && scale > LARGEST_SCALE.conformal && !isLeftOut(Azimuthal)))
    return { centre, ...(scale > LARGEST_SCALE.plane && { geometry: "conformal" as const }) };
  const { middle, span } = longitudeArc(points);
  return { centre: [span > 360 - ROUND_THE_WORLD_GAP ? 0 : Math.round(middle) || 0, 0], geometry: "sphere" };
}

/** Of the stereographic map, at some of its points. */
export function largestScale(points: Float64Array): number {
  let largest = 1;
  for (let p = 0; p < points.length; p += 2) largest = Math.max(largest, conformalScale(points[p], points[p + 1]) || 1);
  return largest;
}

function ontoSphere([longitude]: [number, number], points: Float64Array): Float64Array {
  return points.map((value, p) => EARTH_RADIUS_KM * RADIANS * (p % 2 === 0 ? value - longitude : value));
}

/** Metres in the frame's unit of length; null when that is not known. */
export async function metresPerLength(frame: Frame): Promise<number | null> {
  if (frame.kind === "planar" && frame.crs !== null) return (await describeCrs(frame.crs)).metresPerUnit;
  return METRES_PER_UNIT.get(frame.lengthUnit) ?? null;
}

/** Input coordinates to the model's plane, as a copy. */
export function toModel(frame: Frame, points: Float64Array): Float64Array {
  const { centre, geometry } = frame;
  if (!centre) return points.slice();
  return geometry === "sphere" ? ontoSphere(centre, aroundLongitude(points, centre[0])) : project(centre, points);
}

/** The same for polygons, whose rings run on across the far side of the sphere. */
export function regionToModel(frame: Frame, region: Region): Region {
  const { centre, geometry } = frame;
  return mapRegion(region, (ring) =>
    centre && geometry === "sphere" ? ontoSphere(centre, ring) : toModel(frame, ring),
  );
}

/** The model's plane to input coordinates, as a copy. Longitudes run on across the date line: 177 to 182. */
export function fromModel(frame: Frame, points: Float64Array): Float64Array {
  const { centre, geometry } = frame;
  if (!centre) return points.slice();
  if (geometry !== "sphere") return unproject(centre, points);
  return points.map((value, p) => value / (EARTH_RADIUS_KM * RADIANS) + (p % 2 === 0 ? centre[0] : 0));
}
