import { checkpoint, DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { Task } from "../base/executor.js";
import { type CovariateRows, type Regression, scaledDesign } from "../inference/regression.js";
import type { Predictive, Term } from "../model/likelihood/predictive.js";
import type { ModelData, Support, WeightedState } from "../model/model-data.js";
import { smoothnessName } from "../model/parameters/smoothness.js";
import { noiseScale, predictiveOf } from "../model/registry.js";
import { SpatialModel } from "../model/spatial-model.js";
import type { LatentDraw, Posterior } from "../model/system/posterior.js";
import { pairEntries } from "../model/system/sparse-rows.js";
import { TimeSystem } from "../model/time/time-system.js";
import { Random } from "../numeric/random.js";
import { executorFor, resolveThreads } from "../threads/pool.js";
import { missedAtVertices } from "./below-mesh.js";
import { type MeshMoments, mergedTerms, mixInto, momentsOf, placesIn, type Targets, termAt } from "./mesh-moments.js";
import { overlapsOf } from "./overlaps.js";
import { StationDips } from "./station-dips.js";
import { JoinedState } from "./time/joined-state.js";

/** A fitted posterior, as far as prediction needs it. */
export interface PredictorSource {
  data: ModelData;
  regression: Regression;
  states: WeightedState[];
  /** For a delta model, whose own part is the presence. */
  amount?: PredictorSource;
}

/** What another thread needs to make the same draws. */
export interface PredictorCopy {
  source: PredictorSource;
  targets?: Support;
  seed?: number;
}

export interface JointDraw extends LatentDraw {
  index: number;
  state: WeightedState;
  /** σ_ε in this draw's replicate. */
  sigma: number;
  /** For `detailAt`; null for the plain model. */
  detail: Float64Array | null;
  /** η at the places that were drawn apart. The field and the coefficients are then empty. */
  eta?: Float64Array;
  /** The same draw of a delta model's amount, with the predictor that made it. */
  amount?: { predictor: Predictor; draw: JointDraw };
}

/** States are sent out a few at a time, since each comes back as large as the mesh's pattern. */
const STATES_AT_ONCE = 16;

const NO_LATENTS: LatentDraw = { field: new Float64Array(0), coefficients: new Float64Array(0) };

interface Shared {
  data: ModelData;
  targets?: Support;
}

function modelFor({ data, targets }: Shared, threads: number): SpatialModel {
  return new SpatialModel(data, {
    threads,
    targets: (model) => [...overlapsOf(model.priors), ...(targets ? [model.rowsAt(targets)] : [])],
  });
}

export const momentsTask: Task<Shared, { state: WeightedState; replicate: number }, MeshMoments> = {
  name: "moments",
  prepare(shared) {
    const model = modelFor(shared, 1);
    return ({ state, replicate }) => momentsOf(model, model.condition(state, { variances: false }), state, replicate);
  },
};

/** The one predictor: laws and joint draws at any places, for every variant of the model. Release it when done. */
export class Predictor {
  readonly source: PredictorSource;
  readonly model: SpatialModel;
  /** Its own object, so that the workers' models for it are dropped with this predictor. */
  private readonly shared: Shared;
  readonly run: RunOptions;
  /** Null for a fit in time, whose periods another thread would have to condition on all over again. */
  readonly copy: PredictorCopy | null;
  private conditioned: { state: WeightedState; posterior: Posterior } | null = null;
  private dips: { replicate: number; own: StationDips } | null = null;
  private readonly joined: JoinedState[] = [];
  private mixed: { replicate: number; moments: MeshMoments } | null = null;
  private apart: { replicate: number; moments: MeshMoments[] } | null = null;

  /** Fields can be predicted anywhere. For other components, such as effects of groups, give the `targets` in advance. */
  constructor(source: PredictorSource, run: RunOptions, targets?: Support) {
    this.source = source;
    this.run = { signal: run.signal, onProgress: run.onProgress, seed: run.seed, threads: run.threads };
    this.shared = { data: source.data, targets };
    this.model = modelFor(this.shared, resolveThreads(run.threads));
    this.copy = this.model.system instanceof TimeSystem ? null : { source, targets, seed: run.seed };
  }

  /** `rows` are in the model's coordinates. */
  places(rows: CovariateRows & Support): Targets {
    const design = scaledDesign(this.source.regression, rows);
    const basis = this.model.rowsAt({ ...rows, design });
    const entries = pairEntries(basis, this.model.system.sparse.joint.pattern);
    return { basis, entries, extra: rows.extra, design, anchors: this.model.surfaces?.anchors({ ...rows, design }) };
  }

  private posteriorOf(state: WeightedState): Posterior {
    if (this.conditioned?.state !== state) {
      this.conditioned = { state, posterior: this.model.condition(state, { variances: false }) };
    }
    return this.conditioned.posterior;
  }

  /** Null unless the periods depend on each other. */
  private joinedState(k: number): JoinedState | null {
    if (!(this.model.system instanceof TimeSystem)) return null;
    this.joined[k] ??= new JoinedState(k === 0 ? this.model : modelFor(this.shared, 1), this.source.states[k]);
    return this.joined[k];
  }

  private async *eachJoined(): AsyncGenerator<JoinedState> {
    for (const k of this.source.states.keys()) {
      await checkpoint(this.run, { stage: "Conditioning on the readings", done: k });
      yield this.joinedState(k) as JoinedState;
    }
  }

  private async *eachMoments(replicate: number): AsyncGenerator<MeshMoments> {
    const { states } = this.source;
    const { run } = this;
    if (this.joinedState(0)) {
      for await (const joined of this.eachJoined()) yield joined.moments(replicate);
      return;
    }
    if (states.length === 1) {
      await checkpoint(run, { stage: "Conditioning on the readings", done: 0 });
      yield momentsOf(this.model, this.posteriorOf(states[0]), states[0], replicate);
      return;
    }
    for (let done = 0; done < states.length; done += STATES_AT_ONCE) {
      run.onProgress?.({ stage: "Mixing over the parameters", done, total: states.length });
      const inputs = states.slice(done, done + STATES_AT_ONCE).map((state) => ({ state, replicate }));
      const parts = await executorFor(run.threads).map(momentsTask, this.shared, inputs, {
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

  /** A varying σ gives each state its own rows of A, so the states are mixed at the places and not on the mesh. */
  private async localTerms(places: Targets, replicate: number): Promise<Term[]> {
    if (this.apart?.replicate !== replicate) {
      const moments: MeshMoments[] = [];
      for await (const next of this.eachMoments(replicate)) moments.push(next);
      this.apart = { replicate, moments };
    }
    return this.apart.moments.map((own, k) => termAt(own, placesIn(this.model, places, this.source.states[k])));
  }

  /** Their shape hardly depends on θ, so one state serves: the middle one, since states are ordered by their noise. */
  private dipsIn(replicate: number): StationDips | null {
    // The variance of a smooth or an effect does not dip at a station.
    if (!this.model.below || this.joined.length > 0 || this.model.priors.some(({ mesh }) => !mesh)) return null;
    // The dips' shape is that of a smoothness of 1.
    if (smoothnessName() in this.source.states[0].theta) return null;
    // The dips are laid out in a plane.
    if (this.model.priors[0].mesh?.geometry === "sphere") return null;
    if (this.dips?.replicate !== replicate) {
      const state = this.source.states[this.source.states.length >> 1];
      this.dips = { replicate, own: new StationDips(this.model, this.posteriorOf(state), state, replicate) };
    }
    return this.dips.own;
  }

  /**
   * With `mixOnMesh`, η is one normal law with the mixture's mean and variance, so that the cost of a place does not grow
   * with the draws of θ. A heavy-tailed field has no useful moments, and always keeps its whole mixture.
   */
  async laws(places: Targets, replicate: number, mixOnMesh: boolean): Promise<Predictive> {
    const { data, states } = this.source;
    const terms: Term[] = [];
    if (this.model.surfaces) {
      const local = await this.localTerms(places, replicate);
      terms.push(...(mixOnMesh ? [mergedTerms(local)] : local));
    } else if (!mixOnMesh && this.joinedState(0)) {
      for await (const joined of this.eachJoined()) terms.push(joined.term(places, replicate));
    } else if (states.length === 1 || (mixOnMesh && !this.model.parts.traits.hasHeavyField)) {
      terms.push(termAt(await this.mixedMoments(replicate), places));
    } else for await (const moments of this.eachMoments(replicate)) terms.push(termAt(moments, places));
    const factors = this.dipsIn(replicate)?.factors(places.basis);
    for (const { variance } of factors ? terms : [])
      for (let i = 0; i < variance.length; i++) variance[i] *= factors?.[i] ?? 1;
    return predictiveOf(data.spec, states, terms, places.extra);
  }

  private drawAlone(state: WeightedState, replicate: number, seed: number, index: number): LatentDraw {
    const posterior = this.posteriorOf(state);
    const coefficients = posterior.drawCoefficients(new Random(seed, "draw coefficients", index));
    return posterior.drawReplicate(replicate, coefficients, new Random(seed, `draw field ${replicate}`, index));
  }

  /** The draws that belong to each state, among the first so many or those of some indices. */
  byState(wanted: number | readonly number[]): number[][] {
    const weights = this.source.states.map(({ weight }) => weight);
    const indices = weights.map((): number[] => []);
    for (const index of typeof wanted === "number" ? new Array(wanted).keys() : wanted)
      indices[new Random(this.run.seed ?? DEFAULT_SEED, "draw component", index).categorical(weights)].push(index);
    return indices;
  }

  /**
   * Joint draws of (θ, u, β), in no particular order. A draw depends on the seed and its index alone, and the draws of
   * one index in different replicates are joint too. `apart` names the only places that will be asked for, where the
   * draws need not be joint from place to place.
   */
  async *draws(wanted: number | readonly number[], replicate: number, apart?: Targets): AsyncGenerator<JointDraw> {
    const { states } = this.source;
    const seed = this.run.seed ?? DEFAULT_SEED;
    const indices = this.byState(wanted);
    const count = indices.flat().length;
    let done = 0;
    for (const [k, state] of states.entries()) {
      const etas = apart && this.joinedState(k)?.drawsApart(apart, replicate, seed, indices[k]);
      const missedSd =
        indices[k].length > 0 && !etas ? missedAtVertices(this.model, state, replicate)?.map(Math.sqrt) : null;
      const inTime =
        etas?.map((eta) => ({ ...NO_LATENTS, eta })) ?? this.joinedState(k)?.draws(replicate, seed, indices[k]);
      for (const [d, index] of indices[k].entries()) {
        await checkpoint(this.run, { stage: "Drawing fields", done: done++, total: count });
        const draw = inTime?.[d] ?? this.drawAlone(state, replicate, seed, index);
        const random = new Random(seed, `draw detail ${replicate}`, index);
        const detail = missedSd?.map((sd) => sd * random.normal()) ?? null;
        yield { ...draw, detail, index, state, sigma: noiseScale(this.model.parts, state, replicate) };
      }
    }
  }

  release(): void {
    this.model.release();
    for (const { model } of this.joined) model.release();
  }
}
