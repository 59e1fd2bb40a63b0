import type { Mesh } from "../../../mesh/mesh.js";
import type { RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { type ModelData, type ModelSpec, type ModelState, wetReadings } from "../../model/model-data.js";
import { fieldShape } from "../../model/parameters/field-shape.js";
import type { Extent } from "../../model/parts.js";
import { type Parts, partsOf } from "../../model/registry.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { median } from "../../numeric/statistics.js";
import { resolveThreads } from "../../threads/pool.js";
import { ParameterSpace } from "../parameters/parameter-space.js";
import { firstState, otherStarts, withBroaderField } from "../parameters/start.js";
import {
  type Cover,
  type FieldDemand,
  innerVertices,
  isAdequate,
  limitedTo,
  type MeshSizes,
  meshOver,
  pilotSizes,
  refuseOversized,
  sizesFor,
} from "./auto-mesh.js";
import { type Climb, climb, curvatureLike, finishMode, type Mode, type Problem, type Visit } from "./mode.js";

/** How the main field is meshed: a mesh of the user's own, or sizes of theirs, or else automatically over the cover. */
export interface MeshRule {
  cover: Cover;
  own?: Mesh;
  edge?: number;
  buffer?: number;
}

export interface SearchPlan {
  /** Its fields have no meshes yet. */
  data: ModelData;
  extent: Extent;
  rule: MeshRule;
  /** Newton steps in all. */
  maxIterations: number;
  run: RunOptions;
  /** The top of the same model and readings on other meshes, which takes the place of the pilot. */
  from?: Visit;
}

/** A mode with the model that it was found on. */
export interface Found {
  problem: Problem;
  mode: Mode;
}

/** A climb on one set of meshes. */
interface Stage {
  problem: Problem;
  sizes: MeshSizes[];
  reached: Climb;
}

const MOST_MESHES = 5;
const MOST_STEPS_PER_CLIMB = 40;
/** A mesh of more vertices than this is reached by way of a fit on one that is `REHEARSAL_SHARE` of its size. */
const LARGE_MESH = 25_000;
const REHEARSAL_SHARE = 1 / 8;
/** From so many readings on, the rehearsal's Hessian serves the large mesh. Fewer leave a ridge that bends between the two. */
const MANY_READINGS = 5000;
/** Other starts are tried only where a factorisation takes less than this many flops. */
const RESTART_COST = 1e9;
const GROSS_RESIDUAL = 6;
const FEW_WET = 30;
/** Heavy-tailed noise is meshed for as if smaller. On Norway its σ is otherwise 9% below a fine mesh's, not 2%. */
const HEAVY_NOISE_SHARE = 0.25;
/** Under this signal, a mesh is tried that suits a field of so much shorter a range and so much less noise. */
const FAINT = { signal: 2, leastReadings: 60, range: 0.6, noise: 0.5 };

export function cannotCompute(): AnisofieldError {
  return new AnisofieldError(
    "singular-model",
    "The model cannot be computed at these parameters: a range is millions of times an edge of the mesh, or a σ is " +
      `next to nothing. Check the units of ${option("fix")}, the priors and ${option("edge")}.`,
  );
}

/** With an edge or a buffer of the user's, the main mesh is not stretched, so that those lengths hold as given. */
function demandOf(
  rule: MeshRule,
  { fields, traits }: Parts,
  { state, cavities, noiseVariance }: Visit,
  k: number,
): FieldDemand {
  const { sigma, kappa, v, ...ranges } = fieldShape(state.theta, fields[k].name);
  const noiseSd = (traits.discountsOutliers ? HEAVY_NOISE_SHARE : 1) * Math.sqrt(noiseVariance);
  return {
    ...ranges,
    signal: sigma / Math.sqrt(median(cavities.variance)),
    // A broad field leaves its detail to the main one.
    noiseLength: k === 0 && rule.edge === undefined ? noiseSd / (kappa * sigma) : undefined,
    v: k > 0 || (rule.edge === undefined && rule.buffer === undefined) ? v : undefined,
  };
}

/** The sizes that a state asks for, for the meshes of the first `count` fields. */
export function wantedSizes(rule: MeshRule, parts: Parts, visit: Visit, count: number): MeshSizes[] {
  const automatic = sizesFor(rule.cover, demandOf(rule, parts, visit, 0));
  const { edge = automatic.edge, buffer = automatic.buffer } = rule;
  const fine = {
    ...automatic,
    edge,
    buffer,
    outerEdge: Math.max(edge, automatic.outerEdge * Math.max(1, buffer / automatic.buffer)),
  };
  return Array.from({ length: count }, (_, k) =>
    k === 0 ? fine : sizesFor(rule.cover, demandOf(rule, parts, visit, k), edge),
  );
}

/** The model with only as many fields as there are meshes. */
function meshedSpec(spec: ModelSpec, meshes: readonly Mesh[]): ModelSpec {
  const names = partsOf(spec).fields.map(({ name }) => name);
  const components = spec.components.flatMap((component, c) => {
    const k = partsOf(spec).components[c].sharesMesh ? 0 : names.indexOf(component.name);
    return k < 0 ? component : k < meshes.length ? { ...component, mesh: meshes[k] } : [];
  });
  return { ...spec, components };
}

/** What the user chose always counts as adequate. */
function areAdequate(rule: MeshRule, { problem, sizes, reached }: Stage): boolean {
  const { cover, own, edge, buffer } = rule;
  const fine = {
    ...sizes[0],
    ...(edge !== undefined && { edge: 0 }),
    ...(buffer !== undefined && { buffer: Infinity }),
  };
  const demand = (k: number): FieldDemand => demandOf(rule, problem.model.parts, reached.best.detail, k);
  if (!own && !isAdequate(cover, fine, demand(0))) return false;
  return sizes.every((own, k) => k === 0 || isAdequate(cover, own, demand(k), sizes[0].edge));
}

/** A cheaper rule to find the way with, where the real one may give a large mesh. */
function rehearsalRule({ cover, own, edge }: MeshRule): MeshRule | null {
  const vertices = own ? own.vertices.length / 2 : innerVertices(cover, edge ?? cover.finestEdge);
  return vertices > LARGE_MESH ? { cover: limitedTo(cover, REHEARSAL_SHARE * vertices) } : null;
}

/** Whether gross residuals hold the fit, which a few among thousands do not. */
function isBent({ problem, reached }: Stage): boolean {
  const { values, dry } = problem.model.data;
  const { likelihood, traits } = problem.model.parts;
  const { mean, variance, sigma } = reached.best.detail.cavities;
  const isGross = (value: number, i: number): boolean =>
    !dry?.[i] && (value - mean[i]) ** 2 > GROSS_RESIDUAL ** 2 * (variance[i] + sigma[i] ** 2);
  return likelihood.noise !== undefined && !traits.discountsOutliers && values.length < 2000 && values.some(isGross);
}

/** Outliers and few wet gauges can give the posterior several modes. */
function isDoubtful(rule: MeshRule, stage: Stage): boolean {
  const { problem, reached } = stage;
  const { dry, replicateCount } = problem.model.data;
  const { sparse, likelihoodCost } = problem.model.system;
  const isInTime = problem.model.parts.components.some(({ timeline }) => timeline);
  const cost = isInTime ? likelihoodCost : replicateCount * sparse.cost;
  if (problem.space.dimension === 0 || cost > RESTART_COST) return false;
  // Other starts gain on about one nearly dry day in twenty, which a batch on its one mesh does not wait for.
  const hasFewWet = !rule.own && dry?.includes(1) && dry.filter((isDry) => !isDry).length < FEW_WET;
  return !reached.converged || hasFewWet || isBent(stage);
}

/**
 * Where neighbours tell little of each other, a coarse mesh makes a short range look like noise, and that noise then
 * excuses the mesh. These are the sizes that would show it, or null if there is no such risk.
 */
function finerSizes(rule: MeshRule, { problem, sizes, reached }: Stage): MeshSizes | null {
  const { data, parts, system } = problem.model;
  const isOpen = parts.likelihood.noise && !parts.traits.discountsOutliers && wetReadings(data) > FAINT.leastReadings;
  if (!isOpen || rule.own || rule.edge !== undefined || system.likelihoodCost > RESTART_COST) return null;
  const { range, noiseLength = 0, signal = Infinity, ...rest } = demandOf(rule, parts, reached.best.detail, 0);
  const sharper = { ...rest, signal, range: FAINT.range * range, noiseLength: FAINT.range * FAINT.noise * noiseLength };
  if (signal > FAINT.signal || isAdequate(rule.cover, sizes[0], sharper)) return null;
  return { ...sizesFor(rule.cover, sharper), buffer: sizes[0].buffer, outerEdge: sizes[0].outerEdge };
}

/** Climbs, meshes again where the fitted ranges ask for it, and tries other starts where the first looks doubtful. */
class Search {
  private readonly plan: SearchPlan;
  private readonly parts: Parts;
  private stepsLeft: number;

  constructor(plan: SearchPlan) {
    this.plan = plan;
    this.parts = partsOf(plan.data.spec);
    this.stepsLeft = plan.maxIterations;
  }

  private async climbOn(problem: Problem, start: ModelState): Promise<Climb | null> {
    const inside = { ...start, theta: problem.space.withinSupport(start.theta) };
    const reached = await climb(problem, inside, Math.min(this.stepsLeft, MOST_STEPS_PER_CLIMB));
    this.stepsLeft -= reached?.iterations ?? 0;
    return reached;
  }

  private async stage({ cover, own }: MeshRule, sizes: MeshSizes[], start: ModelState): Promise<Stage> {
    const { data, run } = this.plan;
    run.onProgress?.({ stage: "Meshing", done: 0 });
    const spec = meshedSpec(
      data.spec,
      sizes.map((size, k) => (k === 0 && own ? own : meshOver(cover, size))),
    );
    // After a spread, V8 would give the data a new shape in every fit, and compile the sweeps anew.
    const model = new SpatialModel(Object.assign({}, data, { spec }), { threads: resolveThreads(run.threads) });
    const problem = { model, space: new ParameterSpace(spec), run };
    const reached = await this.climbOn(problem, start);
    if (!reached) throw cannotCompute();
    return { problem, sizes, reached };
  }

  /** Goes on from a stage on the meshes that a rule gives for `from`, and refines those. */
  private async remesh(rule: MeshRule, stage: Stage, fields: number, from = stage.reached.best.detail): Promise<Stage> {
    stage.problem.model.release();
    return this.stageFor(rule, fields, from);
  }

  private async stageFor(rule: MeshRule, fields: number, from: Visit): Promise<Stage> {
    return this.refine(rule, await this.stage(rule, wantedSizes(rule, this.parts, from, fields), from.state));
  }

  private async refine(rule: MeshRule, first: Stage): Promise<Stage> {
    let stage = first;
    for (let round = 0; round < MOST_MESHES && this.stepsLeft > 0 && !areAdequate(rule, stage); round++) {
      const { detail } = stage.reached.best;
      const sizes = wantedSizes(rule, this.parts, detail, stage.sizes.length);
      // Outliers stretch the field along a flat ridge. A mesh that coarsened as it followed would draw it further.
      if (isBent(stage)) sizes[0].edge = Math.min(sizes[0].edge, stage.sizes[0].edge);
      stage.problem.model.release();
      stage = await this.stage(rule, sizes, detail.state);
    }
    return stage;
  }

  private async tryOtherStarts(stage: Stage, first: ModelState): Promise<Stage> {
    let { reached } = stage;
    for (const start of otherStarts(this.parts.likelihood, first, reached.best.detail.state.theta, this.plan.extent)) {
      const other = this.stepsLeft > MOST_STEPS_PER_CLIMB ? await this.climbOn(stage.problem, start) : null;
      if (other && other.best.value > reached.best.value + 1) reached = other;
    }
    return { ...stage, reached };
  }

  private async tryFinerMesh(rule: MeshRule, stage: Stage): Promise<Stage> {
    const sizes = this.stepsLeft > MOST_STEPS_PER_CLIMB && finerSizes(rule, stage);
    if (!sizes) return stage;
    const finer = await this.stage(rule, [sizes], stage.reached.best.detail.state);
    const gains = finer.reached.best.value > stage.reached.best.value + 1;
    (gains ? stage : finer).problem.model.release();
    return gains ? this.refine(rule, finer) : stage;
  }

  /** From nothing to near the mode, on the meshes of one rule. */
  private async approach(rule: MeshRule): Promise<Stage> {
    const { data, extent, from } = this.plan;
    const { fields } = this.parts;
    if (from) return this.stageFor(rule, fields.length, from);
    const first = firstState(data, extent);
    let stage = await this.stage(rule, [pilotSizes(rule.cover)], first);
    if (!rule.own) stage = await this.remesh(rule, stage, 1);
    if (isDoubtful(rule, stage)) stage = await this.refine(rule, await this.tryOtherStarts(stage, first));
    if (fields.length === 1) stage = await this.tryFinerMesh(rule, stage);
    for (let k = 1; k < fields.length; k++) {
      const { detail } = stage.reached.best;
      const state = withBroaderField(detail.state, fields[k - 1].name, fields[k].name, extent);
      stage = await this.remesh(rule, stage, k + 1, { ...detail, state });
    }
    return stage;
  }

  async run(): Promise<Found> {
    const { rule, data } = this.plan;
    if (rule.edge !== undefined) refuseOversized(rule.cover, rule.edge, rule.buffer);
    const rehearsal = rehearsalRule(rule);
    const rough = await this.approach(rehearsal ?? rule);
    const { problem, reached } = rehearsal ? await this.afterRehearsal(rough) : rough;
    const steps = reached.iterations + Math.min(this.stepsLeft, MOST_STEPS_PER_CLIMB);
    // Without priors, the peers' own figures are the yardstick.
    const mayBorrow = !data.spec.criterion && data.values.length >= MANY_READINGS;
    const borrows = mayBorrow && problem !== rough.problem && rough.reached.converged;
    const curvature = borrows ? await curvatureLike(rough.problem, rough.reached.best) : undefined;
    const mode = await finishMode(problem, reached, steps, curvature);
    if (!mode) throw cannotCompute();
    return { problem, mode };
  }

  private afterRehearsal(stage: Stage): Promise<Stage> {
    const { rule } = this.plan;
    const isAutomatic = !rule.own && rule.edge === undefined && rule.buffer === undefined;
    return isAutomatic ? this.refine(rule, stage) : this.remesh(rule, stage, stage.sizes.length);
  }
}

export function searchMode(plan: SearchPlan): Promise<Found> {
  return new Search(plan).run();
}
