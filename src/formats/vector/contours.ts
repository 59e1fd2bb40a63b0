import type { Feature, FeatureCollection, MultiLineString, Position } from "geojson";
import { checkKeys } from "../../base/checks.js";
import { AnisofieldError } from "../../base/errors.js";
import type { Band, Raster } from "../../geo/grid.js";
import { checkRaster, chooseBand } from "../raster/checks.js";
import { contourLines } from "./contour-lines.js";
import { toGeoJsonPlaces } from "./geojson-places.js";

/** Options of {@link contours}. */
export interface ContourOptions {
  /** Default: the first. */
  band?: string;
  /** Default: about ten round values within the band's range. */
  levels?: readonly number[];
}

/** What each feature of {@link contours} says of itself. */
export interface ContourProperties {
  band: string;
  level: number;
  unit?: string;
}

const MOST_LEVELS = 1000;
const USUAL_LEVELS = 10;

/** Contour lines as GeoJSON, one feature for each level that occurs, in lon/lat where the raster's system is known. */
export async function contours(
  raster: Raster,
  options: ContourOptions = {},
): Promise<FeatureCollection<MultiLineString, ContourProperties>> {
  checkKeys("contours", options, ["band", "levels"]);
  checkRaster(raster);
  const { name, unit, values } = chooseBand(raster, options.band);
  const levels = options.levels ?? roundLevels(values);
  if (typeof levels.every !== "function" || levels.length > MOST_LEVELS || !levels.every(Number.isFinite)) {
    throw new AnisofieldError(
      "invalid-levels",
      `Contour levels must be a list of at most ${MOST_LEVELS} finite numbers.`,
    );
  }
  const toPlaces = await toGeoJsonPlaces(raster.grid.crs);
  const features: Feature<MultiLineString, ContourProperties>[] = [];
  for (const level of [...new Set(levels)].sort((a, b) => a - b)) {
    const lines = contourLines(raster.grid, values, level);
    const coordinates = lines.flatMap((line) => pieces(toPlaces(line), raster.grid.crs !== null));
    if (coordinates.length === 0) continue;
    const properties = { band: name, level, ...(unit && { unit }) };
    features.push({ type: "Feature", properties, geometry: { type: "MultiLineString", coordinates } });
  }
  return { type: "FeatureCollection", features };
}

/** Multiples of 1, 2 or 5 times a power of ten, strictly between the least and greatest values. */
function roundLevels(values: Band["values"]): number[] {
  let [least, most] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) continue;
    least = Math.min(least, values[i]);
    most = Math.max(most, values[i]);
  }
  // A range this small is rounding noise on a constant map.
  if (!(most - least > 1e-9 * Math.abs(most))) return [];
  const rough = (most - least) / USUAL_LEVELS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => 1.5 * factor * power >= rough) ?? 10);
  const first = Math.floor(least / step) + 1;
  const levels = Array.from({ length: 2 * USUAL_LEVELS }, (_, i) => Number(((first + i) * step).toPrecision(14)));
  return levels.filter((level) => level > least && level < most);
}

/** A line as GeoJSON wants it: cut at the date line, and where a point has no place on the globe. */
function pieces(line: Float64Array, degrees: boolean): Position[][] {
  const result: Position[][] = [[]];
  for (let i = 0; i < line.length; i += 2) {
    const [x, y, lastX, lastY] = [line[i], line[i + 1], line[i - 2], line[i - 1]];
    if (degrees && Math.abs(x - lastX) > 180) {
      const side = 180 * Math.sign(lastX);
      const latitude = lastY + (y - lastY) * ((side - lastX) / (x + 2 * side - lastX) || 0);
      result[result.length - 1].push([side, latitude]);
      result.push([[-side, latitude]]);
    }
    if (Number.isNaN(x)) result.push([]);
    else result[result.length - 1].push([x, y]);
  }
  return result.filter((piece) => piece.length > 1);
}
