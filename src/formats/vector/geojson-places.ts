import { type PointTransform, transformer } from "../../geo/crs.js";
import { LON_LAT } from "../../geo/crs-name.js";
import { nearLongitude } from "../../geo/longitude.js";

/** Moves points to what GeoJSON holds: lon/lat on WGS 84 to seven decimals, or themselves if the system is unknown. */
export async function toGeoJsonPlaces(crs: string | null): Promise<PointTransform> {
  if (crs === null) return (points) => points.map((value) => Number(value.toPrecision(13)) + 0);
  const move = await transformer(crs, LON_LAT);
  return (points) =>
    move(points).map((value, index) => {
      const degrees = index % 2 === 0 && Math.abs(value) > 180 ? nearLongitude(value, 0) : value;
      return Math.round(degrees * 1e7) / 1e7 + 0;
    });
}
