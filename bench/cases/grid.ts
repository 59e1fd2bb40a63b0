import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { simulate } from "../../src/api/simulate/simulate.js";
import { Random } from "../../src/numeric/random.js";
import { mean } from "../../src/numeric/statistics.js";
import type { BenchContext, BenchRow } from "../support/context.js";
import { ONE_THREAD } from "../support/modes.js";

const SIDE = 100;
const CELLS = 1000;
/** gstat takes minutes, and as long for every cell. It gets every fifth row and column, scaled up. */
const STRIDE = 5;
const STATIONS = 2000;
const NOISE = 0.3;

/** An isotropic field, so that both tools fit the same model, read with noise at the centres of random cells. */
async function writeStations(file: string): Promise<Float64Array> {
  const [{ values }] = (await simulate({ range: (20 * CELLS) / SIDE, size: [CELLS, CELLS], seed: 1 })).bands;
  const random = new Random(1, "stations");
  const lines = Array.from(random.permutation(CELLS * CELLS).subarray(0, STATIONS), (cell) => {
    const [column, row] = [cell % CELLS, Math.floor(cell / CELLS)];
    const [x, y] = [column + 0.5, CELLS - row - 0.5].map((place) => (place * SIDE) / CELLS);
    return [x, y, values[cell] + NOISE * random.normal()].join();
  });
  writeFileSync(file, `x,y,value\n${lines.join("\n")}\n`);
  return Float64Array.from(values);
}

/** The cells of a map that a grid with `STRIDE` times their size has at its centres. */
function thinned(map: Float64Array): Float64Array {
  const cells = CELLS / STRIDE;
  const fine = (coarse: number): number => STRIDE * coarse + (STRIDE >> 1);
  return new Float64Array(cells * cells).map((_, i) => map[CELLS * fine(Math.floor(i / cells)) + fine(i % cells)]);
}

function readMap(file: string): Float64Array[] {
  const both = new Float64Array(Uint8Array.from(readFileSync(file)).buffer);
  return [both.subarray(0, both.length / 2), both.subarray(both.length / 2)];
}

/** The error of a map's means, and its mean sd. */
function judge([means, sds]: Float64Array[], truth: Float64Array): { rmse: number; sd: number } {
  return { rmse: Math.sqrt(mean(truth.map((value, i) => (means[i] - value) ** 2))), sd: mean(sds) };
}

/** From the stations in memory to the map in memory, on both sides. */
export default async function (context: BenchContext): Promise<BenchRow[]> {
  const [stations, map] = ["grid-stations.csv", "grid-map.bin"].map((name) => join(context.scratch, name));
  const truth = thinned(await writeStations(stations));
  const task = (cells: number): string[] => [stations, String(SIDE), String(cells), map];
  const { stdout } = context.run("Rscript", ["bench/peers/krige-grid.R", ...task(CELLS / STRIDE)], ONE_THREAD);
  const [fitting, kriging] = stdout.split(" ").map(Number);
  const theirs = fitting + STRIDE ** 2 * kriging;
  const peer = judge(readMap(map), truth);
  return ["mode", "auto"].map((asked) => {
    const { seconds, method, fitSeconds } = JSON.parse(
      context.run(process.execPath, ["bench/support/map-stations.mjs", ...task(CELLS), asked]).stdout,
    );
    const own = judge(readMap(map).map(thinned), truth);
    const both = (key: "rmse" | "sd"): string => `${own[key].toFixed(3)} against ${peer[key].toFixed(3)}`;
    return {
      work: `2,000 stations to a million cells, ${asked === "auto" ? `defaults (${method})` : "mode"}`,
      ours: seconds,
      peer: `gstat, 50 neighbours, scaled up from 1 cell in ${STRIDE ** 2}`,
      theirs,
      unit: "s",
      target: "10× faster",
      met: 10 * seconds <= theirs && own.rmse <= 1.03 * peer.rmse,
      note: `fit ${fitSeconds.toFixed(1)} s; RMSE ${both("rmse")}, mean sd ${both("sd")}`,
    };
  });
}
