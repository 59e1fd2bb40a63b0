// What every version of a saved fit has. Released versions rely on these shapes, so they never change: a later version
// extends them. Every object is strict, so that a key from another release is refused and never dropped.
import * as z from "zod/mini";
import { array, boolean, enum as choice, nullable, strictObject as object, optional, string } from "zod/mini";

/** A file is read from parsed JSON. What is to be written is checked while it still has its typed arrays. */
export type Direction = "read" | "write";

/** "float64" for a Float64Array, from any realm. */
export function arrayType(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -"Array]".length).toLowerCase();
}

function fromBase64(text: string): ArrayBuffer | null {
  try {
    const characters = atob(text);
    const bytes = new Uint8Array(characters.length);
    for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
    return bytes.buffer;
  } catch {
    return null;
  }
}

function typedArray<Values>(
  direction: Direction,
  type: string,
  Kind: { new (buffer: ArrayBuffer): Values; BYTES_PER_ELEMENT: number },
): z.ZodMiniType<Values> {
  if (direction === "write") return z.custom<Values>((value) => arrayType(value) === type);
  const decode = z.transform(({ base64 }: { type: string; base64: string }, context): unknown => {
    const buffer = fromBase64(base64);
    if (buffer && buffer.byteLength % Kind.BYTES_PER_ELEMENT === 0) return new Kind(buffer);
    context.issues.push({ code: "custom", input: "" });
    return z.NEVER;
  });
  return z.pipe(object({ type: z.literal(type), base64: z.string() }), decode) as z.ZodMiniType<Values>;
}

/** A record under users' own names. Zod's record would drop the name "__proto__". */
export function byName<Value>(value: z.ZodMiniType<Value>): z.ZodMiniType<Record<string, Value>> {
  const isRecord = (given: unknown): boolean => typeof given === "object" && given !== null && !Array.isArray(given);
  const entries = z.pipe(z.custom<object>(isRecord), z.transform(Object.entries));
  const checked = z.pipe(entries, array(z.tuple([string(), value])));
  return z.pipe(
    checked,
    z.transform((pairs) => Object.fromEntries(pairs)),
  );
}

