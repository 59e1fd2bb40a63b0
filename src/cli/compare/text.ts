import type { ComparedModel, Comparison } from "../../api/compare/types.js";
import { countOf, formatNumber } from "../../base/text.js";
import { studentPoint } from "../../checks/validation/paired.js";
import { alignColumns } from "../text-table.js";

const LABELS = { rmse: "RMSE", mae: "MAE", crps: "CRPS", dss: "DSS", intervalScore: "interval score" };
const SCORES = Object.keys(LABELS) as (keyof typeof LABELS)[];
const ABSENT = "–";

function shown(value: number | null): string {
  return value === null ? ABSENT : formatNumber(value);
}

function scoreRow({ name, scores, converged }: ComparedModel): string[] {
  const coverage = scores.coverage95 === null ? ABSENT : `${formatNumber(100 * scores.coverage95)}%`;
  const cells = [...SCORES.map((score) => shown(scores[score])), shown(scores.bias), coverage];
  return [converged ? name : `${name} (NOT CONVERGED)`, ...cells];
}

function differenceRow({ name, differences }: ComparedModel, degreesOfFreedom: number): string[] {
  const cells = SCORES.map((score) => {
    if (!differences?.[score]) return ABSENT;
    const { difference, standardError } = differences[score];
    const mark = Math.abs(difference) > studentPoint(degreesOfFreedom) * standardError ? " *" : "";
    return `${difference > 0 ? "+" : ""}${formatNumber(difference, 2)} ± ${formatNumber(standardError, 2)}${mark}`;
  });
  return [name, ...cells];
}

export function comparisonText(
  { validation, folds, observations, degreesOfFreedom, models }: Comparison,
  path: string | undefined,
): string {
  const how = {
    "leave-one-out": "each predicted from all the others, without refitting",
    "k-fold": `in ${folds} random folds, each predicted by a refit without it`,
    blocks: `in ${folds} spatial blocks, each predicted by a refit without it`,
  };
  const [first, ...others] = models;
  const differences = [
    "",
    `Less the scores of ${first.name}, ± a standard error. Below zero is better; * is clear at the 5% level.`,
    "",
    alignColumns([["", ...Object.values(LABELS)], ...others.map((model) => differenceRow(model, degreesOfFreedom))]),
  ];
  return [
    `${countOf(observations, "reading")}, ${how[validation]}. Lower scores are better.`,
    "",
    alignColumns([["", ...Object.values(LABELS), "bias", "95% cover"], ...models.map(scoreRow)]),
    ...(others.length > 0 ? differences : []),
    ...(path === undefined ? [] : ["", `Wrote ${path}.`]),
    "",
  ].join("\n");
}
