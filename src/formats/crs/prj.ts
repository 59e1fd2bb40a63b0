import { LON_LAT, normaliseCrs } from "../../geo/crs-name.js";

const OLD_DATUMS: Record<string, string | undefined> = { WGS84: "WGS84", NAD83: "NAD83", NAD27: "NAD27" };

/** The system in a .prj file: WKT, or ArcInfo's older list of keywords for lon/lat and UTM. Null when it names none. */
export function crsFromPrj(text: string): string | null {
  const keyword = (name: string): string | undefined =>
    new RegExp(`^[ \\t]{0,8}${name}[ \\t]+(\\S+)`, "im").exec(text)?.[1].toUpperCase();
  const [projection, datum] = [keyword("projection"), OLD_DATUMS[keyword("datum") ?? "WGS84"]];
  if (projection === "GEOGRAPHIC" && datum) return datum === "WGS84" ? LON_LAT : `+proj=longlat +datum=${datum}`;
  if (projection === "UTM" && datum && (keyword("units") ?? "METERS") === "METERS") {
    const zone = Number(keyword("zone"));
    const south = zone < 0 || Number(keyword("yshift")) === 1e7;
    return `+proj=utm +zone=${Math.abs(zone)}${south ? " +south" : ""} +datum=${datum}`;
  }
  return /^\s*(?:$|LOCAL_CS|ENGCRS)/i.test(text) ? null : normaliseCrs(text);
}
