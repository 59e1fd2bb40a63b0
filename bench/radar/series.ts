// One `fit` and one `predict` for a long series and for its start, with the peak memory of each. Coarse meshes keep it quick.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { textTable } from "../../scripts/text-table.js";
import { readTableFile } from "../../src/io/tables.js";
import { cellText } from "../../src/table/table.js";
import { createContext } from "../support/context.js";
import { radarPath } from "./sets.js";

const context = createContext();

/** Gothenburg's gauges record each minute. An hour is named by its start. */
async function hourlyGauges(): Promise<string> {
  const table = await readTableFile(radarPath("gothenburg/openmrg_municp_gauge_8d.nc"));
  const totals = new Map<string, number>();
  for (let row = 0; row < table.rowCount; row++) {
    const [id, lon, lat, time, rain] = ["id", "lon", "lat", "time", "rainfall_amount"].map((name) =>
      cellText(table, name, row),
    );
    const key = `${id},${lon},${lat},${`${time}T00`.slice(0, 13)}:00`;
    totals.set(key, (totals.get(key) ?? 0) + Number(rain));
  }
  const path = join(context.scratch, "gothenburg-hours.csv");
  writeFileSync(
    path,
    `id,lon,lat,date,rain_mm\n${[...totals].map(([key, total]) => `${key},${total.toFixed(2)}\n`).join("")}`,
  );
  return path;
}

function peakMemory(...words: string[]): number {
  const command = ["--import", "./bench/support/peak-memory.mjs", "dist/cli.js", ...words, "--threads", "1"];
  return Number(context.run(process.execPath, command).stdout.trim().split("\n").at(-1));
}

const wide = ["--wide", "--stations", radarPath("valparaiso/stations.csv"), "--raster-start", "1983-01-01"];
const SERIES = [
  {
    name: "gothenburg",
    input: [await hourlyGauges(), "--edge", "3", "--buffer", "12"],
    raster: "gothenburg/openmrg_rad_8d.nc",
    ends: ["2015-07-26", "2015-07-30"],
  },
  {
    name: "valparaiso",
    input: [radarPath("valparaiso/rain.csv"), ...wide, "--edge", "25", "--buffer", "75"],
    raster: "valparaiso/CHIRPS5km.tif",
    ends: ["1983-06-01", "1983-09-01"],
  },
];

const rows = SERIES.flatMap(({ name, input, raster, ends }) =>
  ends.map((end) => {
    const out = join(context.scratch, `${name}-${end}`);
    const radar = ["--raster", `radar=${radarPath(raster)}`];
    const model = ["--value", "rain_mm", "--rain", "--background", "radar", "--method", "mode"];
    rmSync(out, { recursive: true, force: true });
    return {
      series: name,
      before: end,
      "fit, MB": peakMemory(
        "fit",
        ...input,
        ...model,
        ...radar,
        "--each",
        "date",
        "--where",
        `date<${end}`,
        "--out",
        out,
      ),
      "predict, MB": peakMemory(
        "predict",
        out,
        ...radar,
        "--like",
        radarPath(raster),
        "--ensemble",
        "5",
        "--out",
        `${out}.nc`,
      ),
    };
  }),
);
console.log(textTable(rows));
