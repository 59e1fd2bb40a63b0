import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import {
  checkChoice,
  checkKnownOptions,
  checkNumber,
  invalidOption,
  POSITIVE,
  unsupported,
  wholeBetween,
} from "../../base/option-checks.js";
import { countOf } from "../../base/text.js";
import { traitsOf } from "../../fit/declared.js";
import { checkFit, type Fit, type FitPosterior, stateOf } from "../../fit/fit.js";
import { tableRecords } from "../../formats/vector/features.js";
import { fromModel } from "../../geo/frame.js";
import { sum } from "../../numeric/statistics.js";
import type { Predictor } from "../../predict/predictor.js";
import { sceneOf } from "../../predict/siting/scene.js";
import { chooseSites } from "../../predict/siting/search.js";
import { rasterFor } from "../../stations/covariates.js";
import { quoted } from "../../table/table.js";
import { PredictJob } from "../predict/job.js";
import { type LoadedPeriod, type Period, typicalPeriods } from "./periods.js";
import { rowsFor, type SitingPlaces, sitingPlaces } from "./places.js";
import type { SiteOptions, Siting } from "./types.js";

const MOST_SITES = 500;
const OPTIONS = "add candidates x y grid boundary areas measure replicate rasters missing decimal angles";
/** A smaller share of the region without values is a ragged coast, and no news. */
const FEW_CELLS = 0.05;

export function checkSiteOptions(options: SiteOptions): void {
  checkKnownOptions("site", options, OPTIONS.split(" "));
  const { add, grid, candidates, measure } = options;
  if (add === undefined) throw invalidOption(option("add"), "is needed: say how many gauges to place");
  checkNumber(option("add"), add, wholeBetween(1, MOST_SITES));
  checkChoice("measure", measure, ["relative", "absolute"]);
  if (grid === undefined) return;
  checkKnownOptions("a grid", grid, ["cell"]);
  checkNumber(option("grid"), grid.cell ?? Number.NaN, POSITIVE);
  if (candidates !== undefined)
    throw unsupported(`${option("grid")} and ${option("candidates")}`, "Each says where a gauge may stand: give one");
}

function refuseModel(fit: Fit): void {
  if (fit.model.time) {
    throw unsupported(
      "Siting and a fit in time",
      `Plan with a fit of the same readings that has ${option("replicate", fit.model.time.column)} or ${option("each", fit.model.time.column)}`,
    );
  }
  const kind = stateOf(fit).posterior?.amount ? "a delta model" : traitsOf(fit).hasPeaks && "a stable-driven field";
  if (kind)
    throw unsupported(
      `Siting and ${kind}`,
      "Its uncertainty is not that of one Gaussian field: plan with a plainer fit",
    );
}

function backgroundNote({ model }: Fit, { rasters }: SiteOptions): Warning[] {
  const message = `The sites are those for a map from the gauges alone, without the background ${quoted(model.background ?? "")}. To plan with it, give ${option("rasters", { [model.background ?? ""]: "FILE" })}.`;
  return model.background && !rasterFor(rasters, model.background) ? [{ code: "background-unused", message }] : [];
}

function measureFor({ model, value }: Fit, asked: SiteOptions["measure"]): Siting["measure"] {
  const isAmount = model.dryBelow !== null || model.transform !== "none";
  if (asked === "relative" && value.minimum < 0)
    throw invalidOption(option("measure"), "is relative, but some readings are negative. Leave it out");
  return asked ?? (isAmount ? "relative" : "absolute");
}

type Planned = Awaited<ReturnType<typeof rowsFor>> & { scene: Awaited<ReturnType<typeof sceneOf>> };

async function plannedFor(
  job: PredictJob,
  replicate: number,
  places: SitingPlaces,
  options: SiteOptions & Pick<Siting, "measure">,
): Promise<Planned> {
  const rows = await rowsFor(job, places, options);
  const { states, mode } = job.state.posterior as FitPosterior;
  // States are ordered by their noise, so the middle one lends typical sites and latent factors.
  const state = { ...states[states.length >> 1], theta: mode.theta, weight: 1 };
  const problem = { ...places, ...rows, relative: options.measure === "relative" };
  const scene = await sceneOf(job.predictorFor(replicate) as Predictor, { state, replicate }, problem, job.run);
  return { ...rows, scene };
}

