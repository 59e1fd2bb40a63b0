// The gauges of the radar data sets, each with the background at its place.
import { stationsFor } from "../../src/api/fit/fit.js";
import type { FitOptions } from "../../src/api/fit/options.js";
import { fitSettings } from "../../src/api/fit/settings.js";
import { openRaster } from "../../src/io/rasters-by-date/open.js";
import { readTableFile } from "../../src/io/tables.js";
import { sharedPath } from "../support/hold-out.js";

/** In km. */
export interface Gauge {
  x: number;
  y: number;
  rain: number;
  radar: number;
}

export function radarPath(name: string): string {
  const path = sharedPath(`radar/${name}`);
  if (path !== null) return path;
  console.log("Skipped: ../shared/data is absent.");
  return process.exit(0);
}

/** One list for each date, without the gauges that have no background, which the peer cannot use. */
async function gaugesOf(table: string, raster: string, options: FitOptions): Promise<Gauge[][]> {
  const rasters = { radar: await openRaster(radarPath(raster)) };
  const settings = fitSettings({ ...options, rain: true, background: "radar", rasters });
  const { points, values, background, replicates, frame } = await stationsFor(
    await readTableFile(radarPath(table)),
    settings,
  );
  const scale = frame.lengthUnit === "m" ? 1e-3 : 1;
  const days: Gauge[][] = (replicates?.names ?? [""]).map(() => []);
  for (const [i, radar] of background?.values.entries() ?? []) {
    const gauge = { x: scale * points[2 * i], y: scale * points[2 * i + 1], rain: values[i], radar };
    if (!Number.isNaN(radar)) days[replicates?.index[i] ?? 0].push(gauge);
  }
  return days;
}

export function piedmont(period: "daily" | "h15-16"): Promise<Gauge[][]> {
  const [table, raster] = [`RainGauges_2014-07-28_${period}_Piedmont.csv`, `Radar_2014-07-28_${period}_Piedmont.tif`];
  return gaugesOf(`piedmont/${table}`, `piedmont/${raster}`, { value: "precip", crs: "EPSG:32632" });
}

export function germany(): Promise<Gauge[][]> {
  return gaugesOf("germany/radolan_rain_gauge_data.csv", "germany/radolan_ry_data_compressed.nc", {
    value: "rainfall_amount",
  });
}

/** The days on which at least half of the gauges are wet. */
export async function valparaiso(): Promise<Gauge[][]> {
  const stations = await readTableFile(radarPath("valparaiso/stations.csv"));
  const days = await gaugesOf("valparaiso/rain.csv", "valparaiso/CHIRPS5km.tif", {
    value: "rain",
    wide: true,
    stations,
    replicate: "date",
  });
  return days.filter((day) => 2 * day.filter(({ rain }) => rain > 0).length >= day.length);
}
