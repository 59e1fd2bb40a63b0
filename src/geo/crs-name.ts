export const LON_LAT = "EPSG:4326";

/** After the code may come that of a vertical system, which is of no use here. */
const CODE =
  /^(?:(?:\+?init=|urn:(?:x-)?ogc:def:crs(?:,crs)?:|https?:\/\/www\.opengis\.net\/def\/crs\/)?(epsg|esri)[:/ ]*(?:[\d.]*[:/])?)?(\d+)(?: ?\+ ?(?:(?:epsg|esri):)?\d+|,crs:epsg:[\d.]*:\d+)?$/i;
/** The older codes of Web Mercator. */
const WEB_MERCATOR = [900913, 102100, 102113];
const LON_LAT_NAME = /^(?:wgs ?84|(?:.*[:/])?crs:?84)$/i;
const LON_LAT_WKT = /^GEOGCS\["(?:GCS_)?WGS[ _](?:19)?84"/i;

export function isWkt(crs: string): boolean {
  return /^[A-Z_]+\s*\[/i.test(crs);
}

/** One spelling for each way of naming a system: "EPSG:25833", a proj string with plus signs, or WKT. */
export function normaliseCrs(crs: string): string {
  const text = crs.trim();
  if (LON_LAT_WKT.test(text)) return LON_LAT;
  if (isWkt(text)) return text;
  if (LON_LAT_NAME.test(text)) return LON_LAT;
  const [, authority = "EPSG", code] = CODE.exec(text) ?? [];
  if (code) return WEB_MERCATOR.includes(Number(code)) ? "EPSG:3857" : `${authority.toUpperCase()}:${Number(code)}`;
  if (!text.includes("proj=")) return text;
  return text
    .split(/\s+/)
    .map((term) => (term.startsWith("+") ? term : `+${term}`))
    .join(" ");
}

/** A system's name, short enough for a message. */
export function crsLabel(crs: string): string {
  const label = isWkt(crs) ? (/"([^"]*)"/.exec(crs)?.[1] ?? crs) : crs;
  return label.length > 200 ? `${label.slice(0, 200)}…` : label;
}
