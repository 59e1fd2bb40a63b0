import { averageScores, type ReadingScores } from "../../checks/scores.js";
import { type Groups, groupedStandardError, rmseParts } from "../../checks/validation/paired.js";
import { mean } from "../../numeric/statistics.js";
import type { ComparedModel, ComparedScores, ScoreDifference, ScoresByReading } from "./types.js";

/** One model's scores at each held-out reading. */
export interface Entrant {
  name: string;
  converged: boolean;
  scores: ReadingScores;
}

export function mapValues<Key extends string, From, To>(
  record: Record<Key, From>,
  f: (value: From, key: Key) => To,
): Record<Key, To> {
  const entries = Object.entries<From>(record).map(([key, value]) => [key, f(value, key as Key)]);
  return Object.fromEntries(entries);
}

/** A prediction without a law has errors, and no other score. */
export function pointScores(predictions: Float64Array, observed: Float64Array): ReadingScores {
  const none = (): Float64Array => observed.map(() => Number.NaN);
  const error = predictions.map((prediction, i) => prediction - observed[i]);
  return { error, crps: none(), dss: none(), covered: none(), intervalScore: none() };
}

function byReading({ error, crps, dss, intervalScore }: ReadingScores): ScoresByReading {
  return {
    squaredError: error.map((miss) => miss * miss),
    absoluteError: error.map(Math.abs),
    crps,
    dss,
    intervalScore,
  };
}

function less(own: Float64Array, base: Float64Array): Float64Array {
  return own.map((value, i) => value - base[i]);
}

function pairedDifferences(own: ScoresByReading, base: ScoresByReading, groups: Groups): ComparedModel["differences"] {
  const summary = (gaps: Float64Array): ScoreDifference | null =>
    gaps.every(Number.isFinite) ? { difference: mean(gaps), standardError: groupedStandardError(gaps, groups) } : null;
  return {
    rmse: summary(less(rmseParts(own.squaredError), rmseParts(base.squaredError))),
    mae: summary(less(own.absoluteError, base.absoluteError)),
    crps: summary(less(own.crps, base.crps)),
    dss: summary(less(own.dss, base.dss)),
    intervalScore: summary(less(own.intervalScore, base.intervalScore)),
  };
}

/** Each entrant against the first. */
export function compareEntrants(entrants: readonly Entrant[], observed: Float64Array, groups: Groups): ComparedModel[] {
  const base = byReading(entrants[0].scores);
  return entrants.map(({ name, converged, scores }, k) => {
    const own = byReading(scores);
    const averages: ComparedScores = averageScores(scores);
    return {
      name,
      scores: mapValues(averages, (value) => (Number.isFinite(value) ? value : null)),
      differences: k === 0 ? null : pairedDifferences(own, base, groups),
      converged,
      byReading: {
        prediction: scores.error.map((miss, i) => observed[i] + miss),
        scores: own,
        differences: k === 0 ? null : mapValues(own, (values, key) => less(values, base[key])),
      },
    };
  });
}
