import { expect, test } from "vitest";
import { checkReadings } from "../../src/checks/scores.js";
import { type FamilyName, familyParts } from "../../src/model/likelihood/families/names.js";
import { familyLikelihood } from "../../src/model/likelihood/family-likelihood.js";
import { LatentLaw } from "../../src/model/likelihood/predictive.js";
import { integrate } from "../../src/numeric/quadrature.js";
import { Random } from "../../src/numeric/random.js";
import { normalCdf, normalPdf } from "../../src/numeric/special.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";

type Own = { dispersion?: number; tweediePower?: number };

/** The family, y, x, the trials, its parameters, and R's log density and cdf. Tweedie's are mgcv's and a plain sum of pgamma. */
const FROM_R: [FamilyName, number, number, number, Own, number, number][] = [
  ["binomial", 0, -2, 1, {}, -0.126928011043, 0.8807970779779],
  ["binomial", 3, 0.4, 12, {}, -4.362555482447, 0.0156387329109],
  ["binomial", 700, 1, 1000, {}, -5.990191253848, 0.01538328069628],
  ["poisson", 0, -1, 1, {}, -0.3678794411714, 0.6922006275553],
  ["poisson", 7, 1.2, 1, {}, -3.445278283802, 0.9795883893872],
  ["poisson", 5100, 8.52, 1, {}, -5.91988501068, 0.8887076604282],
  ["negative-binomial", 0, 1, 1, { dispersion: 0.3 }, -0.6925981628509, 0.5002745842234],
  ["negative-binomial", 25, 2.5, 1, { dispersion: 4 }, -4.594415219456, 0.9512489382963],
  ["gamma", 0.02, 1, 1, { dispersion: 0.6 }, 0.2556654165484, 0.04316298450866],
  ["gamma", 9, 2, 1, { dispersion: 15 }, -2.079587320441, 0.8090895992754],
  ["lognormal", 9, 2, 1, { dispersion: 0.7 }, -2.959041816398, 0.7362246775302],
  ["beta", 0.03, -1, 1, { dispersion: 2 }, 1.226473027508, 0.1919002904108],
  ["beta", 0.8, 1.1, 1, { dispersion: 60 }, 1.679016083236, 0.8111382654975],
  ["tweedie", 0, 3, 1, { dispersion: 15, tweediePower: 1.6 }, -0.5533528204561, 0.5750186404961],
  ["tweedie", 40, 3, 1, { dispersion: 15, tweediePower: 1.6 }, -5.747338473971, 0.8297605771833],
  ["tweedie", 2.5, 1, 1, { dispersion: 0.3, tweediePower: 1.2 }, -0.9045691783754, 0.4417491968178],
  ["tweedie", 21, 3, 1, { dispersion: 0.1, tweediePower: 1.85 }, -2.605278532646, 0.6007951633911],
];

const thetaOf = ({ dispersion = 1, tweediePower = 1.5 }: Own) => ({
  logDispersion: Math.log(dispersion),
  tweediePower,
});
const lawOf = (family: FamilyName, own: Own) => familyParts(family)[0].law(thetaOf(own));
const likelihoodOf = (family: FamilyName, part = 0) =>
  familyLikelihood({ kind: "family", family, part, centre: 0 }, {});
const normalLaw = (centre: number, sd: number) =>
  new LatentLaw([
    { weight: 1, mean: Float64Array.of(centre), variance: Float64Array.of(sd * sd), sigma: Float64Array.of(0) },
  ]);

test.each(FROM_R)(
  "%s at %d has R's density and cdf, and slopes that match differences",
  (family, y, x, trials, own, log, cdf) => {
    const law = lawOf(family, own);
    expect(law.kernel(y, x, trials) + law.constant(y, trials)).toBeCloseTo(log, 8);
    expect(law.cdf(y, x, trials)).toBeCloseTo(cdf, 6);
    const slopeOf = (f: (at: number) => number) => (f(x + 1e-4) - f(x - 1e-4)) / 2e-4;
    const { slope, curvature, third } = law.slopes(y, x, trials);
    const expected = [
      slopeOf((at) => law.kernel(y, at, trials)),
      slopeOf((at) => -law.slopes(y, at, trials).slope),
      slopeOf((at) => -law.slopes(y, at, trials).curvature),
    ];
    for (const [k, value] of [slope, curvature, third].entries())
      expect(Math.abs(value - expected[k])).toBeLessThan(1e-6 * (1 + Math.abs(curvature)));
  },
);

test.each(FROM_R)("the tilt of %s at %d is that of adaptive quadrature", (family, y, x, trials, own) => {
  const law = lawOf(family, own);
  const readings = { values: Float64Array.of(y), extra: { size: Float64Array.of(trials) } };
  for (const sd of [0.1, 0.44, 1.5]) {
    const centre = x + sd;
    const cavities = normalLaw(centre, sd).overall;
    const [tilt] = likelihoodOf(family).tilts(readings as never, cavities, thetaOf(own));
    const density = (at: number) =>
      (Math.exp(law.kernel(y, at, trials) + law.constant(y, trials)) * normalPdf((at - centre) / sd)) / sd;
    const cuts = [-12, -1, -0.1, 0, 0.1, 1, 12].map((reach) => x + reach);
    const [mass, first, second] = [0, 1, 2].map((k) => integrate((at) => density(at) * (at - centre) ** k, cuts).value);
    const variance = second / mass - (first / mass) ** 2;
    expect(Math.abs(tilt.logMass - Math.log(mass))).toBeLessThan(5e-4);
    expect(Math.abs(tilt.slope * sd * sd - first / mass) / Math.sqrt(variance)).toBeLessThan(2e-3);
    expect(Math.abs((sd * sd * (1 - tilt.curvature * sd * sd)) / variance - 1)).toBeLessThan(1e-2);
  }
});

