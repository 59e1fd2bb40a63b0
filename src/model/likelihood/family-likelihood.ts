// A likelihood from a family, with every integral over η taken by quadrature.

import { gaussHermite, type Rule } from "../../numeric/quadrature.js";
import { findRisingRoot } from "../../numeric/roots.js";
import { clamp } from "../../numeric/statistics.js";
import type { Fixed, PartSpec, Readings, Theta } from "../model-data.js";
import { constantParameter } from "../parameters/parameter.js";
import type { Likelihood } from "../parts.js";
import { type FamilyName, familyParts } from "./families/names.js";
import type { Family, ReadingLaw, Slopes } from "./family.js";
import { familyPredictive } from "./family-predictive.js";
import { firstCountAt } from "./reading-mixture.js";
import type { RowDensities, Tilt } from "./tilt.js";

/** The working values are the readings themselves, and the linear predictor is η plus the centre. */
export interface FamilySpec extends PartSpec {
  family: FamilyName;
  /** Which of the family's parts this is. */
  part: number;
  centre: number;
}

const MOST_NEWTON_STEPS = 200;
const NEGLIGIBLE = 1e-6;
/** Under this variance, a likelihood is so nearly normal across the cavity that the short rule will do. */
const NARROW = 0.2;
const NODES = { short: 10, long: 32 };
/** One row's tilt takes as long as this many flops of a factorisation. */
const TILT_COST = 2e4;
const NO_SLOPES: Slopes = { slope: 0, curvature: 0, third: 0 };
let rules: Rule[] | undefined;

/** Z = ∫ e^f(x) N(x; mean, variance) dx, on nodes about the integrand's peak: about `mean` they would miss a large count. */
function tiltByQuadrature(rows: RowDensities, row: number, mean: number, variance: number): Tilt {
  let peak = mean;
  let precision = 1 / variance;
  let longest = 1;
  for (let step = 0, move = Infinity; step < MOST_NEWTON_STEPS && move * move * precision > NEGLIGIBLE; step++) {
    const { slope, curvature } = rows.slopes(row, peak);
    precision = Math.max(curvature, 0) + 1 / variance;
    const wanted = (slope - (peak - mean) / variance) / precision;
    // Steps that turn back are halved, or they would cycle about a peak that is narrower than they are.
    if (step > 0 && wanted * move < 0) longest = Math.min(longest, Math.abs(move) / 2);
    move = clamp(wanted, -longest, longest);
    peak += move;
  }
  rules ??= [NODES.short, NODES.long].map(gaussHermite);
  const { nodes, weights } = rules[variance < NARROW ? 0 : 1];
  const sd = 1 / Math.sqrt(precision);
  const top = rows.logDensity(row, peak) - (peak - mean) ** 2 / variance / 2;
  let [mass, first, second] = [0, 0, 0];
  for (let k = 0; k < nodes.length; k++) {
    const node = nodes[k];
    const gap = peak + sd * node - mean;
    const term =
      weights[k] * Math.exp(rows.logDensity(row, mean + gap) + (node * node - (gap * gap) / variance) / 2 - top);
    mass += term;
    first += term * node;
    second += term * node * node;
  }
  const shift = first / mass;
  return {
    logMass: top + Math.log(mass) - Math.log(precision * variance) / 2,
    slope: (peak + sd * shift - mean) / variance,
    curvature: (1 - (second / mass - shift * shift) / (precision * variance)) / variance,
  };
}

/** What expectation propagation needs of any rows' densities. `first` holds their parameters' starting values. */
export function byQuadrature(
  densities: NonNullable<Likelihood["densities"]>,
  first: Theta,
): Pick<Likelihood, "tiltCost" | "start" | "siteRows" | "tilts"> {
  return {
    tiltCost: TILT_COST,
    // The first sites are those that each reading gives alone, against the prior N(0, 1).
    start(readings, { spread }) {
      const rows = densities(readings, first);
      const tilts = Array.from(readings.values, (_, i) => tiltByQuadrature(rows, i, 0, 1));
      const curvatures = Float64Array.from(tilts, ({ curvature }) => clamp(curvature, 1e-6, 1 - 1e-9));
      const precision = curvatures.map((curvature) => curvature / (1 - curvature));
      return { spread, theta: first, sites: { precision, values: curvatures.map((own, i) => tilts[i].slope / own) } };
    },
    siteRows: ({ values }) => new Uint8Array(values.length).fill(1),
    tilts(readings, { mean, variance }, theta) {
      const rows = densities(readings, theta);
      return Array.from(mean, (own, i) => tiltByQuadrature(rows, i, own, variance[i]));
    },
  };
}

