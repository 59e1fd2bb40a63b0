// Small inputs for the page: 49 gauges on a lattice in Colorado, and rasters and a boundary around them.

export const height = (lon: number, lat: number) => 1500 + 300 * Math.sin(4 * lon) * Math.cos(3 * lat);
export const slope = (lon: number, lat: number) => 5 + Math.cos(5 * lon + 2 * lat);

export const GAUGES = Array.from({ length: 49 }, (_, k) => {
  const [lon, lat] = [-109 + (k % 7) / 2, 37 + Math.floor(k / 7) / 2];
  const rain = 0.02 * height(lon, lat) + 6 * Math.sin(lon) + 4 * Math.cos(lat) + Math.sin(k * k);
  return { id: `g${k}`, lon, lat, rain: Number(rain.toFixed(1)) };
});

type Cell = string | number;

export function rowsOf(header: string, cells: (gauge: (typeof GAUGES)[number]) => Cell[]): Cell[][] {
  return [header.split(","), ...GAUGES.map(cells)];
}

export const csv = (rows: Cell[][]) => rows.map((row) => row.join(",")).join("\n");
export const PLAIN = csv(rowsOf("station,lon,lat,rain_mm", ({ id, lon, lat, rain }) => [id, lon, lat, rain]));

export function asciiGrid(valueAt: (lon: number, lat: number) => number): string {
  const centres = Array.from({ length: 40 }, (_, k) => (k + 0.5) / 10);
  const rows = centres.map((down) =>
    centres.map((across) => valueAt(across - 109.5, 40.5 - down).toFixed(2)).join(" "),
  );
  return ["ncols 40", "nrows 40", "xllcorner -109.5", "yllcorner 36.5", "cellsize 0.1", ...rows].join("\n");
}

/** It leaves out the north-east half of the gauges' square. */
export const TRIANGLE = '{"type":"Polygon","coordinates":[[[-109,37],[-106,37],[-109,40],[-109,37]]]}';
export const PHOTO = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 13, 10, 26, 10, 0, 0, 0, 13, 0, 0, 1);
