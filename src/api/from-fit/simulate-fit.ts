import { DEFAULT_SEED } from "../../base/control.js";
import { option } from "../../base/mentions.js";
import { checkNumber, unsupported, wholeBetween } from "../../base/option-checks.js";
import { traitsOf } from "../../fit/declared.js";
import type { Fit } from "../../fit/fit.js";
import { TimeSystem } from "../../model/time/time-system.js";
import { Random } from "../../numeric/random.js";
import { drawName, drawnValues } from "../../predict/answers.js";
import { priorDraws } from "../../predict/prior-draws.js";
import { withNewGroups } from "../predict/extra.js";
import { MOST_DRAWS } from "../predict/job.js";
import {
  type AtPoints,
  type BandSource,
  bandsFrom,
  type GridBands,
  type OnGrid,
  type PointBands,
} from "./bands-job.js";

export interface FitDrawOptions {
  /** Default 1. */
  draws?: number;
  /** Draws readings, with their noise and dry gauges, rather than what gauges would read on average. */
  reading?: boolean;
}

function drawSource(fit: Fit, options: FitDrawOptions & (AtPoints | OnGrid)): BandSource {
  const count = checkNumber(option("draws"), options.draws, wholeBetween(1, MOST_DRAWS)) ?? 1;
  if (traitsOf(fit).hasHeavyField)
    throw unsupported(
      `Draws from a fit and ${option("field", fit.model.field)}`,
      "Give the fitted parameters to simulate",
    );
  return {
    names: Array.from({ length: count }, (_, d) => drawName(d)),
    async *valuesAt(predictor, block, { reading, replicate }, key) {
      if (predictor.model.system instanceof TimeSystem)
        throw unsupported(
          "Draws from a fit and periods that depend on each other",
          `Predict a later time with ${option("draws")}`,
        );
      const places = predictor.places(reading ? withNewGroups(fit, block) : block);
      for await (const draw of priorDraws(predictor, count, replicate, options)) {
        const random = new Random(options.seed ?? DEFAULT_SEED, `new noise ${replicate} ${key}`, draw.index);
        yield [draw.index, drawnValues(predictor, places, draw, reading ? random : null)];
      }
    },
  };
}

/** Draws new fields from a fitted model, at points. They have the fit's pattern of mean and spread, but not its readings. */
export function simulateFit(model: Fit, options: AtPoints & FitDrawOptions): Promise<PointBands>;
/** The same on a grid. */
export function simulateFit(model: Fit, options: OnGrid & FitDrawOptions): Promise<GridBands>;
export function simulateFit(model: Fit, options: (AtPoints | OnGrid) & FitDrawOptions): Promise<GridBands | PointBands>;
export function simulateFit(
  model: Fit,
  options: (AtPoints | OnGrid) & FitDrawOptions,
): Promise<GridBands | PointBands> {
  return bandsFrom(model, options, { caller: "simulateFit", more: ["draws", "reading"] }, () =>
    drawSource(model, options),
  );
}
