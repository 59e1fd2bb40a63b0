// What the CF conventions ask a variable to say of itself.
import type { Band, RasterAbout } from "../../../geo/grid.js";
import type { Attributes } from "./header.js";

/** The spellings that UDUNITS reads. */
const UNITS = new Map([
  ["°C", "degC"],
  ["°F", "degF"],
  ["in", "inch"],
  ["μg/m³", "ug m-3"],
]);
const DEPTH = /^(?:0\.1 )?(?:mm|cm|m|in|inch)$/;
const DEPTH_RATE = /^(?:mm|cm|in|inch)(?:\/[a-z]+| [a-z]+-1)$/;
const STATISTICS = new Map([
  ["mean", "posterior mean"],
  ["sd", "posterior standard deviation"],
  ["median", "posterior median"],
  ["lower", "2.5% quantile"],
  ["upper", "97.5% quantile"],
  ["ensemble", "ensemble member"],
]);

function standardNameOf({ standardName, isRain, unit }: RasterAbout): string | undefined {
  if (standardName !== undefined || !isRain || unit === null) return standardName;
  if (DEPTH_RATE.test(unit)) return "lwe_precipitation_rate";
  return DEPTH.test(unit)
    ? "lwe_thickness_of_precipitation_amount"
    : unit === "kg m-2"
      ? "precipitation_amount"
      : undefined;
}

/** `hasPeriod` says that the time has bounds. Only rain is known to be a total or a mean over them. */
export function bandAttributes(
  { name, unit }: Pick<Band, "name" | "unit">,
  about: RasterAbout | undefined,
  hasPeriod: boolean,
): Attributes {
  if (!about) return { long_name: name, units: unit };
  const { quantity, isRain } = about;
  const threshold = /^p_exceed_(.+)$/.exec(name)?.[1];
  if (name === "p_wet") return { long_name: "probability that a gauge is wet", units: "1" };
  if (threshold)
    return { long_name: `probability that ${quantity} exceeds ${threshold} ${about.unit ?? ""}`.trim(), units: "1" };
  const statistic = STATISTICS.get(name) ?? (/^draw_\d+$/.test(name) ? name.replace("draw_", "posterior draw ") : null);
  if (!statistic) return { long_name: name, units: unit };
  const standard = name === "lower" || name === "upper" ? undefined : standardNameOf(about);
  const overTime = isRain && hasPeriod ? ` time: ${DEPTH_RATE.test(about.unit ?? "") ? "mean" : "sum"}` : "";
  return {
    long_name: `${statistic} of ${quantity}`,
    standard_name: standard && (name === "sd" ? `${standard} standard_error` : standard),
    units: about.unit === null ? undefined : (UNITS.get(about.unit) ?? about.unit),
    cell_methods: `area: point${overTime}`,
  };
}

export function fileAttributes(about: RasterAbout | undefined): Attributes {
  return { source: "anisofield", title: about && `${about.quantity}, mapped from stations`, history: about?.history };
}
