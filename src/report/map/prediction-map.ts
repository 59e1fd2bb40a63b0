import { formatNumber, listSome } from "../../base/text.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { describeCrs, transformer } from "../../geo/crs.js";
import { metresPerLength, toModel } from "../../geo/frame.js";
import { type Grid, gridBounds } from "../../geo/grid.js";
import { aroundLongitude, inEveryTurn } from "../../geo/longitude.js";
import { boundsOf, mapRegion, type Region } from "../../geo/polygon.js";
import { spreadOf } from "../../geo/spread.js";
import { KM_PER_DEGREE } from "../../geo/stereographic.js";
import { isOnRows } from "../../model/variation/spec.js";
import { clamp, mean } from "../../numeric/statistics.js";
import { adviceOn, doubtsAbout, hasWarning, isBlind, warningsOf } from "../advice.js";
import { shownLength } from "../lengths.js";
import { quantityOf } from "../quantity.js";
import { bordersOn } from "./borders.js";
import type { MapEllipse, MapLengths, MapPicture, MapStations } from "./picture.js";
import { heldCovariates, type MapContent, panelsOf } from "./prediction-panels.js";

/** What a user may say about a picture's words and lines. */
export interface Labels {
  title?: string;
  unit?: string;
  /** The readings' date, where the map is not of a replicate. */
  date?: string;
  borders?: boolean;
}

const MEANINGS = {
  place: "A place's average is what gauges there would read on average. One gauge's reading is less certain than that.",
  reading: "One reading is what a new gauge at the place would read, with its own error.",
};

async function lengthsOn(fit: Fit, grid: Grid): Promise<{ lengths: MapLengths; degrees: boolean }> {
  const { unit, factor } = shownLength(fit);
  const planar = (length: number) => ({ lengths: { unit, perCoordinate: [length, length] as const }, degrees: false });
  if (grid.crs === null) return planar(factor);
  const { metresPerUnit } = await describeCrs(grid.crs);
  const perMetre = factor / ((await metresPerLength(stateOf(fit).frame)) ?? 1);
  if (metresPerUnit !== null) return planar(metresPerUnit * perMetre);
  const { south, north } = gridBounds(grid);
  const perDegree = 1000 * KM_PER_DEGREE * perMetre;
  const perCoordinate = [perDegree * Math.cos(((south + north) * Math.PI) / 360), perDegree] as const;
  return { lengths: { unit, perCoordinate }, degrees: true };
}

/** The places with a reading in the mapped replicate, each with its mean reading. One is flagged if any of those is. */
function stationsOn(fit: Fit, replicate: string | undefined): Required<MapStations> & { readings: number[] } {
  const { points, flags, values } = fit.stations;
  const { replicates, posterior } = stateOf(fit);
  const replicateOf = replicate === undefined ? null : posterior?.data.replicate;
  const rowsByPlace = new Map<string, number[]>();
  for (let row = 0; row < values.length; row++) {
    if (replicateOf && replicates?.names[replicateOf[row]] !== replicate) continue;
    const place = `${points[2 * row]} ${points[2 * row + 1]}`;
    if (!rowsByPlace.get(place)?.push(row)) rowsByPlace.set(place, [row]);
  }
  const places = [...rowsByPlace.values()];
  return {
    points: Float64Array.from(places.flatMap(([row]) => [points[2 * row], points[2 * row + 1]])),
    flagged: places.map((rows) => rows.some((row) => flags[row] !== 0)),
    readings: places.map((rows) => mean(rows.map((row) => values[row]))),
  };
}

/** How far from every gauge is far: the range, kept between one and two of the gauges' mean spacings. */
function farDistance(fit: Fit, points: Float64Array): number {
  const { frame } = stateOf(fit);
  const { span, area } = spreadOf(frame.geometry, toModel(frame, points));
  const count = points.length / 2;
  // Gauges along a line enclose no area.
  const spacing = Math.max(Math.sqrt(area / count), span / count);
  const { range } = fit.parameters.broad ?? fit.parameters;
  const distance = clamp(range.estimate || Infinity, spacing, 2 * spacing);
  return Number((shownLength(fit).factor * distance).toPrecision(2));
}

