import type { Warning } from "../../base/errors.js";
import { traitsOf } from "../../fit/declared.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { describeCrs, transformer } from "../../geo/crs.js";
import { metresPerLength } from "../../geo/frame.js";
import { type Grid, gridBounds, type Raster } from "../../geo/grid.js";
import { aroundLongitude } from "../../geo/longitude.js";
import { mapRegion } from "../../geo/polygon.js";
import { KM_PER_DEGREE } from "../../geo/stereographic.js";
import type { MapPanel, MapPicture } from "./map-png.js";

/** A prediction on a grid. */
export interface MapContent extends Raster {
  describes: string;
  replicate?: string;
  warnings: Warning[];
}

/** The fit's warnings that change how a map should be read. */
const SHOWN_WARNINGS = ["no-spatial-structure", "nearly-dry", "mesh-too-coarse"];
const HIDDEN_WARNINGS = ["no-moments", "outside-mesh", "missing-covariate"];
const MOST_EXCEEDANCE_PANELS = 2;

function panelsOf(fit: Fit, { bands, describes }: MapContent): MapPanel[] {
  const isHeavy = traitsOf(fit).isHeavyTailed;
  const of = describes === "reading" ? " of a reading" : "";
  const centre: MapPanel = isHeavy ? { band: "median", title: `Median${of}` } : { band: "mean", title: `Mean${of}` };
  const width: MapPanel = isHeavy
    ? { band: "width", title: "Width of the 95% interval", scale: "uncertainty" }
    : { band: "sd", title: "Standard deviation", scale: "uncertainty" };
  const hasDryGauges = stateOf(fit).posterior?.data.dry?.includes(1) ?? false;
  const wet: MapPanel[] = hasDryGauges ? [{ band: "p_wet", title: "Probability of rain", scale: "probability" }] : [];
  const exceedances = bands
    .filter(({ name }) => name.startsWith("p_exceed_"))
    .slice(0, MOST_EXCEEDANCE_PANELS)
    .map(
      ({ name }): MapPanel => ({
        band: name,
        title: `Probability above ${name.slice("p_exceed_".length)}`,
        scale: "probability",
      }),
    );
  return [centre, width, ...wet, ...exceedances];
}

/** The fit's unit of length in one unit of the grid's x and y. */
async function unitsPerCoordinate(fit: Fit, grid: Grid): Promise<{ units: [number, number]; degrees: boolean }> {
  if (grid.crs === null) return { units: [1, 1], degrees: false };
  const { metresPerUnit } = await describeCrs(grid.crs);
  const metres = (await metresPerLength(stateOf(fit).frame)) ?? 1;
  if (metresPerUnit !== null) return { units: [metresPerUnit / metres, metresPerUnit / metres], degrees: false };
  const { south, north } = gridBounds(grid);
  const perDegree = (1000 * KM_PER_DEGREE) / metres;
  return { units: [perDegree * Math.cos(((south + north) * Math.PI) / 360), perDegree], degrees: true };
}

/** The stations that have a reading in the mapped replicate. One is flagged if any of its readings is. */
function stationPlaces(fit: Fit, replicate: string | undefined): { points: Float64Array; flagged: boolean[] } {
  const { points, flags } = fit.stations;
  if (fit.model.replicates === 1) return { points, flagged: Array.from(flags, (flag) => flag !== 0) };
  const { replicates, posterior } = stateOf(fit);
  const replicateOf = replicate === undefined ? null : posterior?.data.replicate;
  const places = new Map<string, { point: number[]; isFlagged: boolean; isShown: boolean }>();
  flags.forEach((flag, row) => {
    const point = [points[2 * row], points[2 * row + 1]];
    const place = places.get(String(point)) ?? { point, isFlagged: false, isShown: false };
    place.isFlagged ||= flag !== 0;
    place.isShown ||= !replicateOf || replicates?.names[replicateOf[row]] === replicate;
    places.set(String(point), place);
  });
  const kept = [...places.values()].filter(({ isShown }) => isShown);
  return {
    points: Float64Array.from(kept.flatMap(({ point }) => point)),
    flagged: kept.map(({ isFlagged }) => isFlagged),
  };
}

/** What a picture of a prediction shows: the map, its uncertainty, the stations and the anisotropy ellipse. */
export async function predictionPicture(fit: Fit, map: MapContent): Promise<MapPicture> {
  const { frame, boundary, posterior } = stateOf(fit);
  const { grid, bands } = map;
  const { units, degrees } = await unitsPerCoordinate(fit, grid);
  const transform = await transformer(frame.crs, grid.crs);
  const middle = grid.west + (grid.columns * grid.cellWidth) / 2;
  const place = (points: Float64Array): Float64Array =>
    degrees ? aroundLongitude(transform(points), middle) : transform(points);
  const [lower, upper] = ["lower", "upper"].map((name) => bands.find((band) => band.name === name)?.values ?? []);
  const width = { name: "width", values: Float64Array.from(upper, (value, i) => value - lower[i]) };
  const { rangeLong, rangeShort, azimuthDegrees } = fit.parameters;
  const { points, flagged } = stationPlaces(fit, map.replicate);
  const notes = [
    ...map.warnings.filter(({ code }) => !HIDDEN_WARNINGS.includes(code)),
    ...fit.warnings.filter(({ code }) => SHOWN_WARNINGS.includes(code)),
  ].map(({ message }) => message);
  if (posterior && azimuthDegrees && !fit.directionFound)
    notes.push("The data show no clear direction: the ellipse could as well be a circle.");
  return {
    raster: { grid, bands: [...bands, width] },
    panels: panelsOf(fit, map),
    title: map.replicate === undefined ? fit.value.column : `${fit.value.column}, ${map.replicate}`,
    stations: { points: place(points), flagged },
    outline: boundary ? mapRegion(boundary, place) : undefined,
    ellipse: posterior
      ? {
          rangeLong: rangeLong.estimate,
          rangeShort: rangeShort.estimate,
          azimuthDegrees: azimuthDegrees?.estimate ?? null,
          unit: fit.lengthUnit,
          unitsPerCoordinate: units,
        }
      : undefined,
    degrees,
    notes,
  };
}
