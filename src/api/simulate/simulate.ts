import { coastWarnings } from "../../../mesh/lost-narrows.js";
import { correlationFunction, type FieldParameters } from "../../../priors/matern.js";
import { ANY_NUMBER, checkedNumber, checkedPair, checkKeys, POSITIVE } from "../../base/checks.js";
import { checkpoint, DEFAULT_SEED } from "../../base/control.js";
import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { unusedOption } from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { isGeographic } from "../../geo/crs.js";
import { toModel } from "../../geo/frame.js";
import type { Grid } from "../../geo/grid.js";
import { joinPoints } from "../../geo/polygon.js";
import { Random } from "../../numeric/random.js";
import { automaticMesh } from "../../simulate/auto-mesh.js";
import { denseField } from "../../simulate/dense-field.js";
import { gridField } from "../../simulate/grid-field.js";
import { type MeshField, meshField } from "../../simulate/mesh-field.js";
import type { UnitField } from "../../simulate/unit-field.js";
import { FAMILY_OPTIONS, type Reader, readersFrom } from "./family.js";
import { GROUND_OPTIONS, groundOf, type PlacedGround } from "./ground.js";
import { checkSmoothness, chooseMethod, type Laws, lawsFrom } from "./laws.js";
import { type Model, modelSource } from "./model.js";
import { checkedDraws, placesFrom, type SimulationSites, SURFACE_NAMES } from "./places.js";
import type { GridSimulation, PointSimulation, SimulateOptions, Simulation } from "./types.js";

const OPTION_NAMES: readonly (keyof SimulateOptions)[] = [
  ...SURFACE_NAMES,
  ...FAMILY_OPTIONS,
  ...GROUND_OPTIONS,
  ...(["prior", "size", "cell", "origin", "grid", "at", "mesh", "method", "edge", "draws", "covarianceFrom"] as const),
  ...(["smoothness", "field", "fieldAlpha", "sigmaNoise", "noise", "noiseAlpha", "noiseSkew"] as const),
  ...(["seed", "threads", "signal", "onProgress"] as const),
];

interface Job {
  options: SimulateOptions;
  places: SimulationSites;
  /** For finite elements. */
  ground: PlacedGround | null;
  laws: Laws;
  readers: Reader[] | null;
  method: Simulation["method"];
  draws: number;
  modelOf(draw: number): Promise<Model>;
  stream(purpose: string, draw: number): Random;
  /** One of each code. */
  warnings: Map<string, Warning>;
}

type Bands = Pick<Simulation, "bands" | "parameters">;

function unusedShapeNote({ azimuthDegrees, ratio, prior }: SimulateOptions): Warning | null {
  if (prior?.kind === "isotropic" && prior.ratio)
    return unusedOption([option("priorRatio")], `with ${option("prior", "isotropic")}`);
  if (azimuthDegrees === undefined || ratio !== undefined) return null;
  return {
    code: "unused-option",
    message: `${option("azimuth")} has no effect while the ratio is 1. Give ${option("ratio")} too.`,
  };
}

async function prepareJob(options: SimulateOptions): Promise<Job> {
  checkKeys("simulate", options, OPTION_NAMES);
  const seed = checkedNumber("seed", options.seed ?? DEFAULT_SEED, ANY_NUMBER);
  checkedNumber("threads", options.threads ?? 1, { from: 1, to: Infinity, whole: true });
  checkedNumber("edge", options.edge ?? 1, POSITIVE);
  const places = placesFrom(options);
  const draws = checkedDraws(options, places);
  const [laws, method] = [lawsFrom(options), chooseMethod(options, places)];
  checkSmoothness(options, method);
  const stream = (purpose: string, draw: number): Random => new Random(seed, `simulate ${purpose}`, draw);
  const source = await modelSource(options, places);
  const warnings = new Map<string, Warning>();
  const ground = method === "fem" || options.barrierRange !== undefined ? await groundOf(options, places) : null;
  for (const warning of ground?.warnings ?? []) warnings.set(warning.code, warning);
  if (!ground?.frame.centre && (await isGeographic(places.grid?.crs ?? null))) {
    const message = "The grid is in longitude and latitude, so ranges count degrees, which are shorter east to west.";
    warnings.set("degrees", {
      code: "lengths-in-degrees",
      message: `${message} Use a projected grid, or ${option("crs", "sphere")}, for true lengths.`,
    });
  }
  const unused = unusedShapeNote(options);
  if (unused) warnings.set(unused.code, unused);
  return {
    options,
    places,
    ground,
    laws,
    readers: readersFrom(options),
    method,
    draws,
    stream,
    warnings,
    modelOf: (draw) => source(stream("prior", draw)),
  };
}

