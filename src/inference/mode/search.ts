import type { Mesh } from "../../../mesh/mesh.js";
import type { RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import type { ModelData, ModelState } from "../../model/model-data.js";
import { SpatialModel } from "../../model/spatial-model.js";
import { fieldParameterNames, fieldRanges } from "../../model/theta.js";
import { median } from "../../numeric/statistics.js";
import { resolveThreads } from "../../threads/pool.js";
import { ParameterSpace, type SpaceSpec } from "../parameters/parameter-space.js";
import { type Extent, firstState, otherStarts, withBroadField } from "../parameters/start.js";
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
import { type Climb, climb, finishMode, type Mode, type Problem, type Visit } from "./mode.js";

/** How the main field is meshed: a mesh of the user's own, or sizes of theirs, or else automatically over the cover. */
export interface MeshRule {
  cover: Cover;
  own?: Mesh;
  edge?: number;
  buffer?: number;
}

export interface SearchPlan {
  data: Omit<ModelData, "meshes">;
  spec: SpaceSpec;
  extent: Extent;
  rule: MeshRule;
  /** Newton steps in all. */
  maxIterations: number;
  run: RunOptions;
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
/** Other starts are tried only where a factorisation takes less than this many flops. */
const RESTART_COST = 1e9;
/** A broad field leaves its detail to the fine one, and stable noise pays for a fine mesh in every sweep. */
const MODEST_SIGNAL = 2.4;
const GROSS_RESIDUAL = 6;
const FEW_WET = 30;

function cannotCompute(): AnisofieldError {
  return new AnisofieldError(
    "singular-model",
    "The model cannot be computed at these parameters: a range is millions of times an edge of the mesh, or a σ is " +
      `next to nothing. Check the units of ${option("fix")}, the priors and ${option("edge")}.`,
  );
}

/** With an edge or a buffer of the user's, the main mesh is not stretched, so that those lengths hold as given. */
function demandOf(rule: MeshRule, { state, cavities }: Visit, scale: number): FieldDemand {
  const [, v1, v2, logSigma] = fieldParameterNames(scale).map((name) => state.theta[name]);
  const signal = Math.exp(logSigma) / Math.sqrt(median(cavities.variance));
  const isFree = scale > 0 || (rule.edge === undefined && rule.buffer === undefined);
  const isModest = scale > 0 || "noiseAlpha" in state.theta;
  return {
    ...fieldRanges(state.theta, scale),
    signal: isModest ? Math.min(signal, MODEST_SIGNAL) : signal,
    v: isFree ? [v1, v2] : undefined,
  };
}

/** The sizes of each scale's mesh that a state asks for. */
function wantedSizes(rule: MeshRule, visit: Visit, scales: number): MeshSizes[] {
  const automatic = sizesFor(rule.cover, demandOf(rule, visit, 0));
  const { edge = automatic.edge, buffer = automatic.buffer } = rule;
  const fine = {
    ...automatic,
    edge,
    buffer,
    outerEdge: Math.max(edge, automatic.outerEdge * Math.max(1, buffer / automatic.buffer)),
  };
  return scales === 1 ? [fine] : [fine, sizesFor(rule.cover, demandOf(rule, visit, 1), edge)];
}

/** What the user chose always counts as adequate. */
function areAdequate(rule: MeshRule, { sizes, reached }: Stage): boolean {
  const { cover, own, edge, buffer } = rule;
  const fine = {
    ...sizes[0],
    ...(edge !== undefined && { edge: 0 }),
    ...(buffer !== undefined && { buffer: Infinity }),
  };
  const demand = (scale: number): FieldDemand => demandOf(rule, reached.best.detail, scale);
  if (!own && !isAdequate(cover, fine, demand(0))) return false;
  return sizes.length === 1 || isAdequate(cover, sizes[1], demand(1), sizes[0].edge);
}

/** A cheaper rule to find the way with, where the real one may give a large mesh. */
function rehearsalRule({ cover, own, edge }: MeshRule): MeshRule | null {
  const vertices = own ? own.vertices.length / 2 : innerVertices(cover, edge ?? cover.finestEdge);
  return vertices > LARGE_MESH ? { cover: limitedTo(cover, REHEARSAL_SHARE * vertices) } : null;
}

/** Outliers and few wet gauges can give the posterior several modes. */
function isDoubtful(rule: MeshRule, { problem, reached }: Stage): boolean {
  const { values, dry, noise, replicateCount } = problem.model.data;
  if (problem.space.dimension === 0 || replicateCount * problem.model.system.sparse.cost > RESTART_COST) return false;
  const { mean, variance, sigma } = reached.best.detail.cavities;
  const isGross = (value: number, i: number): boolean =>
    !dry?.[i] && (value - mean[i]) ** 2 > GROSS_RESIDUAL ** 2 * (variance[i] + sigma[i] ** 2);
  // A few gross residuals among thousands do not hold the fit.
  const isBent = noise === "gaussian" && values.length < 2000 && values.some(isGross);
  // Other starts gain on about one nearly dry day in twenty, which a batch on its one mesh does not wait for.
  const hasFewWet = !rule.own && dry?.includes(1) && dry.filter((isDry) => !isDry).length < FEW_WET;
  return !reached.converged || hasFewWet || isBent;
}

/** Climbs, meshes again where the fitted ranges ask for it, and tries other starts where the first looks doubtful. */
class Search {
  private readonly plan: SearchPlan;
  private stepsLeft: number;

  constructor(plan: SearchPlan) {
    this.plan = plan;
    this.stepsLeft = plan.maxIterations;
  }

  private async climbOn(problem: Problem, start: ModelState): Promise<Climb | null> {
    const inside = { ...start, theta: problem.space.withinSupport(start.theta) };
    const reached = await climb(problem, inside, Math.min(this.stepsLeft, MOST_STEPS_PER_CLIMB));
    this.stepsLeft -= reached?.iterations ?? 0;
    return reached;
  }

  private async stage({ cover, own }: MeshRule, sizes: MeshSizes[], start: ModelState): Promise<Stage> {
    const { data, spec, run } = this.plan;
    run.onProgress?.({ stage: "Meshing", done: 0 });
    const meshes = sizes.map((size, scale) => (scale === 0 && own ? own : meshOver(cover, size)));
    // After a spread, V8 would give the data a new shape in every fit, and compile the sweeps anew.
    const model = new SpatialModel(Object.assign({}, data, { meshes }), { threads: resolveThreads(run.threads) });
    const priors = { ...spec.priors, fields: spec.priors.fields.slice(0, sizes.length) };
    const problem = { model, space: new ParameterSpace({ ...spec, priors }), run };
    const reached = await this.climbOn(problem, start);
    if (!reached) throw cannotCompute();
    return { problem, sizes, reached };
  }

  /** Goes on from a stage on the meshes that a rule gives for `from`, and refines those. */
  private async remesh(rule: MeshRule, stage: Stage, scales: number, from = stage.reached.best.detail): Promise<Stage> {
    stage.problem.model.release();
    return this.refine(rule, await this.stage(rule, wantedSizes(rule, from, scales), from.state));
  }

  private async refine(rule: MeshRule, first: Stage): Promise<Stage> {
    let stage = first;
    for (let round = 0; round < MOST_MESHES && this.stepsLeft > 0 && !areAdequate(rule, stage); round++) {
      const { detail } = stage.reached.best;
      stage.problem.model.release();
      stage = await this.stage(rule, wantedSizes(rule, detail, stage.sizes.length), detail.state);
    }
    return stage;
  }

  private async tryOtherStarts(stage: Stage, first: ModelState): Promise<Stage> {
    let { reached } = stage;
    for (const start of otherStarts(first, reached.best.detail.state.theta, this.plan.extent)) {
      const other = this.stepsLeft > MOST_STEPS_PER_CLIMB ? await this.climbOn(stage.problem, start) : null;
      if (other && other.best.value > reached.best.value + 1) reached = other;
    }
    return { ...stage, reached };
  }

  /** From nothing to near the mode, on the meshes of one rule. */
  private async approach(rule: MeshRule): Promise<Stage> {
    const { data, spec, extent } = this.plan;
    const first = firstState(data, extent);
    let stage = await this.stage(rule, [pilotSizes(rule.cover)], first);
    if (!rule.own) stage = await this.remesh(rule, stage, 1);
    if (isDoubtful(rule, stage)) stage = await this.refine(rule, await this.tryOtherStarts(stage, first));
    if (spec.priors.fields.length === 1) return stage;
    const { detail } = stage.reached.best;
    return this.remesh(rule, stage, 2, { ...detail, state: withBroadField(detail.state, extent) });
  }

  async run(): Promise<Found> {
    const { rule } = this.plan;
    if (rule.edge !== undefined) refuseOversized(rule.cover, rule.edge, rule.buffer);
    const rehearsal = rehearsalRule(rule);
    const rough = await this.approach(rehearsal ?? rule);
    const { problem, reached } = rehearsal ? await this.afterRehearsal(rough) : rough;
    const steps = reached.iterations + Math.min(this.stepsLeft, MOST_STEPS_PER_CLIMB);
    const mode = await finishMode(problem, reached, steps);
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
