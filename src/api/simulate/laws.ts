// The laws of the field and the noise, and the method that can draw them.
import { checkedNumber, invalidOption, oneGiven } from "../../base/checks.js";
import { checkChoice } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { SMOOTHNESS_LIMITS } from "../../model/latent/fractional/terms.js";
import type { Random } from "../../numeric/random.js";
import { MOST_DENSE_POINTS } from "../../simulate/dense-field.js";
import { drawStandardStable } from "../../stable/draw.js";
import { drawMixing } from "../../stable/mixing.js";
import { isStationary } from "./model.js";
import type { SimulationSites } from "./places.js";
import type { SimulateOptions, Simulation } from "./types.js";

export interface Laws {
  /** The index of the noise that drives the field. 2 is Gaussian. */
  drivingAlpha: number;
  /** A factor on a whole draw of the field. */
  fieldFactor(random: Random): number;
  /** Noise for sigmaNoise = 1. */
  noise(random: Random): number;
}

const DEFAULT_ALPHA = 1.5;

function alphaOf(part: "field" | "noise", law: string, given: number | undefined): number {
  if (law !== "gaussian") return checkedNumber(`${part}Alpha`, given ?? DEFAULT_ALPHA, { from: 0.5, to: 2 });
  if (given !== undefined)
    throw invalidOption(`${part}Alpha has no meaning while ${part} is gaussian. Set ${part} too.`);
  return 2;
}

function noiseLaw(options: SimulateOptions): Laws["noise"] {
  const law = checkChoice("noise", options.noise, ["gaussian", "stable", "skewed-stable"]) ?? "gaussian";
  const alpha = alphaOf("noise", law, options.noiseAlpha);
  if (law !== "skewed-stable" && options.noiseSkew !== undefined) {
    throw invalidOption("noiseSkew has no meaning unless noise is skewed-stable. Set noise too.");
  }
  const skew = law === "skewed-stable" ? checkedNumber("noiseSkew", options.noiseSkew, { from: -1, to: 1 }) : 0;
  if (law !== "gaussian" && !options.sigmaNoise && !options.prior?.sigmaNoise) {
    throw invalidOption(`The noise is ${law}, but has no size. Give sigmaNoise.`);
  }
  return alpha === 2 ? (random) => random.normal() : (random) => Math.SQRT1_2 * drawStandardStable(alpha, skew, random);
}

export function lawsFrom(options: SimulateOptions): Laws {
  const law = checkChoice("field", options.field, ["gaussian", "sub-gaussian", "stable-driven"]) ?? "gaussian";
  const alpha = alphaOf("field", law, options.fieldAlpha);
  if (options.covarianceFrom !== undefined) {
    if (alpha < 2) throw invalidOption(`A ${law} field has no covariance. Leave out covarianceFrom, or field.`);
    for (const other of ["draws", "prior", "sigmaNoise"] as const) oneGiven(options, ["covarianceFrom", other]);
  }
  return {
    drivingAlpha: law === "stable-driven" ? alpha : 2,
    fieldFactor: (random) => (law === "sub-gaussian" ? Math.sqrt(drawMixing(alpha, random)) : 1),
    noise: noiseLaw(options),
  };
}

/** Why only finite elements will do, if that is so. */
function needForMesh(options: SimulateOptions): string | undefined {
  if (!isStationary(options)) return "a range or anisotropy that varies";
  if (options.barrier !== undefined) return "a barrier";
  if (options.crs !== undefined) return "a crs";
  const meshOption = oneGiven(options, ["mesh", "edge"]);
  return options.field === "stable-driven" ? "a stable-driven field" : meshOption;
}

export function checkSmoothness(options: SimulateOptions, method: Simulation["method"]): void {
  if (checkedNumber("smoothness", options.smoothness ?? 1, SMOOTHNESS_LIMITS) === 1 || method !== "fem") return;
  const need = needForMesh(options) ?? (options.method === "fem" ? "the method fem" : "so many scattered places");
  throw invalidOption(
    `A smoothness other than 1 does not go with ${need}. Draw a constant field on a grid, or at up to ${countOf(MOST_DENSE_POINTS, "place")}.`,
  );
}

export function chooseMethod(options: SimulateOptions, { grid, count }: SimulationSites): Simulation["method"] {
  const method = checkChoice("method", options.method, ["auto", "fft", "dense", "fem"]) ?? "auto";
  oneGiven(options, ["mesh", "edge"]);
  const need = needForMesh(options);
  const suitsDense = count <= MOST_DENSE_POINTS || options.covarianceFrom !== undefined;
  if (method === "auto") return need ? "fem" : grid ? "fft" : suitsDense ? "dense" : "fem";
  if (method !== "fem" && need)
    throw invalidOption(`The method ${method} does not go with ${need}. Use the method fem.`);
  if (method === "fft" && !grid) throw invalidOption("The method fft needs a grid. Give size, or use the method auto.");
  if (method === "dense" && !suitsDense) {
    throw invalidOption(`The method dense takes up to ${countOf(MOST_DENSE_POINTS, "place")}. Use the method auto.`);
  }
  return method;
}