export function commonSchema(direction: Direction) {
  const finite = z.number();
  const positive = finite.check(z.positive());
  const count = z.int().check(z.nonnegative());
  const spelt = z.pipe(choice(["NaN", "Infinity", "-Infinity"]), z.transform(Number));
  const number =
    direction === "read" ? z.union([finite, spelt]) : z.custom<number>((value) => typeof value === "number");
  const doubles = typedArray<Float64Array>(direction, "float64", Float64Array);
  const finiteDoubles = doubles.check(z.refine((values) => values.every(Number.isFinite)));
  const positiveDoubles = finiteDoubles.check(z.refine((values) => values.every((value) => value > 0)));
  const estimate = object({ estimate: number, lower: number, upper: number });
  const fieldEstimates = object({
    range: estimate,
    rangeLong: estimate,
    rangeShort: estimate,
    ratio: estimate,
    azimuthDegrees: nullable(estimate),
    v1: estimate,
    v2: estimate,
    sigmaField: estimate,
  });
  const noise = choice(["gaussian", "stable", "skewed-stable"]);
  const field = choice(["gaussian", "sub-gaussian", "stable-driven"]);
  const transform = choice(["none", "sqrt", "log"]);
  const tail = object({ value: positive, probability: positive });
  const theta = z.record(string(), finite);

  const data = {
    points: finiteDoubles,
    values: finiteDoubles,
    dry: nullable(typedArray<Uint8Array>(direction, "uint8", Uint8Array)),
    errorVariance: nullable(finiteDoubles),
    design: finiteDoubles,
    columns: count,
    coefficientPrior: object({ mean: finiteDoubles, precision: finiteDoubles, logDeterminant: finite }),
    replicate: nullable(typedArray<Int32Array>(direction, "int32", Int32Array)),
    replicateCount: count,
    freeLevel: boolean(),
  };
  const mesh = object({ vertices: finiteDoubles, triangles: typedArray<Int32Array>(direction, "int32", Int32Array) });
  const fieldPrior = object({
    kind: choice(["pc", "exponential-gaussian", "uniform", "beta", "isotropic"]),
    range: tail,
    ratio: tail,
    domainSide: positive,
    bounds: optional(object({ logKappa: z.tuple([finite, finite]), v: positive })),
  });
  const scale = object({ transform, centre: finite, dryBelow: nullable(finite) });
  const weightedState = {
    theta,
    sites: optional(object({ precision: finiteDoubles, values: finiteDoubles })),
    weight: positive,
  };
  const posterior = {
    regression: object({ trend: boolean(), centres: array(finite), spreads: array(positive) }),
    mode: object({ theta, covariance: finiteDoubles }),
    draws: nullable(object({ columns: z.record(string(), finiteDoubles), weights: finiteDoubles })),
  };
  const term = z.union([
    object({ kind: z.literal("numeric"), column: string(), mean: finite }),
    object({ kind: z.literal("category"), column: string(), levels: array(string()), shares: array(finite) }),
  ]);
  const state = {
    columns: object({ x: string(), y: string(), value: string(), id: nullable(string()) }),
    frame: object({
      kind: choice(["planar", "degrees"]),
      crs: nullable(string()),
      lengthUnit: string(),
      centre: nullable(z.tuple([finite, finite])),
    }),
    design: object({ terms: array(term), names: array(string()) }),
    boundary: nullable(array(array(finiteDoubles).check(z.minLength(1)))),
    replicates: nullable(object({ column: string(), names: array(string()) })),
  };
  const summary = {
    observations: count,
    lengthUnit: string(),
    value: object({ column: string(), minimum: finite, maximum: finite }),
    model: object({ noise, field, transform, dryBelow: nullable(finite), replicates: count }),
    method: choice(["mode", "importance", "mcmc"]),
    estimateKind: choice(["mode", "median"]),
    converged: boolean(),
    mesh: object({ vertices: count, triangles: count }),
    parameters: z.extend(fieldEstimates, {
      sigmaNoise: estimate,
      noiseAlpha: optional(estimate),
      noiseSkew: optional(estimate),
      fieldAlpha: optional(estimate),
      broad: optional(fieldEstimates),
    }),
    directionFound: boolean(),
    coefficients: byName(estimate),
    perReplicate: optional(array(object({ name: string(), level: optional(estimate), spread: optional(positive) }))),
    logLikelihood: nullable(finite),
    logPosterior: nullable(finite),
    scores: object({
      rmse: number,
      mae: number,
      bias: number,
      crps: nullable(finite),
      dss: nullable(finite),
      coverage95: finite,
      intervalScore: number,
    }),
    sampler: nullable(
      object({
        draws: count,
        effectiveSize: number,
        paretoK: optional(number),
        klDivergence: optional(number),
        chains: optional(count),
        rHat: optional(number),
      }),
    ),
    flagged: array(string()),
    warnings: array(object({ code: string(), message: string() })),
    stations: object({
      ids: array(string()),
      points: finiteDoubles,
      values: finiteDoubles,
      leaveOneOut: object({
        mean: doubles,
        sd: doubles,
        median: doubles,
        lower: doubles,
        upper: doubles,
        z: doubles,
        crps: doubles,
      }),
      flags: typedArray<Int8Array>(direction, "int8", Int8Array),
      outlierProbability: nullable(doubles),
    }),
  };
  const numbers = { finite, positive, count, number, finiteDoubles, positiveDoubles, estimate };
  return {
    ...numbers,
    noise,
    field,
    tail,
    theta,
    data,
    mesh,
    fieldPrior,
    scale,
    weightedState,
    posterior,
    state,
    summary,
  };
}

export function describeIssue(issue: z.core.$ZodIssue): string {
  if (issue.code !== "unrecognized_keys") return `"${issue.path.join(".")}" is missing or wrong`;
  return `it holds "${[...issue.path, issue.keys[0]].join(".")}", which this release does not know`;
}
