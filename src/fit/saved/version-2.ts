// Version 2 lists the model's parts. A fit is written in it only when version 1 cannot say it.

import * as z from "zod/mini";
import { array, enum as choice, nullable, strictObject as object, optional, string } from "zod/mini";
import { byName, commonSchema, type Direction } from "./common-schema.js";

// These lists are the format's own, so that a change to the live ones cannot change it.
const FAMILY_NAMES = [
  "binomial",
  "poisson",
  "negative-binomial",
  "gamma",
  "lognormal",
  "beta",
  "tweedie",
  "delta-gamma",
  "delta-lognormal",
] as const;
const TIME_MODELS = ["independent", "ar1", "random-walk"] as const;
const ASPECTS = ["sigma", "noise", "range", "anisotropy"] as const;
const EXTENSION_NAMES = ["power", "vary", "terrain", "slopes", "smoothness", "scales"] as const;
const POWER_LIMITS = { from: 0.05, to: 1.5 };
const TERRAIN_COVARIATES = 12;
/** Smooths, effects and slopes stand under keys that hold their columns' names. */
const TERM_KEY = /^(?:(?:smooth|effect|slope):|(?:station|terrain)$)/;
/** Of the slopes' lattice, whose covariance is dense. */
const MOST_NODES = 200;

export function schemaOfVersion2(direction: Direction) {
  const common = commonSchema(direction);
  const { tail, summary } = common;
  const name = string();
  const groups = optional(array(object({ name, readings: common.count, coverage95: common.finite })));
  const numbers = array(common.finite);
  const withTerms = <Own extends z.ZodMiniObject>(own: Own): Own =>
    z
      .catchall(own, object({ sigma: common.estimate, range: estimate, sigmaConstant: estimate }))
      .check(
        z.refine((given) => Object.keys(given).every((key) => Object.hasOwn(own.shape, key) || TERM_KEY.test(key))),
      ) as unknown as Own;
  const family = choice(FAMILY_NAMES);
  const transform = choice(["none", "sqrt", "log", "power"]);
  const scale = z
    .extend(common.scale, {
      transform,
      power: optional(common.finite.check(z.gte(POWER_LIMITS.from), z.lte(POWER_LIMITS.to))),
    })
    .check(z.refine(({ transform, power }) => (transform === "power") === (power !== undefined)));
  const estimate = optional(common.estimate);
  const side = z.int().check(z.gte(2));
  const lattice = object({
    west: common.finite,
    south: common.finite,
    spacing: common.positive,
    columns: side,
    rows: side,
  });
  const slopes = {
    name,
    sigma: tail,
    lattice: lattice.check(z.refine(({ columns, rows }) => columns * rows <= MOST_NODES)),
  };
  const each = z.length(TERRAIN_COVARIATES);
  const terrain = object({
    lattice,
    heights: common.mesh.shape.triangles,
    centres: numbers.check(each),
    spreads: array(common.positive).check(each),
  }).check(z.refine(({ lattice, heights }) => heights.length === lattice.columns * lattice.rows));
  const geometry = optional(choice(["conformal", "sphere"]));
  const barrier = optional(object({ region: common.state.boundary.def.innerType, rangeShare: common.positive }));
  const component = z.discriminatedUnion("kind", [
    object({
      kind: choice(["matern", "stable-driven", "lasting-field"]),
      name,
      prior: common.fieldPrior,
      sigma: tail,
      mesh: z.extend(common.mesh, { geometry, rangeShares: optional(common.positiveDoubles) }),
      belowMesh: optional(z.literal(true)),
      hasSmoothness: optional(z.literal(true)),
      sharesShape: optional(z.literal(true)),
    }),
    object({ kind: choice(["sub-gaussian", "spreads"]), name }),
    object({ kind: z.literal("varying-slope"), ...slopes, column: common.count.check(z.positive()) }),
    object({ kind: z.literal("terrain"), ...slopes, terrain }),
    object({ kind: z.literal("time"), name, model: choice(TIME_MODELS), times: numbers }),
    object({ kind: z.literal("group-effect"), name, sigma: tail, groups: common.count }),
    object({
      kind: z.literal("smooth"),
      name,
      sigma: tail,
      column: common.count,
      knots: numbers,
      basis: array(numbers),
    }),
  ]);
  const aspect = choice(ASPECTS);
  const variation = object({
    sources: array(
      z.union([
        object({
          reach: common.positive,
          knots: common.finiteDoubles,
          weights: common.finiteDoubles,
          centres: common.finiteDoubles,
        }),
        object({ column: common.count, lowest: common.finite, highest: common.finite }),
      ]),
    ),
    terms: array(object({ aspect, source: common.count })),
  });
  const likelihood = z.discriminatedUnion("kind", [
    object({ kind: z.literal("additive"), noise: common.noise, sigma: tail, scale }),
    object({ kind: z.literal("family"), family, part: common.count.check(z.lte(1)), centre: common.finite }),
  ]);
  const part = object({
    ...common.posterior,
    data: object({
      ...common.data,
      extra: optional(byName(common.finiteDoubles)),
      spec: object({
        components: array(component).check(z.minLength(1)),
        likelihood,
        fixed: common.theta,
        variation: optional(variation),
        criterion: optional(choice(["ml", "reml"])),
      }),
    }),
    states: array(
      object({
        ...common.weightedState,
        latents: optional(byName(common.positiveDoubles)),
        variation: optional(common.finiteDoubles),
        pull: optional(common.finiteDoubles),
      }),
    ).check(z.minLength(1)),
  });
  const posterior = z.extend(part, { amount: optional(part) });
  const size = optional(object({ kind: choice(["trials", "exposure"]), column: name }));
  const marks = choice(["start", "end"]);
  const timing = object({
    stamps: array(z.tuple([name, name])),
    seconds: nullable(common.positive),
    marks,
    shiftSeconds: common.finite,
    rasters: array(object({ name, marks, first: optional(name) })),
  });
  const field = z.omit(summary.parameters, { sigmaNoise: true, noiseAlpha: true, noiseSkew: true, fieldAlpha: true });
  const cells = byName(array(nullable(z.union([common.finite, string()]))));
  const inTime = { timeCorrelation: estimate, lasting: optional(z.omit(field, { broad: true })) };
  const { leaveOneOut } = summary.stations.shape;
  return object({
    ...summary,
    scores: z.extend(summary.scores, { regions: groups, densities: groups }),
    value: z.extend(summary.value, { unit: optional(string()) }),
    model: z.extend(summary.model, {
      transform,
      geometry,
      barrierRange: optional(common.positive),
      family: optional(family),
      trials: optional(name),
      exposure: optional(name),
      background: optional(name),
      time: optional(
        object({
          column: name,
          model: choice(TIME_MODELS),
          lasting: array(choice(["field", "station"])),
          unit: choice(["number", "day", "month"]),
          step: common.positive,
        }),
      ),
    }),
    method: choice(["mode", "importance", "mcmc", "ml", "reml"]),
    sampler: nullable(z.extend(summary.sampler.def.innerType, { evaluations: optional(common.count) })),
    parameters: withTerms(
      z.extend(summary.parameters, {
        power: estimate,
        smoothness: estimate,
        dispersion: estimate,
        tweediePower: estimate,
        ...inTime,
        positive: optional(withTerms(z.extend(field, { smoothness: estimate, ...inTime }))),
      }),
    ),
    perReplicate: optional(
      array(object({ name, level: estimate, positiveLevel: estimate, spread: optional(common.positive) })),
    ),
    terms: optional(
      array(
        object({
          name,
          column: name,
          values: optional(numbers),
          levels: optional(array(name)),
          estimates: array(common.estimate),
        }),
      ),
    ),
    variation: optional(
      array(
        object({
          parameter: aspect,
          inSpace: z.boolean(),
          covariates: array(name),
          lowest: common.finite,
          highest: common.finite,
        }),
      ),
    ),
    choices: optional(
      array(object({ name: choice(EXTENSION_NAMES), kept: z.boolean(), logEvidenceGain: nullable(common.finite) })),
    ),
    aic: optional(nullable(common.finite)),
    coefficientCovariance: optional(object({ names: array(name), matrix: array(array(common.number)) })),
    stations: z.extend(summary.stations, {
      leaveOneOut: z.extend(leaveOneOut, { mass: optional(common.finiteDoubles) }),
    }),
    state: object({
      ...common.state,
      design: z.extend(common.state.design, {
        background: optional(object({ transform, power: optional(common.positive), floor: nullable(common.finite) })),
      }),
      background: optional(object({ values: summary.stations.shape.leaveOneOut.shape.mean, alone: part })),
      frame: z.extend(common.state.frame, { geometry }),
      barrier,
      size,
      timing: optional(timing),
      series: optional(
        object({
          times: array(name),
          stations: cells,
          gaps: object({ station: array(common.count), time: array(common.count), cells }),
        }),
      ),
      posterior: nullable(posterior),
    }),
  });
}
