// What the automatic mesh asks of the mesher.

import type { Azimuthal } from "../src/geo/azimuthal.js";
import type { Ground } from "../src/geo/ground.js";
import type { LocalEdge } from "./refine.js";
import type { MeshOptions } from "./settings.js";

export type Move = (points: Float64Array) => Float64Array;

/** The ground of a cover. */
export interface CoveredGround extends Ground {
  /** In the model's coordinates. */
  stations: Float64Array;
  /** On the sphere, the cover lies in this map's equal-area plane. */
  map?: Azimuthal;
}

/** A planar mesh that is asked for, in coordinates of its own, with the moves between those and the cover's plane. */
export interface MeshRequest {
  options: MeshOptions;
  localEdge?: LocalEdge;
  placed: Move;
  restored: Move;
}
