import { AnisofieldError } from "../base/errors.js";
import { MaternField } from "./latent/spde-prior.js";
import { gaussianNoise, type NoiseLaw } from "./likelihood/additive/noise-law.js";
import { SkewedNoise } from "./likelihood/additive/skewed-noise.js";
import { StableNoise } from "./likelihood/additive/stable-noise.js";
import type { ModelData, ModelState, NoiseKind } from "./model-data.js";
import type { Conditions, Replicate } from "./system/observations.js";
import type { Posterior } from "./system/posterior.js";
import { type Projector, projectorOnto } from "./system/sparse-rows.js";
import { GaussianSystem, type SystemOptions } from "./system/system.js";
import type { Theta } from "./theta.js";

/** Most calls in a row ask for the same law. */
let latest: { skew: number | null; law: NoiseLaw } | undefined;

export function noiseLawOf(kind: NoiseKind, theta: Theta): NoiseLaw {
  if (kind === "gaussian" || theta.noiseAlpha >= 2) return gaussianNoise;
  const [alpha, skew] = [theta.noiseAlpha, kind === "stable" ? null : theta.noiseSkew];
  if (latest?.law.tailIndex !== alpha || latest.skew !== skew) {
    latest = { skew, law: skew === null ? new StableNoise(alpha) : new SkewedNoise(alpha, skew) };
  }
  return latest.law;
}

function replicatesOf({ replicate, replicateCount, freeLevel, columns, values }: ModelData): Replicate[] {
  const rows = Array.from({ length: replicateCount }, (): number[] => []);
  for (let i = 0; i < values.length; i++) rows[replicate?.[i] ?? 0].push(i);
  return rows.map((own, r) => ({
    rows: Int32Array.from(own),
    coefficients: Int32Array.from({ length: columns }, (_, c) =>
      freeLevel ? (c === 0 ? r : replicateCount + c - 1) : c,
    ),
  }));
}

/** A problem's fields and system: it turns a state into the conditions of the Gaussian system. */
export class SpatialModel {
  readonly data: ModelData;
  readonly fields: MaternField[];
  readonly system: GaussianSystem;
  readonly project: Projector;
  /** 1 for the rows that take their precision and value from the state's sites. */
  readonly isSite: Uint8Array;
  readonly hasSites: boolean;
  /** The likelihood takes sweeps over sites, spreads or the replicates' mixing variables. */
  readonly isIterated: boolean;

  constructor(data: ModelData, options: SystemOptions = {}) {
    this.data = data;
    this.project = projectorOnto(data.meshes);
    const projection = this.project(data.points);
    if (projection.outside.includes(1)) {
      throw new AnisofieldError(
        "outside-mesh",
        "An observation lies outside the mesh. Use a mesh that covers them all.",
      );
    }
    this.fields = data.meshes.map((mesh, scale) => new MaternField(mesh, scale, options.threads ?? 1));
    const { design, columns, coefficientPrior } = data;
    const layout = { projection, design, columns, coefficientPrior, replicates: replicatesOf(data) };
    this.isSite = data.noise === "gaussian" && data.dry ? data.dry : new Uint8Array(data.values.length);
    if (data.noise !== "gaussian") this.isSite.fill(1);
    this.hasSites = this.isSite.includes(1);
    this.isIterated = this.hasSites || data.freeSpread || data.field === "sub-gaussian";
    const sweeps = this.hasSites && !data.freeSpread && data.field === "gaussian";
    this.system = new GaussianSystem(this.fields, layout, { sweeps, ...options });
  }

  /** σ_ε at each row. */
  noiseScales({ theta, spreads }: ModelState): Float64Array {
    const { values, replicate } = this.data;
    const scales = new Float64Array(values.length).fill(Math.exp(theta.logSigmaNoise));
    if (spreads) for (let i = 0; i < scales.length; i++) scales[i] *= spreads[replicate?.[i] ?? 0];
    return scales;
  }

  /** Moves the fields to the state's parameters, and gives the rest of its conditions. */
  moveTo(state: ModelState): Conditions {
    const { sites, spreads, fieldMixing } = state;
    this.fields.forEach((field, scale) => {
      field.update(state.theta, scale === 0 ? state.driving : undefined);
    });
    const precision = this.noiseScales(state);
    const values = this.data.values.slice();
    for (let i = 0; i < values.length; i++) {
      if (sites && this.isSite[i]) {
        precision[i] = sites.precision[i];
        values[i] = sites.values[i];
      } else precision[i] = 1 / (precision[i] * precision[i] + (this.data.errorVariance?.[i] ?? 0));
    }
    return { precision, values, fieldVariance: fieldMixing ?? spreads?.map((spread) => spread * spread) };
  }

  logLikelihood(state: ModelState): number {
    return this.system.logLikelihood(this.moveTo(state));
  }

  /** The posterior may be used until the model is next moved. */
  condition(state: ModelState, want: { variances: boolean }): Posterior {
    return this.system.condition(this.moveTo(state), want);
  }

  release(): void {
    this.system.release();
  }
}
