import type { MeshData } from "../../../mesh/import.js";
import type { TailStatement } from "../../../priors/parameter-prior.js";
import type { RunOptions } from "../../base/control.js";
import type { Estimate } from "../../model/parameters/estimates.js";

/** A point, or a polygon over which the linear predictor is averaged. Coordinates are planar. */
export type Place = ({ at: readonly [number, number] } | { over: readonly (readonly [number, number])[] }) & {
  /** The same number of them at every place. An area's are its averages. */
  covariates?: readonly number[];
  /** Its group in each effect, by the effect's name. Without one it has no such effect. */
  groups?: Readonly<Record<string, string | number>>;
};

/** An anisotropic Matérn field with PC priors. */
export interface MaternComponent {
  kind: "matern";
  /** The prefix of its parameters, as in "broad.range". One field may go without. */
  name?: string;
  mesh: MeshData;
  /** P(range < value) = probability. */
  range: TailStatement;
  /** P(sigmaField > value) = probability. */
  sigma: TailStatement;
  /** P(ratio > value) = probability. Without it the field is isotropic. */
  ratio?: TailStatement;
}

/** An independent normal intercept for each group. */
export interface EffectComponent {
  kind: "effect";
  name: string;
  /** P(sigma > value) = probability. */
  sigma: TailStatement;
}

export type ModelComponent = MaternComponent | EffectComponent;

type FieldName = "range" | "ratio" | "azimuthDegrees" | "v1" | "v2" | "sigmaField";

/** The names of a component's parameters. */
export type ParameterName<Component extends ModelComponent> = Component extends {
  kind: "effect";
  name: infer Name extends string;
}
  ? `${Name}.sigma`
  : Component extends { name: infer Name extends string }
    ? `${Name}.${FieldName}`
    : FieldName;

export interface OwnParameter {
  between: readonly [number, number];
  /** Default: the middle. */
  start?: number;
  /** Up to a constant. Default: uniform. */
  logPrior?(value: number): number;
}

export interface OwnLikelihood<Observation, Name extends string> {
  parameters?: Record<Name, OwnParameter>;
  /** It must be finite, and smooth in `eta` and in the parameters. */
  logDensity(observation: Observation, eta: number, parameters: Record<Name, number>): number;
}

export interface ModelOptions<Observation extends Place, Component extends ModelComponent, Name extends string>
  extends Omit<RunOptions, "threads"> {
  observations: readonly Observation[];
  components: readonly Component[];
  likelihood: OwnLikelihood<Observation, Name>;
  fix?: Partial<Record<NoInfer<ParameterName<Component> | Name>, number>>;
  /** Default "mode". */
  method?: "mode" | "importance" | "mcmc";
  /** The sampler's draws. */
  draws?: number;
}

/** The law of the linear predictor at each place; NaN where a mesh does not hold it. `lower` and `upper` bound 95%. */
export type LinearPrediction = Record<"mean" | "sd" | "median" | "lower" | "upper", Float64Array>;

export interface ModelPosterior<Name extends string> {
  converged: boolean;
  /** The azimuth of an isotropic field is null. */
  parameters: { [Key in Name]: Key extends `${string}azimuthDegrees` ? Estimate | null : Estimate };
  /** The intercept, and then one for each covariate. */
  coefficients: Estimate[];
  /** The log marginal likelihood at the mode. */
  logLikelihood: number;
  predict(places: readonly Place[]): Promise<LinearPrediction>;
}