async function femField(
  { options, laws, warnings }: Job,
  ground: PlacedGround,
  model: Model,
  alsoCover?: Float64Array,
): Promise<MeshField> {
  const { points, frame, geometry, barrier } = ground;
  const field = ground.inModel(model.field);
  const mesh =
    ground.mesh ??
    automaticMesh(field, alsoCover ? joinPoints([points, alsoCover]) : points, options.edge, { geometry, barrier });
  await checkpoint(options);
  const made = await meshField({ mesh, field, points, alpha: laws.drivingAlpha, barrier }, options);
  const changes = barrier ? coastWarnings(mesh, made.locator, { region: barrier.region, places: points, frame }) : [];
  for (const warning of [...made.warnings, ...changes]) warnings.set(warning.code, warning);
  if (options.at !== undefined && made.onBarrier > 0) {
    const message = `No value at ${countOf(made.onBarrier, "place")} on the barrier.`;
    warnings.set("on-barrier", { code: "on-barrier", message });
  }
  return made;
}

async function unitField(job: Job, model: Model): Promise<UnitField> {
  const { method, places, ground, options } = job;
  if (ground) return femField(job, ground, model);
  const stationary = model.stationary as FieldParameters;
  if (method === "fft" && places.grid) return gridField(places.grid, stationary, options, options.smoothness);
  return denseField(places.points(), stationary, options.smoothness);
}

function sigmasAt({ sigma }: Model, places: SimulationSites): number | Float64Array {
  return typeof sigma === "number" ? sigma : sigma(places.points());
}

function scale(values: Float64Array, sigmas: number | Float64Array, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor * (typeof sigmas === "number" ? sigmas : sigmas[i]);
}

interface Prepared {
  model: Model;
  sigmas: number | Float64Array;
  field: UnitField;
}

async function drawValues(
  { laws }: Job,
  { model, sigmas, field }: Prepared,
  stream: (purpose: string) => Random,
  reader?: Reader,
): Promise<Float64Array> {
  const values = await field.draw(stream("field"));
  scale(values, sigmas, laws.fieldFactor(stream("factor")));
  const noise = stream("noise");
  if (model.sigmaNoise > 0) for (let i = 0; i < values.length; i++) values[i] += model.sigmaNoise * laws.noise(noise);
  return reader ? values.map((value) => reader(value, noise)) : values;
}

async function drawBands(job: Job): Promise<Bands> {
  const { draws, stream, options } = job;
  const result: Bands = { bands: [], parameters: [] };
  let current: Prepared | undefined;
  for (let draw = 0; draw < draws; draw++) {
    await checkpoint(options, { stage: "simulate", done: draw, total: draws });
    const model = await job.modelOf(draw);
    if (current?.model !== model)
      current = { model, sigmas: sigmasAt(model, job.places), field: await unitField(job, model) };
    const [first, ...others] = job.readers ?? [];
    const values = await drawValues(job, current, (purpose) => stream(purpose, draw), first);
    for (const reader of others)
      scale(values, await drawValues(job, current, (purpose) => stream(`amount ${purpose}`, draw), reader), 1);
    result.bands.push({ name: draws === 1 ? "value" : `draw_${draw + 1}`, values });
    result.parameters.push({ ...model.parameters });
  }
  await checkpoint(options, { stage: "simulate", done: draws, total: draws });
  return result;
}

async function covarianceBand(job: Job): Promise<Bands> {
  const [x, y] = checkedPair("covarianceFrom", job.options.covarianceFrom, ANY_NUMBER);
  const source = Float64Array.of(x, y);
  const model = await job.modelOf(0);
  let values: Float64Array;
  if (job.ground) {
    const placed = toModel(job.ground.frame, source);
    values = (await femField(job, job.ground, model, placed)).covarianceFrom(placed);
  } else {
    const [points, correlation] = [
      job.places.points(),
      correlationFunction(model.stationary as FieldParameters, job.options.smoothness),
    ];
    values = new Float64Array(job.places.count).map((_, i) => correlation(points[2 * i] - x, points[2 * i + 1] - y));
  }
  scale(values, sigmasAt(model, job.places), typeof model.sigma === "number" ? model.sigma : model.sigma(source)[0]);
  return { bands: [{ name: "covariance", values }], parameters: [model.parameters] };
}

/** Draws a Matérn field, or maps its covariance, at scattered places. */
export function simulate(options: SimulateOptions & Required<Pick<SimulateOptions, "at">>): Promise<PointSimulation>;
/** Draws a Matérn field, or maps its covariance, on a grid. */
export function simulate(
  options: SimulateOptions & ({ size: readonly [number, number] } | { grid: Grid } | { at?: never; mesh?: never }),
): Promise<GridSimulation>;
/** Draws a Matérn field, or maps its covariance, at a mesh's vertices. */
export function simulate(
  options: SimulateOptions & Required<Pick<SimulateOptions, "mesh">> & { size?: never; grid?: never },
): Promise<PointSimulation>;
/** Draws a Matérn field, or maps its covariance. A result on a grid has `grid`; any other has `points`. */
export function simulate(options: SimulateOptions): Promise<GridSimulation | PointSimulation>;
export async function simulate(options: SimulateOptions): Promise<GridSimulation | PointSimulation> {
  const job = await prepareJob(options);
  const bands = await (options.covarianceFrom === undefined ? drawBands(job) : covarianceBand(job));
  const { grid, points } = job.places;
  const where = grid ? { grid: { ...grid, crs: grid.crs ?? job.ground?.frame.crs ?? null } } : { points: points() };
  return { ...where, ...bands, method: job.method, warnings: [...job.warnings.values()] };
}
