// Metropolis on the atoms' latent variables and the parameters, with the atoms' values and the mean integrated out.
import { AnisofieldError } from "../../base/errors.js";
import type { Random } from "../../numeric/random.js";
import { Step } from "../chain.js";
import { leastSquares } from "../design.js";
import { type Factored, factorAtoms, Precision } from "./gaussian-atoms.js";
import { AtomLaw, type Latent } from "./latents.js";
import { type BoxDraw, type BoxModel, type BoxSampler, logPrior, startingMarginal } from "./model.js";
import { membersOf } from "./partition.js";
import { drawRegion, type Marginal } from "./process.js";

/** A rank-one update that multiplies |Σ| by less or more than these loses digits: Σ is then factored anew. */
const LEAST_FACTOR = 1e-4;
const GREATEST_FACTOR = 1e7;
/** The most that ℓ can gain, in double precision, from a factor below the least. */
const HOPELESS = 20;
/** Exchanges start from one of this many largest A. */
const LEADERS = 4;
const ATOMS_PER_PAUSE = 64;

type Name = keyof Marginal;

/** One atom's new latent, what it adds to the atom's variance and offset, and a = J_jᵀPJ_j and b = J_jᵀr before it. */
interface Change {
  atom: number;
  latent: Latent;
  variance: number;
  offset: number;
  a: number;
  b: number;
}

/** The change in ℓ. Where the variance falls by more than is safe, its quadratic part is an upper bound. */
function gainOf({ variance, offset, a, b }: Change): number {
  const factor = Math.max(1 + variance * a, LEAST_FACTOR);
  const pull = b - offset * a;
  return (offset * (b + pull) + (variance * pull * pull) / factor - Math.log(factor)) / 2;
}

export class MixtureSampler implements BoxSampler {
  marginal: Marginal;
  private latents: Latent[];
  private laws: AtomLaw[];
  private precision: Precision;
  /** The atom inside every box, or −1. It only shifts the intercept, and is kept out of Σ, which it could swamp. */
  private readonly common: number;
  private readonly steps = [false, true].map(() => ({
    alpha: new Step(0.1),
    beta: new Step(0.2),
    scale: new Step(0.3),
  }));

  constructor(
    private readonly model: BoxModel,
    private readonly random: Random,
  ) {
    const { partition, values } = model;
    this.common = partition.volumes.findIndex((_, atom) => membersOf(partition, atom).length === values.length);
    this.marginal = startingMarginal(model);
    this.laws = this.lawsAt(this.marginal);
    this.latents = this.laws.map(() => ({ mixing: 0, skew: 0, exponential: 1 }));
    this.precision = new Precision(model, this.factorPresent());
  }

  private lawsAt(marginal: Marginal): AtomLaw[] {
    return Array.from(
      this.model.partition.volumes,
      (volume, j) => new AtomLaw(marginal, j === this.common ? 0 : volume),
    );
  }

  private factor(laws: AtomLaw[], latents: Latent[]): Factored | null {
    const { volumes } = this.model.partition;
    return factorAtoms(
      this.model,
      volumes.map((_, j) => laws[j].variance(latents[j])),
      volumes.map((_, j) => laws[j].offset(latents[j])),
    );
  }

  private factorPresent(): Factored {
    const factored = this.factor(this.laws, this.latents);
    if (factored) return factored;
    const message =
      "Some points lie too close for this halfWidth: the values' covariance is singular to rounding. Merge them, or raise alpha.";
    throw new AnisofieldError("not-positive-definite", message);
  }

  private changeTo(atom: number, latent: Latent, a: number, b: number): Change {
    const variance = this.laws[atom].variance(latent) - this.precision.variances[atom];
    return { atom, latent, variance, offset: this.laws[atom].offset(latent) - this.precision.offsets[atom], a, b };
  }

  /** One Metropolis decision on the changes, taken in turn. */
  private decide(changes: Change[], logWeightRatio: number): boolean {
    const needed = -this.random.exponential() - logWeightRatio;
    const gain = changes.reduce((total, change) => total + gainOf(change), 0);
    const factors = changes.map(({ variance, a }) => 1 + variance * a);
    const isExact = factors.every((factor) => factor > LEAST_FACTOR);
    if (!(gain + (isExact ? 0 : HOPELESS) > needed)) return false;
    if (isExact && factors.every((factor) => factor < GREATEST_FACTOR)) {
      for (const { atom, latent, variance, offset } of changes) {
        this.precision.change(atom, variance, offset);
        this.latents[atom] = latent;
      }
      return true;
    }
    const latents = changes.reduce((all, { atom, latent }) => all.with(atom, latent), this.latents);
    const proposed = this.factor(this.laws, latents);
    if (!proposed) return false;
    if (
      !isExact &&
      !(proposed.logLikelihood - (this.factor(this.laws, this.latents)?.logLikelihood ?? Infinity) > needed)
    )
      return false;
    [this.latents, this.precision] = [latents, new Precision(this.model, proposed)];
    return true;
  }