/** The candidates that have an answer in some period. */
function allowedIn(plans: Planned[], add: number): { allowed: number[]; warnings: Warning[] } {
  const { count } = plans[0].scene.candidates;
  const allowed = Array.from({ length: count }, (_, c) => c).filter((c) =>
    plans.some(({ scene }) => !scene.candidates.outside[c]),
  );
  const lacking = Math.max(...plans.map(({ scene }) => scene.lacking));
  const where = "outside the mesh or a covariate's raster, or on a barrier";
  const remedy = `Fit with a ${option("boundary")} that holds them.`;
  if (!plans.some(({ scene }) => scene.lacking < 1))
    throw new AnisofieldError("outside-mesh", `All the places that should improve lie ${where}. ${remedy}`);
  if (allowed.length < add)
    throw invalidOption(
      option("add"),
      `is ${add}, but there ${allowed.length === 1 ? "is" : "are"} only ${countOf(allowed.length, "candidate")}${allowed.length < count ? `, besides ${count - allowed.length} ${where}` : ""}. Ask for fewer, or give more with ${option("candidates")} or a finer ${option("grid")}`,
    );
  const left = [
    count - allowed.length > (plans[0].table ? 0 : FEW_CELLS * count) && countOf(count - allowed.length, "candidate"),
    lacking > FEW_CELLS && `${Math.round(100 * lacking)}% of the places that should improve`,
  ].filter(Boolean);
  const message = `Left out ${left.join(" and ")}, as lying ${where}. ${remedy}`;
  return { allowed, warnings: left.length > 0 ? [{ code: "outside-mesh", message }] : [] };
}

async function siteWith(periods: LoadedPeriod[], jobs: Map<Fit, PredictJob>, given: SiteOptions): Promise<Siting> {
  const options = { ...given, measure: measureFor(periods[0].fit, given.measure) };
  const plans: Planned[] = [];
  let places: SitingPlaces | undefined;
  for (const { fit, replicate } of periods) {
    refuseModel(fit);
    const whole = jobs.get(fit) as PredictJob;
    // Without its raster a background has no value anywhere, and the gauges alone give the map.
    const job = whole.alone && !rasterFor(given.rasters, fit.model.background ?? "") ? whole.alone : whole;
    const index = job.replicateIndex(replicate);
    places ??= await sitingPlaces(job, job.predictorFor(index) as Predictor, options);
    plans.push(await plannedFor(job, index, places, { ...options, replicate }));
  }
  const { allowed, warnings } = allowedIn(plans, options.add);
  const scenes = plans.map(({ scene }) => scene);
  const chosen = await chooseSites(scenes, { count: options.add, allowed }, options);
  const before = sum(scenes.map(({ variance }) => variance));
  const [{ table, candidates }] = plans;
  const { frame, columns } = stateOf(periods[0].fit);
  const points = fromModel(frame, candidates.points);
  const records = table && tableRecords(table);
  let left = before;
  const sites = chosen.map(({ candidate, gain }) => {
    left -= gain;
    const [x, y] = [0, 1].map((axis) => Number(points[2 * candidate + axis].toPrecision(10)));
    const sd = Math.sqrt(Math.max(left, 0) / scenes.length);
    return { x, y, gain: gain / before || 0, sd, ...(records && { candidate: records[candidate] }) };
  });
  const notes = [
    ...(places?.warnings ?? []),
    ...plans.flatMap((plan) => plan.warnings),
    ...warnings,
    ...backgroundNote(periods[0].fit, given),
  ];
  return {
    target: options.areas === undefined ? "region" : "areas",
    measure: options.measure,
    sd: Math.sqrt(before / scenes.length),
    candidates: allowed.length,
    periods: periods.flatMap(({ name }) => name ?? []),
    columns: { x: columns.x, y: columns.y },
    crs: frame.crs,
    sites,
    warnings: [...new Map(notes.map((note) => [note.message, note])).values()],
  };
}

/** `network` is the hull of a batch's stations on all its days. */
export async function sitePeriods(
  all: readonly Period[],
  options: SiteOptions,
  network?: Float64Array,
): Promise<Siting> {
  const periods = await typicalPeriods(all);
  if (periods.length === 0) {
    throw new AnisofieldError(
      "all-dry",
      all[0]?.name === undefined
        ? "Every gauge is dry, which says nothing of where a map is uncertain. Fit a wet period, or totals over a longer time."
        : `Every period that was tried is dry at all gauges or has no fit, so it says nothing of where a map is uncertain. Name a wet one with ${option("replicate")}, or fit totals over a longer time.`,
    );
  }
  const jobs = new Map(periods.map(({ fit }) => [fit, new PredictJob(fit, options, network)]));
  try {
    return await siteWith(periods, jobs, options);
  } finally {
    for (const job of jobs.values()) job.release();
  }
}

/** The places where new gauges would most lower the uncertainty of a map, or of catchments' averages. */
export async function site(model: Fit, options: SiteOptions): Promise<Siting> {
  checkSiteOptions(options);
  checkFit(model, "site");
  refuseModel(model);
  const all = stateOf(model).replicates?.names ?? [undefined];
  const asked =
    options.replicate === undefined ? null : new PredictJob(model, options).replicateIndex(options.replicate);
  const names = asked === null ? all : [all[asked]];
  return sitePeriods(
    names.map((name) => ({ name, replicate: name, load: async () => model })),
    options,
  );
}
