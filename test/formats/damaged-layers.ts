// Run by point-layers.test.ts under a memory cap. Reads seeded mutations of the files that it is given.
import { readFileSync } from "node:fs";
import { AnisofieldError } from "../../src/base/errors.js";
import { layerFormatOf } from "../../src/formats/points/formats.js";
import { readAnyTable } from "../../src/formats/points/read-table.js";
import { Random } from "../../src/numeric/random.js";
import { slices } from "../../src/table/read/chunks.js";

/** A format that is read in a process of its own gets few trials, since each starts one. */
const TRIALS = { inline: 150, apart: 3 };

function damaged(whole: Uint8Array, random: Random): Uint8Array {
  const place = () => 8 + Math.floor((whole.length - 8) * random.uniform() ** 2);
  if (random.uniform() < 0.15) return whole.subarray(0, place());
  const bytes = Uint8Array.from(whole);
  for (let count = Math.ceil(whole.length / 1500); count > 0; count--) {
    const at = place();
    bytes.fill(
      [0, 0x7f, 0xff, 256 * random.uniform()][Math.floor(4 * random.uniform())],
      at,
      at + 1 + 4 * random.uniform(),
    );
  }
  return bytes;
}

const faults: string[] = [];
let refused = 0;
for (const path of process.argv.slice(2)) {
  const whole = readFileSync(path);
  const beside = (extension: string) =>
    path.endsWith(".shp") && extension !== "cpg" ? readFileSync(path.replace(/shp$/, extension)) : undefined;
  const read = (bytes: Uint8Array) => readAnyTable(slices(bytes), {}, { beside });
  const trials = /^(?:NetCDF|shapefile|dBASE)$/.test(layerFormatOf(whole) ?? "") ? TRIALS.inline : TRIALS.apart;
  for (let trial = 0; trial < trials; trial++) {
    await read(damaged(whole, new Random(1, "layer", trial))).catch((error) => {
      if (error instanceof AnisofieldError && error.code !== "worker-failed" && error.message.length < 500) refused++;
      else faults.push(`${path}, trial ${trial}: ${error}`);
    });
  }
}
console.log(JSON.stringify({ faults, refused, peakMegabytes: process.resourceUsage().maxRSS / 1024 }));
