import { type Fit, type FitPosterior, stateOf, trendNames } from "../fit/fit.js";
import { spreadOf } from "../geo/spread.js";
import { toWorking } from "../model/likelihood/value-scale.js";
import { lagsOf } from "../model/model-data.js";
import { partsOf } from "../model/registry.js";
import { mean, median } from "../numeric/statistics.js";
import { PAIR_DRAWS, pairModel, typicalFactors } from "./variogram-model.js";
import { binnedPairs, DIRECTIONS, LAGS } from "./variogram-pairs.js";

export interface VariogramPoint {
  lag: number;
  pairs: number;
  observed: number;
  /** The same statistic for readings drawn from the fitted model at the same pairs. */
  fitted: number;
}

export interface Variograms {
  directions: { azimuthDegrees: number; points: VariogramPoint[] }[];
  longestLag: number;
  /** Heavy tails have no variance, so the median of the squared differences stands for their mean. */
  isRobust: boolean;
}

const FEWEST_PAIRS = 5;
/** The median of χ² with one degree of freedom. */
const MEDIAN_SQUARE = 0.454936;

/** What the intercept and covariates give at each row, on the working scale. */
function fittedMeans(fit: Fit, { data, regression }: FitPosterior): Float64Array {
  const { scale } = partsOf(data.spec).likelihood;
  const state = stateOf(fit);
  const names = [...state.design.names, ...(regression.trend ? trendNames(state) : [])];
  const effects = names.map((name) => fit.coefficients[name].estimate);
  return data.values.map((_, row) => {
    const level = fit.perReplicate?.[data.replicate?.[row] ?? 0].level ?? fit.coefficients.intercept;
    const raw = (c: number): number =>
      data.design[row * data.columns + c + 1] * regression.spreads[c] + regression.centres[c];
    return effects.reduce((total, effect, c) => total + effect * raw(c), level.estimate - scale.centre);
  });
}

/** Past the long range, yet over several spacings of the gauges, and within half of their diameter. */
function longestLagFor(fit: Fit, { data }: FitPosterior): number {
  const width = spreadOf(stateOf(fit).frame.geometry, data.points).span;
  const spacing = width / Math.sqrt(data.values.length / data.replicateCount);
  const { rangeLong } = fit.parameters.broad ?? fit.parameters;
  return Math.min(width / 2, Math.max(1.5 * rangeLong.estimate, 5 * spacing));
}

/** Semivariances of the residuals along the long axis, and at 45°, 90° and 135° to it. */
export function variograms(fit: Fit, posterior: FitPosterior): Variograms {
  const { data } = posterior;
  const {
    likelihood: { scale },
    traits,
  } = partsOf(data.spec);
  const { values, replicate } = data;
  const lag = lagsOf(data);
  const isRobust = traits.isHeavyTailed === true;
  const means = fittedMeans(fit, posterior);
  const { spreads } = typicalFactors(posterior);
  const limit = scale.dryBelow === null ? -Infinity : toWorking(scale, scale.dryBelow);
  const drawsFor = pairModel(posterior);
  const square = (i: number, j: number, first: number, second: number): number =>
    ((Math.max(first, limit) - means[i] - Math.max(second, limit) + means[j]) / spreads[replicate?.[i] ?? 0]) ** 2;
  // Two dry gauges differ by nothing, and enough of them would pin a median to zero.
  const counts = (first: number, second: number): boolean => !isRobust || first > limit || second > limit;
  const semivariance = (squares: number[]): number => (isRobust ? median(squares) / MEDIAN_SQUARE : mean(squares)) / 2;

  function pointOf(rows: number[]): VariogramPoint[] {
    const pairs = rows.length / 2;
    const [lags, observed, fitted]: number[][] = [[], [], []];
    for (let pair = 0, n = 0; pair < pairs; pair++) {
      const [i, j] = [rows[2 * pair], rows[2 * pair + 1]];
      lags.push(Math.hypot(...lag(i, j)));
      const [first, second] = [i, j].map((row) => (data.dry?.[row] ? limit : values[row]));
      if (counts(first, second)) observed.push(square(i, j, first, second));
      for (const draw = drawsFor(i, j); n * pairs < (pair + 1) * PAIR_DRAWS; n++) {
        const [a, b] = draw(n);
        if (counts(means[i] + a, means[j] + b)) fitted.push(square(i, j, means[i] + a, means[j] + b));
      }
    }
    if (Math.min(observed.length, fitted.length) < FEWEST_PAIRS) return [];
    return [
      { lag: mean(lags), pairs: observed.length, observed: semivariance(observed), fitted: semivariance(fitted) },
    ];
  }

  const longestLag = longestLagFor(fit, posterior);
  const azimuth = fit.parameters.azimuthDegrees?.estimate ?? 0;
  const bins = binnedPairs(data, longestLag, azimuth, stateOf(fit).frame.geometry);
  const directions = Array.from({ length: DIRECTIONS }, (_, d) => ({
    azimuthDegrees: (azimuth + (180 * d) / DIRECTIONS) % 180,
    points: bins.slice(d * LAGS, (d + 1) * LAGS).flatMap(pointOf),
  }));
  return { directions, longestLag, isRobust };
}
