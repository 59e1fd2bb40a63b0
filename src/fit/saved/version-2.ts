// Version 2 lists the model's parts. A fit is written in it only when version 1 cannot say it.
import * as z from "zod/mini";
import { array, enum as choice, nullable, strictObject as object, optional, string } from "zod/mini";
import { byName, commonSchema, type Direction } from "./common-schema.js";

export function schemaOfVersion2(direction: Direction) {
  const common = commonSchema(direction);
  const { tail, summary } = common;
  const name = string();
  const groups = optional(array(object({ name, readings: common.count, coverage95: common.finite })));
  const component = z.discriminatedUnion("kind", [
    object({
      kind: choice(["matern", "stable-driven"]),
      name,
      prior: common.fieldPrior,
      sigma: tail,
      mesh: common.mesh,
      belowMesh: optional(z.literal(true)),
    }),
    object({ kind: choice(["sub-gaussian", "spreads"]), name }),
  ]);
  const likelihood = z.discriminatedUnion("kind", [
    object({ kind: z.literal("additive"), noise: common.noise, sigma: tail, scale: common.scale }),
  ]);
  const posterior = object({
    ...common.posterior,
    data: object({
      ...common.data,
      extra: optional(byName(common.finiteDoubles)),
      spec: object({ components: array(component).check(z.minLength(1)), likelihood, fixed: common.theta }),
    }),
    states: array(object({ ...common.weightedState, latents: optional(byName(common.positiveDoubles)) })).check(
      z.minLength(1),
    ),
  });
  const value = z.extend(summary.value, { unit: optional(string()) });
  return object({
    ...summary,
    value,
    scores: z.extend(summary.scores, { regions: groups, densities: groups }),
    state: object({ ...common.state, posterior: nullable(posterior) }),
  });
}
