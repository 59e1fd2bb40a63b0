// The Gibbs chains against the exact posterior on a grid. The range and the intercept are held, so the replicates are
// independent, and each one's likelihood is an integral in one dimension. The laws come from anisofield/stable, which
// shares no mixture with the chains, and the field's covariance from dense algebra.
import { EigenvalueDecomposition, Matrix } from "ml-matrix";
import { expect, test } from "vitest";
import { squareMesh } from "../../examples/support/small-design.js";
import { type FitOptions, fit, parameterDraws } from "../../src/index.js";
import { Random } from "../../src/numeric/random.js";
import { normalPdf } from "../../src/numeric/special.js";
import { dot, sum } from "../../src/numeric/statistics.js";
import { stable } from "../../src/stable/index.js";
import { fieldCovariance } from "../model/dense-model.js";
import { randomPoints } from "../model/problems.js";

const mesh = squareMesh(5, 0, 5);
const RANGE = 6;
const SIGMA_TAIL = [2, 0.05] as const;

const midpoints = (from: number, to: number, count: number) =>
  Array.from({ length: count }, (_, k) => from + ((k + 0.5) * (to - from)) / count);

/** Nodes with their prior masses, up to a factor. A σ is compared by its logarithm. */
const nodesOf = (values: number[], prior: (value: number) => number) =>
  values.map((value) => ({ value, mass: prior(value) }));
const sigmas = (from: number, to: number, count: number) =>
  nodesOf(
    midpoints(Math.log(from), Math.log(to), count).map(Math.exp),
    (sigma) => sigma * SIGMA_TAIL[1] ** (sigma / SIGMA_TAIL[0]),
  );
const ALPHAS = nodesOf(midpoints(0.5, 2, 12), (alpha) => Math.exp(3 * alpha));
const SKEWS = nodesOf(midpoints(-1, 1, 8), (beta) => 1 - beta * beta);

type Node = { mass: number; at: Record<string, number> };

function unitCovariance(points: Float64Array) {
  const theta = { logKappa: Math.log(Math.sqrt(8) / RANGE), v1: 0, v2: 0, logSigmaField: 0 };
  const covariance = fieldCovariance(mesh, "", { theta }, points);
  return Matrix.add(covariance, covariance.transpose()).div(2);
}

function momentsOf(key: string, values: ArrayLike<number>, masses: ArrayLike<number>) {
  const scaled = Float64Array.from(values, key.startsWith("sigma") ? Math.log : Number);
  const mean = dot(masses, scaled) / sum(masses);
  const squares = scaled.map((value) => (value - mean) ** 2);
  return { mean, sd: Math.sqrt(dot(masses, squares) / sum(masses)) };
}

/** At the least effective size allowed, the bounds are three standard errors of the mean and of the sd. */
async function expectChainsMatch(exact: Node[], rows: Record<string, number>[], options: Partial<FitOptions>) {
  const model = await fit(rows, {
    value: "value",
    crs: "planar",
    replicate: "day",
    keepFar: true,
    allowRepeats: true,
    mesh,
    isotropic: true,
    priorField: SIGMA_TAIL,
    priorNoise: SIGMA_TAIL,
    coefficientPrecision: 1e8,
    method: "mcmc",
    threads: 1,
    ...options,
    fix: { range: RANGE, ...options.fix },
  });
  const { columns, weights } = parameterDraws(model);
  const masses = exact.map(({ mass }) => mass);
  for (const key of Object.keys(exact[0].at)) {
    const nodes = exact.map(({ at }) => at[key]);
    const [expected, found] = [momentsOf(key, nodes, masses), momentsOf(key, columns[key], weights)];
    expect.soft(Math.abs(found.mean - expected.mean) / expected.sd, `bias of ${key}`).toBeLessThan(0.4);
    expect.soft(Math.abs(found.sd / expected.sd - 1), `spread of ${key}`).toBeLessThan(0.28);
  }
  expect(model.sampler?.effectiveSize).toBeGreaterThan(56);
}

/** Each day has three readings at one place of its own. Two readings are wild, and both on the high side. */
const DAYS = [
  [1.3, 0.6, 4.8],
  [2.9, 3.7, 2.4],
  [0.6, -0.4, 1.4],
  [2.1, 1.4, 2.7],
  [0.9, -0.1, 3.9],
  [0.8, 0.4, -0.6],
];
/** The readings, the dry limit and the nodes of η are all multiples of this, so their gaps are too. */
const STEP = 0.1;
const lattice = (reach: number) => Array.from({ length: 2 * reach + 1 }, (_, k) => STEP * (k - reach));

