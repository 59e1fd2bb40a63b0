// Draws from a fitted model that do not know its readings: the fields are new, while the parameters, coefficients,
// slopes and effects are drawn from their posterior.

import { DEFAULT_SEED, type RunOptions } from "../base/control.js";
import type { ModelState } from "../model/model-data.js";
import { SpatialModel } from "../model/spatial-model.js";
import type { Conditions } from "../model/system/observations.js";
import { Random } from "../numeric/random.js";
import type { JointDraw, Predictor } from "./predictor.js";

/** A model of its own, so that the predictor's factor need not be given up between draws. */
class FieldSource {
  readonly model: SpatialModel;
  private held: { state: ModelState; conditions: Conditions } | undefined;

  constructor({ source }: Predictor) {
    this.model = new SpatialModel(source.data);
  }

  /** The draw's unknowns, with those of every field replaced by a draw from its prior. */
  renewed({ field, state }: JointDraw, replicate: number, random: Random): Float64Array {
    const { model } = this;
    if (this.held?.state !== state) {
      this.held = { state, conditions: model.moveTo(state) };
      this.held.conditions.precision.fill(0);
    }
    const { sparse } = model.system;
    const fresh = sparse.sample(this.held.conditions, replicate, random.normals(field.length));
    const renewed = field.slice();
    model.priors.forEach(({ mesh }, k) => {
      if (mesh) sparse.block(k, renewed).set(sparse.block(k, fresh));
    });
    return renewed;
  }
}

/** As `Predictor.draws`. */
export async function* priorDraws(
  predictor: Predictor,
  count: number,
  replicate: number,
  { seed = DEFAULT_SEED }: RunOptions,
): AsyncGenerator<JointDraw> {
  const sources = new Map<Predictor, FieldSource>();
  const renewed = (owner: Predictor, draw: JointDraw, purpose: string): JointDraw => {
    const source = sources.get(owner) ?? new FieldSource(owner);
    sources.set(owner, source);
    const field = source.renewed(draw, replicate, new Random(seed, `new ${purpose} ${replicate}`, draw.index));
    const { amount } = draw;
    return { ...draw, field, amount: amount && { ...amount, draw: renewed(amount.predictor, amount.draw, "amount") } };
  };
  try {
    for await (const draw of predictor.draws(count, replicate)) yield renewed(predictor, draw, "field");
  } finally {
    for (const { model } of sources.values()) model.release();
  }
}
