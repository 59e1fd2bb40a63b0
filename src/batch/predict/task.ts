import { PredictJob } from "../../api/predict/job.js";
import type { AreaPrediction, GridPrediction, PointPrediction, PredictOptions } from "../../api/predict/options.js";
import { predictWith } from "../../api/predict/predict.js";
import type { RunOptions } from "../../base/control.js";
import { AnisofieldError } from "../../base/errors.js";
import type { Task } from "../../base/executor.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { parseFit } from "../../fit/parse-fit.js";
import { forReuse } from "../../geo/areas-in-frame.js";
import { readInput } from "../../io/files.js";
import { type StoredRasters, withReaders } from "../../io/rasters-by-date/stored-series.js";
import type { Table } from "../../table/table.js";
import { fileDigest } from "../digest.js";
import { type Failure, failureOf } from "../failure.js";
import { seedFor } from "./day-seed.js";
import type { Slice } from "./series.js";

export type AnyPrediction = PointPrediction | GridPrediction | AreaPrediction;

export interface PredictPlan {
  options: PredictOptions;
  /** Apart from the options, since a series needs its reader again on each thread. */
  rasters: StoredRasters;
  /** A pooled fit. A batch's are read from their files. */
  fit: Fit | null;
  /** The hull of a batch's stations on all its days. */
  network?: Float64Array;
  /** The names of all a batch's slices. */
  names?: string[];
}

/** `at` replaces the plan's points for this slice. */
export type SliceInput = Slice & { at?: Table };

/** `unread` says that the fault lies with the slice's own file, and not with what was asked. */
export type SliceOutcome = { prediction: AnyPrediction; converged: boolean } | { error: Failure; unread?: boolean };

function isSame(a: Float64Array | Int32Array, b: Float64Array | Int32Array): boolean {
  return a.length === b.length && a.every((value, i) => value === b[i]);
}

const NO_SHARES = new Float64Array(0);

/** Gives a fit the mesh object of the one before, if it is equal, and with it the symbolic analysis. */
function adoptMesh(fit: Fit, earlier: Fit | undefined): Fit {
  const [known, own] = [earlier, fit].map((one) => one && stateOf(one).posterior?.data.spec.components[0]);
  if (
    known?.mesh &&
    own?.mesh &&
    known.mesh.geometry === own.mesh.geometry &&
    isSame(known.mesh.rangeShares ?? NO_SHARES, own.mesh.rangeShares ?? NO_SHARES) &&
    isSame(known.mesh.triangles, own.mesh.triangles) &&
    isSame(known.mesh.vertices, own.mesh.vertices)
  ) {
    own.mesh = known.mesh;
  }
  return fit;
}

/** A fit that is not the batch's own might have other bands, or be of another day. */
export async function readOwnFit({ path = "", hash }: Slice): Promise<Fit> {
  const bytes = await readInput(path, "the saved fit");
  const fit = parseFit(bytes, { name: path });
  if (fileDigest(bytes) === hash) return fit;
  throw new AnisofieldError(
    "damaged-fit",
    `${path} has changed since the batch wrote it. Run the same fit command again.`,
  );
}

/** One thread's fit in hand. Its solver serves all the replicates of that fit. */
class OpenFit {
  private open: { path: string | undefined; job: PredictJob } | undefined;
  private lastMeshed: Fit | undefined;

  async jobFor(slice: Slice, plan: PredictPlan, { signal }: RunOptions): Promise<PredictJob> {
    const { open } = this;
    if (open && open.path === slice.path && !open.job.run.signal?.aborted) return open.job;
    this.release();
    const fit = plan.fit ?? adoptMesh(await readOwnFit(slice), this.lastMeshed);
    if (stateOf(fit).posterior) this.lastMeshed = fit;
    this.open = {
      path: slice.path,
      job: new PredictJob(fit, { signal, seed: seedFor(slice.path, plan.options), threads: 1 }, plan.network),
    };
    return this.open.job;
  }

  release(): void {
    this.open?.job.release();
    this.open = undefined;
  }
}

const openFits = new WeakMap<PredictPlan, OpenFit>();

/** Frees the solver that this thread holds for a plan. A worker's goes when the worker retires. */
export function releasePlan(plan: PredictPlan): void {
  openFits.get(plan)?.release();
}

function withReusedAreas(options: PredictOptions): PredictOptions {
  if ("areas" in options && options.areas) return { ...options, areas: forReuse(options.areas) };
  return "boundary" in options ? { ...options, boundary: forReuse(options.boundary) } : options;
}

export const predictSliceTask: Task<PredictPlan, SliceInput, SliceOutcome> = {
  name: "predict-slice",
  prepare(plan) {
    const open = new OpenFit();
    openFits.set(plan, open);
    const asked = withReusedAreas({ ...plan.options, rasters: withReaders(plan.rasters) });
    return async (slice, run) => {
      if (slice.error) return { error: slice.error, unread: true };
      let job: PredictJob | undefined;
      try {
        job = await open.jobFor(slice, plan, run);
        job.batch = plan.names && { names: plan.names, group: slice.name };
        const options = { ...asked, ...(slice.at && { at: slice.at }), replicate: slice.replicate };
        return { prediction: await predictWith(job, options), converged: job.fit.converged };
      } catch (error) {
        return { error: failureOf(error, run.signal), unread: job === undefined };
      }
    };
  },
};
