import { AnisofieldError, type Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf, listSome } from "../../base/text.js";
import { edgeAtStations } from "../../checks/doubts.js";
import { areasInInputCoordinates } from "../../geo/areas-in-frame.js";
import { fromModel, regionToModel } from "../../geo/frame.js";
import { joinPoints, type Region, regionBounds } from "../../geo/polygon.js";
import { type Answers, memberNames, type Question } from "../../predict/answers.js";
import { drawAverages } from "../../predict/area-averages.js";
import { type AreaDraws, answerAreas, pointsInArea } from "../../predict/areas.js";
import type { Predictor } from "../../predict/predictor.js";
import { addMembers, drawsAcrossGaps } from "./area-parts.js";
import type { Block } from "./block.js";
import { answerDry, type PredictJob } from "./job.js";
import type { AreaOptions, AreaPrediction, ForOneDate } from "./options.js";
import { PERIODS_COLUMN } from "./options.js";
import { drawsOnMesh } from "./sums.js";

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
  const message = `No answer for ${countOf(unanswered.length, "area")} (${named}): over 5% of each lies outside the mesh or a covariate's raster, or all of it on a barrier. Fit with a ${option("boundary")} that holds them.`;
  return [{ code: "outside-mesh", message }];
}

function areasNearStations(job: PredictJob, regions: readonly Region[]): number[] {
  const isNear = job.nearStations();
  return [...regions.keys()].filter((a) => {
    const { west, south, east, north } = regionBounds(regions[a]);
    return isNear(west, south) && isNear(east, north);
  });
}

async function drawsOver(
  job: PredictJob,
  block: Block,
  weights: Float64Array[],
  question: Question,
): Promise<AreaDraws> {
  const drawsBy = (own: PredictJob, rows: Block, ownWeights: Float64Array[]): Promise<AreaDraws> => {
    const predictor = own.predictorFor(question.replicate) as Predictor;
    return drawAverages(predictor, { rows, weights: ownWeights }, edgeAtStations(predictor.model), question);
  };
  return job.alone ? drawsAcrossGaps(job, job.alone, { block, weights }, drawsBy) : drawsBy(job, block, weights);
}

function addedUp({ drawn, means, hasSd }: AreaDraws, other: AreaDraws): AreaDraws {
  const plus = (own: Float64Array, added: Float64Array): Float64Array => own.map((value, k) => value + added[k]);
  return { drawn: drawn.map((own, a) => plus(own, other.drawn[a])), means: plus(means, other.means), hasSd };
}

/** Every feature gets a row, so that answers line up with the user's file. */
export async function predictAreas(job: PredictJob, options: ForOneDate<AreaOptions>): Promise<AreaPrediction> {
  const { frame, design } = job.state;
  const question = job.questionOfOne(options);
  const { span } = question;
  const { areas, warnings } = await areasInInputCoordinates(options.areas, frame, job.network, {
    keepEmpty: true,
  });
  refuseTooMany(areas.length);
  const regions = areas.map(({ region }) => region);
  const inModel = regions.map((region) => regionToModel(frame, region));
  const answers = job.answersFor(question, areas.length, false);
  // A period that was all dry adds nothing to a total.
  const wet = (span?.periods ?? [question.replicate]).filter((replicate) => job.predictorFor(replicate));
  const predictor = wet.length > 0 && job.predictorFor(wet[0]);
  if (predictor) {
    const edge = edgeAtStations(predictor.model);
    const samples = inModel.map((region) =>
      region.length > 0 ? job.inWater(pointsInArea(region, edge, design.terms.length > 0)) : NO_CELLS,
    );
    const points = joinPoints(samples.map((sample) => sample.points));
    const { covariates, warnings: held } = await job.covariatesAt(fromModel(frame, points), options);
    job.guards?.see(covariates);
    warnings.push(...held);
    const weights = samples.map((sample) => sample.areas);
    const summaryDraws = span && drawsOnMesh(job, wet.length);
    let total: AreaDraws | undefined;
    for (const name of memberNames(question)) answers.get(name)?.fill(0);
    for (const replicate of wet) {
      const own = await drawsOver(job, { points, covariates }, weights, { ...question, replicate, summaryDraws });
      total = total ? addedUp(total, own) : own;
      if (question.ensemble)
        await addMembers(job, { points, covariates }, weights, { ...question, replicate }, answers);
    }
    answerAreas(total as AreaDraws, question, answers);
  } else answerDry(answers, question, areasNearStations(job, inModel));
  return {
    ...job.result(answers, "area", [
      ...warnings,
      ...unansweredNote(regions, answers),
      ...(span?.warnings ?? job.dryNote([question.replicate])),
    ]),
    regions,
    properties: areas.map(({ properties }) =>
      span ? { ...properties, [PERIODS_COLUMN]: span.periods.length } : properties,
    ),
  };
}
