import { type Fit, stateOf } from "../../fit/fit.js";

const MOST_PERIODS = 8;
/** In each stretch of the record, this many periods are tried for one on which this share of the gauges is wet. */
const TRIES = 12;
const WET_ENOUGH = 0.3;

/** A day of a batch, a replicate, or a whole fit, which has no name. */
export interface Period {
  name?: string;
  replicate?: string;
  /** Null if it has no fit. */
  load(): Promise<Fit | null>;
}

export type LoadedPeriod = Omit<Period, "load"> & { fit: Fit };

function wetShare({ fit, replicate }: LoadedPeriod): number {
  const { posterior, replicates } = stateOf(fit);
  if (!posterior) return 0;
  const { dry, replicate: indices } = posterior.data;
  const index = replicates?.names.indexOf(replicate ?? "");
  const own = dry?.filter((_, row) => !indices || indices[row] === index);
  return own ? own.filter((isDry) => !isDry).length / own.length : 1;
}

/** One period from each of some stretches of the record. A dry day says nothing of where rain is uncertain. */
export async function typicalPeriods(all: readonly Period[]): Promise<LoadedPeriod[]> {
  const count = Math.min(MOST_PERIODS, all.length);
  const chosen: LoadedPeriod[] = [];
  for (let k = 0; k < count; k++) {
    const stretch = all.slice(Math.floor((k * all.length) / count), Math.floor(((k + 1) * all.length) / count));
    let best: { period?: LoadedPeriod; wet: number } = { wet: 0 };
    for (let t = 0; t < stretch.length && best.wet < WET_ENOUGH; t += Math.ceil(stretch.length / TRIES)) {
      const { load, ...names } = stretch[t];
      const fit = await load();
      const wet = fit ? wetShare({ ...names, fit }) : 0;
      if (fit && wet > best.wet) best = { period: { ...names, fit }, wet };
    }
    if (best.period) chosen.push(best.period);
  }
  return chosen;
}
