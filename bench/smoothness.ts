// Fields of known smoothness: whether ν's interval holds the truth, and whether the map's intervals hold the field.
// Usage: tsx bench/smoothness.ts [trials]

import { alignColumns } from "../src/cli/text-table.js";
import { type Fit, fit, predict, simulate } from "../src/index.js";
import { Random } from "../src/numeric/random.js";
import { mean, median } from "../src/numeric/statistics.js";

const TRIALS = Number(process.argv[2] ?? 30);
const [STATIONS, TARGETS, SIDE, RANGE, NOISE] = [150, 200, 100, 50, 0.1];
const OPTIONS = { value: "reading", isotropic: true, threads: 1 } as const;

async function trial(smoothness: number, seed: number) {
  const random = new Random(seed, "places");
  const at = Array.from({ length: STATIONS + TARGETS }, () => [SIDE * random.uniform(), SIDE * random.uniform()]);
  const [{ values }] = (await simulate({ at, range: RANGE, smoothness, seed })).bands;
  const rows = at.map(([x, y], i) => ({ x, y, truth: values[i], reading: values[i] + NOISE * random.normal() }));
  const [stations, targets] = [rows.slice(0, STATIONS), rows.slice(STATIONS)];
  const coverage = async (model: Fit): Promise<number> => {
    const { lower, upper } = await predict(model, { at: targets, threads: 1 });
    return mean(targets.map(({ truth }, i) => Number(lower[i] <= truth && truth <= upper[i])));
  };
  const free = await fit(stations, { ...OPTIONS, smoothness: "estimate" });
  const { estimate = Number.NaN, lower = 0, upper = 0 } = free.parameters.smoothness ?? {};
  return {
    estimate,
    holds: Number(lower <= smoothness && smoothness <= upper),
    converged: Number(free.converged),
    free: await coverage(free),
    held: await coverage(await fit(stations, { ...OPTIONS, smoothness, method: "mode" })),
    plain: await coverage(await fit(stations, { ...OPTIONS, method: "mode" })),
  };
}

const table = [
  ["true ν", "median estimate", "interval holds ν", "converged", "field covered", "with ν given", "with ν = 1"],
];
for (const [k, smoothness] of [0.5, 1, 1.5].entries()) {
  const trials: Awaited<ReturnType<typeof trial>>[] = [];
  // The exponential field is the hard case, and gets most of the trials.
  const count = k === 0 ? TRIALS : Math.ceil(TRIALS / 6);
  for (let n = 1; n <= count; n++) trials.push(await trial(smoothness, 1000 * k + n));
  const share = (key: "holds" | "converged"): string => `${trials.filter((own) => own[key]).length} of ${count}`;
  const covered = (["free", "held", "plain"] as const).map((key) => mean(trials.map((own) => own[key])).toFixed(3));
  const estimate = median(trials.map((own) => own.estimate)).toFixed(2);
  table.push([String(smoothness), estimate, share("holds"), share("converged"), ...covered]);
}
console.log(alignColumns(table));
