/** The name of the readings of a table with a column for each date or station, once those columns are stacked. */
export const STACKED = "reading";

/** "dem" for "dem.asc", and "dem.tif" for "dem.tif.aux.xml". */
export function stemOf(fileName: string): string {
  return fileName.replace(/(?<=.)\.(?:aux\.xml|[^.]*)$/i, "");
}
