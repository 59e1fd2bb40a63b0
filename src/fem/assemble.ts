import { importMesh, type MeshData } from "../../mesh/import.js";
import { V_COMPONENTS } from "../../priors/limits.js";
import { checkedNumber, checkKeys, invalidOption, isWithin, type Limits, POSITIVE } from "../base/checks.js";
import type { SymmetricMatrix } from "../sparse/triplets.js";
import { precisionValues, squaredPattern } from "./precision.js";
import { varyingMass, varyingStiffness, withMass } from "./varying.js";
import { vertexPattern } from "./vertex-pattern.js";

export interface AssemblyOptions {
  mesh: MeshData;
  /** √8 / range: one number, or one for each vertex. */
  kappa: number | ArrayLike<number>;
  /** One pair, or a pair for each vertex, as rows or interleaved. Default (0, 0), which is isotropic. */
  v?: ArrayLike<number> | readonly ArrayLike<number>[];
  /** The field's standard deviation away from the boundary. Default 1. */
  sigma?: number;
}

/** The field u at the vertices solves K u = w, for independent w_j of variance 4πσ²c_j. */
export interface Assembly {
  /** c, the lumped mass, which includes κ². */
  mass: Float64Array;
  /** G, with G_ij = ∫ ∇φ_iᵀ H ∇φ_j. */
  stiffness: SymmetricMatrix;
  /** K = diag(c) + G. */
  operator: SymmetricMatrix;
  /** Q = K diag(1/(4πσ²c)) K. */
  precision: SymmetricMatrix;
}

function perVertex(name: string, given: unknown, width: number, count: number, limits: Limits): Float64Array {
  const items = typeof given === "number" ? [given] : Array.from((given ?? []) as ArrayLike<unknown>);
  const flat = items.flatMap((item) =>
    (item as ArrayLike<unknown>)?.length === width ? Array.from(item as unknown[]) : item,
  );
  if (flat.length !== width && flat.length !== width * count) {
    const lengths = `${width} for the whole mesh, or ${width * count} for its ${count} vertices`;
    throw invalidOption(`${name} has ${flat.length} numbers. Give ${lengths}.`);
  }
  const bad = flat.findIndex((value) => !isWithin(value, limits));
  if (bad >= 0)
    checkedNumber(flat.length > width ? `${name} at vertex ${Math.floor(bad / width)}` : name, flat[bad], limits);
  return Float64Array.from({ length: width * count }, (_, i) => flat[i % flat.length] as number);
}

/** The matrices of (κ² − ∇·H∇)u = σ√(4π) κ 𝒲 for linear elements with a natural boundary. */
export function assemble(options: AssemblyOptions): Assembly {
  checkKeys("assemble", options, ["mesh", "kappa", "v", "sigma"]);
  const sigma = checkedNumber("sigma", options.sigma ?? 1, POSITIVE);
  const mesh = importMesh(options.mesh);
  const pattern = vertexPattern(mesh);
  const mass = varyingMass(mesh, perVertex("kappa", options.kappa, 1, pattern.size, POSITIVE));
  const stiffness = varyingStiffness(mesh, pattern, perVertex("v", options.v ?? [0, 0], 2, pattern.size, V_COMPONENTS));
  const operator = withMass(pattern, stiffness, mass);
  const squared = squaredPattern(pattern);
  const weights = mass.map((c) => 1 / (4 * Math.PI * sigma ** 2 * c));
  return {
    mass,
    stiffness: { pattern, values: stiffness },
    operator: { pattern, values: operator },
    precision: { pattern: squared.pattern, values: precisionValues(squared, operator, weights) },
  };
}
