import { DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { CovariateRows } from "../inference/regression.js";
import type { Predictive } from "../model/likelihood/predictive.js";
import type { Support } from "../model/model-data.js";
import { Random } from "../numeric/random.js";
import type { Targets } from "./mesh-moments.js";
import { type JointDraw, Predictor, type PredictorSource } from "./predictor.js";

/** Predicts the presence, and multiplies it by the independent amount. */
export class DeltaPredictor extends Predictor {
  private readonly amount: Predictor;

  constructor(source: PredictorSource, amount: PredictorSource, run: RunOptions, targets?: Support) {
    super(source, run, targets);
    const seed = new Random(run.seed ?? DEFAULT_SEED, "amount").integer(2 ** 32);
    this.amount = new Predictor(amount, { ...run, seed }, targets);
  }

  override places(rows: CovariateRows & Support): Targets {
    const [own, amount] = [super.places(rows), this.amount.places(rows)];
    // Each part has its own mesh, and a place needs both.
    for (const [i, isOutside] of amount.basis.outside.entries()) own.basis.outside[i] |= isOutside;
    return { ...own, amount };
  }

  override async laws(places: Targets, replicate: number, mixOnMesh: boolean): Promise<Predictive> {
    const presence = await super.laws(places, replicate, mixOnMesh);
    // Rows that `places` did not make, such as those of a slope's map, are the presence's own.
    if (!places.amount) return presence;
    const amount = await this.amount.laws(places.amount, replicate, mixOnMesh);
    return { ...(amount.times?.(presence) as Predictive), eta: presence.eta };
  }

  /** Each part gives its draws state by state, so the amount's wait for their turn. */
  override async *draws(wanted: number | readonly number[], replicate: number): AsyncGenerator<JointDraw> {
    const amounts = this.amount.draws(wanted, replicate);
    const waiting = new Map<number, JointDraw>();
    for await (const draw of super.draws(wanted, replicate)) {
      while (!waiting.has(draw.index)) {
        const { value } = await amounts.next();
        waiting.set(value.index, value);
      }
      yield { ...draw, amount: { predictor: this.amount, draw: waiting.get(draw.index) as JointDraw } };
      waiting.delete(draw.index);
    }
  }

  override release(): void {
    super.release();
    this.amount.release();
  }
}
