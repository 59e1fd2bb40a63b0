// Cuts boxes into atoms: an atom is the region inside exactly a given set of boxes.
import { AnisofieldError } from "../../base/errors.js";
import { countOf } from "../../base/text.js";
import { Random } from "../../numeric/random.js";

/** Atom j has the volume `volumes[j]` and lies in the boxes `members[start[j]]` to `members[start[j + 1] − 1]`, ascending. */
export interface Partition {
  volumes: Float64Array;
  start: Int32Array;
  members: Int32Array;
}

/** The boxes' ends along one axis. */
export interface Ends {
  lower: Float64Array;
  upper: Float64Array;
}

const MOST_ATOMS = 2e6;
/** 200 MB. */
const MOST_MEMBERSHIPS = 5e7;
/** Ends this close, relative to the largest, differ only by rounding. */
const TIE = 4 * Number.EPSILON;

export function membersOf({ start, members }: Partition, atom: number): Int32Array {
  return members.subarray(start[atom], start[atom + 1]);
}

export function tieWidth({ lower, upper }: Ends): number {
  return TIE * lower.reduce((largest, end, i) => Math.max(largest, -end, upper[i]), 0);
}

export function refusePartition(boxes: number, limit: string): never {
  const message = `The partition of ${countOf(boxes, "box", "boxes")} is too large for memory: it passes ${limit}. Use fewer points or a smaller halfWidth.`;
  throw new AnisofieldError("partition-too-large", message);
}

/** Gathers volume by set of boxes. A set is found by the XOR of its boxes' random keys, and then compared in full. */
class AtomCollector {
  private readonly volumes: number[] = [];
  private readonly start = [0];
  private members = new Int32Array(1024);
  private readonly byKey = new Map<number, number>();

  /** `inside` marks the boxes of the set that is being added. */
  constructor(private readonly inside: Uint8Array) {}

  /** The set has `size` boxes, all among `candidates`. */
  add(key: number, size: number, candidates: Int32Array, volume: number): void {
    for (let probe = key; ; probe++) {
      const atom = this.byKey.get(probe);
      if (atom === undefined) {
        this.byKey.set(probe, this.volumes.length);
        this.append(size, candidates, volume);
        return;
      }
      if (this.matches(atom, size)) {
        this.volumes[atom] += volume;
        return;
      }
    }
  }

  private matches(atom: number, size: number): boolean {
    const end = this.start[atom + 1];
    let at = this.start[atom];
    if (end - at !== size) return false;
    while (at < end && this.inside[this.members[at]]) at++;
    return at === end;
  }

  private append(size: number, candidates: Int32Array, volume: number): void {
    let at = this.start[this.volumes.length];
    if (this.volumes.length >= MOST_ATOMS) refusePartition(this.inside.length, countOf(MOST_ATOMS, "atom"));
    if (at + size > MOST_MEMBERSHIPS)
      refusePartition(this.inside.length, `${countOf(MOST_MEMBERSHIPS, "pair")} of an atom and a box`);
    if (at + size > this.members.length) {
      const larger = new Int32Array(Math.min(MOST_MEMBERSHIPS, 2 * (at + size)));
      larger.set(this.members);
      this.members = larger;
    }
    for (let i = 0; i < candidates.length; i++) if (this.inside[candidates[i]]) this.members[at++] = candidates[i];
    this.start.push(at);
    this.volumes.push(volume);
  }

  finish(): Partition {
    const members = this.members.slice(0, this.start[this.volumes.length]);
    return { volumes: Float64Array.from(this.volumes), start: Int32Array.from(this.start), members };
  }
}

/** Sweeps each atom's own boxes along one more axis, so that no empty intersection is ever formed. */
function joinAxis(sofar: Partition, ends: Ends, keys: Int32Array): Partition {
  const count = keys.length;
  const position = (end: number): number => (end < count ? ends.lower[end] : ends.upper[end - count]);
  const order = Int32Array.from({ length: 2 * count }, (_, end) => end).sort((a, b) => position(a) - position(b));
  const rank = new Int32Array(2 * count);
  for (const [place, end] of order.entries()) rank[end] = place;
  const tie = tieWidth(ends);
  const inside = new Uint8Array(count);
  const atoms = new AtomCollector(inside);
  sofar.volumes.forEach((volume, atom) => {
    const boxes = membersOf(sofar, atom);
    const places = new Int32Array(2 * boxes.length).map((_, i) => rank[boxes[i >> 1] + (i & 1) * count]).sort();
    for (let i = 0, key = 0, size = 0; i < places.length; i++) {
      const box = order[places[i]] % count;
      inside[box] ^= 1;
      size += inside[box] ? 1 : -1;
      key ^= keys[box];
      const length = size > 0 ? position(order[places[i + 1]]) - position(order[places[i]]) : 0;
      if (length > tie) atoms.add(key, size, boxes, volume * length);
    }
  });
  return atoms.finish();
}

export function partitionBoxes(axes: readonly Ends[]): Partition {
  const count = axes[0].lower.length;
  const random = new Random(0, "partition");
  const keys = new Int32Array(count).map(() => random.integer(2 ** 29));
  const whole: Partition = {
    volumes: Float64Array.of(1),
    start: Int32Array.of(0, count),
    members: keys.map((_, i) => i),
  };
  return axes.reduce((sofar, ends) => joinAxis(sofar, ends, keys), whole);
}

/** Jv: each box's sum over its atoms. */
export function sumOverAtoms({ start, members }: Partition, atomValues: Float64Array, boxes: number): Float64Array {
  const sums = new Float64Array(boxes);
  for (let atom = 0; atom < atomValues.length; atom++) {
    for (let at = start[atom]; at < start[atom + 1]; at++) sums[members[at]] += atomValues[atom];
  }
  return sums;
}

/** J_jᵀx: the sum of x over one atom's boxes. */
export function sumOverBoxes({ start, members }: Partition, atom: number, x: Float64Array): number {
  let total = 0;
  for (let at = start[atom]; at < start[atom + 1]; at++) total += x[members[at]];
  return total;
}
