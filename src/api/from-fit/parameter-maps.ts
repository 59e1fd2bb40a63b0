import { type Fit, stateOf, termName } from "../../fit/fit.js";
import { type Frame, fromModel, toModel } from "../../geo/frame.js";
import { FIELD_MAPS, fieldMapsAt } from "../../predict/parameter-maps.js";
import { slopesAt } from "../../predict/slopes.js";
import {
  type AtPoints,
  type BandSource,
  bandsFrom,
  type GridBands,
  type OnGrid,
  type PointBands,
} from "./bands-job.js";

const SLOPE = termName("slope", "");
const TERRAIN = "terrain";
/** In the order of `slopesAt`. */
const TERRAIN_BANDS = ["terrain_effect", "terrain_east", "terrain_north"];
/** In degrees of latitude. */
const NORTHWARD = 1e-4;

/** The names of the components that have a map. */
function mappedComponents(fit: Fit): string[] {
  const names = stateOf(fit).posterior?.data.spec.components.map(({ name }) => name) ?? [];
  return names.filter((name) => name.startsWith(SLOPE) || name === TERRAIN);
}

/** Whether any parameter or slope differs from place to place. */
export function hasLocalParameters(fit: Fit): boolean {
  return stateOf(fit).posterior?.data.spec.variation !== undefined || mappedComponents(fit).length > 0;
}

/** Away from the centre of a projection of degrees, north is no longer along y. */
function fromLocalNorth(frame: Frame, points: Float64Array, azimuths: Float64Array): Float64Array {
  if (frame.kind !== "degrees") return azimuths;
  const south = toModel(
    frame,
    fromModel(frame, points).map((value, p) => value - (p % 2) * NORTHWARD),
  );
  return azimuths.map((azimuth, i) => {
    const north = Math.atan2(points[2 * i] - south[2 * i], points[2 * i + 1] - south[2 * i + 1]);
    return (azimuth - (north * 180) / Math.PI + 360) % 180;
  });
}

function parameterSource(fit: Fit): BandSource {
  const { frame } = stateOf(fit);
  const slopes = mappedComponents(fit).flatMap((name) =>
    name === TERRAIN ? TERRAIN_BANDS : `slope_${name.slice(SLOPE.length)}`,
  );
  return {
    names: [...FIELD_MAPS, ...slopes.flatMap((name) => [name, `${name}_sd`])],
    isOfModel: true,
    async *valuesAt(predictor, block, { replicate }) {
      const own = fieldMapsAt(predictor, predictor.places(block)).map((values, k) =>
        FIELD_MAPS[k] === "azimuth_degrees" ? fromLocalNorth(frame, block.points, values) : values,
      );
      const ofSlopes = (await slopesAt(predictor, block.points, replicate)).flatMap(({ mean, sd }) => [mean, sd]);
      for (const entry of [...own, ...ofSlopes].entries()) yield entry;
    },
  };
}

/** The field's σ, the noise's σ, the range, the ratio, the azimuth and any varying slopes, at points. */
export function parameterMaps(model: Fit, options: AtPoints): Promise<PointBands>;
/** The same on a grid. */
export function parameterMaps(model: Fit, options: OnGrid): Promise<GridBands>;
export function parameterMaps(model: Fit, options: AtPoints | OnGrid): Promise<GridBands | PointBands>;
export function parameterMaps(model: Fit, options: AtPoints | OnGrid): Promise<GridBands | PointBands> {
  return bandsFrom(model, options, { caller: "parameterMaps" }, () => parameterSource(model));
}
