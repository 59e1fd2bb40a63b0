// Checks the covariates of a prediction against those that were fitted, which every saved fit holds in its design.
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, formatNumber } from "../../base/text.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import type { Covariate, Rasters } from "../../stations/covariates.js";
import { describeRange, FAR_WIDTHS, isVoidMarker, rangeOf, rasterMismatch } from "../../stations/raster-agreement.js";
import { labelFor } from "../../table/dates.js";
import { quoted } from "../../table/table.js";

/** The stations' covariates in their own units. Here `column` counts the design's columns. */
function fittedCovariates(fit: Fit): Covariate[] {
  const { design, posterior, background } = stateOf(fit);
  if (!posterior) return [];
  const { data, regression } = posterior;
  const raw = (column: number): Float64Array =>
    fit.stations.values.map(
      (_, row) =>
        data.design[row * data.columns + column + 1] * regression.spreads[column] + regression.centres[column],
    );
  let next = 0;
  return design.terms.map((term): Covariate => {
    const place = { name: term.column, column: next };
    if (background && term === design.terms.at(-1)) return { ...place, kind: "numeric", values: background.values };
    if (term.kind === "numeric") {
      // Rounded, so that a 0 which went through centring and scaling is shown as 0.
      const least = 1e-12 * regression.spreads[next];
      return { ...place, kind: "numeric", values: raw(next++).map((value) => (Math.abs(value) < least ? 0 : value)) };
    }
    const index = new Int32Array(fit.stations.values.length);
    for (let level = 1; level < term.levels.length; level++) {
      for (const [row, indicator] of raw(next++).entries()) if (indicator > 0.5) index[row] = level;
    }
    return { ...place, kind: "category", levels: { names: term.levels, index } };
  });
}

/** Places that lie some widths of the fitted range outside it, and the least and greatest of their values. */
interface Tally {
  widths: number;
  count: number;
  extremes: Float64Array;
}

/** Counts the places at which one numeric covariate leaves the range that was fitted. */
class RangeWatch {
  private readonly covariate: Covariate & { kind: "numeric" };
  private readonly range: [number, number];
  private readonly tallies: Tally[] = [FAR_WIDTHS, 1, 0.1].map((widths) => ({
    widths,
    count: 0,
    extremes: Float64Array.of(Infinity, -Infinity),
  }));
  private seen = 0;

  constructor(covariate: Covariate & { kind: "numeric" }) {
    this.covariate = covariate;
    this.range = rangeOf(covariate.values);
  }

  see(covariates: Float64Array, width: number): void {
    const [low, high] = this.range;
    for (let at = this.covariate.column; at < covariates.length; at += width) {
      const value = covariates[at];
      if (!Number.isNaN(value)) this.seen++;
      const outside = Math.max(low - value, value - high) / (high - low);
      if (!(outside > 0.1)) continue;
      const widths = outside > 0.5 && isVoidMarker(value) ? Infinity : outside;
      for (const tally of this.tallies) {
        if (widths <= tally.widths) continue;
        tally.count++;
        tally.extremes[0] = Math.min(tally.extremes[0], value);
        tally.extremes[1] = Math.max(tally.extremes[1], value);
      }
    }
  }

  /** Summits lie up to two widths above a network in the valleys, so a smaller excess counts only when it is the rule. */
  warnings(): Warning[] {
    const [far, beyond, just] = this.tallies;
    const isRule = this.seen >= 5 && just.count >= 0.75 * this.seen;
    const tally = isRule ? just : beyond.count > this.seen / 2 ? beyond : far;
    if (tally.count === 0) return [];
    const { name, values } = this.covariate;
    const marker = tally.extremes.find(isVoidMarker);
    const remedy =
      marker === undefined
        ? "Check its unit, and that no value stands for missing data"
        : `If ${formatNumber(marker, 10)} stands for no data in a raster, give ${option("rasterNodata", { [name]: marker })}`;
    const message =
      `At ${tally.count} of ${countOf(this.seen, "place")}, ${quoted(name)} is ${describeRange(tally.extremes)}, ` +
      `far outside the stations' range of ${describeRange(values)}, so the answers there cannot be trusted. ${remedy}.`;
    return [{ code: "covariate-out-of-range", message }];
  }
}

/** The checks of one prediction. */
export class CovariateGuards {
  private readonly fit: Fit;
  private readonly fitted: Covariate[];
  private readonly watches: RangeWatch[];

  constructor(fit: Fit) {
    this.fit = fit;
    this.fitted = fittedCovariates(fit);
    // A background is there to show the peaks that the gauges missed.
    const watched = stateOf(fit).background ? this.fitted.slice(0, -1) : this.fitted;
    this.watches = watched.flatMap((covariate) => (covariate.kind === "numeric" ? new RangeWatch(covariate) : []));
  }

  /** Takes note of design rows at which answers are given. */
  see(covariates: Float64Array): void {
    for (const watch of this.watches) watch.see(covariates, stateOf(this.fit).design.names.length);
  }

  /** A covariate may change from one replicate to the next, so a raster is compared with the one that it is for. */
  async warnings({ rasters, replicate }: { rasters: Rasters; replicate?: string }): Promise<Warning[]> {
    const { frame, replicates, posterior } = stateOf(this.fit);
    const names = replicates?.names ?? [];
    const chosen = replicate === undefined ? -1 : names.indexOf(labelFor(String(replicate), names));
    const isCompared = (row: number): boolean => chosen < 0 || (posterior?.data.replicate?.[row] ?? chosen) === chosen;
    const stations = { frame, inputPoints: this.fit.stations.points };
    const warnings: Warning[] = [];
    for (const covariate of this.fitted) {
      warnings.push(...(await rasterMismatch(covariate, rasters, stations, isCompared)));
    }
    return [...warnings, ...this.watches.flatMap((watch) => watch.warnings())];
  }
}
