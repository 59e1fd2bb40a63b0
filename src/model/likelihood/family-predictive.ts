import { gaussHermite, type Rule } from "../../numeric/quadrature.js";
import { ShiftedNormals } from "../../numeric/shifted-normals.js";
import { normalQuantile } from "../../numeric/special.js";
import { type Family, type Link, LOG, type ReadingLaw } from "./family.js";
import type { LatentLaw, Predictive, ValueLaw } from "./predictive.js";
import { KeptCdfs, latticeRule, ReadingMixture } from "./reading-mixture.js";

let hermite: Rule | undefined;

/** Remembers the answer at the last point, since every column is asked for at one point before the next. */
function atLastPoint<Answer>(compute: (i: number) => Answer): (i: number) => Answer {
  let last: { i: number; answer: Answer } | undefined;
  return (i) => {
    if (last?.i !== i) last = { i, answer: compute(i) };
    return last.answer;
  };
}

/** E f(x) for x ~ N(mean, variance). */
function expected(f: (x: number) => number, mean: number, variance: number): number {
  hermite ??= gaussHermite(32);
  const { nodes, weights } = hermite;
  const sd = Math.sqrt(variance);
  let total = 0;
  for (let k = 0; k < nodes.length; k++) total += weights[k] * f(mean + sd * nodes[k]);
  return total;
}

/** The law of the mean of one trial or unit of exposure. */
export function placeLaw(link: Link, centre: number, eta: LatentLaw): ValueLaw {
  const moment = (i: number, order: number): number => {
    let total = 0;
    for (const { weight, mean, variance } of eta.terms) {
      total +=
        weight *
        (link === LOG
          ? Math.exp(order * (centre + mean[i]) + (order * order * variance[i]) / 2)
          : expected((x) => (order === 1 ? link.mean(x) : link.mean(x) ** 2), centre + mean[i], variance[i]));
    }
    return total;
  };
  return {
    mean: (i) => moment(i, 1),
    sd: (i, mean) => Math.sqrt(Math.max(moment(i, 2) - mean * mean, 0)),
    quantile(probability) {
      const quantile = eta.quantile(probability);
      return (i) => link.mean(centre + quantile(i));
    },
    exceedance: (threshold) => (i) => (threshold > 0 ? 1 - eta.cdf(i, link.of(threshold) - centre) : 1),
  };
}

/** The law of p·μ, where logit p and log μ are normal and independent. */
function productLaw(presence: Predictive, amount: ValueLaw, centre: number, { overall }: LatentLaw): ValueLaw {
  const nodesAt = atLastPoint((i) => {
    const sd = Math.sqrt(overall.variance[i]);
    const chance = presence.eta.overall;
    const spread = Math.sqrt(chance.variance[i]);
    const logAt = (node: number): number => Math.log(presence.meanGiven?.(node) ?? 1) + centre + overall.mean[i];
    const { nodes, weights } = latticeRule(chance.mean[i], spread, sd);
    for (let k = 0; k < nodes.length; k++) nodes[k] = logAt(nodes[k]);
    // The quantiles of log p and of log μ add up as those of two normal laws would.
    const guess = (score: number): number => {
      const middle = logAt(chance.mean[i]);
      return middle + Math.sign(score) * Math.hypot(sd * score, logAt(chance.mean[i] + spread * score) - middle);
    };
    return { mixture: new ShiftedNormals(nodes, weights, sd), guess };
  });
  return {
    ...productMoments(presence.place, amount),
    quantile(probability) {
      const score = normalQuantile(probability);
      return (i) => Math.exp(nodesAt(i).mixture.quantile(probability, nodesAt(i).guess(score)));
    },
    exceedance: (threshold) => (i) => (threshold > 0 ? 1 - nodesAt(i).mixture.cdf(Math.log(threshold)) : 1),
  };
}

function productMoments(...factors: [ValueLaw, ValueLaw]): Pick<ValueLaw, "mean" | "sd"> {
  const square = (law: ValueLaw, i: number, mean = law.mean(i)): number => law.sd(i, mean) ** 2 + mean * mean;
  return {
    mean: (i) => factors[0].mean(i) * factors[1].mean(i),
    sd: (i, mean) => Math.sqrt(Math.max(square(factors[0], i) * square(factors[1], i) - mean * mean, 0)),
  };
}

/**
 * A reading takes η as one normal law with the mixture's moments. `sizes` are the readings' trials or exposures.
 * With `presence`, this is the amount of a delta model, and the laws are those of the whole.
 */
export function familyPredictive(
  family: Family,
  law: ReadingLaw,
  centre: number,
  eta: LatentLaw,
  sizes?: Float64Array,
  presence?: Predictive,
): Predictive {
  const { link, size } = family;
  const { mean, variance } = eta.overall;
  const place = placeLaw(link, centre, eta);
  const cdfs = new KeptCdfs(family, law);
  const sizeAt = (i: number): number => sizes?.[i] ?? 1;
  const trialsAt = (i: number): number => (size === "trials" ? sizeAt(i) : 1);
  const middleAt = (i: number): number => centre + mean[i] + Math.log(sizeAt(i) / trialsAt(i));
  const mixtureAt = atLastPoint(
    (i) => new ReadingMixture(cdfs, middleAt(i), Math.sqrt(variance[i]), trialsAt(i), presence?.place.mean(i) ?? 1),
  );
  const reading: ValueLaw = {
    mean: (i) => sizeAt(i) * place.mean(i),
    sd: (i, own) =>
      Math.sqrt(
        expected((x) => law.variance(x, trialsAt(i)), middleAt(i), variance[i]) +
          (sizeAt(i) * place.sd(i, own / sizeAt(i))) ** 2,
      ),
    quantile: (probability) => (i) => mixtureAt(i).quantile(probability),
    exceedance: (threshold) => (i) => 1 - mixtureAt(i).cdf(threshold),
  };
  /** NaN for a reading that this part does not see. */
  const seen = (value: number): number => (presence ? value : (family.sees?.(value) ?? value));
  const ifSeen = (i: number, value: number, score: "normalScore" | "crps" | "mass"): number =>
    Number.isNaN(seen(value)) ? 0 : mixtureAt(i)[score](seen(value));
  return {
    eta,
    isClosedForm: false,
    place: presence ? productLaw(presence, place, centre, eta) : place,
    reading: presence ? { ...reading, ...productMoments(presence.reading, reading) } : reading,
    normalScore: (i, observed) => ifSeen(i, observed, "normalScore"),
    crps: (i, observed) => ifSeen(i, observed, "crps"),
    mass: (i, observed) => ifSeen(i, observed, "mass"),
    meanGiven: (value) => link.mean(centre + value),
    times: (chance) => familyPredictive(family, law, centre, eta, sizes, chance),
  };
}
