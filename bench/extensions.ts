// What the power, the smoothness, a varying slope and the terrain each gain on held-out rain, against the square root
// with altitude. Usage: tsx bench/extensions.ts [SET…]

import { fileURLToPath } from "node:url";
import { alignColumns } from "../src/cli/text-table.js";
import type { FitOptions } from "../src/index.js";
import { readRasterFile } from "../src/io/rasters.js";
import { readTableFile } from "../src/io/tables.js";
import { mean, standardDeviation } from "../src/numeric/statistics.js";
import { sharedPath } from "./support/hold-out.js";
import { heldOutRows } from "./support/rain-folds.js";

const FOLDS = 4;
const own = (name: string): string => fileURLToPath(new URL(`../data/colorado/${name}`, import.meta.url));
const SETS = {
  colorado: [own("stations.csv"), own("dem.asc")],
  norway: [sharedPath("norway/stations.csv"), sharedPath("norway/dem-etopo5.asc")],
};
const PLAIN: FitOptions = {
  value: "precip_mm",
  x: "lon",
  y: "lat",
  covariates: ["altitude_m"],
  rain: true,
  method: "mode",
  threads: 1,
};

const asked = process.argv.slice(2);
for (const [name, [stations, heights]] of Object.entries(SETS)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  if (!stations || !heights) {
    console.log(`Skipped ${name}: ../shared/data is absent.`);
    continue;
  }
  const table = await readTableFile(stations);
  const additions: Record<string, Partial<FitOptions>> = {
    nothing: {},
    power: { transform: "power" },
    smoothness: { smoothness: "estimate" },
    "varying slope": { varyingSlopes: ["altitude_m"] },
    terrain: { terrain: await readRasterFile(heights) },
  };
  const rows = [[name, "CRPS", "change", "its standard error", "covered", "seconds a fit"]];
  let plain: Float64Array | undefined;
  for (const [added, options] of Object.entries(additions)) {
    const { crps, covered, seconds } = await heldOutRows(table, { ...PLAIN, ...options }, FOLDS);
    plain ??= crps;
    const base = plain;
    const changes = crps.map((score, i) => (100 * (score - base[i])) / mean(base));
    const percents = [mean(changes), standardDeviation(changes) / Math.sqrt(changes.length)];
    const figures = [mean(crps).toFixed(1), ...percents.map((percent) => `${percent.toFixed(1)}%`)];
    rows.push([added, ...figures, mean(covered).toFixed(3), (seconds / FOLDS).toFixed(1)]);
  }
  console.log(alignColumns(rows));
}
