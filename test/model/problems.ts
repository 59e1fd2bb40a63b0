import { buildMesh } from "../../mesh/index.js";
import type { NoiseKind } from "../../src/model/likelihood/additive/tilts.js";
import type { ModelData, ModelState } from "../../src/model/model-data.js";
import { Random } from "../../src/numeric/random.js";

const SQUARE = Float64Array.of(0, 0, 10, 0, 10, 10, 0, 10);
const MESHES = [1.6, 4, 2.7].map((edge) => buildMesh({ points: SQUARE, edge, buffer: 3, outerEdge: 4 }));
const FINE = { logKappa: -0.4, v1: 0.5, v2: -0.3, logSigmaField: 0.2, logSigmaNoise: -1 };
const BROAD = { "broad.logKappa": -1.3, "broad.v1": -0.2, "broad.v2": 0.4, "broad.logSigmaField": -0.1 };
const THIRD = { "third.logKappa": -0.9, "third.v1": 0.1, "third.v2": 0.6, "third.logSigmaField": -0.4 };
const SLOPE = { "slope.logSigma": 0.3, "slope.logRange": 1.9 };
const LATTICE = { west: 1, south: 0, spacing: 4, columns: 3, rows: 4 };
export const TAIL = { value: 3, probability: 0.05 };
const PRIOR = { kind: "pc", range: { value: 1, probability: 0.05 }, ratio: TAIL, domainSide: 10 };

export interface Variant {
  noise?: NoiseKind;
  /** The number of groups that have an effect of their own. */
  groups?: number;
  /** The covariate's slope varies. */
  slope?: boolean;
  /** Of the main field. Unless it is held, the field has every term that an estimate needs. */
  smoothness?: number;
  holdsSmoothness?: boolean;
  scales?: number;
  replicates?: number;
  freeLevel?: boolean;
  /** Every replicate is observed at the same places. */
  samePlaces?: boolean;
  errors?: boolean;
  /** Every fourth row has precision 0. */
  unused?: boolean;
  fieldMixing?: boolean;
  driven?: boolean;
}

export const VARIANTS: [string, Variant][] = [
  ["one field", {}],
  ["known errors", { errors: true }],
  ["rows of precision 0", { unused: true }],
  ["replicates with one level", { replicates: 3 }],
  ["replicates at the same places with free levels", { replicates: 3, freeLevel: true, samePlaces: true }],
  ["replicates with their own field variances", { replicates: 3, fieldMixing: true, samePlaces: true }],
  ["two scales", { scales: 2 }],
  ["three fields", { scales: 3 }],
  ["an effect for each group", { groups: 5 }],
  ["effects of groups beside two fields, with replicates", { groups: 4, scales: 2, replicates: 2 }],
  ["a varying slope beside two fields, with replicates", { slope: true, scales: 2, replicates: 2 }],
  ["two scales with replicates", { scales: 2, replicates: 2, freeLevel: true, unused: true }],
];

export function randomPoints(count: number, random: Random) {
  return Float64Array.from({ length: 2 * count }, () => 10 * random.uniform());
}

/** 24 rows with one covariate, on meshes small enough to invert densely. */
export function smallProblem(variant: Variant): { data: ModelData; state: ModelState } {
  const { scales = 1, replicates = 1, freeLevel = false } = variant;
  const random = new Random(7, "small problem");
  const count = 24;
  const each = <T>(f: (i: number) => T) => Array.from({ length: count }, (_, i) => f(i));
  const places = randomPoints(count, random);
  const placeOf = (i: number) => (variant.samePlaces ? Math.floor(i / replicates) : i);
  const coefficients = (freeLevel ? replicates : 1) + 1;
  const diagonal = Array.from({ length: coefficients }, (_, k) => 0.1 * (k + 1));
  const values = random.normals(count);
  const { groups, noise = "gaussian" } = variant;
  const components = [
    ...["", "broad", "third"].slice(0, scales).map((name, k) => {
      return {
        kind: k === 0 && variant.driven ? "stable-driven" : "matern",
        name,
        mesh: MESHES[k],
        ...(k === 0 && variant.smoothness && { hasSmoothness: true }),
        prior: PRIOR,
        sigma: TAIL,
      };
    }),
    ...(variant.fieldMixing ? [{ kind: "sub-gaussian", name: "mixing" }] : []),
    ...(groups ? [{ kind: "group-effect", name: "site", groups, sigma: TAIL }] : []),
    ...(variant.slope ? [{ kind: "varying-slope", name: "slope", column: 1, lattice: LATTICE, sigma: TAIL }] : []),
  ];
  const likelihood = { kind: "additive", noise, sigma: TAIL, scale: { transform: "none", centre: 0, dryBelow: null } };
  const data: ModelData = {
    spec: { components, likelihood, fixed: variant.holdsSmoothness ? { smoothness: variant.smoothness } : {} },
    ...(groups && { extra: { site: Float64Array.from(each((i) => (i * i) % groups)) } }),
    points: Float64Array.from(each((i) => [places[2 * placeOf(i)], places[2 * placeOf(i) + 1]]).flat()),
    values,
    dry: variant.unused ? Uint8Array.from(each((i) => Number(i % 4 === 0))) : null,
    errorVariance: variant.errors ? Float64Array.from(each(() => 0.3 * random.uniform())) : null,
    design: Float64Array.from(each(() => [1, random.uniform() - 0.5]).flat()),
    columns: 2,
    coefficientPrior: {
      mean: random.normals(coefficients),
      precision: Float64Array.from(diagonal.flatMap((value, a) => diagonal.map((_, b) => (a === b ? value : 0)))),
      logDeterminant: diagonal.reduce((total, value) => total + Math.log(value), 0),
    },
    replicate: replicates > 1 ? Int32Array.from(each((i) => i % replicates)) : null,
    replicateCount: replicates,
    freeLevel,
  };
  const state: ModelState = {
    theta: Object.assign(
      {},
      ...[FINE, BROAD, THIRD].slice(0, scales),
      groups && { "site.logSigma": -0.3 },
      variant.slope && SLOPE,
    ),
  };
  if (variant.smoothness) state.theta.logSmoothness = Math.log(variant.smoothness);
  if (variant.unused) state.sites = { precision: new Float64Array(count), values };
  if (variant.fieldMixing) state.latents = { mixing: Float64Array.from({ length: replicates }, (_, r) => 0.5 + r) };
  if (variant.driven) state.latents = { "": random.normals(MESHES[0].vertices.length / 2).map(Math.exp) };
  return { data, state };
}
