import { checkpoint, DEFAULT_SEED } from "../../base/control.js";
import type { Task } from "../../base/executor.js";
import type { ModelState } from "../../model/model-data.js";
import type { SpatialModel } from "../../model/spatial-model.js";
import { Random } from "../../numeric/random.js";
import { clamp } from "../../numeric/statistics.js";
import { executorFor } from "../../threads/pool.js";
import type { Mode, Problem } from "../mode/mode.js";
import { toThetaDraws } from "../parameters/theta-laws.js";
import { CHAINS, judgeChains, type ThetaSample } from "../sampling/sample-theta.js";
import { pooled } from "./leap.js";
import { type GibbsChain, GibbsSampler, type GibbsTarget } from "./sampler.js";

/** Whole states are kept for predictions: as many as hold about `numbers` numbers, within these limits for each chain. */
const STATES = { least: 8, most: 25, numbers: 120_000 };
const LONGEST_SLICE = 20;
/** Without `draws`, chains stop once they are this good, or else at a limit that depends on the work in flops. */
const ENOUGH = { effectiveSize: 200, rHat: 1.03 };
const AUTOMATIC = { warmUp: 200, fewest: 200, leastLimit: 500, mostLimit: 5000, flops: 6e11, likelihoods: 8 };
/**
 * Chains that disagree this much, after this many draws each, were still on their way. They warm up again where they now
 * are. Each try gets at least as many draws as all that went before it.
 */
const AGAIN = { rHat: 1.15, draws: 400 };

interface Slice {
  /** Null before the first slice. */
  chain: GibbsChain | null;
  index: number;
  seed: number;
  /** Iterations from `first` up to `end`; those before 0 are the first warm-up. */
  first: number;
  end: number;
}

export const gibbsTask: Task<GibbsTarget, Slice, { chain: GibbsChain; points: Float64Array[]; state: ModelState }> = {
  name: "gibbs",
  prepare(target) {
    const sampler = new GibbsSampler(target);
    return async (slice, run) => {
      const random = new Random(slice.seed, `gibbs ${slice.index}`, slice.first);
      // An input may be run twice, so it is left as it came.
      const chain = structuredClone(slice.chain) ?? sampler.start(-slice.first, random);
      const points = [];
      for (let iteration = slice.first; iteration < slice.end; iteration++) {
        await checkpoint(run);
        sampler.iterate(chain, random);
        if (chain.iterations > chain.warmUp) points.push(sampler.watched(chain));
      }
      return { chain, points, state: sampler.stateAt(chain.draw) };
    };
  },
};

/** Each chain's iterations: the warm-up, and the fewest and most that are kept. */
function lengthsFor({ model }: Problem, draws: number | undefined): { warmUp: number; fewest: number; most: number } {
  if (draws !== undefined) {
    const length = Math.ceil(draws / CHAINS);
    return { warmUp: Math.ceil(Math.min(length / 2, 150 + length / 10)), fewest: length, most: length };
  }
  const affordable = AUTOMATIC.flops / (CHAINS * AUTOMATIC.likelihoods * model.system.likelihoodCost);
  return { ...AUTOMATIC, most: clamp(100 * Math.floor(affordable / 100), AUTOMATIC.leastLimit, AUTOMATIC.mostLimit) };
}

function evenlyChosen<Item>(items: readonly Item[], most: number): Item[] {
  const count = Math.min(items.length, most);
  return Array.from({ length: count }, (_, k) => items[Math.ceil(((k + 1) * items.length) / count) - 1]);
}

function statesPerChain({ data, parts, priors }: SpatialModel): number {
  const numbers = 2 * data.values.length + (parts.traits.hasPeaks ? priors[0].pattern.size : 0);
  return clamp(Math.floor(STATES.numbers / CHAINS / numbers), STATES.least, STATES.most);
}

/** In the warm-up the chains learn their leaps together. After it they are independent. */
function withPooledHistories(chains: readonly GibbsChain[]): GibbsChain[] {
  const histories = Object.fromEntries(
    Object.keys(chains[0].histories).map((name) => [
      name,
      pooled(chains.flatMap((chain) => chain.histories[name] ?? [])),
    ]),
  );
  return chains.map((chain) => ({ ...chain, histories }));
}

/** Each chain has `dropped` iterations since its first warm-up, and would have `left` after another. */
export function verdictOn(
  points: Float64Array[][],
  { dropped, left }: { dropped: number; left: number },
): "enough" | "more" | "again" {
  const { effectiveSize, rHat = Infinity } = judgeChains(points).diagnostics;
  if (effectiveSize >= ENOUGH.effectiveSize && rHat <= ENOUGH.rHat) return "enough";
  const kept = points[0].length;
  return rHat > AGAIN.rHat && kept >= Math.max(AGAIN.draws, dropped) && left >= kept ? "again" : "more";
}

function warmingUpAgain(chain: GibbsChain): GibbsChain {
  return { ...chain, iterations: 0, walks: {}, histories: {} };
}

/** Several chains on θ and the mixing variables, which keep `draws` in all. */
export async function sampleByGibbs(problem: Problem, mode: Mode, draws?: number): Promise<ThetaSample> {
  const { model, space, run } = problem;
  const { state, cavities } = mode.evidence;
  const target = { data: model.data, rough: { state, cavities }, covariance: mode.covariance };
  const { warmUp, fewest, most } = lengthsFor(problem, draws);
  const wanted = statesPerChain(model);
  const stride = clamp(Math.floor(fewest / wanted), 1, LONGEST_SLICE);
  const slicesPerState = Math.max(1, Math.floor(fewest / stride / wanted / 4));
  let points = Array.from({ length: CHAINS }, (): Float64Array[] => []);
  let rounds: ModelState[][] = [];
  let chains: (GibbsChain | null)[] = points.map(() => null);
  for (let first = -warmUp, keptFrom = 0, slice = 0; first < most; slice++) {
    run.onProgress?.({ stage: "Running the chains", done: first + warmUp, total: warmUp + most });
    const isWarmUp = first < keptFrom;
    const end = isWarmUp ? Math.min(keptFrom, first + LONGEST_SLICE) : Math.min(most, first + stride);
    const slices = chains.map((chain, index) => ({ chain, index, seed: run.seed ?? DEFAULT_SEED, first, end }));
    const results = await executorFor(run.threads).map(gibbsTask, target, slices, { signal: run.signal, stage: "" });
    const reached = results.map(({ chain }) => chain);
    chains = isWarmUp ? withPooledHistories(reached) : reached;
    for (const [index, result] of results.entries()) points[index].push(...result.points);
    if (!isWarmUp && slice % slicesPerState === 0) rounds.push(results.map(({ state }) => state));
    const isDue = Math.floor(end / (fewest / 2)) > Math.floor(first / (fewest / 2));
    first = end;
    if (end - keptFrom < fewest || !isDue) continue;
    const verdict = verdictOn(points, { dropped: keptFrom, left: most - end - warmUp });
    if (verdict === "enough") break;
    if (verdict === "again")
      [chains, points, rounds, keptFrom] = [reached.map(warmingUpAgain), points.map(() => []), [], end + warmUp];
  }
  const states = evenlyChosen(rounds, wanted).flat();
  const thetas = points.flat().map((point) => space.toTheta(point));
  return {
    draws: toThetaDraws(thetas, new Float64Array(thetas.length).fill(1 / thetas.length)),
    states: states.map((state) => ({ ...state, weight: 1 / states.length })),
    ...judgeChains(points),
  };
}
