import { DEFAULT_SEED, type RunOptions } from "../../base/control.js";
import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { checkKnownOptions, checkNumber, invalidOption, unsupported, wholeBetween } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { readingScores } from "../../checks/scores.js";
import { type FoldPlaces, randomFolds, spatialBlocks } from "../../checks/validation/folds.js";
import { inverseDistance } from "../../checks/validation/inverse-distance.js";
import { type Fit, stateOf } from "../../fit/fit.js";
import { Azimuthal } from "../../geo/azimuthal.js";
import { toModel } from "../../geo/frame.js";
import { Random } from "../../numeric/random.js";
import { numberPlaces } from "../../stations/places.js";
import { quoted } from "../../table/table.js";
import { resolveThreads } from "../../threads/pool.js";
import { type NamedFit, pairReadings, replicateNames } from "./readings.js";
import { heldOutChecks, numbersAt } from "./refit.js";
import { compareEntrants, type Entrant, mapValues, pointScores } from "./scores.js";
import type { CompareOptions, Comparison } from "./types.js";

export const BASELINE_NAME = "idw";
const MOST_FOLDS = 1000;
const FEWEST_PLACES_KEPT = 3;

export function checkCompareOptions(options: CompareOptions): void {
  checkKnownOptions("compare", options, ["names", "folds", "blocks", "baseline"]);
  resolveThreads(options.threads);
  for (const name of ["folds", "blocks"] as const)
    checkNumber(option(name), options[name], wholeBetween(2, MOST_FOLDS));
  if (options.folds !== undefined && options.blocks !== undefined)
    throw unsupported(`${option("folds")} and ${option("blocks")}`, "Give one");
  if (typeof (options.baseline ?? true) !== "boolean") throw invalidOption("baseline", "must be true or false");
}

function nameFits(fits: readonly Fit[], { names, baseline = true }: CompareOptions): NamedFit[] {
  if (!Array.isArray(fits) || fits.length === 0 || !fits.every((fit) => fit?.state && fit.stations)) {
    throw new AnisofieldError(
      "invalid-fit",
      "compare needs an array of results of fit or parseFit as its first argument.",
    );
  }
  const given = names ?? fits.map((_, k) => `fit${k + 1}`);
  const label = option("names");
  if (
    !Array.isArray(given) ||
    given.length !== fits.length ||
    !given.every((name) => name && typeof name === "string")
  ) {
    throw invalidOption(label, `must hold ${countOf(fits.length, "name")}, one for each fit`);
  }
  const taken = given.find((name, k) => given.indexOf(name) !== k || (baseline && name === BASELINE_NAME));
  if (taken !== undefined) throw invalidOption(label, `would give two models the name ${quoted(taken)}`);
  return fits.map((fit, k) => ({ name: given[k], fit }));
}

/** Each reading's fold or block; null for leave-one-out. */
function foldsOf(places: FoldPlaces, { folds, blocks, seed = DEFAULT_SEED }: CompareOptions): Int32Array | null {
  const count = folds ?? blocks;
  if (count === undefined) return null;
  if (count > places.count || places.count - Math.ceil(places.count / count) < FEWEST_PLACES_KEPT) {
    throw invalidOption(
      option(folds ? "folds" : "blocks"),
      `is ${count}, but there are ${countOf(places.count, "station")}: each part needs one, and each refit ${FEWEST_PLACES_KEPT}`,
    );
  }
  return folds ? randomFolds(places, count, new Random(seed, "folds")) : spatialBlocks(places, count);
}

/** `rows` gives this fit's row for each reading of the first fit, and `fold` is in that first order. */
async function scoreFit(
  named: NamedFit,
  rows: Int32Array,
  fold: Int32Array | null,
  run: RunOptions,
): Promise<Entrant & { warnings: Warning[] }> {
  const { name, fit } = named;
  const { posterior } = stateOf(fit);
  const ownFold = new Float64Array(rows.length);
  for (let i = 0; fold && i < rows.length; i++) ownFold[rows[i]] = fold[i];
  const { checks, unconverged } =
    fold && posterior
      ? await heldOutChecks(named, posterior, ownFold, run)
      : { checks: fit.stations.leaveOneOut, unconverged: 0 };
  const doubts = fit.warnings.filter(({ code }) => code === "not-converged").map(({ message }) => message);
  if (unconverged > 0) doubts.push(`${countOf(unconverged, "refit")} did not converge, so its scores are rough.`);
  const scores = readingScores(checks, fit.stations.values, posterior ? fit.model.dryBelow : Infinity);
  return {
    name,
    converged: fit.converged && unconverged === 0,
    scores: mapValues(scores, (values) => numbersAt(values, rows)),
    warnings: doubts.map((message) => ({ code: "not-converged", message: `${quoted(name)}: ${message}` })),
  };
}

function unreachedNote(predictions: Float64Array): Warning[] {
  const count = predictions.filter(Number.isNaN).length;
  const message = `Inverse-distance weighting has no scores: for ${countOf(count, "reading")}, nothing is left of the same replicate.`;
  return count === 0 ? [] : [{ code: "no-baseline", message }];
}

/** Scores fits of the same readings side by side, each against the first. Fits of other data throw "different-data". */
export async function compare(fits: readonly Fit[], options: CompareOptions = {}): Promise<Comparison> {
  checkCompareOptions(options);
  const named = nameFits(fits, options);
  const pairings = named.map((other) => pairReadings(named[0], other));
  const { signal, onProgress, seed, threads, baseline = true } = options;
  const run = { signal, onProgress, seed, threads };
  signal?.throwIfAborted();

  const { ids, points: inputPoints, values } = fits[0].stations;
  const { frame, posterior } = stateOf(fits[0]);
  const placed = toModel(frame, inputPoints);
  // Blocks are cut in the model's coordinates, but the sphere's neighbours are found on a map that keeps shapes.
  const points = frame.geometry === "sphere" ? new Azimuthal(placed).stereographic(placed) : placed;
  const places = { points: placed, ...numberPlaces(placed, 0) };
  const fold = foldsOf(places, options);
  const entrants: (Entrant & { warnings: Warning[] })[] = [];
  for (const [k, one] of named.entries()) entrants.push(await scoreFit(one, pairings[k], fold, run));
  if (baseline) {
    const predictions = await inverseDistance(
      { points, values, replicate: posterior?.data.replicate ?? null },
      fold,
      run,
    );
    const scores = pointScores(predictions, values);
    entrants.push({ name: BASELINE_NAME, converged: true, scores, warnings: unreachedNote(predictions) });
  }

  // A block's errors go together, and so do one station's in all replicates.
  const groups =
    options.blocks && fold ? { group: fold, count: options.blocks } : { group: places.place, count: places.count };
  return {
    validation: options.blocks ? "blocks" : options.folds ? "k-fold" : "leave-one-out",
    folds: options.folds ?? options.blocks ?? null,
    observations: values.length,
    degreesOfFreedom: groups.count - 1,
    models: compareEntrants(entrants, values, groups),
    readings: {
      ids,
      points: inputPoints,
      values,
      replicates: replicateNames(fits[0]),
      fold: fold?.map((k) => k + 1) ?? null,
    },
    warnings: entrants.flatMap(({ warnings }) => warnings),
  };
}
