import type { RunOptions } from "../../base/control.js";
import { option } from "../../base/mentions.js";
import { checkNumber, invalidOption, POSITIVE, unsupported, wholeBetween } from "../../base/option-checks.js";
import { traitsOf } from "../../fit/declared.js";
import { type Fit, type FitState, STATION, stateOf } from "../../fit/fit.js";
import type { Question } from "../../predict/answers.js";
import { type Answers, memberNames } from "../../predict/answers.js";
import type { Predictor } from "../../predict/predictor.js";
import { splitAtGaps } from "./background.js";
import type { Block } from "./block.js";
import type { PointOptions, PredictOptions } from "./options.js";

const MOST_MEMBERS = 10_000;

/** Members need noise that stands for true detail, and whole values in the data's unit. */
export function ensembleAsked(fit: Fit, options: PredictOptions): Pick<Question, "ensemble"> {
  const members = checkNumber(option("ensemble"), options.ensemble, wholeBetween(0, MOST_MEMBERS));
  const range = checkNumber(option("ensembleRange"), options.ensembleRange, POSITIVE);
  if (range !== undefined && !members) throw invalidOption(option("ensembleRange"), `needs ${option("ensemble")}`);
  if (!members) return {};
  const { link, part = "all", total } = options as PointOptions;
  const { linkName, discountsOutliers } = traitsOf(fit);
  const rival =
    (link && option("link")) ||
    (part !== "all" && option("part", part)) ||
    (total !== undefined && option("total")) ||
    (stateOf(fit).frame.geometry === "sphere" && "a fit on the sphere") ||
    (linkName && `a fit with ${option("family")}`) ||
    (discountsOutliers && "a fit with stable noise, which stands for faulty gauges,");
  if (rival) throw unsupported(`${option("ensemble")} and ${rival}`, `Use ${option("draws")}`);
  return { ensemble: { members, range } };
}

/** What the members need of a prediction's job. */
interface MembersJob {
  state: FitState;
  run: RunOptions;
  alone: Pick<MembersJob, "predictorFor"> | null;
  ensembleRanges: Map<number, number>;
  predictorFor(replicate: number): Predictor | null;
}

export async function writeMembers(
  job: MembersJob,
  block: Block,
  question: Question,
  into: { answers: Answers; rows: Int32Array },
): Promise<void> {
  const { replicate } = question;
  const { drawMembers, gaugesOf, rangeFrom } = await import("../../predict/ensemble/members.js");
  const outputs = memberNames(question).map((name) => into.answers.get(name) as Float64Array);
  const parts = job.alone ? splitAtGaps(job.state, block) : [{ block, rows: into.rows.map((_, i) => i) }];
  for (const [k, part] of parts.entries()) {
    const predictor = (k === 0 ? job : job.alone)?.predictorFor(replicate);
    if (!predictor || (k > 0 && part.rows.length === 0)) continue;
    // A station's lasting effect counts as detail, so that members pass through its readings.
    const { [STATION]: _station, ...extra } = part.block.extra ?? {};
    const gauges = await gaugesOf(predictor, replicate, Object.keys(extra));
    const range = question.ensemble?.range ?? job.ensembleRanges.get(replicate) ?? rangeFrom(predictor, gauges);
    job.ensembleRanges.set(replicate, range);
    const rows = part.rows.map((i) => into.rows[i]);
    await drawMembers(predictor, gauges, { ...part.block, extra }, { replicate, range, outputs, rows, run: job.run });
  }
}
