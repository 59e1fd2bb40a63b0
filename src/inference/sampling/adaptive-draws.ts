// Adaptive multiple importance sampling (Cornuet, Marin, Mira and Robert, 2012). Each stage draws from a mixture of
// t laws fitted to all draws so far, and every draw is weighted against all the stages' proposals together.
import type { Random } from "../../numeric/random.js";
import { logSumExp, normalQuantile } from "../../numeric/special.js";
import { type FittedPart, fitGaussian, fitMixture, heldOutLogDensity, type WeightedDraws } from "./fit-mixture.js";
import { scrambledHalton } from "./halton.js";
import { type Student, standardNormal, studentDraw, studentLogDensity, widened } from "./student.js";
import { effectiveSizeOf, normaliseLogWeights, systematicResample } from "./weighted.js";

export interface ProposedDraws {
  points: Float64Array[];
  logDensities: Float64Array;
  /** The normalised log density of the proposal. */
  logProposals: Float64Array;
}

interface Part {
  share: number;
  law: Student;
  fit?: FittedPart;
}

/** The share of all draws made by the end of each stage. */
const STAGE_ENDS = [0.15, 0.3, 0.55, 1];
const FURTHER_STAGE = 0.25;
/** Proposals follow the posterior to this power, which costs some effective size and buys accurate tails. */
const FLATTENING = 0.7;
const DEFENSIVE_DEGREES = 4;

export function evenDraws(law: Student, count: number, random: Random): Float64Array[] {
  return scrambledHalton(count, law.centre.length, random).map((cube) =>
    studentDraw(law, cube.map(normalQuantile), () => random.uniform()),
  );
}

/** The weights are tempered, where need be, until enough draws count to fit a proposal. */
function drawsToFit({ points, logDensities, logProposals }: ProposedDraws): WeightedDraws {
  const logRatios = logDensities.map((value, n) => FLATTENING * value - logProposals[n]);
  const wanted = Math.min(5 * (points[0].length + 1), logDensities.filter(Number.isFinite).length / 4);
  for (let power = 1; ; power *= 0.8) {
    const weights = normaliseLogWeights(logRatios, power);
    const effectiveSize = effectiveSizeOf(weights);
    if (effectiveSize >= wanted || power < 1e-12) return { points, weights, effectiveSize };
  }
}

function nextProposal(draws: ProposedDraws, laplace: Student, random: Random): Part[] {
  // Drawing from the prior bounds the weights wherever the likelihood goes flat.
  const prior = standardNormal(laplace.centre.length);
  if (!draws.logDensities.some(Number.isFinite)) {
    return [
      { share: 0.75, law: widened(laplace, 1.4, DEFENSIVE_DEGREES) },
      { share: 0.25, law: prior },
    ];
  }
  const weighted = drawsToFit(draws);
  return [
    ...fitMixture(weighted, laplace, random).map((fit) => ({ share: 0.85 * fit.share, law: fit.law, fit })),
    { share: 0.1, law: widened(fitGaussian(weighted, laplace), 1.2, DEFENSIVE_DEGREES) },
    { share: 0.05, law: prior },
  ];
}

/** After `total` draws, further stages are added for as long as `wantsMore` says so. */
export async function adaptiveDraws(
  logDensity: (points: Float64Array[]) => Promise<number[]>,
  laplace: Student,
  total: number,
  random: Random,
  wantsMore: (draws: ProposedDraws) => boolean = () => false,
): Promise<ProposedDraws> {
  let draws: ProposedDraws = { points: [], logDensities: new Float64Array(0), logProposals: new Float64Array(0) };
  const used: (Part & { count: number })[] = [];
  for (let stage = 0; stage < STAGE_ENDS.length || wantsMore(draws); stage++) {
    const isFurther = stage >= STAGE_ENDS.length;
    const stageCount =
      Math.ceil(total * (isFurther ? FURTHER_STAGE : STAGE_ENDS[stage])) - (isFurther ? 0 : draws.points.length);
    if (stageCount === 0) continue;
    const proposal = nextProposal(draws, laplace, random);
    const shares = proposal.map((part) => part.share);
    const { indices, weights } = systematicResample(shares, stageCount, random);
    const parts = indices.map((k, i) => ({ ...proposal[k], count: Math.round(weights[i] * stageCount) }));
    used.push(...parts);
    const fresh = parts.flatMap(({ law, count }) => evenDraws(law, count, random));
    const points = draws.points.concat(fresh);
    const logProposals = Float64Array.from(points, (point, n) => {
      const terms = used.map(
        ({ count, law, fit }) =>
          Math.log(count / points.length) + (fit ? heldOutLogDensity(fit, point, n) : studentLogDensity(law, point)),
      );
      return logSumExp(terms);
    });
    const logDensities = Float64Array.from([...draws.logDensities, ...(await logDensity(fresh))]);
    draws = { points, logDensities, logProposals };
  }
  return draws;
}
