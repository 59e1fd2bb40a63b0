// A barrier's polygons, which may be a whole world's coasts, as far as they matter to some stations.
import type { Warning } from "../base/errors.js";
import { areasNear } from "./areas-in-frame.js";
import { type Frame, regionToModel } from "./frame.js";
import type { Bounds, Region } from "./polygon.js";

/** The automatic mesh reaches no further, in diameters of the stations. */
const REACH = 6;
/** A projection cannot show much more than this past its stations. */
const MOST_DEGREES = 25;

function windowAbout({ west, south, east, north }: Bounds, inDegrees: boolean): Bounds {
  const reach = REACH * Math.hypot(east - west, north - south);
  if (!inDegrees) return { west: west - reach, south: south - reach, east: east + reach, north: north + reach };
  const up = Math.min(reach, MOST_DEGREES);
  const allRound = (360 - east + west) / 2;
  const across = Math.max(north, -south) + up >= 90 ? allRound : Math.min(reach, 2 * MOST_DEGREES, allRound);
  return { west: west - across, south: south - up, east: east + across, north: north + up };
}

/** In the model's coordinates. `places` are in input coordinates. */
export async function barrierRegion(
  geojson: unknown,
  frame: Frame,
  places: Float64Array,
): Promise<{ region: Region; warnings: Warning[] }> {
  const { region, warnings } = await areasNear(geojson, frame, places, windowAbout);
  return { region: regionToModel(frame, region), warnings };
}
