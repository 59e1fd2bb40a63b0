// Readings that follow a family: they are checked, and then fitted as they are.

import { AnisofieldError } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { countOf } from "../../base/text.js";
import { type FamilyName, familyParts } from "../../model/likelihood/families/names.js";
import { centreOf } from "../../model/likelihood/family-likelihood.js";
import type { Stations } from "../../stations/stations.js";
import { findName } from "../../table/names.js";
import { rowsWhere } from "../../table/numbers.js";
import { listRows, quoted } from "../../table/table.js";
import type { WorkingValues } from "./values.js";

const FEWEST_SEEN = 3;

export function familyValues(stations: Stations, name: FamilyName, part: number): WorkingValues {
  const { values, sizes, table, columns } = stations;
  const family = familyParts(name)[part];
  const trials = sizes?.kind === "trials" ? sizes.values : undefined;
  const refused = rowsWhere(values.length, (row) => !family.accepts(values[row], trials?.[row] ?? 1));
  const refuse = (problem: string): Error =>
    new AnisofieldError("invalid-values", `Column ${quoted(columns.value)} ${problem}.`);
  if (refused.length > 0) {
    const where = listRows(table, columns.id === null ? -1 : findName(table.names, columns.id), refused);
    const remedy = family.size === "trials" && !trials ? `name the trials with ${option("trials")}` : "correct them";
    throw refuse(
      `has ${countOf(refused.length, "value")} that ${option("family", name)} cannot take, such as ${values[refused[0]]}: ${where}. It takes ${family.takes}. Choose another family, declare a code with ${option("missing")}, or ${remedy}`,
    );
  }
  const seen = family.sees ? values.map(family.sees).filter((value) => !Number.isNaN(value)) : values;
  if (family.sees && (seen.length < FEWEST_SEEN || seen.every((value) => value === seen[0]))) {
    const [has, instead] = values.includes(0)
      ? ["too few values above zero", option("family", "tweedie")]
      : ["no zeros", `${option("family", "gamma")} or ${option("family", "lognormal")}`];
    throw refuse(
      `has ${has}, but ${option("family", name)} needs zeros, and at least ${FEWEST_SEEN} values above zero that differ. Choose another family, such as ${instead}`,
    );
  }
  const centre = centreOf(family, { values, extra: sizes && { size: sizes.values } });
  if (!(Math.abs(centre) < 200)) throw refuse("has values too large or too small to be fitted. Change their unit");
  return {
    scale: { transform: "none", centre, dryBelow: null },
    values,
    dry: null,
    errorVariance: null,
    spread: 1,
    logJacobian: 0,
  };
}
