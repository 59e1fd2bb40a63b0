// The user's components and likelihood, as parts of a model.

import { importMesh } from "../../../mesh/import.js";
import { checkKeys, invalidOption } from "../../base/checks.js";
import { checkChoice } from "../../base/option-checks.js";
import { groupEffect } from "../../model/components/group-effect.js";
import { matern } from "../../model/components/matern.js";
import { renumbered } from "../../model/latent/renumber.js";
import { byQuadrature } from "../../model/likelihood/family-likelihood.js";
import type { Predictive } from "../../model/likelihood/predictive.js";
import type { RowDensities } from "../../model/likelihood/tilt.js";
import type { Theta } from "../../model/model-data.js";
import { boundedParameter } from "../../model/parameters/parameter.js";
import type { Component, Likelihood } from "../../model/parts.js";
import { averagedRows } from "./places.js";
import type { ModelComponent, OwnLikelihood, OwnParameter } from "./types.js";

const STEP = 1e-3;
const ROUND = { value: 10, probability: 0.05 };

export function ownComponent(given: ModelComponent, diameter: number, levels: Map<string, string[]>): Component {
  const { kind, name = "", sigma } = given;
  checkChoice("kind", String(kind), ["matern", "effect"]);
  if (kind === "effect") {
    checkKeys("an effect", given, ["kind", "name", "sigma"]);
    const groups = levels.get(name)?.length ?? 0;
    if (groups < 2) throw invalidOption(`The effect "${name}" needs observations in at least two groups.`);
    return groupEffect({ kind, name, sigma, groups: groups + 1 });
  }
  checkKeys("a field", given, ["kind", "name", "mesh", "range", "ratio", "sigma"]);
  const { range, ratio = ROUND } = given;
  const prior = { kind: given.ratio ? "pc" : "isotropic", range, ratio, domainSide: diameter / Math.SQRT2 } as const;
  const field = matern({ kind, name, sigma, prior, mesh: renumbered(importMesh(given.mesh)) }, {});
  return {
    ...field,
    build(threads) {
      const blocks = (field.build as NonNullable<Component["build"]>)(threads);
      return { ...blocks, rows: (where) => averagedRows(blocks.rows, where) };
    },
  };
}

/** Its slopes are differences, and its values are η itself. */
export function ownLikelihood<Observation>(
  given: OwnLikelihood<Observation, string>,
  observations: readonly Observation[],
): Likelihood {
  if (typeof given?.logDensity !== "function") throw invalidOption("The likelihood needs a function logDensity.");
  const own = Object.entries<OwnParameter>(given.parameters ?? {}).map(([name, { between, start, logPrior }]) => {
    const [from, to] = between ?? [];
    const first = start ?? (from + to) / 2;
    if (!(from < first && first < to && Number.isFinite(to - from)))
      throw invalidOption(
        `The parameter "${name}" needs between, two finite numbers, and any start must lie inside them.`,
      );
    return {
      name,
      first,
      parameter: boundedParameter(name, name, { from, to }, logPrior ?? (() => -Math.log(to - from))),
    };
  });
  const start = Object.fromEntries(own.map(({ name, first }) => [name, first]));
  const unsound = observations.findIndex((one) => !Number.isFinite(given.logDensity(one, 0, start)));
  if (unsound >= 0) throw invalidOption(`The log density of observation ${unsound + 1} is not finite at eta = 0.`);
  const densities = (_: unknown, theta: Theta): RowDensities => {
    const logDensity = (row: number, eta: number): number => given.logDensity(observations[row], eta, theta);
    return {
      logDensity,
      slopes(row, eta) {
        const [below, at, above] = [logDensity(row, eta - STEP), logDensity(row, eta), logDensity(row, eta + STEP)];
        return { slope: (above - below) / (2 * STEP), curvature: (2 * at - above - below) / STEP ** 2, third: 0 };
      },
    };
  };
  return {
    ...byQuadrature(densities, start),
    parameters: own.map(({ parameter }) => parameter),
    scale: { transform: "none", centre: 0, dryBelow: null },
    isLogConcave: () => false,
    // A density alone says nothing of a mean or of quantiles, so only the law of η is offered.
    predictive: (eta) => ({ eta }) as Predictive,
    valueAt: (eta) => eta,
  };
}
