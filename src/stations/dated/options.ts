import type { TimeMarks } from "../../geo/raster-series.js";

/** How dates and times are read, where rasters have a slice for each. */
export interface TimingOptions {
  /** The length of a reading's period, such as "1h". Default: its day, month or year, or the least gap between the times. */
  period?: string;
  /** Which end of its period a reading's time stands at. Default "end", unless only "start" suits the rasters. */
  timeMarks?: TimeMarks;
  /** The same for the times of rasters that state no bounds. */
  rasterMarks?: TimeMarks;
  /** The date of the first band, where bands have no dates. Each band is then one period later. */
  rasterStart?: string;
  /** Added to the readings' times to give the rasters', such as "9h" for days that start at 09:00 UTC. */
  rasterShift?: string;
}

export const TIMING_OPTIONS = ["period", "timeMarks", "rasterMarks", "rasterStart", "rasterShift"] as const;

export function hasTimingOption(options: TimingOptions): boolean {
  return TIMING_OPTIONS.some((name) => options[name] !== undefined);
}
