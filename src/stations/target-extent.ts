import { AnisofieldError } from "../base/errors.js";
import { describeBounds, finiteBounds } from "../geo/extent.js";
import { nearLongitude } from "../geo/longitude.js";
import type { Bounds } from "../geo/polygon.js";

type Move = (x: number, y: number) => [number, number];

const SAMPLE_SIZE = 1000;
const SLIPS: [cause: string, undo: Move][] = [
  ["Their two coordinates seem swapped", (x, y) => [y, x]],
  ...[0.001, 1000].flatMap((factor): [string, Move][] => {
    const unit = factor < 1 ? "metres where the fit has km" : "km where the fit has metres";
    return [
      [`They seem to be in ${unit}`, (x, y) => [x * factor, y * factor]],
      [`Their x seems to be in ${unit}`, (x, y) => [x * factor, y]],
      [`Their y seems to be in ${unit}`, (x, y) => [x, y * factor]],
    ];
  }),
];

/** Whether values huddle at zero, and would cover the stations' span if they were a thousand times larger. */
function shrunk(least: number, greatest: number, from: number, to: number): boolean {
  const span = to - from;
  return 1000 * (greatest - least) > span / 10 && 1000 * least > from - span && 1000 * greatest < to + span;
}

function mismatch(points: Bounds, stations: Bounds, cause: string): AnisofieldError {
  return new AnisofieldError(
    "extent-mismatch",
    `The points span ${describeBounds(points)}, but the stations ${describeBounds(stations)}. ${cause}. Give the points in the units and projection of the stations.`,
  );
}

/**
 * Refuses prediction points that lie elsewhere than the stations, which means other units or another system.
 * One or two may yet be on a wide mesh, so their refusal is returned, to be thrown if none has an answer.
 */
export function checkTargetExtent(points: Float64Array, stations: Bounds, degrees: boolean): AnisofieldError | null {
  const { west, south, east, north } = stations;
  const margin = 2 * Math.max(east - west, north - south);
  const isNear = ([x, y]: number[]): boolean => {
    const along = degrees ? nearLongitude(x, (west + east) / 2) : x;
    return along >= west - margin && along <= east + margin && y >= south - margin && y <= north + margin;
  };
  const placed = points.filter((value) => !Number.isNaN(value));
  const step = 2 * Math.ceil(placed.length / 2 / SAMPLE_SIZE);
  const sample: number[][] = [];
  for (let i = 0; i < placed.length; i += step) sample.push([placed[i], placed[i + 1]]);
  if (sample.length === 0) return null;
  const bounds = finiteBounds(placed);
  const near = sample.filter(isNear).length;
  let cause: string | undefined;
  if (near < sample.length / 2) {
    const slips = degrees ? SLIPS.slice(0, 1) : SLIPS;
    const explained = slips.find(
      ([, undo]) => sample.filter(([x, y]) => isNear(undo(x, y))).length >= 0.9 * sample.length,
    );
    // A far point or two among good ones merely get no answer.
    if (explained && (near === 0 || sample.length > 4)) cause = explained[0];
    else if (near === 0) {
      const refusal = mismatch(bounds, stations, "Their units or their projection seem to differ from the fit's");
      if (sample.length > 2) throw refusal;
      return refusal;
    }
  } else if (!degrees && sample.length > 2) {
    if (shrunk(bounds.west, bounds.east, west, east) || shrunk(bounds.south, bounds.north, south, north)) {
      cause = "They seem to be in km where the fit has metres";
    }
  }
  if (cause !== undefined) throw mismatch(bounds, stations, cause);
  return null;
}
