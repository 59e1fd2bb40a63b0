import type { Fit, GridPrediction } from "anisofield";
import type { MapPicture } from "../../../../src/report/map/picture.js";

/** What the report's pictures put around a prediction, which the page draws too. */
export interface Backdrop extends Pick<MapPicture, "borders" | "outline" | "degrees" | "lengths" | "fadeBeyond"> {
  /** For each cell, 1 if a gauge lies within `fadeBeyond` of it. */
  isNear?: Uint8Array;
}

export async function backdropOf(model: Fit, map: GridPrediction): Promise<Backdrop> {
  const [{ predictionPicture }, { nearStations }] = await Promise.all([
    import("../../../../src/report/map/prediction-map.js"),
    import("../../../../src/report/map/cells.js"),
  ]);
  const picture = await predictionPicture(model, map);
  const { borders, outline, degrees, lengths, fadeBeyond } = picture;
  const isNear = nearStations({ width: map.grid.columns, height: map.grid.rows }, picture);
  return { borders, outline, degrees, lengths, fadeBeyond, isNear };
}
