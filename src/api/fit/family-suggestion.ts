import type { Warning } from "../../base/errors.js";
import { option } from "../../base/mentions.js";
import { mean } from "../../numeric/statistics.js";
import type { Stations } from "../../stations/stations.js";
import { quoted } from "../../table/table.js";

/** Whole numbers with a larger mean are as likely to be rounded measurements, and are near enough to normal. */
const SMALL_COUNTS = 10;

/** For readings that were fitted as Gaussian. */
export function familySuggestion({ values, columns }: Stations): Warning | null {
  if (!values.every((value) => Number.isInteger(value) && value >= 0) || mean(values) > SMALL_COUNTS) return null;
  const advice = values.every((value) => value <= 1)
    ? `are all 0 or 1, and a Gaussian map of them can leave that range. ${option("family", "binomial")} maps their probability`
    : `look like counts: small whole numbers, none negative. If they are, use ${option("family", "poisson")} or ${option("family", "negative-binomial")}, or for successes ${option("family", "binomial")} with ${option("trials")}`;
  return { code: "family-suggested", message: `The values of ${quoted(columns.value)} ${advice}.` };
}