function drawReading({ isCount, link }: Family, law: ReadingLaw, x: number, trials: number, level: number): number {
  if (isCount) return firstCountAt((count) => law.cdf(count, x, trials), level);
  if (level <= law.cdf(0, x, trials)) return 0;
  return link.mean(findRisingRoot((t) => law.cdf(link.mean(t), x, trials) - level, x, 0.5, 1e-9));
}

/** What the family sees of each row, and each row's trials and log exposure. */
function rowsSeen({ sees, size }: Family, { values, extra }: Pick<Readings, "values" | "extra">) {
  const sizes = (size && extra?.size) || values.map(() => 1);
  return {
    seen: sees ? values.map(sees) : values,
    sizes,
    trials: sizes.map((own) => (size === "trials" ? own : 1)),
    offsets: sizes.map((own) => (size === "exposure" ? Math.log(own) : 0)),
  };
}

/** The link of the readings' mean, which is moved a little inwards so that it is never 0 or 1. */
export function centreOf(family: Family, readings: Pick<Readings, "values" | "extra">): number {
  const { seen, sizes } = rowsSeen(family, readings);
  let [total, size] = family.isCount ? [0.01, 0.02] : [0, 0];
  seen.forEach((y, i) => {
    if (!Number.isNaN(y)) [total, size] = [total + y, size + sizes[i]];
  });
  return family.link.of(total / size);
}

export function likelihoodOf(family: Family, centre: number): Likelihood {
  const { link, size } = family;
  let prepared: ({ readings: Readings } & ReturnType<typeof rowsSeen>) | undefined;
  let last: { theta: Theta; law: ReadingLaw; rows?: RowDensities; readings?: Readings } | undefined;
  const names = (family.parameters ?? []).flatMap((parameter) => parameter.names);

  /** The law is kept while its own parameters stand still, and with it every row's constant. */
  function at(theta: Theta): NonNullable<typeof last> {
    if (!last || names.some((name) => theta[name] !== last?.theta[name])) last = { theta, law: family.law(theta) };
    return last;
  }

  function densities(readings: Readings, theta: Theta): RowDensities {
    const kept = at(theta);
    if (kept.rows && kept.readings === readings) return kept.rows;
    if (prepared?.readings !== readings) prepared = { readings, ...rowsSeen(family, readings) };
    const [{ seen, trials, offsets }, { law }] = [prepared, kept];
    const constants = new Float64Array(seen.length);
    for (let i = 0; i < seen.length; i++) if (!Number.isNaN(seen[i])) constants[i] = law.constant(seen[i], trials[i]);
    kept.readings = readings;
    kept.rows = {
      logDensity: (i, eta) =>
        Number.isNaN(seen[i]) ? 0 : constants[i] + law.kernel(seen[i], centre + offsets[i] + eta, trials[i]),
      slopes: (i, eta) =>
        Number.isNaN(seen[i]) ? NO_SLOPES : law.slopes(seen[i], centre + offsets[i] + eta, trials[i]),
    };
    return kept.rows;
  }

  return {
    parameters: [constantParameter("sigmaNoise", 0), ...(family.parameters ?? [])],
    traits: { linkName: link.name },
    scale: { transform: "none", centre, dryBelow: null },
    ...byQuadrature(densities, family.start ?? {}),
    densities,
    isLogConcave: () => !family.isBent,
    predictive: (eta, theta, extra) => familyPredictive(family, at(theta).law, centre, eta, size && extra?.size),
    valueAt(eta, _sigma, theta, random, own = 1) {
      if (!random) return link.mean(centre + eta);
      const x = centre + eta + (size === "exposure" ? Math.log(own) : 0);
      return drawReading(family, at(theta).law, x, size === "trials" ? own : 1, random.uniform());
    },
  };
}

export function familyLikelihood({ family, part, centre }: FamilySpec, fixed: Fixed): Likelihood {
  return likelihoodOf(familyParts(family, centre, fixed)[part], centre);
}
