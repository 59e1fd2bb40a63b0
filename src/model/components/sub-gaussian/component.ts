import type { Warning } from "../../../base/errors.js";
import { option } from "../../../base/mentions.js";
import type { ComponentSpec } from "../../model-data.js";
import type { Component } from "../../parts.js";
import { FIRST_FIELD_ALPHA, fieldAlpha } from "../matern.js";
import { mixingEvidence } from "./mixing.js";
import { mixingMoves } from "./moves.js";

const ONE_REPLICATE: Warning = {
  code: "one-replicate",
  message:
    "One replicate of a sub-Gaussian field cannot be told from a Gaussian field with another sigma, so α and its " +
    `interval are the prior's. Give many fields with ${option("replicate")}, or try ${option("field", "stable-driven")}.`,
};

/** Multiplies each replicate's fields by √A, where A is positive and α/2-stable. Its state is each replicate's A. */
export function subGaussian({ name }: ComponentSpec): Component {
  return {
    parameters: [fieldAlpha],
    traits: { isHeavyTailed: true, hasHeavyField: true },
    start: () => ({ fieldAlpha: FIRST_FIELD_ALPHA }),
    scales: { factors: (own) => ({ fieldVariance: own }), assess: (_, pass, model) => mixingEvidence(pass, model) },
    moves: (context) => mixingMoves(name, context),
    doubts: ({ replicateCount }) => (replicateCount > 1 ? [] : [ONE_REPLICATE]),
  };
}
