// The columns whose labels each get an effect of their own.

import { option } from "../base/mentions.js";
import type { Labels } from "../table/groups.js";
import { requireColumn } from "../table/names.js";
import type { Source } from "../table/numbers.js";
import { type Covariate, type CovariateRequest, readCovariate } from "./covariates.js";

/** Labels are read as a category's are, so that "01" and "1" are one group. */
export async function readGroups(
  source: Source,
  name: string,
  { frame, inputPoints }: Pick<CovariateRequest, "frame" | "inputPoints">,
): Promise<{ column: number; levels: Labels }> {
  requireColumn(source.table, name, option("effects"));
  const covariate = await readCovariate(source, { name, kind: "category", frame, inputPoints });
  return covariate as Extract<Covariate, { kind: "category" }>;
}