/** None where the readings show no pattern. A direction that the data do not show is drawn as a circle. */
function ellipseOf(fit: Fit): MapEllipse | undefined {
  if (isBlind(fit)) return undefined;
  const { unit, factor } = shownLength(fit);
  const { range, rangeLong, rangeShort, azimuthDegrees, broad } = fit.parameters;
  const [round, long, short] = [range, rangeLong, rangeShort].map(
    ({ estimate }) => `${formatNumber(factor * estimate)} ${unit}`,
  );
  const varies = stateOf(fit).posterior?.data.spec.variation?.terms.some(({ aspect }) => !isOnRows(aspect));
  const name = `${broad ? "Local range" : varies ? "Average range" : "Range"}${doubtsAbout("reach", fit.warnings).length > 0 ? " (in doubt)" : ""}`;
  if (!azimuthDegrees || !fit.directionFound)
    return {
      ratio: 1,
      azimuthDegrees: 0,
      label: `${name}: ${round}${azimuthDegrees ? ", with no clear direction" : ""}`,
    };
  return {
    ratio: rangeLong.estimate / rangeShort.estimate,
    azimuthDegrees: azimuthDegrees.estimate,
    label: `${name}: ${long} towards ${Math.round(azimuthDegrees.estimate) % 180}°, ${short} across`,
  };
}

/** A map that leaves a covariate out says so in its title, whoever wrote the rest. */
function titleOf(fit: Fit, map: MapContent, labels: Labels): string {
  const given = labels.title ?? [quantityOf(fit).name, map.replicate ?? labels.date].filter(Boolean).join(", ");
  if (!hasWarning(map, "covariate-held")) return given;
  const held = `as if ${listSome(heldCovariates(fit, map), 3)} were the same everywhere`;
  return given ? `${given}, ${held}` : `Mapped ${held}`;
}

/** A region of the sphere, in each turn of longitude in which it meets a grid. */
function repeatedOver(grid: Grid, region: Region): Region {
  const { west, east } = gridBounds(grid);
  return inEveryTurn(region).filter(([ring]) => boundsOf(ring).east > west && boundsOf(ring).west < east);
}

/** What every map of a fit on a grid shows besides its cells. `place` takes input coordinates to the grid's. */
export async function groundOf(fit: Fit, grid: Grid, labels: Labels) {
  const { frame, boundary } = stateOf(fit);
  const { lengths, degrees } = await lengthsOn(fit, grid);
  const transform = await transformer(frame.crs, grid.crs);
  const middle = grid.west + (grid.columns * grid.cellWidth) / 2;
  const place = (points: Float64Array): Float64Array =>
    degrees ? aroundLongitude(transform(points), middle) : transform(points);
  const borders = labels.borders === false ? undefined : await bordersOn(grid);
  const credits = [
    borders?.countries.length && "Coasts and borders: Natural Earth.",
    borders?.states.length && "State lines: US Census Bureau.",
  ].filter((credit) => typeof credit === "string");
  const outline = boundary
    ? degrees && frame.geometry === "sphere"
      ? repeatedOver(grid, boundary)
      : mapRegion(boundary, place)
    : undefined;
  return { place, credits: credits.join(" "), outline, borders, degrees, lengths };
}

/** What a picture of a prediction shows. */
export async function predictionPicture(fit: Fit, map: MapContent, labels: Labels = {}): Promise<MapPicture> {
  const { grid } = map;
  const { place, credits, ...ground } = await groundOf(fit, grid, labels);
  // A forecast or a total has no readings of its own, so it shows where all the gauges stand.
  const isFitted = map.replicate === undefined || stateOf(fit).replicates?.names.includes(map.replicate) !== false;
  const stations = stationsOn(fit, isFitted ? map.replicate : undefined);
  const { panels, bands } = panelsOf(fit, map, quantityOf(fit, labels.unit), isFitted ? stations.readings : null);
  return {
    ...ground,
    raster: { grid, bands },
    panels,
    smooth: true,
    title: titleOf(fit, map, labels),
    cautions: [...new Set(warningsOf(fit, map).flatMap(({ code }) => adviceOn(code).onMap ?? []))],
    stations: { ...stations, points: place(stations.points) },
    fadeBeyond: farDistance(fit, stations.points),
    ellipse: hasWarning(map, "all-dry") ? undefined : ellipseOf(fit),
    notes: [MEANINGS[map.describes === "reading" ? "reading" : "place"], credits],
  };
}
