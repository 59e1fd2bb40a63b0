import { type GAUGES, HEADER } from "../stations/gauges.js";

type Gauge = (typeof GAUGES)[number];

/** A line of cells; a negative width aligns to the left. */
export function aligned(cells: unknown[], widths: number[]): string {
  return cells
    .map((cell, i) => (widths[i] < 0 ? String(cell).padEnd(-widths[i]) : String(cell).padStart(widths[i])))
    .join(" ");
}

const lines = (...parts: (string | string[])[]) => `${parts.flat().join("\n")}\n`;
const WIDTHS = [-7, -16, 7, 7, 10, 6];
const hex = (x: number, y: number) => {
  const bytes = Buffer.from("0101000020E6100000".padEnd(50, "0"), "hex");
  bytes.writeDoubleLE(x, 9);
  bytes.writeDoubleLE(y, 17);
  return bytes.toString("hex").toUpperCase();
};

/** The same gauges in every layout of text. */
export function textLayouts(gauges: Gauge[]): Record<string, string> {
  const rows = gauges.map((gauge) => aligned(Object.values(gauge), WIDTHS));
  const points = (spell: (x: number, y: number) => string) =>
    lines(
      "geom,station,rain",
      gauges.map(({ lon, lat, station, rain }) => `${spell(lon, lat)},${station},${rain}`),
    );
  const figures = (separator: string) => gauges.map((g) => [g.station, g.lon, g.lat, g.rain].join(separator));
  const readings = gauges.map(({ station, rain }) => `  ${station},20240601, ${rain}`);
  return {
    "fixed widths": lines(aligned(HEADER, WIDTHS), rows),
    "fixed widths with a title, a ruler, names of two words and a footer": lines(
      "Stations open in 2024, list 7 of 12",
      "",
      aligned(["Site", "Site name", "Lat", "Lon", "Height (m)", "rain"], WIDTHS),
      WIDTHS.map((width) => "-".repeat(Math.abs(width))).join(" "),
      rows,
      "",
      "Copyright 2024 of the weather service, company number 92 637 533",
    ),
    "fixed widths with names of two words and no ruler": lines(
      aligned(["Station", "Station name", "Lat", "Lon", "Height (m)", "rain"], WIDTHS),
      rows,
    ),
    "a printed data frame": lines(
      `    ${aligned(HEADER, WIDTHS)}`,
      rows.map((row, i) => `${String(i).padEnd(4)}${row}`),
    ),
    "fixed widths with empty cells and commas": lines(
      aligned(HEADER, WIDTHS),
      gauges.map((g, i) =>
        aligned(Object.values({ ...g, name: i % 3 ? "Alt, West" : "", altitude_m: i % 4 || "" }), WIDTHS),
      ),
    ),
    "fixed widths under a header that is not aligned": lines(
      "station latitude longitude rain name region licence",
      "------- -------- --------- ---- ---- ------ -------",
      gauges.map((g, i) =>
        aligned(
          [g.station, g.lat, g.lon, g.rain, i === 3 ? "Abcdef am See" : "Abcdef", "Rhine Valley", i % 2 ? "free" : ""],
          [5, 14, 9, 7, -20, -16, -4],
        ),
      ),
    ),
    GSLIB: lines("Rain, 1 June 2024", "4", "station", "lon", "lat", "rain", figures("  ")),
    "Geo-EAS with units and commas": lines(
      "Rain",
      "4 1 1 1",
      "station",
      "lon       degrees",
      "lat       degrees",
      "rain      mm",
      figures(","),
    ).replaceAll("\n", "\r\n"),
    "stations in comments": lines(
      "# A weather service",
      "# STN   LON(east)   LAT(north)  ALT(m)  NAME",
      gauges.map((g) => `# ${g.station}:  ${g.lon}  ${g.lat}  ${g.altitude_m}  ${g.name}`),
      "# rain : in mm, from 8 to 8",
      "# STN,YYYYMMDD,rain",
      "#",
      readings,
    ),
    "stations in comments, with the readings' separator": lines(
      "#station,name,lat,lon",
      gauges.map((g) => `#${g.station},${g.name},${g.lat},${g.lon}`),
      "station,date,rain",
      readings,
    ),
    WKT: points((x, y) => `POINT (${x} ${y})`),
    "WKT with a system and a height": points((x, y) => `"SRID=4326;POINT Z(${x} ${y} 12)"`),
    "R's points": points((x, y) => `"c(${x}, ${y})"`),
    "hexadecimal WKB": points(hex),
  };
}

/** The same gauges in every layout of JSON. */
export function jsonLayouts(gauges: Gauge[]): Record<string, string> {
  const cells = gauges.map(Object.values);
  const column = (name: string) => gauges.map((gauge) => gauge[name as keyof Gauge]);
  const layouts = {
    "an envelope": { metadata: { count: 60, links: [{ next: null }] }, status: "ok", results: gauges },
    "a deep envelope with fields": { result: { fields: HEADER.map((id) => ({ id })), records: gauges } },
    "columns in an envelope": { units: { rain: "mm" }, daily: Object.fromEntries(HEADER.map((h) => [h, column(h)])) },
    "columns beside a title": { title: "June", ...Object.fromEntries(HEADER.map((name) => [name, column(name)])) },
    "names and rows": { columns: HEADER, index: [...gauges.keys()], data: cells },
    "a header row": [HEADER, ...cells],
    "columns by row number": Object.fromEntries(HEADER.map((name) => [name, { ...column(name) }])),
    "rows by id": Object.fromEntries(gauges.map(({ station, name, ...rest }) => [station, rest])),
    "nested objects": gauges.map(({ station, lon, lat, rain }) => ({
      station: { id: station, where: { lat, lon } },
      rain,
    })),
    "a geometry in each row": gauges.map(({ lon, lat, ...rest }) => ({
      ...rest,
      at: { type: "Point", coordinates: [lon, lat] },
    })),
    "lists of readings": { data: gauges.map(({ rain, ...rest }) => ({ ...rest, observations: [{ rain }] })) },
    ArcGIS: {
      spatialReference: { wkid: 4326 },
      fields: HEADER.map((name) => ({ name })),
      features: gauges.map(({ lon, lat, ...attributes }) => ({ attributes, geometry: { x: lon, y: lat } })),
    },
  };
  const features = gauges.map(({ lon, lat, ...properties }) => ({
    type: "Feature",
    properties,
    geometry: { type: "Point", coordinates: [lon, lat] },
  }));
  return {
    ...Object.fromEntries(Object.entries(layouts).map(([name, value]) => [name, JSON.stringify(value, null, 1)])),
    "a row on each line": lines(gauges.map((gauge) => JSON.stringify(gauge))),
    "a feature on each line": lines(features.map((feature) => JSON.stringify(feature))),
  };
}
