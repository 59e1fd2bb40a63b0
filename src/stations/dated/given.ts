// Whether rasters are to be matched with dates. Without the code for that, a raster of many bands is its first.
import type { Warning } from "../../base/errors.js";
import { ENABLE, isLeftOut } from "../../base/optional-models.js";
import { quoted } from "../../table/table.js";
import { asSeries, type GivenRasters } from "./read.js";

export function hasDatedRaster(rasters: GivenRasters | undefined): boolean {
  return Object.values(rasters ?? {}).some((given) =>
    isLeftOut(asSeries) ? "read" in Object(given) : asSeries(given),
  );
}

/** For bands whose names hold numbers, and so may be dates. */
export function unmatchedBands(rasters: GivenRasters | undefined): Warning[] {
  return Object.entries((isLeftOut(asSeries) && rasters) || {})
    .filter(([, given]) => /\d/.test(Object(given).bands?.[1]?.name))
    .map(([name]) => ({
      code: "several-bands",
      message: `Only the first band of the raster of ${quoted(name)} is used. This bundle leaves out the code that matches bands with dates. ${ENABLE}`,
    }));
}
