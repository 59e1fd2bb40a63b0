import * as z from "zod/mini";
import { array, boolean, enum as choice, nullable, object, optional, string } from "zod/mini";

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
  type: string,
  Kind: { new (buffer: ArrayBuffer): Values; BYTES_PER_ELEMENT: number },
): z.ZodMiniType<Values> {
  const decode = z.transform(({ base64 }: { type: string; base64: string }, context): unknown => {
    const buffer = fromBase64(base64);
    if (buffer && buffer.byteLength % Kind.BYTES_PER_ELEMENT === 0) return new Kind(buffer);
    context.issues.push({ code: "custom", input: "" });
    return z.NEVER;
  });
  return z.pipe(z.object({ type: z.literal(type), base64: z.string() }), decode) as z.ZodMiniType<Values>;
}

/** A record under users' own names. Zod's record would drop the name "__proto__". */
function byName<Value>(value: z.ZodMiniType<Value>): z.ZodMiniType<Record<string, Value>> {
  const isRecord = (given: unknown): boolean => typeof given === "object" && given !== null && !Array.isArray(given);
  const entries = z.pipe(z.custom<object>(isRecord), z.transform(Object.entries));
  const checked = z.pipe(entries, array(z.tuple([string(), value])));
  return z.pipe(
    checked,
    z.transform((pairs) => Object.fromEntries(pairs)),
  );
}

/** The shape of version 1. It is built on demand, to keep the library's start quick. */
export function savedFitSchema() {
  const finite = z.number();
  const positive = finite.check(z.positive());
  const count = z.int().check(z.nonnegative());
  const number = z.union([finite, z.pipe(choice(["NaN", "Infinity", "-Infinity"]), z.transform(Number))]);
  const doubles = typedArray<Float64Array>("float64", Float64Array);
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

  const data = object({
    points: finiteDoubles,
    values: finiteDoubles,
    dry: nullable(typedArray<Uint8Array>("uint8", Uint8Array)),
    errorVariance: nullable(finiteDoubles),
    design: finiteDoubles,
    columns: count,
    coefficientPrior: object({ mean: finiteDoubles, precision: finiteDoubles, logDeterminant: finite }),
    replicate: nullable(typedArray<Int32Array>("int32", Int32Array)),
    replicateCount: count,
    freeLevel: boolean(),
    freeSpread: boolean(),
    noise,
    field,
    meshes: array(object({ vertices: finiteDoubles, triangles: typedArray<Int32Array>("int32", Int32Array) })).check(
      z.minLength(1),
      z.maxLength(2),
    ),
  });
  const fieldPrior = object({
    kind: choice(["pc", "exponential-gaussian", "uniform", "beta", "isotropic"]),
    range: tail,
    ratio: tail,
    domainSide: positive,
    bounds: optional(object({ logKappa: z.tuple([finite, finite]), v: positive })),
  });
  const component = object({
    theta,
    sites: optional(object({ precision: finiteDoubles, values: finiteDoubles })),
    spreads: optional(positiveDoubles),
    fieldMixing: optional(positiveDoubles),
    driving: optional(positiveDoubles),
    weight: positive,
  });
  const posterior = object({
    data,
    scale: object({ transform, centre: finite, dryBelow: nullable(finite) }),
    regression: object({ trend: boolean(), centres: array(finite), spreads: array(positive) }),
    spec: object({
      priors: object({ fields: array(fieldPrior), sigmaField: tail, sigmaNoise: tail }),
      fixed: theta,
      noise,
      field,
    }),
    mode: object({ theta, covariance: finiteDoubles }),
    draws: nullable(object({ columns: z.record(string(), finiteDoubles), weights: finiteDoubles })),
    components: array(component).check(z.minLength(1)),
  });
  const term = z.union([
    object({ kind: z.literal("numeric"), column: string(), mean: finite }),
    object({ kind: z.literal("category"), column: string(), levels: array(string()), shares: array(finite) }),
  ]);
  const state = object({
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
    posterior: nullable(posterior),
  });
  return object({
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
      flags: typedArray<Int8Array>("int8", Int8Array),
      outlierProbability: nullable(doubles),
    }),
    state,
  });
}
