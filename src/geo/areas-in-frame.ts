import { AnisofieldError, type Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { sum } from "../numeric/statistics.js";
import { ringsAroundLongitude, unwoundRing } from "./areas-date-line.js";
import { diagonalOf, liesFarAway, looksRescaled, separation } from "./areas-mismatch.js";
import { isGeographic, transformer } from "./crs.js";
import { crsLabel, LON_LAT } from "./crs-name.js";
import { couldBeDegrees, describeBounds, finiteBounds } from "./extent.js";
import type { Frame } from "./frame.js";
import { aroundLongitude, inEveryTurn, longitudeArc } from "./longitude.js";
import { type Bounds, mapRegion, perimeter, type Region, type Ring, regionBounds } from "./polygon.js";
import { regionInBox } from "./polygon-clip.js";
import { type Area, areasFromGeoJson } from "./region.js";

/** Straight edges bend in another system, so long ones are divided: this many pieces across all the areas. */
const PIECES_ACROSS = 100;
const MOST_NEW_VERTICES = 100_000;

type Cleaned = ReturnType<typeof areasFromGeoJson>;

const reused = new WeakMap<object, { keepEmpty?: boolean; cleaned?: Cleaned }>();

/** The same GeoJSON, for many calls between which it does not change. Its polygons are then checked only once. */
export function forReuse<Json>(geojson: Json): Json {
  if (typeof geojson !== "object" || geojson === null || Array.isArray(geojson)) return geojson;
  const copy = { ...geojson };
  reused.set(copy, {});
  return copy;
}

function cleanedAreas(geojson: unknown, { keepEmpty }: { keepEmpty?: boolean }): Cleaned {
  const known = reused.get(geojson as object);
  if (!known) return areasFromGeoJson(geojson, { keepEmpty });
  if (!known.cleaned || known.keepEmpty !== keepEmpty) {
    known.cleaned = areasFromGeoJson(geojson, { keepEmpty });
    known.keepEmpty = keepEmpty;
  }
  return { ...known.cleaned, warnings: [...known.cleaned.warnings] };
}

/**
 * The polygons of a GeoJSON object in the stations' own coordinates. GeoJSON that names no system is lon/lat if its
 * numbers allow that and the stations' system is known, and else in the stations' system.
 */
export async function areasInInputCoordinates(
  geojson: unknown,
  frame: Frame,
  stationPoints: Float64Array,
  options: { keepEmpty?: boolean } = {},
): Promise<{ areas: Area[]; warnings: Warning[] }> {
  const stations = finiteBounds(frame.centre ? aroundLongitude(stationPoints, frame.centre[0]) : stationPoints);
  const { areas: given, crs, warnings } = cleanedAreas(await acrossDateLine(geojson, frame, stations), options);
  const extent = boundsOfAreas(given);
  const source = await sourceSystem(crs, extent, frame, stations);
  const reprojected = source !== null && frame.crs !== null;
  const areas = reprojected ? await reproject(given, source, frame) : given;
  if (frame.geometry === "sphere" && reprojected) return { areas, warnings };
  const placed = boundsOfAreas(areas);
  const degreesAmongOthers = frame.crs === null && !couldBeDegrees(stations) && (await isGeographic(source));
  if (liesFarAway(placed, stations) || degreesAmongOthers || (!reprojected && looksRescaled(placed, stations))) {
    throw mismatch(extent, source, frame, stations);
  }
  if (separation(placed, stations) > 0) {
    const extents = `(${describeBounds(placed)}) lie outside the stations' box (${describeBounds(stations)})`;
    const message = `The polygons ${extents}, so their values are extrapolated. Check that the file is the right one.`;
    warnings.push({ code: "areas-outside-stations", message });
  }
  return { areas, warnings };
}

/** All the polygons as one region, cut to a window about the stations. On the sphere they are kept whole. */
export async function areasNear(
  geojson: unknown,
  frame: Frame,
  stationPoints: Float64Array,
  windowAbout: (stations: Bounds, inDegrees: boolean) => Bounds,
): Promise<{ region: Region; warnings: Warning[] }> {
  const stations = finiteBounds(frame.centre ? aroundLongitude(stationPoints, frame.centre[0]) : stationPoints);
  const { areas, crs, warnings } = cleanedAreas(await acrossDateLine(geojson, frame, stations, true), {});
  const extent = boundsOfAreas(areas);
  const source = await sourceSystem(crs, extent, frame, stations);
  const reprojected = source !== null && frame.crs !== null;
  const inDegrees = reprojected && (await isGeographic(source));
  let region = areas.flatMap((area) => area.region);
  if (frame.geometry !== "sphere") {
    const places = reprojected ? (await transformer(frame.crs, source))(stationPoints) : stationPoints;
    const window = windowAbout(
      finiteBounds(inDegrees ? aroundLongitude(places, longitudeArc(places).middle) : places),
      inDegrees,
    );
    region = regionInBox(inDegrees ? inEveryTurn(region) : region, window);
  }
  const degreesAmongOthers = frame.crs === null && !couldBeDegrees(stations) && (await isGeographic(source));
  if (region.length === 0 || degreesAmongOthers) throw mismatch(extent, source, frame, stations);
  return {
    region: reprojected ? (await reproject([{ ...areas[0], region }], source, frame))[0].region : region,
    warnings,
  };
}

function boundsOfAreas(areas: Area[]): Bounds {
  return regionBounds(areas.flatMap(({ region }) => region));
}

async function acrossDateLine(
  geojson: unknown,
  frame: Frame,
  stations: Bounds,
  unwinds = frame.geometry === "sphere",
): Promise<unknown> {
  if (frame.crs === null || (frame.kind === "planar" && couldBeDegrees(stations))) return geojson;
  const middle = Float64Array.of((stations.west + stations.east) / 2, (stations.south + stations.north) / 2);
  const [longitude] = frame.centre ?? (await transformer(frame.crs, LON_LAT))(middle);
  return Number.isNaN(longitude)
    ? geojson
    : ringsAroundLongitude(geojson, longitude, unwinds ? unwoundRing : undefined);
}

/** Null when the areas are taken to be in the stations' system. */
async function sourceSystem(
  crs: string | null,
  extent: Bounds,
  frame: Frame,
  stations: Bounds,
): Promise<string | null> {
  const degrees = couldBeDegrees(extent);
  // With stations of unknown system, a name that is not understood does no harm.
  const geographic = await isGeographic(crs).catch((error) => (frame.crs === null ? false : Promise.reject(error)));
  // Programs often call projected GeoJSON lon/lat, because the standard allows nothing else.
  if (crs !== null && (degrees || !geographic)) return frame.crs === null && !geographic ? null : crs;
  if (!degrees || frame.crs === null) return null;
  if (frame.kind === "degrees") return LON_LAT;
  // Small numbers can be either; lon/lat wins if it lands on the stations.
  const corners = Float64Array.of(extent.west, extent.south, extent.east, extent.north);
  const landed = finiteBounds((await transformer(LON_LAT, frame.crs))(corners));
  return liesFarAway(landed, stations) && separation(extent, stations) === 0 ? null : LON_LAT;
}

async function reproject(areas: Area[], source: string, frame: Frame): Promise<Area[]> {
  const transform = await transformer(source, frame.crs);
  const length = sum(areas.flatMap(({ region }) => region.flat().map(perimeter)));
  const longest = Math.max(diagonalOf(boundsOfAreas(areas)) / PIECES_ACROSS, length / MOST_NEW_VERTICES);
  const move = (ring: Ring): Ring => {
    const divided = divideEdges(ring, longest);
    const moved = transform(divided);
    if (moved.some(Number.isNaN)) {
      throw new AnisofieldError(
        "areas-mismatch",
        `Some polygons (${describeBounds(finiteBounds(ring))} in ${crsLabel(source)}) have no place in the ` +
          `stations' system, ${crsLabel(frame.crs ?? "")}. Check both systems, or keep only polygons near the stations.`,
      );
    }
    if (!frame.centre || moved === divided) return moved;
    if (frame.geometry !== "sphere") return aroundLongitude(moved, frame.centre[0]);
    const pairs = Array.from({ length: moved.length / 2 + 1 }, (_, i) => [
      moved[(2 * i) % moved.length],
      moved[(2 * i + 1) % moved.length],
    ]);
    return Float64Array.from(unwoundRing(pairs, frame.centre[0]).slice(0, -1).flat());
  };
  return areas.map((area) => ({ ...area, region: mapRegion(area.region, move) }));
}

function divideEdges(ring: Ring, longest: number): Ring {
  const points: number[] = [];
  for (let i = 0; i < ring.length; i += 2) {
    const [dx, dy] = [ring[(i + 2) % ring.length] - ring[i], ring[(i + 3) % ring.length] - ring[i + 1]];
    const pieces = Math.ceil(Math.hypot(dx, dy) / longest);
    for (let k = 0; k < pieces; k++) points.push(ring[i] + (dx * k) / pieces, ring[i + 1] + (dy * k) / pieces);
  }
  return Float64Array.from(points);
}

function mismatch(areas: Bounds, source: string | null, frame: Frame, stations: Bounds): AnisofieldError {
  const within = (crs: string | null): string => (crs === null ? "" : ` in ${crsLabel(crs)}`);
  let remedy = "Check the units of both axes (metres or km) and the projection";
  if (frame.crs === null)
    remedy += `; with the stations' system given by ${option("crs")}, polygons are reprojected to it`;
  else if (source === null) remedy += '; the polygons name none, so give them a .prj or "crs", or save them as lon/lat';
  else remedy += ", and that x (longitude) comes first";
  return new AnisofieldError(
    "areas-mismatch",
    `The polygons span ${describeBounds(areas)}${within(source)}, but the stations span ` +
      `${describeBounds(stations)}${within(frame.crs)}. ${remedy}.`,
    { areas, stations },
  );
}
