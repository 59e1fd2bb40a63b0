import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import { edgeAtStations } from "../../checks/doubts.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { fromModel, toModel } from "../../geo/frame.js";
import { joinPoints, mapRegion, type Region, regionBounds } from "../../geo/polygon.js";
import type { Answers } from "../../predict/answers.js";
import { answerAreas, pointsInArea } from "../../predict/areas.js";
import { answerDry, type PredictJob } from "./job.js";
import type { AreaOptions, AreaPrediction } from "./options.js";

/** Each area keeps a thousand draws, and up to 3,000 points. */
const MOST_AREAS = 20_000;
const NO_CELLS = { points: new Float64Array(0), areas: new Float64Array(0) };

function refuseTooMany(count: number): void {
  if (count <= MOST_AREAS) return;
  const sizes = `${countOf(count, "area")}, and the limit is ${countOf(MOST_AREAS, "area")}`;
  throw new AnisofieldError("too-large", `There are ${sizes}. Split the file, or predict on a ${option("grid")}.`);
}

function unansweredNote(regions: readonly Region[], answers: Answers): Warning[] {
  const unanswered = [...regions.keys()].filter(
    (a) => regions[a].length > 0 && Number.isNaN(answers.get("median")?.[a]),
  );
  if (unanswered.length === 0) return [];
  const named = listSome(unanswered.map((a) => `feature ${a + 1}`));
  const message = `No answer for ${countOf(unanswered.length, "area")} (${named}): over 5% of each lies outside the mesh or a covariate's raster. Fit with a ${option("boundary")} that holds them.`;
  return [{ code: "outside-mesh", message }];
}

function areasNearStations(job: PredictJob, regions: readonly Region[]): number[] {
  const isNear = job.nearStations();
  return [...regions.keys()].filter((a) => {
    const { west, south, east, north } = regionBounds(regions[a]);
    return isNear(west, south) && isNear(east, north);
  });
}

/** Every feature gets a row, so that answers line up with the user's file. */
export async function predictAreas(job: PredictJob, options: AreaOptions): Promise<AreaPrediction> {
  const { frame, design } = job.state;
  const question = job.question(options, job.replicateIndex(options.replicate));
  const { areas, warnings } = await areasInInputCoordinates(options.areas, frame, job.network, {
    keepEmpty: true,
  });
  refuseTooMany(areas.length);
  const regions = areas.map(({ region }) => region);
  const inModel = regions.map((region) => mapRegion(region, (ring) => toModel(frame, ring)));
  const answers = job.answersFor(question, areas.length, false);
  const predictor = job.predictorFor(question.replicate);
  if (predictor) {
    const edge = edgeAtStations(predictor.model);
    const samples = inModel.map((region) =>
      region.length > 0 ? pointsInArea(region, edge, design.terms.length > 0) : NO_CELLS,
    );
    const points = joinPoints(samples.map((sample) => sample.points));
    const { covariates, warnings: held } = await job.covariatesAt(fromModel(frame, points), options);
    job.guards?.see(covariates);
    warnings.push(...held);
    const weights = samples.map((sample) => sample.areas);
    await answerAreas(predictor, { places: predictor.places({ points, covariates }), weights }, question, answers);
  } else answerDry(answers, question, areasNearStations(job, inModel));
  return {
    ...job.result(answers, "area", [
      ...warnings,
      ...unansweredNote(regions, answers),
      ...job.dryNote([question.replicate]),
    ]),
    regions,
    properties: areas.map(({ properties }) => properties),
  };
}
