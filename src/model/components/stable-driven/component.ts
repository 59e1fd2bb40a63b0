import { option } from "../../../base/mentions.js";
import { heavyStart } from "../../likelihood/additive/start.js";
import type { Readings } from "../../model-data.js";
import type { Component, Extent } from "../../parts.js";
import { FIRST_FIELD_ALPHA, type FieldSpec, fieldAlpha, matern } from "../matern.js";
import { drivingMoves } from "./moves.js";

/** `variance` is in units of the usual noise's. */
const SHARP_PEAKS = { variance: 5 ** 4, most: 3 };

/** The rough fit is Gaussian. It gives a peak as little weight as stable noise at first gives a suspect gauge. */
function peakErrors(readings: Readings, extent: Extent): Float64Array {
  const { theta, sites } = heavyStart(readings, extent);
  const usual = Math.exp(2 * theta.logSigmaNoise);
  return readings.values.map((_, i) => (sites && !readings.dry?.[i] ? Math.max(0, 1 / sites.precision[i] - usual) : 0));
}

/** The few readings that lie ten robust sd's or more from their neighbours' median, the furthest first. */
function peakRows(readings: Readings, extent: Extent): number[] {
  const least = SHARP_PEAKS.variance * Math.exp(2 * heavyStart(readings, extent).theta.logSigmaNoise);
  const errors = peakErrors(readings, extent);
  const rows = [...errors.keys()].filter((i) => errors[i] > least);
  return rows.sort((a, b) => errors[b] - errors[a]).slice(0, SHARP_PEAKS.most);
}

/** A Matérn field driven by α-stable noise. Its state is each vertex's driving variance; without one it is Gaussian. */
export function stableDriven(spec: FieldSpec): Component {
  const gaussian = matern(spec, {});
  return {
    ...gaussian,
    parameters: [...gaussian.parameters, fieldAlpha],
    traits: {
      isHeavyTailed: true,
      hasHeavyField: true,
      hasPeaks: true,
      placeLacks: "A stable-driven field has",
      chainsAdvice:
        "The chains may put the field's peaks in different places, so do not trust the map near extreme readings either. " +
        `If those readings may be faults, fit with ${option("noise", "stable")} instead.`,
    },
    drivingTail: (theta) => theta.fieldAlpha,
    start: (extent) => ({ ...gaussian.start(extent), fieldAlpha: FIRST_FIELD_ALPHA }),
    roughErrors: peakErrors,
    peakRows,
    moves: (context) => drivingMoves(spec.name, context),
  };
}