  private moveAtom(atom: number): void {
    const { precision } = this;
    const law = this.laws[atom];
    const [a, b] = [precision.between(atom, atom), precision.pull(atom)];
    // Neither moment depends on the atom's own latent. An atom that only shifts the mean has a = 0, and no demand.
    const demand =
      a * precision.variances[atom] > 1e-12
        ? { mean: precision.offsets[atom] + b / a, variance: Math.max(0, 1 / a - precision.variances[atom]) }
        : { mean: 0, variance: Infinity };
    const latent = law.propose(demand, this.random);
    if (!latent) return;
    const logWeightRatio = law.logProposalWeight(latent, demand) - law.logProposalWeight(this.latents[atom], demand);
    this.decide([this.changeTo(atom, latent, a, b)], logWeightRatio);
  }

  /** Hands a large A to another atom, which may explain the same jump. */
  private exchange(leader: number, other: number): boolean {
    const { precision, latents } = this;
    const [up, down] = latents[leader].mixing > latents[other].mixing ? [other, leader] : [leader, other];
    const rise = this.changeTo(
      up,
      { ...latents[up], mixing: latents[down].mixing },
      precision.between(up, up),
      precision.pull(up),
    );
    const cross = precision.between(up, down);
    const carried = (rise.variance * cross) / (1 + rise.variance * rise.a);
    const [a, b] = [precision.between(down, down) - carried * cross, precision.pull(down) - carried * rise.b];
    return this.decide([rise, this.changeTo(down, { ...latents[down], mixing: latents[up].mixing }, a, b)], 0);
  }

  private exchangeLeaders(): void {
    const { latents, random } = this;
    const leaders = [...latents.keys()].sort((a, b) => latents[b].mixing - latents[a].mixing).slice(0, LEADERS);
    for (let count = 0; count < 4 + latents.length / 8; count++) {
      const [place, other] = [random.integer(leaders.length), random.integer(latents.length)];
      const leader = leaders[place];
      if (other !== leader && this.exchange(leader, other) && !leaders.includes(other)) leaders[place] = other;
    }
  }

  /** The data pin a jump that T explains. Each far T is moved to keep its offset, or the parameters could not move. */
  private anchored(laws: AtomLaw[]): { latents: Latent[]; gain: number } {
    const far = Math.max(2.5, Math.log(laws.length) - 1);
    let gain = 0;
    const latents = this.latents.map((latent, j) => {
      if (latent.skew <= far) return latent;
      const moved = laws[j].reaching(latent, this.laws[j].offset(latent));
      gain +=
        moved && moved.skew > far ? laws[j].logOffsetDensity(moved) - this.laws[j].logOffsetDensity(latent) : -Infinity;
      return moved ?? latent;
    });
    return { latents, gain };
  }

  /** The new state's factors, if it is accepted. */
  private moveMarginal(name: Name, change: number, anchor: boolean, present: Factored): Factored | null {
    const value = name === "scale" ? this.marginal.scale * Math.exp(change) : this.marginal[name] + change;
    const marginal = { ...this.marginal, [name]: value };
    const priorGain = logPrior(this.model, marginal) - logPrior(this.model, this.marginal);
    if (priorGain === -Infinity) return null;
    const laws = this.lawsAt(marginal);
    const { latents, gain } = anchor ? this.anchored(laws) : { latents: this.latents, gain: 0 };
    const proposed = this.factor(laws, latents);
    if (!proposed || !(priorGain + gain + proposed.logLikelihood - present.logLikelihood > -this.random.exponential()))
      return null;
    [this.marginal, this.laws, this.latents] = [marginal, laws, latents];
    return proposed;
  }

  *sweep(tuning: boolean): Iterable<void> {
    const { model, random } = this;
    const before = [...this.latents];
    if (this.marginal.alpha < 2) {
      for (let atom = 0; atom < this.latents.length; atom++) {
        this.moveAtom(atom);
        if (atom % ATOMS_PER_PAUSE === 0) yield;
      }
      this.exchangeLeaders();
    }
    const swept = this.factor(this.laws, this.latents);
    // Many safe steps can still end where Σ is singular to rounding. They are then refused together.
    if (!swept) this.latents = before;
    let present = swept ?? this.factorPresent();
    const names = (["alpha", "beta", "scale"] as const).filter(
      (name) => name === "scale" || model.ranges[name][0] < model.ranges[name][1],
    );
    for (const [round, steps] of this.steps.entries()) {
      for (const name of names) {
        const moved = this.moveMarginal(
          name,
          steps[name].size * random.normal(),
          round > 0 && this.marginal.beta !== 0,
          present,
        );
        steps[name].record(moved !== null, tuning);
        present = moved ?? present;
      }
      yield;
    }
    this.precision = new Precision(model, present);
  }

  draw(): BoxDraw {
    const { atoms, means } = this.precision.drawAtoms(this.random);
    const coefficients = leastSquares(this.model.design, means);
    if (this.common >= 0) {
      atoms[this.common] = drawRegion(this.marginal, this.model.partition.volumes[this.common], this.random);
      coefficients[0] -= atoms[this.common];
    }
    return { ...this.marginal, atoms, coefficients };
  }
}
