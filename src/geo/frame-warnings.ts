import type { Warning } from "../base/errors.js";
import { option } from "../base/mentions.js";
import { ENABLE, isLeftOut } from "../base/optional-models.js";
import { formatNumber } from "../base/text.js";
import { Azimuthal } from "./azimuthal.js";
import { transformer } from "./crs.js";
import { crsLabel, LON_LAT } from "./crs-name.js";
import { couldBeDegrees, describeBounds, finiteBounds } from "./extent.js";
import { type Frame, LARGEST_SCALE, largestScale, metresPerLength, toModel } from "./frame.js";
import { isSphere } from "./geometry.js";
import { convexHull } from "./polygon.js";
import { project } from "./stereographic.js";

/** Lengths in the model's plane may differ from those on the ground by this share without a warning. */
const TOLERATED_DISTORTION = 0.05;

/** Degrees have true lengths at any size, but one map has only one north. */
function globeWarnings(frame: Frame, inputPoints: Float64Array, asked: string | undefined): Warning[] {
  if (frame.geometry === "sphere") {
    const message = `The stations span too much of the Earth for a flat map, so the field is fitted on the sphere, with directions against local north. ${option("crs", "sphere")} asks for that without this note.`;
    return isSphere(asked) ? [] : [{ code: "sphere-chosen", message }];
  }
  if (largestScale(toModel(frame, inputPoints)) <= LARGEST_SCALE.conformal) return [];
  const remedy = isLeftOut(Azimuthal)
    ? `This bundle leaves out the sphere. ${ENABLE}`
    : `See which of them ${option("crs", "sphere")} takes, or fit smaller regions one at a time.`;
  const message = `The stations cover much of the globe, and these options fit them on one flat map, whose north is true only at its centre and which has a hole on the far side. ${remedy}`;
  return [{ code: "distorted-crs", message }];
}

/** Says when the frame's lengths are far from true at the stations, or the stations do not belong in its system. */
export async function frameWarnings(frame: Frame, inputPoints: Float64Array, asked?: string): Promise<Warning[]> {
  if (frame.centre) return globeWarnings(frame, inputPoints, asked);
  const metres = await metresPerLength(frame);
  if (frame.crs === null || metres === null) return [];
  const toLonLat = await transformer(frame.crs, LON_LAT);
  const hull = convexHull(inputPoints);
  const scales: number[] = [];
  for (let i = 0; i < hull.length; i += 2) {
    const [x, y, km] = [hull[i], hull[i + 1], 1000 / metres];
    scales.push(...principalScales(toLonLat(Float64Array.of(x, y, x + km, y, x, y + km))));
  }
  const bounds = finiteBounds(inputPoints);
  const label = crsLabel(frame.crs);
  if (!scales.every(Number.isFinite) || (metres < 1000 && couldBeDegrees(bounds))) {
    const message = `The coordinates (${describeBounds(bounds)}) do not look like ${label}, in ${frame.lengthUnit}. Check ${option("crs")} and the unit.`;
    return [{ code: "crs-doubtful", message }];
  }
  scales.sort((a, b) => a - b);
  const [least, most] = [scales[0], scales[scales.length - 1]];
  if (!(Math.max(1 - least, most - 1) > TOLERATED_DISTORTION)) return [];
  const remedy = "Give the stations in lon/lat or in a local system such as UTM.";
  const factor = `${formatNumber(least)} to ${formatNumber(most)} times their true size`;
  return [{ code: "distorted-crs", message: `${label} shows lengths at ${factor}, and so will the ranges. ${remedy}` }];
}

/** Map length over ground length along Tissot's axes, from a place and those one map kilometre along x and y. */
function principalScales(lonLat: Float64Array): [number, number] {
  const [, , a, c, b, d] = project([lonLat[0], lonLat[1]], lonLat);
  // The singular values of [[a, b], [c, d]] are |p ± q|.
  const [p, q] = [Math.hypot(a + d, c - b) / 2, Math.hypot(a - d, c + b) / 2];
  return [1 / (p + q), 1 / Math.abs(p - q)];
}
