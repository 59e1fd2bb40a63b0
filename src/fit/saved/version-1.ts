// Version 1 is released, and frozen. It has one or two Matérn fields and additive noise, and names their laws.
import * as z from "zod/mini";
import { array, boolean, nullable, strictObject as object, optional } from "zod/mini";
import type { FieldSpec } from "../../model/components/matern.js";
import type { AdditiveSpec } from "../../model/likelihood/additive/likelihood.js";
import type { ModelSpec } from "../../model/model-data.js";
import type { FitPosterior } from "../fit.js";
import { commonSchema, type Direction } from "./common-schema.js";

export function schemaOfVersion1(direction: Direction) {
  const common = commonSchema(direction);
  const { noise, field, tail, mesh } = common;
  const latent = optional(common.positiveDoubles);
  const posterior = object({
    ...common.posterior,
    data: object({
      ...common.data,
      freeSpread: boolean(),
      noise,
      field,
      meshes: array(mesh).check(z.minLength(1), z.maxLength(2)),
    }),
    scale: common.scale,
    spec: object({
      priors: object({ fields: array(common.fieldPrior), sigmaField: tail, sigmaNoise: tail }),
      fixed: common.theta,
      noise,
      field,
    }),
    components: array(object({ ...common.weightedState, spreads: latent, fieldMixing: latent, driving: latent })).check(
      z.minLength(1),
    ),
  }).check(
    z.refine(
      ({ data, spec }) =>
        spec.priors.fields.length === data.meshes.length && spec.noise === data.noise && spec.field === data.field,
    ),
  );
  return object({ ...common.summary, state: object({ ...common.state, posterior: nullable(posterior) }) });
}

type Saved = NonNullable<z.infer<ReturnType<typeof schemaOfVersion1>>["state"]["posterior"]>;

/** The component that owns each of version 1's latent states. */
const OWNERS = { spreads: "spreads", fieldMixing: "mixing", driving: "" } as const;
const LATENT_KEYS = ["spreads", "fieldMixing", "driving"] as const;

function specOf({ data, spec: { priors, fixed, noise, field }, scale }: Saved): ModelSpec {
  const fields = data.meshes.map(
    (mesh, k): FieldSpec => ({
      kind: k === 0 && field === "stable-driven" ? field : "matern",
      name: k === 0 ? "" : "broad",
      prior: priors.fields[k],
      sigma: priors.sigmaField,
      mesh,
    }),
  );
  const mixing = field === "sub-gaussian" ? [{ kind: field, name: OWNERS.fieldMixing }] : [];
  const spreads = data.freeSpread ? [{ kind: "spreads", name: OWNERS.spreads }] : [];
  const likelihood: AdditiveSpec = { kind: "additive", noise, sigma: priors.sigmaNoise, scale };
  return { components: [...fields, ...mixing, ...spreads], likelihood, fixed };
}

export function fromVersion1(saved: Saved): FitPosterior {
  const {
    data: { freeSpread: _spread, noise: _noise, field: _field, meshes: _meshes, ...data },
    regression,
    mode,
    draws,
  } = saved;
  const states = saved.components.map(({ theta, sites, weight, ...own }) => {
    const latents = LATENT_KEYS.flatMap((key) => (own[key] ? [[OWNERS[key], own[key]] as const] : []));
    return {
      theta,
      weight,
      ...(sites && { sites }),
      ...(latents.length > 0 && { latents: Object.fromEntries(latents) }),
    };
  });
  return { data: { ...data, spec: specOf(saved) }, regression, mode, draws, states };
}

/** Null unless version 1 can say this model. Keys that it lacks are passed on, for its schema to refuse. */
export function toVersion1({ data: { spec, ...data }, states, ...rest }: FitPosterior): Saved | null {
  const has = (kind: string): boolean => spec.components.some((component) => component.kind === kind);
  const fields = spec.components.filter(({ mesh }) => mesh) as Required<FieldSpec>[];
  const { noise, sigma, scale } = spec.likelihood as AdditiveSpec;
  const field = has("stable-driven") ? "stable-driven" : has("sub-gaussian") ? "sub-gaussian" : "gaussian";
  const priors = {
    fields: fields.map(({ prior }) => prior as Saved["spec"]["priors"]["fields"][0]),
    sigmaField: fields[0]?.sigma,
    sigmaNoise: sigma,
  };
  const saved: Saved = {
    ...rest,
    data: { ...data, freeSpread: has("spreads"), noise, field, meshes: fields.map(({ mesh }) => mesh) },
    scale: scale as Saved["scale"],
    spec: { priors, fixed: spec.fixed, noise, field },
    components: states.map(({ latents, ...state }) => ({
      ...state,
      ...Object.fromEntries(LATENT_KEYS.map((key) => [key, latents?.[OWNERS[key]]])),
    })),
  };
  return isAlike(specOf(saved), spec) ? saved : null;
}

/** Equal as plain data, where typed arrays must be the very same. */
function isAlike(a: unknown, b: unknown): boolean {
  if (a === b || typeof a !== "object" || typeof b !== "object" || !a || !b || ArrayBuffer.isView(a)) return a === b;
  return Object.keys({ ...a, ...b }).every((key) => isAlike(Reflect.get(a, key), Reflect.get(b, key)));
}
