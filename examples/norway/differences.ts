// The anisotropic models against the isotropic one, paired over repeats.
import type { PlotOptions } from "@observablehq/plot";
import * as Plot from "@observablehq/plot";
import type { Fit } from "../../src/fit/fit.js";
import { mean, standardDeviation } from "../../src/numeric/statistics.js";
import { MODELS } from "./data.js";

export interface ModelScores {
  scores: Record<string, number>;
  converged: boolean;
}

/** `models` are in the order of `MODELS`. */
export interface ScoredTrial {
  size: number;
  models: ModelScores[];
}

export type DifferenceRow = {
  score: string;
  size: number;
  model: string;
  mean: number;
  "isotropic mean": number;
  difference: number;
  "standard error": number;
};

const NAMES = Object.keys(MODELS);
const ISOTROPIC = NAMES.indexOf("isotropic");

export function scoresOf({ scores, converged }: Fit): ModelScores {
  return { scores: { RMSE: scores.rmse, CRPS: scores.crps ?? Number.NaN, DSS: scores.dss ?? Number.NaN }, converged };
}

export function differenceRows(trials: readonly ScoredTrial[]): DifferenceRow[] {
  const sizes = [...new Set(trials.map(({ size }) => size))];
  return Object.keys(trials[0].models[0].scores).flatMap((score) =>
    sizes.flatMap((size) => {
      const values = (k: number): number[] =>
        trials.filter((trial) => trial.size === size).map(({ models }) => models[k].scores[score]);
      const base = values(ISOTROPIC);
      return NAMES.slice(0, ISOTROPIC).map((model, k) => {
        const gaps = values(k).map((value, r) => value - base[r]);
        return {
          score,
          size,
          model,
          mean: mean(values(k)),
          "isotropic mean": mean(base),
          difference: mean(gaps),
          "standard error": standardDeviation(gaps) / Math.sqrt(gaps.length),
        };
      });
    }),
  );
}

export function differencePanel(
  title: string,
  rows: readonly DifferenceRow[],
  type: "linear" | "log" = "linear",
): PlotOptions {
  const end = (side: number) => (row: DifferenceRow) => row.difference + 2 * side * row["standard error"];
  return {
    title,
    x: { label: "stations", type, ticks: [25, 50, 100, 200, 400, 1000], tickFormat: "d" },
    y: { label: "difference" },
    color: { domain: NAMES.slice(0, ISOTROPIC) },
    marks: [
      Plot.areaY(rows, { x: "size", y1: end(-1), y2: end(1), z: "model", fill: "model", fillOpacity: 0.15 }),
      Plot.ruleY([0]),
      Plot.line(rows, { x: "size", y: "difference", stroke: "model", marker: "circle" }),
    ],
  };
}