function poissonDraw(rate: number, random: Random) {
  if (rate > 500) return Math.round(rate + Math.sqrt(rate) * random.normal());
  let count = 0;
  for (let waited = random.exponential(); waited < rate; waited += random.exponential()) count++;
  return count;
}

const chance = (x: number) => 1 / (1 + Math.exp(-x));

/** Drawn from each family's definition, with none of its code. */
const DRAWN: [FamilyName, number, number, number, Own, (x: number, random: Random) => number][] = [
  ["poisson", 1.8, 0.5, 1, {}, (x, random) => poissonDraw(Math.exp(x), random)],
  ["poisson", 2, 0.3, 800, {}, (x, random) => poissonDraw(800 * Math.exp(x), random)],
  [
    "binomial",
    -0.5,
    1,
    20,
    {},
    (x, random) => Array.from({ length: 20 }).filter(() => random.uniform() < chance(x)).length,
  ],
  [
    "negative-binomial",
    2,
    0.6,
    1,
    { dispersion: 2 },
    (x, random) => poissonDraw((Math.exp(x) * random.gamma(2)) / 2, random),
  ],
  ["gamma", 1, 0.4, 3, { dispersion: 0.6 }, (x, random) => (3 * Math.exp(x) * random.gamma(0.6)) / 0.6],
  ["lognormal", 1, 0.6, 1, { dispersion: 0.05 }, (x, random) => Math.exp(x - 0.00125 + 0.05 * random.normal())],
  [
    "beta",
    -1,
    0.7,
    1,
    { dispersion: 8 },
    (x, random) => 1 / (1 + random.gamma(8 * chance(-x)) / random.gamma(8 * chance(x))),
  ],
  [
    "tweedie",
    2,
    0.6,
    1,
    { dispersion: 6 },
    (x, random) => {
      const count = poissonDraw(Math.exp(x / 2) / 3, random);
      return count > 0 ? 3 * Math.exp(x / 2) * random.gamma(count) : 0;
    },
  ],
];

async function expectLawOfDraws(law: Parameters<typeof checkReadings>[0], drawn: Float64Array) {
  const draws = drawn.sort();
  const observed = draws[0.7 * draws.length];
  const checks = await checkReadings(law, Float64Array.of(observed), {});
  const share = (test: (value: number) => boolean) => draws.filter(test).length / draws.length;
  expect(checks.mean[0] / mean(draws)).toBeCloseTo(1, 1.3);
  expect(checks.sd[0] / standardDeviation(draws)).toBeCloseTo(1, 1);
  for (const [key, level] of [
    ["lower", 0.025],
    ["median", 0.5],
    ["upper", 0.975],
  ] as const) {
    const slack = 4 * Math.sqrt((level * (1 - level)) / draws.length);
    expect(share((value) => value <= checks[key][0])).toBeGreaterThan(level - slack);
    expect(share((value) => value < checks[key][0])).toBeLessThan(level + slack);
  }
  expect(normalCdf(checks.z[0])).toBeCloseTo(
    (share((value) => value < observed) + share((value) => value <= observed)) / 2,
    1.7,
  );
  const halfSpread = mean(draws.map((value, k) => (value * (2 * k + 1 - draws.length)) / draws.length));
  expect(checks.crps[0] / (mean(draws.map((value) => Math.abs(value - observed))) - halfSpread)).toBeCloseTo(1, 1.3);
}

test.each(DRAWN)(
  "a %s reading has the moments, quantiles and CRPS of its draws",
  async (family, centre, sd, size, own, draw) => {
    const random = new Random(1, family);
    const likelihood = likelihoodOf(family);
    const law = likelihood.predictive(normalLaw(centre, sd), thetaOf(own), { size: Float64Array.of(size) });
    await expectLawOfDraws(
      law,
      Float64Array.from({ length: 40_000 }, () => draw(centre + sd * random.normal(), random)),
    );
    const ours = Float64Array.from({ length: 2000 }, () =>
      likelihood.valueAt(centre + sd * random.normal(), 0, thetaOf(own), random, size),
    );
    expect(Math.abs(mean(ours) - law.reading.mean(0)) / standardDeviation(ours)).toBeLessThan(4 / Math.sqrt(2000));
  },
);

test("a delta model's reading and place are those of draws of its two parts", async () => {
  const random = new Random(1, "delta");
  const presence = likelihoodOf("delta-gamma").predictive(normalLaw(0.4, 1.2), {});
  const law = likelihoodOf("delta-gamma", 1)
    .predictive(normalLaw(2, 0.3), thetaOf({ dispersion: 2 }))
    .times(presence);
  const parts = Array.from({ length: 40_000 }, () => [
    chance(0.4 + 1.2 * random.normal()),
    Math.exp(2 + 0.3 * random.normal()),
  ]);
  await expectLawOfDraws(
    law,
    Float64Array.from(parts, ([p, amount]) => (random.uniform() < p ? (amount * random.gamma(2)) / 2 : 0)),
  );
  const places = Float64Array.from(parts, ([p, amount]) => p * amount).sort();
  for (const level of [0.025, 0.5, 0.975])
    expect(law.place.quantile(level)(0) / places[level * 40_000]).toBeCloseTo(1, 1.1);
  expect(law.place.sd(0, law.place.mean(0)) / standardDeviation(places)).toBeCloseTo(1, 1.5);
});
