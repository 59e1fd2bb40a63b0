import type { CoordinateSystem } from "../../geo/crs.js";
import { isWkt } from "../../geo/crs-name.js";
import { unitName } from "../../geo/proj-string.js";
import { crsParts, type Datum } from "./crs-parts.js";

const DATUM_NAMES: Record<number, string[]> = {
  4326: ["WGS 84", "WGS_1984", "WGS 84"],
  4269: ["NAD83", "North_American_Datum_1983", "GRS 1980"],
};
const UNIT_NAMES: Record<string, string> = { m: "metre", km: "kilometre", ft: "foot", "us-ft": "US survey foot" };

/** A system as WKT 1, for .prj files and NetCDF. */
export async function wktOf(system: CoordinateSystem): Promise<string> {
  const { definition, epsg, metresPerUnit } = system;
  if (isWkt(system.name)) return system.name;
  const { datum, projection } = await crsParts(system);
  const authority = epsg === null ? [] : [`AUTHORITY["EPSG","${epsg}"]`];
  if (metresPerUnit === null) return `GEOGCS[${[...geographicNodes(datum), ...authority]}]`;
  const nodes = [
    `"${epsg === null ? "unknown" : system.name}"`,
    `GEOGCS[${geographicNodes(datum)}]`,
    `PROJECTION["${projection?.method.wkt ?? "custom_proj4"}"]`,
    ...(projection?.values ?? []).map(([{ wkt }, value]) => `PARAMETER["${wkt}",${value}]`),
    `UNIT["${UNIT_NAMES[unitName(metresPerUnit)] ?? "unknown"}",${metresPerUnit}]`,
    ...(projection ? [] : [`EXTENSION["PROJ4","${definition.replaceAll('"', "")} +wktext"]`]),
    ...authority,
  ];
  return `PROJCS[${nodes}]`;
}

function geographicNodes({ epsg, semiMajorAxis, inverseFlattening, primeMeridian, toWgs84 }: Datum): string[] {
  const [name, datum, ellipsoid] = DATUM_NAMES[epsg ?? 0] ?? ["unknown", "unknown", "unknown"];
  const shift = toWgs84 && epsg === null ? `,TOWGS84[${[...toWgs84, 0, 0, 0, 0].slice(0, 7)}]` : "";
  return [
    `"${name}"`,
    `DATUM["${datum}",SPHEROID["${ellipsoid}",${semiMajorAxis},${inverseFlattening}]${shift}]`,
    `PRIMEM["${primeMeridian === 0 ? "Greenwich" : "unknown"}",${primeMeridian}]`,
    'UNIT["degree",0.0174532925199433]',
  ];
}