test.each<Partial<FitOptions>>([
  { noise: "stable", draws: 600 },
  { noise: "skewed-stable", draws: 1600 },
  { noise: "skewed-stable", draws: 1600, dryBelow: 0.1, fix: { noiseAlpha: 1.5, noiseSkew: 0.5 } },
])("the chains have the posterior that quadrature gives: %j", async (options) => {
  const { noiseAlpha, noiseSkew = options.noise === "stable" ? 0 : undefined } = options.fix ?? {};
  const unlessHeld = (nodes: typeof ALPHAS, value?: number) => (value === undefined ? nodes : [{ value, mass: 1 }]);
  const limit = options.dryBelow ?? -Infinity;
  const places = randomPoints(DAYS.length, new Random(2, "places"));
  const variances = unitCovariance(places).diag();
  const [etas, gaps] = [lattice(70), lattice(120)];
  const atGap = (table: Float64Array, gap: number) => table[120 + Math.round(gap / STEP)];
  const fields = sigmas(0.2, 5, 16).map((node) => ({
    ...node,
    densities: variances.map((variance) => {
      const sd = node.value * Math.sqrt(variance);
      return etas.map((eta) => normalPdf(eta / sd) / sd);
    }),
  }));
  const exact: Node[] = [];
  for (const alpha of unlessHeld(ALPHAS, noiseAlpha)) {
    for (const skew of unlessHeld(SKEWS, noiseSkew)) {
      const law = stable({ alpha: alpha.value, beta: skew.value, scale: Math.SQRT1_2, tabulated: true });
      for (const noise of sigmas(0.1, 3, 14)) {
        const sigma = noise.value;
        const scaled = gaps.map((gap) => gap / sigma);
        const [pdf, cdf] = [law.pdf(scaled), options.dryBelow && law.cdf(scaled)];
        const likelihood = (y: number, eta: number) =>
          y < limit ? atGap(cdf, limit - eta) : atGap(pdf, y - eta) / sigma;
        const givenEta = DAYS.map((day) => etas.map((eta) => day.reduce((all, y) => all * likelihood(y, eta), 1)));
        for (const { value, mass, densities } of fields) {
          const prior = alpha.mass * skew.mass * noise.mass * mass;
          exact.push({
            mass: givenEta.reduce((all, own, day) => all * dot(own, densities[day]), prior),
            at: {
              sigmaField: value,
              sigmaNoise: sigma,
              ...(noiseAlpha === undefined && { noiseAlpha: alpha.value }),
              ...(noiseSkew === undefined && { noiseSkew: skew.value }),
            },
          });
        }
      }
    }
  }
  const rows = DAYS.flatMap((values, day) =>
    values.map((y) => ({ x: places[2 * day], y: places[2 * day + 1], day, value: y < limit ? 0 : y })),
  );
  await expectChainsMatch(exact, rows, options);
});

test("the chains have the posterior that quadrature gives: a sub-Gaussian field", async () => {
  const sites = 8;
  const random = new Random(3, "sub-Gaussian days");
  const places = randomPoints(sites, random);
  // Along the eigenvectors of the field's covariance, a day's readings are independent given its A.
  const { realEigenvalues: shares, eigenvectorMatrix: axes } = new EigenvalueDecomposition(unitCovariance(places));
  const days = [0.5, 0.7, 1, 0.6, 4].map((size) =>
    shares.map((share) => Math.sqrt(size ** 2 * share + 0.4 ** 2) * random.normal()),
  );
  // A is integrated over the logit of its quantile. It has E exp(−sA) = exp(−s^(α/2)).
  const probabilities = midpoints(-8, 12, 32).map((logit) => 1 / (1 + Math.exp(-logit)));
  const exact = ALPHAS.flatMap(({ value: alpha, mass }) => {
    const scale = Math.cos((Math.PI * alpha) / 4) ** (2 / alpha);
    const factors = stable({ alpha: alpha / 2, beta: 1, scale, parameterisation: "S1" }).quantile(probabilities);
    const weights = probabilities.map((p) => p * (1 - p));
    return sigmas(0.02, 4, 20).flatMap((field) =>
      sigmas(0.002, 2, 24).map((noise) => {
        const density = (day: number[], factor: number) =>
          day.reduce((all, y, k) => {
            const sd = Math.sqrt(factor * field.value ** 2 * shares[k] + noise.value ** 2);
            return (all * normalPdf(y / sd)) / sd;
          }, 1);
        const marginal = (day: number[]) =>
          dot(
            weights,
            factors.map((factor) => density(day, factor)),
          );
        return {
          mass: days.reduce((all, day) => all * marginal(day), mass * field.mass * noise.mass),
          at: { sigmaField: field.value, sigmaNoise: noise.value, fieldAlpha: alpha },
        };
      }),
    );
  });
  const rows = days.flatMap((along, day) =>
    axes
      .mmul(Matrix.columnVector(along))
      .to1DArray()
      .map((value, i) => ({ x: places[2 * i], y: places[2 * i + 1], day, value })),
  );
  await expectChainsMatch(exact, rows, { field: "sub-gaussian", draws: 1400 });
});
