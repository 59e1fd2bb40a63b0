// Predictions of a part of η, and of η itself.

import type { Predictive, ValueLaw } from "../model/likelihood/predictive.js";
import type { Targets } from "./mesh-moments.js";
import type { Predictor } from "./predictor.js";

/** "fixed" is all but the fields: the intercept, covariates, smooths and effects. */
export type EtaPart = "all" | "field" | "fixed";

/** The same places, with only a part of η. The field alone has no level, and so is always on the link's scale. */
export function partAt({ model }: Predictor, places: Targets, asked: { part?: EtaPart; link?: boolean }): Targets {
  const { part = "all" } = asked;
  const { centre } = model.likelihood.scale;
  const link = part === "field" ? { centre: 0 } : asked.link ? { centre } : undefined;
  if (part === "all") return { ...places, link };
  // The fields' unknowns come before all others.
  const vertices = model.priors.reduce((total, { mesh, pattern }) => total + (mesh ? pattern.size : 0), 0);
  const { basis, design } = places;
  const isKept = (column: number): boolean => column < vertices === (part === "field");
  const weight = basis.weight.map((own, a) => (isKept(basis.column[a]) ? own : 0));
  return { ...places, basis: { ...basis, weight }, design: part === "field" ? design.map(() => 0) : design, link };
}

/** The law of η plus a centre, in place of a value's. */
export function onLinkScale(law: Predictive, centre: number): Predictive {
  const { eta } = law;
  const hasMoments = eta.tailIndex === Infinity;
  const place: ValueLaw = {
    mean: (i) => (hasMoments ? centre + eta.overall.mean[i] : Number.NaN),
    sd: (i) => (hasMoments ? Math.sqrt(eta.overall.variance[i]) : Number.NaN),
    quantile(probability) {
      const quantile = eta.quantile(probability);
      return (i) => centre + quantile(i);
    },
    exceedance: (threshold) => (i) => 1 - eta.cdf(i, threshold - centre),
  };
  return Object.create(law, { place: { value: place } });
}
