import { checkpoint, DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { Task } from "../base/executor.js";
import { predictiveOf } from "../inference/leave-one-out.js";
import { type CovariateRows, type Regression, scaledDesign } from "../inference/regression.js";
import type { Predictive, Term } from "../model/likelihood/additive/readings.js";
import type { ValueScale } from "../model/likelihood/value-scale.js";
import type { Component, ModelData } from "../model/model-data.js";
import { SpatialModel } from "../model/spatial-model.js";
import type { LatentDraw, Posterior } from "../model/system/posterior.js";
import { pairEntries } from "../model/system/sparse-rows.js";
import { Random } from "../numeric/random.js";
import { executorFor, resolveThreads } from "../threads/pool.js";
import { type MeshMoments, mixInto, momentsOf, type Targets, termAt } from "./mesh-moments.js";
import { overlapRows } from "./overlaps.js";

/** A fitted posterior, as far as prediction needs it. */
export interface PredictorSource {
  data: ModelData;
  scale: ValueScale;
  regression: Regression;
  components: Component[];
}

export interface JointDraw extends LatentDraw {
  index: number;
  component: Component;
  /** σ_ε in this draw's replicate. */
  sigma: number;
}

/** Components are sent out a few at a time, since each comes back as large as the mesh's pattern. */
const COMPONENTS_AT_ONCE = 16;

function modelFor(data: ModelData, threads: number): SpatialModel {
  const [fine, broad] = data.meshes;
  return new SpatialModel(data, { threads, targets: broad ? [overlapRows(fine, broad)] : [] });
}

function noiseScale({ theta, spreads }: Component, replicate: number): number {
  return Math.exp(theta.logSigmaNoise) * (spreads?.[replicate] ?? 1);
}

export const momentsTask: Task<ModelData, { component: Component; replicate: number }, MeshMoments> = {
  name: "moments",
  prepare(data) {
    const model = modelFor(data, 1);
    return ({ component, replicate }) =>
      momentsOf(
        model.condition(component, { variances: false }),
        replicate,
        component.weight,
        noiseScale(component, replicate),
      );
  },
};

/** The one predictor: laws and joint draws at any places, for every variant of the model. Release it when done. */
export class Predictor {
  readonly source: PredictorSource;
  readonly model: SpatialModel;
  private readonly run: RunOptions;
  private conditioned: { component: Component; posterior: Posterior } | null = null;
  private mixed: { replicate: number; moments: MeshMoments } | null = null;

  constructor(source: PredictorSource, run: RunOptions) {
    this.source = source;
    this.run = { signal: run.signal, onProgress: run.onProgress, seed: run.seed, threads: run.threads };
    // A copy, so that the workers' models for it are dropped with this predictor.
    this.model = modelFor({ ...source.data }, resolveThreads(run.threads));
  }

  /** `rows` are in the model's coordinates. */
  places(rows: CovariateRows): Targets {
    const projection = this.model.project(rows.points);
    const entries = pairEntries(projection, this.model.system.sparse.joint.pattern);
    return { projection, entries, design: scaledDesign(this.source.regression, rows) };
  }

  private posteriorOf(component: Component): Posterior {
    if (this.conditioned?.component !== component) {
      this.conditioned = { component, posterior: this.model.condition(component, { variances: false }) };
    }
    return this.conditioned.posterior;
  }

  private async *eachMoments(replicate: number): AsyncGenerator<MeshMoments> {
    const { components } = this.source;
    const { run } = this;
    if (components.length === 1) {
      await checkpoint(run, { stage: "Conditioning on the readings", done: 0 });
      yield momentsOf(this.posteriorOf(components[0]), replicate, 1, noiseScale(components[0], replicate));
      return;
    }
    for (let done = 0; done < components.length; done += COMPONENTS_AT_ONCE) {
      run.onProgress?.({ stage: "Mixing over the parameters", done, total: components.length });
      const inputs = components.slice(done, done + COMPONENTS_AT_ONCE).map((component) => ({ component, replicate }));
      const parts = await executorFor(run.threads).map(momentsTask, this.model.data, inputs, {
        signal: run.signal,
        stage: "",
      });
      // Not yield*, which some bundlers turn into a helper that the browser's worker cannot see.
      for (const part of parts) yield part;
    }
  }

  private async mixedMoments(replicate: number): Promise<MeshMoments> {
    if (this.mixed?.replicate === replicate) return this.mixed.moments;
    let moments: MeshMoments | undefined;
    for await (const next of this.eachMoments(replicate)) {
      if (moments) mixInto(moments, next, this.model.system.sparse.joint.pattern);
      moments ??= next;
    }
    this.mixed = { replicate, moments: moments as MeshMoments };
    return this.mixed.moments;
  }

  /**
   * With `mixOnMesh`, η is one normal law with the mixture's mean and variance, so that the cost of a place does not grow
   * with the draws of θ. A heavy-tailed field has no useful moments, and always keeps its whole mixture.
   */
  async laws(places: Targets, replicate: number, mixOnMesh: boolean): Promise<Predictive> {
    const { data, components, scale } = this.source;
    const terms: Term[] = [];
    if (components.length === 1 || (mixOnMesh && data.field === "gaussian")) {
      terms.push(termAt(await this.mixedMoments(replicate), places));
    } else for await (const moments of this.eachMoments(replicate)) terms.push(termAt(moments, places));
    return predictiveOf(data, components, terms, scale);
  }

  /** Joint draws of (θ, u, β), in no particular order. A draw depends on the seed and its index alone. */
  async *draws(count: number, replicate: number): AsyncGenerator<JointDraw> {
    const { components } = this.source;
    const seed = this.run.seed ?? DEFAULT_SEED;
    const weights = components.map(({ weight }) => weight);
    const indices = components.map((): number[] => []);
    for (let index = 0; index < count; index++)
      indices[new Random(seed, "draw component", index).categorical(weights)].push(index);
    let done = 0;
    for (const [k, component] of components.entries()) {
      for (const index of indices[k]) {
        await checkpoint(this.run, { stage: "Drawing fields", done: done++, total: count });
        const posterior = this.posteriorOf(component);
        const coefficients = posterior.drawCoefficients(new Random(seed, "draw coefficients", index));
        const draw = posterior.drawReplicate(
          replicate,
          coefficients,
          new Random(seed, `draw field ${replicate}`, index),
        );
        yield { ...draw, index, component, sigma: noiseScale(component, replicate) };
      }
    }
  }

  release(): void {
    this.model.release();
  }
}
