// Formats by their first bytes: those that are read, and those that are only named.
import { AnisofieldError } from "../../base/errors.js";
import { latinText } from "../../bytes/bytes.js";

export type LibraryFormat = "GeoPackage" | "Parquet" | "NetCDF-4";
export type LayerFormat = LibraryFormat | "NetCDF" | "shapefile" | "dBASE";

const SIGNATURES: [string, LayerFormat][] = [
  ["SQLite format 3\0", "GeoPackage"],
  ["PAR1\x15", "Parquet"],
  ["\x89HDF\r\n\x1a\n", "NetCDF-4"],
  ["CDF\x01", "NetCDF"],
  ["CDF\x02", "NetCDF"],
  ["\0\0\x27\x0a", "shapefile"],
];

const OGR = "Convert it with ogr2ogr out.gpkg FILE";
const EXPORT = "Export the table as CSV or Parquet";

/** These are trusted only in a file that is not text, since a header may start with the same letters. */
const UNREAD_BINARY: [signatures: string[], what: string][] = [
  [["CDF\x05"], "NetCDF with 64-bit data (CDF-5). Convert it with nccopy -k nc4"],
  [["\x0e\x03\x13\x01"], "HDF4. Convert it with h4tonccf_nc4"],
  [["fgb\x03"], `FlatGeobuf. ${OGR}`],
  [["ARROW1", "FEA1"], "Arrow or Feather. Save it as Parquet, as with pyarrow.parquet.write_table"],
  [["PARE"], "encrypted Parquet. Save it without encryption"],
  [["ORC", "Obj\x01"], `ORC or Avro. ${EXPORT}`],
  [["GRIB"], "GRIB, which holds grids and not stations. Convert it with gdal_translate -of XYZ"],
  [["BUFR"], "BUFR. Extract the readings as CSV, as with pdbufr or the bufr_dump of ecCodes"],
  [
    ["II*\0", "MM\0*", "II+\0", "MM\0+"],
    "a TIFF raster. For a table of its cells, convert it with gdal_translate -of XYZ",
  ],
  [["RDX", "X\n\0\0\0"], "a data file of R. Save the table with write.csv"],
  [["<stata_dta>", "$FL2", "$FL3"], `a data file of Stata or SPSS. ${EXPORT}`],
  [["MATLAB "], "a data file of MATLAB. Save the table with writetable"],
  [["\x93NUMPY", "\x80\x04", "\x80\x05"], `a NumPy array or a Python pickle. ${EXPORT}`],
  [["\0\x01\0\0Standard "], `an Access database. ${EXPORT}`],
  [["\x28\xb5\x2f\xfd"], "packed with Zstandard. Unpack it first, with zstd -d"],
];

const UNREAD_TEXT: [RegExp, string][] = [
  [/^\W*<[\s\S]*?(?<=<)kml[\s>]/, `KML. ${OGR}`],
  [/^\W*<[\s\S]*?(?<=<)gpx[\s>]/, `GPX. ${OGR} waypoints`],
  [/^\W*<[\s\S]*opengis\.net\/gml/, `GML. ${OGR}`],
  [/^!table\s+!version|^version \d+\s+charset/i, `a MapInfo layer. ${OGR}`],
  [/^netcdf .+ \{\s+dimensions:/, "NetCDF as text (CDL). Convert it with ncgen -o out.nc FILE"],
];

/** By the paths in a zip archive. */
const UNREAD_ARCHIVES: [RegExp, string][] = [
  [/\.kml$/i, `KMZ, or zipped KML. ${OGR}`],
  [/\.gdbtable$/i, `a file geodatabase. Unpack it. ${OGR.replace("FILE", "FOLDER.gdb LAYER")}`],
  [/^content\.xml$/, "an OpenDocument file. Save it as .xlsx or CSV"],
  [/\.(?:fgb|gml|gpx|mif|tab)$/i, `a zipped layer of a GIS. Unpack it. ${OGR}`],
];

function startsWith(head: Uint8Array, signature: string): boolean {
  return Array.from(signature).every((letter, k) => head[k] === letter.charCodeAt(0));
}

/** dBASE has no signature, but a version, a date, and a letter for the type of its first field. */
function isDbase(head: Uint8Array): boolean {
  return (head[0] & 0x7f) === 3 && head[2] <= 12 && head[3] <= 31 && /[CDFLN]/.test(String.fromCharCode(head[43]));
}

export function layerFormatOf(head: Uint8Array): LayerFormat | undefined {
  return SIGNATURES.find(([signature]) => startsWith(head, signature))?.[1] ?? (isDbase(head) ? "dBASE" : undefined);
}

export function unread(name: string, what: string): AnisofieldError {
  return new AnisofieldError("not-a-table", `${name} is ${what}.`);
}

export function refuseUnreadFormats(head: Uint8Array, name: string): void {
  const start = head.subarray(0, 1024);
  const known = start.includes(0)
    ? UNREAD_BINARY.find(([signatures]) => signatures.some((signature) => startsWith(start, signature)))
    : UNREAD_TEXT.find(([pattern]) => pattern.test(latinText(start)));
  if (known) throw unread(name, known[1]);
}

export function refuseUnreadArchives(paths: string[], name: string): void {
  const known = UNREAD_ARCHIVES.find(([pattern]) => paths.some((path) => pattern.test(path)));
  if (known) throw unread(name, known[1]);
}
